"""The lines above a weather file's data: its tags and its place."""

import itertools
import re

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, number, words
from layoutopt.weather.record import Station

DATE_CURE = "Set weather.date_order to dmy or mdy."
_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_ALIASES |= {"tz": "time zone", "timezone": "time zone"}


def row_starting(rows: Table, pattern: str) -> int | None:
    """The first row, near the top, whose first cell matches in any case."""
    return next((i for i, row in enumerate(rows.rows[:120]) if re.match(pattern, row[0].strip(), re.I)), None)


def tags(rows: list[list[str]], delimiter: str) -> dict[str, str]:
    """Lines such as `#Latitude;46.2` and `Latitude (decimal degrees): 46.2`, by their names in plain words."""
    found: dict[str, str] = {}
    for row in rows:
        name, _, value = re.sub("[=;\t]", ":", row[0], count=1).partition(":")
        cells = [cell.strip() for cell in (value, *row[1:]) if cell.strip()]
        if delimiter == "," and len(cells) == 2 and re.fullmatch(r"[+-]?\d+,\d+", ",".join(cells)):
            cells = [",".join(cells)]  # a decimal comma that was taken for a delimiter
        if cells:
            found.setdefault(words(name), cells[0])
    return found


def site_row(rows: list[list[str]]) -> dict[str, str]:
    """A row of values under a row of names with the latitude and the longitude among them, if there is one."""
    for names, values in itertools.pairwise(rows):
        about = {_ALIASES.get(words(name), words(name)): value for name, value in zip(names, values, strict=False)}
        if {"latitude", "longitude"} <= set(about):
            return about
    return {}


def stated(name: str, what: str, text: str | None, low: float, high: float) -> float:
    """A number that a file's header must hold."""
    value = None if text is None else number(text)
    if value is None or not low <= value <= high:
        fault = f"its {what} is '{text[:40]}'" if text else f"it states no {what}"
        raise InputError(f"Bad header in {name}: {fault}. Give a number from {low:g} to {high:g} there.")
    return value


def stated_site(name: str, lat: str | None, lon: str | None, zone: str | None = None) -> Station:
    """The place that a header gives."""
    east = stated(name, "longitude", lon, -180, 360)
    offset_h = None if zone is None else stated(name, "time zone", zone, -12, 14)
    return Station(stated(name, "latitude", lat, -90, 90), east - 360 * (east > 180), offset_h)
