"""The lines above a weather file's data: its tags and its place."""

import itertools
import re

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, number, words
from layoutopt.weather.record import Station

DATE_CURE = "Set weather.date_order to dmy or mdy."
_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_ALIASES |= {"tz": "time zone", "timezone": "time zone"}
_DECIMAL = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = (
    rf"[ \t]*([(\[][^)\]\n]*[)\]])?[ \t:=,;]*([NSEW] ?)?([+-]?{_DECIMAL})(?!\d)"
    rf"(?: ?[°º](?: ?({_DECIMAL}) ?['′](?: ?({_DECIMAL}) ?(?:[\"″]|''))?)?| deg\w*)? ?(north|south|east|west|[NSEW]\b)?"
)
_AXIS = r"(latitude|longitude|lat|long?|lng)\.?"
_VALUE = r"([+-]?\d{1,3}(?:\.\d+|,\d+(?=\W*[;/ ]|\W*$))?(?: ?°)?(?: ?[NSEW]\b)?)"
_PAIR = re.compile(rf"\b{_AXIS} ?(?:[,/&-]|and)? ?{_AXIS}[ \t:=,;(\[]+(?:{_VALUE}[ \t,;/]+{_VALUE})?", re.I | re.M)
_HOURS = r"(\d\d?(?:[.,]\d+)?)(?::?([0-5]\d))?(?![\d/])"
_CLOCK = re.compile(
    rf"(?:time ?zone|\btz|time reference|utc offset|zeitzone|(?:times?|stamps|dates)\b.{{0,60}}\bin)"
    rf"(?: ?[(\[]h\w*[)\]])?[ \t:=,;(]*(?:(?:utc|gmt)(?![a-z])(?: ?([+\-−]) ?{_HOURS})?|(?<!\bin )([+\-−])?{_HOURS})",
    re.I,
)


def row_starting(rows: Table, pattern: str) -> int | None:
    """The first row, near the top, whose first cell matches in any case."""
    return next((i for i, row in enumerate(rows.rows[:120]) if re.match(pattern, row[0].strip(), re.I)), None)


def row_naming(rows: Table, pattern: str) -> int | None:
    """The first row, near the top, with a cell that is this in plain words."""
    found = (any(re.fullmatch(pattern, words(cell[:80])) for cell in row) for row in rows.rows[:120])
    return next((i for i, has_it in enumerate(found) if has_it), None)


def tags(rows: list[list[str]], delimiter: str) -> dict[str, str]:
    """Lines such as `#Latitude;46.2` and `Latitude (decimal degrees): 46.2`, by their names in plain words."""
    found: dict[str, str] = {}
    for row in rows:
        name, _, value = re.sub("[:=;\t]+", ":", row[0], count=1).partition(":")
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


def above(rows: Table, at: int | None) -> str:
    """The text of the lines above a row."""
    joint = "," if rows.delimiter == "," else " "
    return "\n".join(joint.join(row)[:1000] for row in rows.rows[: at or 0][:120])


def _degrees(name: str, title: str, pattern: str, sides: str) -> str | None:
    """An angle that follows its name. `sides` has the letters of the positive and of the negative side."""
    if not (match := re.search(rf"(?<![a-z])(?:{pattern})\.?{_ANGLE}", title.replace("−", "-"), re.I)):
        return None
    remark, before, degrees, minutes, seconds, after = match.groups("")
    value = abs(number(degrees) or 0) + (number(minutes) or 0) / 60 + (number(seconds) or 0) / 3600
    side = (before or after)[:1].upper()
    if side and side not in sides:
        raise InputError(f"Bad header in {name}: '{match[0][:60]}' names the wrong side. Correct it.")
    counts_back = re.search(r"^\W*(°|deg\w*)? *[sw]\W*$|positive (south|west)|(south|west) (is )?pos", remark, re.I)
    is_negative = side == sides[1] or degrees.startswith("-") != bool(counts_back)
    return str(-value if is_negative else value)


def titled_site(name: str, title: str) -> Station | None:
    """The place that title lines give, in whatever words.

    >>> titled_site("a.csv", "Location: Latitude 36.1   Longitude -79.95")
    Station(lat=36.1, lon=-79.95, utc_offset_h=None)
    >>> titled_site("a.csv", "Lat: 33°30' S, Long: 70,5 W")[:2]
    (-33.5, -70.5)
    >>> titled_site("a.csv", "Lat, Lon: 39.73, -105.18")[:2]
    (39.73, -105.18)
    """
    title = _PAIR.sub(lambda pair: f"{pair[1]} {pair[3]}; {pair[2]} {pair[4]}" if pair[3] else "", title)
    lat = _degrees(name, title, "latitude?|lat|breitengrad", "NS")
    lon = _degrees(name, title, "longitude?|long?|lng|längengrad", "EW")
    return stated_site(name, lat, lon) if lat and lon else None


def titled_clock_h(rows: Table, at: int) -> float | None:
    """How far ahead of UTC the lines above a row say that the times are."""
    about = site_row(rows.rows[:at])
    if (seconds := number(about.get("utc offset seconds", ""))) is not None:
        return seconds / 3600 if abs(seconds) <= 14 * 3600 else None
    match = _CLOCK.search(f"time zone {about['time zone']}" if "time zone" in about else above(rows, at))
    if not match:
        return None
    sign, hours, minutes = (match[1] or match[4] or "+"), match[2] or match[5] or "0", match[3] or match[6] or "0"
    ahead_h = ((number(hours) or 0) + int(minutes) / 60) * (1 if sign == "+" else -1)
    return ahead_h if -12 <= ahead_h <= 14 else None
