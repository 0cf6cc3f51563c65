"""NREL's TMY3, and SolarAnywhere's files, which start with the same line. A time ends its step, in standard time."""

import re

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, find_stamps, is_number
from layoutopt.io.tabular.headers import stated_offset_h
from layoutopt.weather.formats.columns import data_table, read_columns
from layoutopt.weather.formats.header import above, row_starting, stated_site
from layoutopt.weather.record import Label, Record, Station

_NAMES = r"date \(mm/dd/yyyy\)|observation ?time"
_LABELS: dict[str, Label] = {"beg": "start", "sta": "start", "mid": "middle", "cen": "middle"}


def _station(rows: Table) -> list[str] | None:
    """The zone, latitude and longitude, from the line of id, name, state, these three, elevation and remarks."""
    for row in rows.rows[: row_starting(rows, _NAMES) or 0]:
        # A comma in the station's name adds a cell.
        for start in range(3, 7):
            if len(cells := row[start : start + 3]) == 3 and all(map(is_number, cells)):
                return cells
    return None


def matches(rows: Table) -> bool:
    return _station(rows) is not None


def site(rows: Table) -> Station:
    zone, lat, lon = _station(rows) or []
    return stated_site(rows.name, lat, lon, zone)


def read(rows: Table, date_order: str | None) -> Record:
    table, place = data_table(rows), site(rows)
    # The dates show their order themselves, also after a spreadsheet has turned them round.
    days = len({text.partition(" ")[0] for text in table.texts(0)})
    if (stamps := find_stamps(table, None if days > 13 else "mdy")) is None:
        raise InputError(f"No times in {rows.name}: its first column holds no dates. Download it again.")
    method = re.search(r"averaging method\W+(\w{3})", above(rows, len(table.title)).lower())
    clock_h = place.utc_offset_h if (named_h := stated_offset_h(table)) is None else named_h
    return Record(
        rows.name, place, stamps, read_columns(table), clock_h, _LABELS.get(method[1] if method else "", "end")
    )
