"""A logger's or a spreadsheet's CSV: named columns, and no convention that can be relied on."""

import re

from layoutopt.errors import InputError
from layoutopt.tabular import Table, find_stamps, time_columns
from layoutopt.weather.formats.columns import data_table, header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, stated_site, tags
from layoutopt.weather.record import Record, Site

_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt) ?(?:([+-]\d\d?)(?::?(\d\d))?)?(?![a-z])", re.I)


def matches(rows: Table) -> bool:
    return header_row(rows) is not None


def site(rows: Table) -> Site | None:
    """The place, if lines above the header give a latitude and a longitude."""
    about = tags(rows.rows[: header_row(rows)], rows.delimiter)
    lat, lon = about.get("latitude", about.get("lat")), about.get("longitude", about.get("lon"))
    return stated_site(rows.name, lat, lon) if lat and lon else None


def _clock_h(table: Table) -> float | None:
    """The clock that the time column's name states, as `Time (UTC+1)` does."""
    if not (match := _ZONE.search(" ".join(table.header[i] for i in time_columns(table)))):
        return None
    hours = match[1] or "0"
    return int(hours) + int(match[2] or 0) / (-60 if hours.startswith("-") else 60)


def read(rows: Table, date_order: str | None) -> Record:
    table = data_table(rows)
    stamps = find_stamps(table, date_order, DATE_CURE)
    if stamps is None:
        raise InputError(
            f"No times in {rows.name}: no column holds dates. Add one with times such as 2024-03-31 14:30, "
            "or give twelve monthly sums as weather.monthly_ghi."
        )
    return Record(rows.name, site(rows), stamps, read_columns(table), _clock_h(table), None)
