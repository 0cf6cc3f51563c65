"""CAMS radiation service. A row is the sum over its observation period, in UTC or in true solar time."""

import io
import re
from dataclasses import replace

import pvlib

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, words
from layoutopt.weather.formats import library, sums
from layoutopt.weather.formats.header import above, row_naming, titled_site
from layoutopt.weather.record import Column, MonthlyRecord, Record, Station

_NAMES = "observation period"
_LIGHT = {"ghi": "GHI", "dni": "BNI", "dhi": "DHI"}


def matches(rows: Table) -> bool:
    return row_naming(rows, _NAMES) is not None


def site(rows: Table) -> Station | None:
    return titled_site(rows.name, above(rows, row_naming(rows, _NAMES)))


def read(rows: Table, date_order: str | None) -> Record | MonthlyRecord:
    at = row_naming(rows, _NAMES) or 0
    table, title, place = rows.under(at), above(rows, at), site(rows)
    names = [words(name[:80]).upper() for name in table.header]
    first = names.index(_NAMES.upper()) if _NAMES.upper() in names else 0
    # pvlib looks for the period in the first column.
    order = [first, *(i for i, name in enumerate(names) if name in _LIGHT.values() and names.index(name) == i)]
    cells = [[row[i] if i < len(row) else "" for i in order] for row in table.rows]
    table, names = replace(table, header=[table.header[i] for i in order], rows=cells), [names[i] for i in order[1:]]
    if "GHI" not in names or not table.rows:
        raise InputError(
            f"No real sky in {rows.name}: it has no rows of GHI, as McClear's clear-sky files have none. "
            "Download the CAMS radiation service's all-sky data."
        )
    # With the sums left as they are and labelled by their start, pvlib makes no use of the period.
    head = "# Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s\n# Observation period;"
    width = len(table.header)
    text = f"{head}{library.published([names], ';', width - 1)}\n{library.published(table.rows, ';', width)}"
    with library.reading(rows.name, "CAMS"):
        frame = pvlib.iotools.read_cams(io.StringIO(text), integrated=True, label="left", map_variables=False)[0]
        stamps = library.stamps(frame)
        if len(frame) != len(table.rows):
            raise ValueError("a row is empty")
    columns = {q: Column(library.numbers(frame, name, table), "Wh/m2") for q, name in _LIGHT.items() if name in names}
    if months := sums.from_dated(rows.name, place, stamps, columns):
        return months
    if place and re.search(r"time reference\W+true solar", title, re.I):
        return Record(rows.name, place, stamps, columns, place.lon / 15, "start", is_solar_time=True)
    return Record(rows.name, place, stamps, columns, 0.0, "start")
