"""What a user should know of a result. A note is data, and its words come from the catalogue in `notes/`."""

import functools
import tomllib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, Literal, NamedTuple

_MOST_ALIKE = 20
Severity = Literal["info", "warning", "error"]
"""info: a fact. warning: something was assumed, mended or left out. error: the plant cannot be built as it is."""


class NoteKind(NamedTuple):
    """An entry of the catalogue."""

    severity: Severity
    text: str
    """A clause for `str.format`, with no full stop, that the note's values fill in."""
    cure: str
    """What to do about it, as a sentence."""
    setting: str = ""
    """The setting that would cure it."""


@functools.cache
def catalogue() -> dict[str, NoteKind]:
    """Every kind of note, by its code."""
    files = sorted((resources.files("layoutopt.model") / "notes").iterdir(), key=lambda file: file.name)
    entries = [entry for file in files for entry in tomllib.loads(file.read_text("utf-8")).items()]
    kinds = {code: NoteKind(**entry) for code, entry in entries}
    assert len(kinds) == len(entries), "two notes have one code"
    return kinds


@dataclass(frozen=True)
class Note:
    """One thing that was repaired, assumed, capped or found wrong. Make one with `note`."""

    code: str
    """A stable word, by which programs know it."""
    values: dict[str, Any] = field(hash=False)
    """Numbers and text only, so that they can be stored as JSON."""
    place: tuple[float, float] | None = None
    """East and north in the parcel's site frame, m."""

    @property
    def severity(self) -> Severity:
        return catalogue()[self.code].severity

    @property
    def setting(self) -> str:
        return catalogue()[self.code].setting

    @property
    def text(self) -> str:
        return catalogue()[self.code].text.format_map(self.values)


def note(code: str, place: Iterable[float] | None = None, /, **values: Any) -> Note:
    """A note with a code from the catalogue.

    >>> note("target-missed", fits_mwp=1.5, target_mwp=2).text
    'only 1.500 MWp fits, short of the target of 2 MWp'
    """
    plain = {name: value.item() if hasattr(value, "item") else value for name, value in values.items()}
    if place is None:
        return Note(code, plain)
    east, north = place
    return Note(code, plain, (float(east), float(north)))


def message(notes: Iterable[Note]) -> str:
    """The notes' texts as one line, each once. Of a great many with one code, the first stand for the rest."""
    codes, seen, texts = {each.text: each.code for each in notes}, Counter[str](), []
    totals = Counter(codes.values())
    for text, code in codes.items():
        seen[code] += 1
        if seen[code] <= _MOST_ALIKE:
            texts.append(text)
        elif seen[code] == _MOST_ALIKE + 1:
            texts.append(f"{totals[code] - _MOST_ALIKE:,} more notes of {code} are in the notes layer")
    return "; ".join(texts)
