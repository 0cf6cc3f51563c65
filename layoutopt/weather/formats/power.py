"""NASA POWER's CSV. A time starts its hour, in UTC or in "local solar time", which is the zone of the longitude."""

import re
from dataclasses import replace

from layoutopt.io.tabular import Table
from layoutopt.weather.clock import longitude_offset_h
from layoutopt.weather.formats import plain
from layoutopt.weather.formats.header import above, row_starting, titled_site
from layoutopt.weather.record import MonthlyRecord, Record, Station

_END = r"'?-end\W*header"


def matches(rows: Table) -> bool:
    return row_starting(rows, _END) is not None and plain.matches(rows)


def site(rows: Table) -> Station | None:
    return titled_site(rows.name, above(rows, row_starting(rows, _END)))


def read(rows: Table, date_order: str | None) -> Record | MonthlyRecord:
    record, title = plain.read(rows, date_order), above(rows, row_starting(rows, _END))
    if isinstance(record, MonthlyRecord):
        return record
    is_local = record.site and re.search(r"\bin\W+LST\b", title, re.I)
    clock_h = longitude_offset_h(record.site.lon) if record.site and is_local else record.clock_h
    return replace(record, clock_h=clock_h, label="start", are_parts_optional=True)
