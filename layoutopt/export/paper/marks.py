"""What is drawn on one sheet, in millimetres from its lower left corner."""

import unicodedata
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.export.names import printable

INK, PALE, WHITE, RED = "#1b2733", "#5f6c7a", "#ffffff", "#c0291f"
SIZES_MM = {"A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
DASHES_MM = (1.6, 0.8)
LEADING = 1.35
Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""


class Trace(NamedTuple):
    """Lines that share a pen. Filled, they are the rings of one shape, and a hole runs the other way round."""

    lines: list[Array]
    layer: str
    colour: str | None = INK
    width_mm: float = 0.25
    fill: str | None = None
    is_dashed: bool = False


class Ring(NamedTuple):
    x: float
    y: float
    radius_mm: float
    layer: str
    colour: str
    is_filled: bool


class Words(NamedTuple):
    """One line of text. `y` is its baseline, and `size_mm` the font's size."""

    x: float
    y: float
    text: str
    layer: str
    size_mm: float = 2.4
    align: str = "left"
    is_bold: bool = False
    colour: str = INK
    angle_deg: float = 0


def text_width_mm(text: str, size_mm: float, is_bold: bool = False) -> float:
    """An estimate that is enough for DejaVu Sans, which is wider than Arial."""

    def ems(letter: str) -> float:
        if letter in "MWmw%@…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return 0.34 if letter in " .,:;'()/-fijltI" else 0.72 if letter.isupper() else 0.63

    return sum(map(ems, text)) * size_mm * (1.12 if is_bold else 1)


def _fitting(text: str, room_mm: float, size_mm: float, is_bold: bool) -> int:
    """How many of its letters fit."""
    widths_mm = np.cumsum(
        [text_width_mm(letter, size_mm, is_bold) for letter in text[: int(3 * room_mm / size_mm) + 1]]
    )
    return int(np.searchsorted(widths_mm, room_mm, "right"))


def shortened(text: str, room_mm: float, size_mm: float, is_bold: bool = False) -> str:
    """
    >>> shortened("A long name", 10, 2)
    'A long…'
    """
    is_whole = _fitting(text, room_mm, size_mm, is_bold) == len(text)
    return text if is_whole else text[: _fitting(text, room_mm - size_mm, size_mm, is_bold)].rstrip() + "…"


def wrapped(text: str, room_mm: float, size_mm: float, most: int) -> list[str]:
    """At most so many lines, broken at spaces where there are any.

    >>> wrapped("one two three four five", 10, 2, 2)
    ['one two', 'three f…']
    """
    lines: list[str] = []
    while len(lines) < most - 1 and (count := _fitting(text, room_mm, size_mm, False)) < len(text):
        end = space if (space := text.rfind(" ", 0, count + 1)) > 0 else max(count, 1)
        lines, text = [*lines, text[:end]], text[end:].lstrip(" ")
    return [*lines, shortened(text, room_mm, size_mm)]


class Paper:
    def __init__(self, size_mm: tuple[float, float]) -> None:
        self.width_mm, self.height_mm = size_mm
        self.marks: list[Trace | Ring | Words] = []
        """From the bottom up."""
        self.layer = "FRAME"
        """The CAD layer of the marks that follow."""

    def lines(self, lines: list[Array], **pen: Any) -> None:
        if lines:
            self.marks.append(Trace(lines, self.layer, **pen))

    def line(self, *points: ArrayLike, **pen: Any) -> None:
        self.lines([np.array(points, float)], **pen)

    def box(self, left: float, bottom: float, right: float, top: float, **pen: Any) -> None:
        self.line((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), **pen)

    def ring(self, x: float, y: float, radius_mm: float, colour: str = INK, *, is_filled: bool = False) -> None:
        self.marks.append(Ring(x, y, radius_mm, self.layer, colour, is_filled))

    def text(self, x: float, y: float, text: str, size_mm: float = 2.4, *, room_mm: float = 0, **style: Any) -> None:
        """Text that needs more than `room_mm` is set smaller by up to a quarter, and then cut."""
        text, is_bold = printable(text), style.get("is_bold", False)
        if room_mm > 0 and (width_mm := text_width_mm(text, size_mm, is_bold)) > room_mm:
            size_mm *= max(0.99 * room_mm / width_mm, 0.75)
            text = shortened(text, room_mm, size_mm, is_bold)
        if text:
            self.marks.append(Words(x, y, text, self.layer, size_mm, **style))
