"""A PVsyst component file, however it was saved, read through pvlib."""

import math
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from layoutopt.errors import InputError
from layoutopt.text import decode

Points = list[tuple[float, float]]
_MAX_BYTES = 2**20
_KINDS = {"pvmodule": ("a module (.PAN)", "--module"), "pvginverter": ("an inverter (.OND)", "--inverter")}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


def _text(path: Path, flag: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path given to {flag}.") from error
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path.name} is an archive. Unpack it, and give {flag} one of its files.")
    text = decode(data)
    if len(data) > _MAX_BYTES or data.startswith(b"%PDF") or not text.strip():
        return ""
    if _CONTROL_CHARACTERS.search(text):
        raise InputError(
            f"{path.name} is not text, so it may be in the binary form of PVsyst 6.39 or older. Open it in "
            "PVsyst 6.40 or newer and save it again, or ask its maker for a current file."
        )
    return text


def _tidied(text: str) -> str:
    """The text as pvlib needs it: each block indented by two spaces, and keys in lower case.

    Mail and editors lose the indentation, so a block is known by its end line.
    """
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    first = next((i for i, line in enumerate(lines) if line.lower().startswith("pvobject_")), len(lines))
    tidy: list[str] = []
    depth = 0
    for line in lines[first:]:
        key, _, value = (part.strip() for part in line.partition("="))
        key = key.lower()
        if key.startswith(("end of pvobject", "end of tcubicprofile", "end of tconverter")):
            depth -= 1
            if not depth:
                return "\n".join([*tidy, "end"])
        elif not key.startswith("str_"):
            # pvlib splits at commas, and would make numbers of names such as 007.
            tidy.append(f"{'  ' * depth}{key}='{' '.join(value.replace(',', ';').replace('=', ' ').split())}")
            depth += key.startswith("pvobject_") or value.lower() in ("tcubicprofile", "tconverter")
    return ""


def _leaves(tree: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((key, value.removeprefix("'")) for key, value in tree.items() if isinstance(value, str))
    for value in tree.values():
        if isinstance(value, dict):
            yield from _leaves(value)


def _blocks(tree: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield key, value
            yield from _blocks(value)


class Component:
    """The values of one file, by their keys in any case. `kind` is pvmodule or pvginverter."""

    def __init__(self, path: str, kind: str) -> None:
        from pvlib.iotools import read_panond

        file, (what, flag) = Path(path).expanduser(), _KINDS[kind]
        self.file_name, text = file.name, _text(file, flag)
        found = re.search(r"pvobject_\s*=\s*(\w+)", text.lower())
        if not found or found[1] != kind:
            other = _KINDS.get(found[1]) if found else None
            cure = f"It describes {other[0]}: give it to {other[1]}." if other else "Ask its maker for one."
            raise InputError(f"{file.name} is not a PVsyst file of {what}. {cure}")
        if not (tidy := _tidied(text)):
            raise InputError(f"{file.name} is cut short: it lacks its last line, 'End of PVObject'. Get it again.")
        with tempfile.TemporaryDirectory() as folder:  # pvlib's reader takes only a path
            (copy := Path(folder) / "component").write_text(tidy, "utf-8")
            tree = read_panond(copy, encoding="utf-8")
        self._values = dict(reversed(list(_leaves(tree))))
        self._blocks = {key: dict(_leaves(block)) for key, block in _blocks(tree)}

    @property
    def name(self) -> str:
        """Its maker and model."""
        words = (self._values.get(key, "") for key in ("manufacturer", "model"))
        return " ".join(word for word in words if word).replace(";", ",")[:120] or self.file_name

    def word(self, key: str) -> str:
        return self._values.get(key.lower(), "").lower()

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.file_name}: {cause}. Correct the file, or leave it out and give the values by --set.")

    def _float(self, text: str, key: str) -> float:
        try:
            number = float(text.replace(";", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.fault(f"{key} is {text.replace(';', ',')[:40]!r}, which is not a number")
        return number

    def optional(self, key: str) -> float:
        """A number, with a decimal point or comma. PVsyst leaves out what is 0."""
        return self._float(text, key) if (text := self.word(key)) else 0.0

    def number(self, key: str, low: float, high: float, unit: str) -> float:
        """A number that must be there, and credible."""
        if not self.word(key):
            raise self.fault(f"it has no {key}")
        if not low <= (value := self.optional(key)) <= high:
            raise self.fault(f"{key} is {value:g}, where {low:g} to {high:g} {unit}".rstrip() + " is expected")
        return value

    def _point(self, text: str, key: str) -> tuple[float, float]:
        parts = [part for part in re.split(r"[;\s]+", text) if part]
        if len(parts) == 4:  # decimal commas, and a comma between the two numbers
            parts = [".".join(parts[:2]), ".".join(parts[2:])]
        if len(parts) != 2:
            raise self.fault(f"{key} is {text.replace(';', ',')[:40]!r}, which is not clearly two numbers")
        return self._float(parts[0], key), self._float(parts[1], key)

    def profile(self, key: str) -> Points:
        """The points of a curve, from left to right, without the unused ones that pad it."""
        block = self._blocks.get(key.lower(), {})
        points = [self._point(text, f"{name} of {key}") for name, text in block.items() if name.startswith("point_")]
        if used := block.get("nptseff"):
            points = points[: int(self._float(used, "NPtsEff"))]
        return sorted({x: y for x, y in points if x or y}.items())
