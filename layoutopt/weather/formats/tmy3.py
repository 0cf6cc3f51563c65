"""NREL's TMY3. Times from 01:00 to 24:00 name the end of their hour, in standard time."""

from layoutopt.io.tabular import Table, is_number, read_stamps
from layoutopt.weather.formats.columns import data_table, read_columns
from layoutopt.weather.formats.header import row_starting, stated_site
from layoutopt.weather.record import Record, Station


def _station(rows: Table) -> list[str] | None:
    """The line of id, name, state, zone, latitude, longitude and elevation."""
    above = rows.rows[: row_starting(rows, r"date \(mm/dd/yyyy\)") or 0]
    return next((row for row in above if len(row) >= 6 and is_number(row[-1])), None)


def matches(rows: Table) -> bool:
    return _station(rows) is not None


def site(rows: Table) -> Station:
    cells = _station(rows) or []
    # Counted from the end where a comma in the station's name has added a cell.
    zone, lat, lon = cells[-4:-1] if len(cells) > 7 else cells[3:6]
    return stated_site(rows.name, lat, lon, zone)


def read(rows: Table, date_order: str | None) -> Record:
    table, place = data_table(rows), site(rows)
    # The dates show their order themselves, also after a spreadsheet has turned them round.
    stamps = read_stamps(table, [0, 1], None if len(table.rows) > 13 * 24 else "mdy")
    return Record(rows.name, place, stamps, read_columns(table), place.utc_offset_h, "end")
