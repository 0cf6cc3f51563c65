"""Running a tutorial's commands and code as its reader would, for the tests and for make_tutorials.py.

A `sh` block holds `layoutopt` commands, and a `python` block code. A `text` block holds what the block before it
printed: all of it for Python, and chosen lines for a command. A command exits with 1 if those show a fault.
"""

import contextlib
import io
import itertools
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
TUTORIALS = ROOT / "docs" / "tutorials"
_BLOCK = re.compile(r"(?ms)^```(sh|python|text)\n(.*?)^```$")
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")


class Output(NamedTuple):
    """A `text` block."""

    span: tuple[int, int]
    shown: str
    printed: str
    """What it would hold today."""


def words(text: str) -> list[str]:
    """Without the numbers, whose widths also move the columns."""
    return _NUMBER.sub("#", text).split()


def numbers(text: str) -> list[float]:
    return [float(each.replace(",", "")) for each in _NUMBER.findall(text)]


def _command(line: str, expected_status: int) -> None:
    from layoutopt.cli import app

    program, *arguments = shlex.split(line)
    status = app(arguments, prog_name=program, standalone_mode=False) or 0
    if program != "layoutopt" or status != expected_status:
        raise RuntimeError(f"{line} exited with {status}")


def _chosen(shown: str, printed: str) -> str:
    lines = {tuple(words(line)): line for line in reversed(printed.splitlines())}
    return "".join(lines.get(tuple(words(line)), "") + "\n" for line in shown.splitlines())


def follow(page: Path, folder: Path) -> Iterator[Output]:
    """Run each block of a page, in a folder that gets the samples."""
    shutil.copytree(ROOT / "sample_parcels", folder / "sample_parcels", dirs_exist_ok=True)
    names: dict[str, Any] = {}
    printed, last = "", ""
    blocks = list(_BLOCK.finditer(page.read_text("utf-8")))
    for block, following in itertools.zip_longest(blocks, blocks[1:]):
        kind, text = block.groups()
        if kind == "text":
            yield Output(block.span(2), text, _chosen(text, printed) if last == "sh" else printed.rstrip() + "\n")
            continue
        stream = io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream):
            if kind == "python":
                exec(compile(text, page.name, "exec"), names)
            else:
                for line in text.splitlines():
                    _command(line, int(following is not None and "Fault:" in following[2]))
        printed, last = stream.getvalue(), kind
