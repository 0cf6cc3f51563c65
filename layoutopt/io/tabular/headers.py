"""What a header says: a column's name and unit, and which columns hold the time."""

import re
import unicodedata

import numpy as np

from layoutopt.arrays import Array
from layoutopt.io.tabular.dates import NO_YEAR, Stamps, month_number, read_stamps, times_of_day
from layoutopt.io.tabular.table import Table

_PARTS = {
    "year": "year|yr|yyyy|jahr|ano|annee|anno",
    "month": "month|mo|mon|monat|mes|mois|mese",
    "day": "day|dy|dd|tag|dia|jour|giorno",
    "doy": "doy|day of year|julian day",
    "hour": "hour|hr|hh|hour of day|hour ending|he|stunde|hora|heure|ora",
    "minute": "minute|min|minuto",
}
_DATE = re.compile(r"\d{1,4}[-/.] ?\w{1,9}\.?[-/.] ?\d|\d{8}(\D|\d{4}|$)|\d\d?[-/.]\d\d?\.? +\d\d?:\d\d")
_NAMED_DATE = re.compile(r"date|time|datum|zeit|fecha|data\b|epoch|unix")
_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt) ?(?:([+-]\d\d?)(?::?(\d\d))?)?(?![a-z])", re.I)
_TIME_OF_DAY = re.compile(r"\d\d?[:h]\d\d|\d\d? ?[ap]m$", re.I)


def words(cell: str) -> str:
    """A header's cell in plain lower-case words, without what it has in brackets.

    >>> words("Température_air (°C)"), words("GHI [W/m²]")
    ('temperature air', 'ghi')
    """
    plain = re.sub(r"[(\[].*?[)\]]|[\u0300-\u036f]", "", unicodedata.normalize("NFKD", cell.lower()))
    return " ".join(re.findall(r"[a-z0-9]+", plain))


def part_columns(table: Table) -> dict[str, int]:
    """The columns named year, month, day, doy, hour or minute."""
    names = [words(cell).removesuffix(" utc") for cell in table.header]
    found = {part: [i for i, name in enumerate(names) if re.fullmatch(known, name)] for part, known in _PARTS.items()}
    parts = {part: columns[0] for part, columns in found.items() if columns}
    if "day" in parts and "month" not in parts and "doy" not in parts and _counts_days(table, parts["day"]):
        parts["doy"] = parts.pop("day")
    return parts


def _counts_days(table: Table, column: int) -> bool:
    """Whether a column named day runs to the end of a year."""
    return table.cut(-1).texts(column) in (["365"], ["366"])


def _whole(table: Table, column: int, low: int, high: int, part: str) -> Array:
    named = [month_number(text) for text in table.texts(column)] if _is_named_month(table, column) else [None]
    values = np.array(named) if all(named) else table.numbers(column)
    if (wrong := (values < low) | (values > high) | (values % 1 != 0)).any():
        row = int(wrong.argmax())
        raise table.fault(row, f"{values[row]:g} is not a valid {part}. Give a whole number from {low} to {high}.")
    return values.astype(np.int64)


def _is_named_month(table: Table, column: int) -> bool:
    return month_number(table.cut(0, 1).texts(column)[0]) is not None


def _seconds(table: Table, parts: dict[str, int]) -> Array:
    hours = table.numbers(parts["hour"])
    if (wrong := (hours < 0) | (hours > 24)).any():
        raise table.fault(int(wrong.argmax()), f"{hours[wrong][0]:g} is not a valid hour. Give 0 to 24.")
    minutes = table.numbers(parts["minute"]) if "minute" in parts else np.zeros(1)
    if (wrong := (minutes < 0) | (minutes > 60)).any():
        raise table.fault(int(wrong.argmax()), f"{minutes[wrong][0]:g} is not a valid minute. Give 0 to 60.")
    return np.rint(np.rint(hours * 60) * 60 + minutes * 60).astype("timedelta64[s]")


def stamps_from_parts(table: Table, parts: dict[str, int]) -> Stamps:
    """The times in separate columns, as `part_columns` names them. Hour 24 is the next day's midnight."""
    years = _whole(table, parts["year"], 0, 9999, "year") if "year" in parts else np.full(len(table.rows), NO_YEAR)
    years = np.where(years > 99, years, years + np.where(years > 68, 1900, 2000))
    if "month" in parts and "day" in parts:
        months = ((years - 1970) * 12 + _whole(table, parts["month"], 1, 12, "month") - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + _whole(table, parts["day"], 1, 31, "day") - 1
        if (wrong := days.astype("datetime64[M]") != months).any():
            raise table.fault(int(wrong.argmax()), "its month has no such day. Correct the date, or remove the row.")
    else:
        day = _whole(table, parts["doy"], 1, 366, "day of the year")
        if "year" not in parts and day.max() < 366:
            day = day + (day > 59)  # the year that stands for none has a 29 February
        days = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]") + day - 1
    return Stamps(days.astype("datetime64[s]") + (_seconds(table, parts) if "hour" in parts else 0), None)


def _is_date(text: str, name: str) -> bool:
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}", text):
        return bool(_NAMED_DATE.search(name)) and int(text[:5]) > 10000
    if re.fullmatch(r"[\d.,]+", text) and not re.fullmatch(r"(19|20)\d{6}(\d{4})?|\d+\.\d\d?\.\d+", text):
        return False
    return bool(_DATE.match(text) or (re.search(r"\d", text) and any(map(month_number, re.findall(r"[^\W\d]+", text)))))


def find_stamps(table: Table, order: str | None = None, cure: str = "Write dates as 2024-03-31.") -> Stamps | None:
    """The rows' times, from whichever columns hold them, or None if the rows have no dates."""
    columns = time_columns(table)
    parts = part_columns(table)
    if not (columns and table.rows):
        return None
    if columns[0] == parts.get("doy") and columns[-1] not in parts.values():
        days = stamps_from_parts(table, {part: parts[part] for part in ("year", "doy") if part in parts}).local
        return Stamps(days + times_of_day(table, columns[-1]), None)
    if set(columns) == set(parts.values()) and ("doy" in parts or {"month", "day"} <= set(parts)):
        return stamps_from_parts(table, parts)
    if len(columns) == 1 or _TIME_OF_DAY.match(table.cut(0, 1).texts(columns[1])[0]):
        return read_stamps(table, columns, order, cure)
    return Stamps(read_stamps(table, columns[:1], order, cure).local + _seconds(table, parts), None)


def stated_offset_h(table: Table) -> float | None:
    """The clock that the time column's name states, as `Time (UTC+1)` does."""
    if not (match := _ZONE.search(" ".join(table.header[i] for i in time_columns(table) if i < len(table.header)))):
        return None
    hours = match[1] or "0"
    return int(hours) + int(match[2] or 0) / (-60 if hours.startswith("-") else 60)


def time_columns(table: Table) -> list[int]:
    """The columns that `find_stamps` reads."""
    cells = [cell.strip() for cell in table.rows[0]] if table.rows else []
    names = [words(cell) for cell in table.header] + [""] * len(cells)
    parts = part_columns(table)
    date = next((i for i, cell in enumerate(cells) if _is_date(cell, names[i])), None)
    time = next((i for i, cell in enumerate(cells) if _TIME_OF_DAY.match(cell)), None)
    if date is None and "doy" in parts and time is not None and time not in parts.values():
        return [parts["doy"], time]
    if date is None and "doy" in parts and "hour" not in parts and len(table.rows) > 366 and "year" not in parts:
        return []  # hours that are only counted
    if date is None:
        return list(parts.values()) if "doy" in parts or {"month", "day"} <= set(parts) else []
    # A spreadsheet may drop the time of midnight alone, or add it to every date, so several rows are looked at.
    times = {text.replace("T", " ").partition(" ")[2] for text in table.cut(0, 3).texts(date) if ":" in text}
    if any(re.search("[1-9]", time) for time in times):
        return [date]
    if time is not None:
        return [date, time]
    return [date, *(parts[part] for part in ("hour", "minute") if part in parts and "hour" in parts)]
