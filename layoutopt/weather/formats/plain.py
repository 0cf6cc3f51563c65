"""A logger's, a spreadsheet's or a provider's CSV: named columns, and only what its title lines state."""

from dataclasses import replace

import numpy as np

from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table, find_stamps
from layoutopt.io.tabular.headers import stated_offset_h
from layoutopt.model.note import note
from layoutopt.weather.formats import sums
from layoutopt.weather.formats.columns import data_table, guess_notes, header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, above, site_row, stated_site, titled_clock_h, titled_site
from layoutopt.weather.record import MonthlyRecord, Record, Station

_YEAR_OF_ROWS = {8760: "2001", 8784: "2004"}


def matches(rows: Table) -> bool:
    return header_row(sums.turned(rows)) is not None


def site(rows: Table) -> Station | None:
    """The place, if lines above the header give a latitude and a longitude."""
    rows = sums.turned(rows)
    at = header_row(rows)
    if about := site_row(rows.rows[: at or 0]):
        return stated_site(rows.name, about["latitude"], about["longitude"])
    return titled_site(rows.name, above(rows, at))


def counted_hours(table: Table) -> Stamps | None:
    """The starts of the hours of a year, if there is a row for each."""
    if (year := _YEAR_OF_ROWS.get(len(table.rows))) is None:
        return None
    return Stamps(np.datetime64(year, "s") + np.arange(len(table.rows)) * np.timedelta64(1, "h"), None)


def read(rows: Table, date_order: str | None) -> Record | MonthlyRecord:
    place, rows = site(rows), sums.turned(rows)
    table = data_table(rows)
    notes = guess_notes(table)
    if found := sums.month_column(table):
        return replace(sums.by_month(rows.name, place, found[1], read_columns(found[0])), notes=notes)
    stamps = find_stamps(table, date_order, DATE_CURE)
    if stamps is None and (stamps := counted_hours(table)):
        notes += (note("weather-rows-counted", file=rows.name),)
    if stamps is None:
        raise InputError(
            f"No times in {rows.name}: no column holds dates or months. Add one with times such as "
            "2024-03-31 14:30, or with the names of the twelve months."
        )
    columns = read_columns(table)
    if months := sums.from_dated(rows.name, place, stamps, columns):
        return replace(months, notes=notes)
    clock_h = stated_offset_h(table)
    clock_h = titled_clock_h(rows, len(table.title)) if clock_h is None else clock_h
    return Record(rows.name, place, stamps, columns, clock_h, None, notes=notes)
