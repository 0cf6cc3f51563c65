"""Latitudes and longitudes with minutes, seconds or a hemisphere."""

import functools
import re
from collections.abc import Sequence

import numpy as np

from layoutopt.arrays import Array
from layoutopt.io.tabular import Table

_HEMISPHERES = {
    "N": "north|norte|nord|noord",
    "S": "south|sur|sud|sul|süd|zuid",
    "E": "east|este|est|leste|ost|oost",
    "W": "west|oeste|ouest|ovest",
}
HEMISPHERE = rf"(?i:{'|'.join(_HEMISPHERES.values())}|[NSEWO])"
DEGREE, MINUTE, SECOND = "[°º˚⁰]", "['′’‘´`]", """(?:["″”“]"?|['′’‘´`]{2})"""
_MARKS = "°º˚⁰'′’‘´`\"″”“"
_LETTERED = re.compile(r"(?<![\d.])(?<!\d[-: ])(\d{1,2}\.\d+) ?([NS][,;\t ]+\d{1,3}\.\d+) ?([EW])\b")
BEARING = re.compile(rf"(?<![{_MARKS}])(?<![{_MARKS}] )\b[NS] ?\d\d?[°º\-d][\d{_MARKS}.\- ]*[EW]\b(?! ?[\d.]+°)")
"""A side of a traverse, such as N 45°30' E."""
_LETTER_COLUMN = re.compile(r"hem|^(lat|lon)|^dir$|^(n\W?s|s\W?n|e\W?w|w\W?e)$", re.I)
_EAST_IS_O = re.compile(r"breite|l(ä|ae|a)nge|punkt|ecke|\bost\b|\boost\b|breedte|lengte|hoek", re.I)


class Compass:
    """Turns one list's angles into degrees, and keeps what their letters have shown.

    O is the west in Spanish, French, Italian and Portuguese, and the east in German and Dutch.
    """

    def __init__(self, text: str) -> None:
        self.o_is_east = bool(_EAST_IS_O.search(text, 0, 2000))
        self.has_o = False
        self._is_latitude: list[bool] = []

    @property
    def is_latitude_first(self) -> bool | None:
        return self._is_latitude[0] if len(set(self._is_latitude)) == 2 else None

    def side(self, letter: str) -> str:
        """N, S, E or W for any letter."""
        self.has_o |= letter == "O"
        return letter if letter != "O" else "E" if self.o_is_east else "W"

    def degrees(self, parts: Sequence[float], *, minus: bool, word: str | None) -> str:
        """An angle as a plain number."""
        letter = self.side(letter_of(word))
        if letter and len(self._is_latitude) < 2:
            self._is_latitude.append(letter in "NS")
        return f"{(-1 if minus or letter in ('S', 'W') else 1) * sexagesimal(parts):.10f}"


def sexagesimal(parts: Sequence[float]) -> float:
    return sum(part / 60**place for place, part in enumerate(parts))


def letter_of(word: str | None) -> str:
    """
    >>> letter_of("Oeste"), letter_of("s"), letter_of(None)
    ('W', 'S', '')
    """
    named = (letter for letter, words in _HEMISPHERES.items() if re.fullmatch(words, word or "", re.I))
    return next(named, (word or "").upper())


@functools.cache
def _angle(*, commas_part_cells: bool) -> re.Pattern[str]:
    """An angle with a degree's mark. The mark of its last part is often left off."""

    def fraction(mark: str) -> str:
        return rf"(?:\.\d+|,\d+(?= ?(?:{mark}|{HEMISPHERE}\b)))" if commas_part_cells else r"(?:[.,]\d+)"

    # In 1,39°33' the 1 is the point's number.
    degrees = rf"(?P<deg>\d{{1,3}}(?P<whole>\.\d+|,\d+(?= ?{DEGREE}(?![ ,]*\d\d?(?:\.\d+)? ?{MINUTE}|\d| \d\d? )))?)"
    letter_mark = rf"(?:deg|[dDo*])(?= ?\d\d?(?:[.,]\d+)? ?(?:{MINUTE}|[mM]))"
    minutes = rf"(?P<min>\d\d?(?P<part>{fraction(f'{MINUTE}|m')})?)(?![\d.]| ?{DEGREE}| ?{SECOND})"
    seconds = rf"(?P<sec>\d\d?{fraction(f'{SECOND}|s')}?)(?![\d.]| ?{DEGREE})"
    return re.compile(
        rf"(?<![\w.])(?:(?P<before>(?=[A-Z]){HEMISPHERE}) ?)?(?P<minus>[-−–])?\+?{degrees} ?(?:{DEGREE}|{letter_mark})"
        rf"(?(whole)|(?: ?{minutes}(?: ?(?:{MINUTE}|(?P<m>[mM])))?)?"
        rf"(?(part)|(?: ?{seconds}(?: ?(?:{SECOND}|(?(m)[sS]|(?!))))?)?))"
        rf"(?(before)|(?: ?(?P<after>{HEMISPHERE})\b)?)"
    )


def decimal_degrees(text: str, compass: Compass) -> str:
    """A text in which the angles that have a degree's mark, or are a decimal with a letter, are plain numbers.

    >>> decimal_degrees("40°30'N, 3°15'36\\"W", Compass(""))
    '40.5000000000, -3.2600000000'
    """

    def replace(angle: re.Match[str]) -> str:
        parts = [float((angle[key] or "0").replace(",", ".")) for key in ("deg", "min", "sec")]
        if max(parts[1:]) > 60:
            return angle[0]
        return compass.degrees(parts, minus=bool(angle["minus"]), word=angle["before"] or angle["after"])

    if re.search(r"\d ?[NS]\b", text[:65536]):
        text = _LETTERED.sub(r"\1°\2°\3", text)
    if not re.search(rf"{DEGREE}|\d ?(deg|[dDo*]) ?\d", text):
        return text
    lines = text[:65536].split("\n")
    has_other_delimiter = 2 * sum(bool(re.search(r"[;\t|]", line)) for line in lines) > sum(map(bool, lines))
    return _angle(commas_part_cells=not has_other_delimiter).sub(replace, text)


def signed(table: Table, column: int, negative: str, compass: Compass) -> Array:
    """A column's numbers, with the sign that its name or a column of letters gives. `negative` is `south` or `west`."""
    values = table.numbers(column)
    name = table.header[column] if column < len(table.header) else ""
    if re.search(r"d\.mm\.?ss", name, re.I):  # a calculator's form, which looks like decimal degrees
        whole, rest = np.divmod(np.round(np.abs(values) * 1e4, 6), 1e4)
        values = np.sign(values) * (whole + rest // 100 / 60 + rest % 100 / 3600)
    if abs(values).max() > 180:  # a UTM zone's letter is no sign
        return values
    if letters := _hemispheres(table, column, {"N", "S"} if negative == "south" else {"E", "W", "O"}):
        letters = [compass.side(letter) for letter in letters]
        values[[letter == negative[0].upper() for letter in letters] & (values > 0)] *= -1
    elif (
        re.search(rf"(?<![a-z/])({negative}|{negative[0]})(?![a-z/])", _unit_aside(name), re.I) and (values >= 0).all()
    ):
        values *= -1
    return values


def _hemispheres(table: Table, column: int, allowed: set[str]) -> list[str] | None:
    """The letters of the next column, or of one that is named for them."""
    named = [i for i, name in enumerate(table.header) if _LETTER_COLUMN.search(name)]
    for words in map(table.texts, (column + 1, *named)):
        meant = {word: letter_of(word) for word in set(words)} if len(set(words)) < 9 else {"": ""}
        if set(meant.values()) <= allowed:
            return [meant[word] for word in words]
    return None


def _unit_aside(name: str) -> str:
    """In "Latitude (D M S)" the S is no hemisphere."""
    return re.sub(r"\bd\W+m\W+s\b", "", name, flags=re.I)
