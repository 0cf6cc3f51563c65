"""PVsyst's standard weather CSV and its export of hourly results. A time starts its interval, in standard time."""

import numpy as np

from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table, find_stamps, part_columns, stamps_from_parts
from layoutopt.weather.formats.columns import data_table, header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, row_starting, stated, stated_site, tags
from layoutopt.weather.record import Record, Station


def _is_standard(rows: Table) -> bool:
    return row_starting(rows, r"# ?(meteo|tmy|weather data) (sub-?)?hourly data") is not None


def matches(rows: Table) -> bool:
    return _is_standard(rows) or row_starting(rows.cut(0, 4), r"pvsyst\w* +v?\d") is not None


def site(rows: Table) -> Station | None:
    """An export of results names its site, but gives no coordinates."""
    if not _is_standard(rows):
        return None
    about = tags(rows.rows[: header_row(rows)][:120], rows.delimiter)
    return stated_site(rows.name, about.get("latitude"), about.get("longitude"), about.get("time zone", ""))


def _stamps(table: Table, date_order: str | None) -> Stamps:
    stamps, parts = find_stamps(table, date_order, DATE_CURE), part_columns(table)
    if stamps is None:
        raise InputError(f"No times in {table.name}: it has no column of dates. Export hourly values with their dates.")
    if {"month", "day", "hour", "minute"} <= set(parts) and len(np.unique(table.numbers(parts["minute"]))) == 1:
        del parts["minute"]  # PVsyst does not read the minutes of an hourly file
        return stamps_from_parts(table, parts)
    return stamps


def read(rows: Table, date_order: str | None) -> Record:
    table, place = data_table(rows), site(rows)
    stamps, columns = _stamps(table, date_order), read_columns(table)
    if place is None:
        return Record(rows.name, None, stamps, columns, None, "start")
    about, parts, clock_h = tags(table.title, rows.delimiter), part_columns(table), place.utc_offset_h
    if (reference := about.get("time reference", "")).upper().startswith("UT"):
        clock_h = stated(rows.name, "time reference", reference.upper().lstrip("UTC ") or "0", -12, 14)
    shift_h = stated(rows.name, "hour shift", about.get("hour shift", "0"), -24, 24)
    shift_h += stated(rows.name, "time shift", about.get("time shift", "0"), -120, 120) / 60
    if not shift_h and "hour" in parts and table.numbers(parts["hour"]).max() == 24:
        stamps = Stamps(stamps.local - np.timedelta64(1, "h"), None)  # hours counted from 1, as in an EPW
    return Record(rows.name, place, stamps, columns, clock_h, "start", shift_h)
