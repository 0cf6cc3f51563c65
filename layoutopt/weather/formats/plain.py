"""A logger's or a spreadsheet's CSV: named columns, and no convention that can be relied on."""

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, find_stamps
from layoutopt.io.tabular.headers import stated_offset_h
from layoutopt.weather.formats.columns import data_table, guess_notes, header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, site_row, stated_site, tags
from layoutopt.weather.record import Record, Station


def matches(rows: Table) -> bool:
    return header_row(rows) is not None


def site(rows: Table) -> Station | None:
    """The place, if lines above the header give a latitude and a longitude."""
    above = rows.rows[: header_row(rows)]
    about = site_row(above) or tags(above, rows.delimiter)
    lat, lon = about.get("latitude", about.get("lat")), about.get("longitude", about.get("lon"))
    return stated_site(rows.name, lat, lon) if lat and lon else None


def read(rows: Table, date_order: str | None) -> Record:
    table = data_table(rows)
    stamps = find_stamps(table, date_order, DATE_CURE)
    if stamps is None:
        raise InputError(
            f"No times in {rows.name}: no column holds dates. Add one with times such as 2024-03-31 14:30, "
            "or give twelve monthly sums as weather.monthly_ghi."
        )
    return Record(
        rows.name, site(rows), stamps, read_columns(table), stated_offset_h(table), None, notes=guess_notes(table)
    )
