"""Latitudes and longitudes with minutes, seconds or a hemisphere."""

import re

from layoutopt.arrays import Array
from layoutopt.io.tabular import Table

_PART = r"\d{1,3}(?:\.\d+|,\d+(?= ?[°º'′’\"″”]))?"
_ANGLE = re.compile(
    rf"""(?<![\w.])(?:(?P<before>[NSEW]) ?)?(?P<minus>-)?(?P<deg>{_PART}) ?[°º](?: ?(?P<min>{_PART}) ?['′’])?"""
    rf"""(?: ?(?P<sec>{_PART}) ?(?:""|"|''|″|”|’’))?(?(before)|(?: ?(?P<after>[NSEWO])\b)?)"""
)
_MARKS = "°º'′’\"″”"
_LETTERED = re.compile(r"(?<![\d.])(\d{1,2}\.\d+) ?([NS][,;\t ]+\d{1,3}\.\d+) ?([EW])\b")
BEARING = re.compile(rf"(?<![{_MARKS}])(?<![{_MARKS}] )\b[NS] ?\d\d?[°º\-d][\d{_MARKS}.\- ]*[EW]\b(?! ?[\d.]+°)")
"""A side of a traverse, such as N 45°30' E."""


def decimal_degrees(text: str) -> tuple[str, bool | None]:
    """A text with its angles as plain numbers, and whether their letters put the latitude first.

    >>> decimal_degrees("40°30'N, 3°15'36\\"W")
    ('40.5000000000, -3.2600000000', True)
    """
    is_latitude = []

    def replace(angle: re.Match[str]) -> str:
        parts = [float((angle[key] or "0").replace(",", ".")) for key in ("deg", "min", "sec")]
        if max(parts[1:]) > 60:
            return angle[0]
        if letter := angle["before"] or angle["after"]:
            is_latitude.append(letter in "NS")
        sign = -1 if angle["minus"] or letter in ("S", "W", "O") else 1
        return f"{sign * (parts[0] + parts[1] / 60 + parts[2] / 3600):.10f}"

    if re.search(r"\d ?[NS]\b", text[:65536]):
        text = _LETTERED.sub(r"\1°\2°\3", text)
    if "°" in text or "º" in text:
        text = _ANGLE.sub(replace, text)
    return text, is_latitude[0] if len(set(is_latitude[:2])) == 2 else None


def signed(table: Table, column: int, negative: str) -> Array:
    """A column's numbers, with the sign that its name or the next column gives. `negative` is `south` or `west`."""
    values, letters = table.numbers(column), [text.upper() for text in table.texts(column + 1)]
    name = table.header[column] if column < len(table.header) else ""
    if abs(values).max() > 180:  # a UTM zone's letter is no sign
        return values
    if set(letters) <= set("NS" if negative == "south" else "EW"):
        values[[letter == negative[0].upper() for letter in letters] & (values > 0)] *= -1
    elif re.search(rf"(?<![a-z/])({negative}|{negative[0]})(?![a-z/])", name, re.I) and (values >= 0).all():
        values *= -1
    return values
