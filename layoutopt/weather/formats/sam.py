"""NSRDB and SAM CSV: two rows about the site, then the data.

As in SAM, a row with a minute is of that moment, and a row without one is the mean of the hour that it starts.
"""

from layoutopt.io.tabular import Table, find_stamps, is_number, part_columns
from layoutopt.weather.formats import plain
from layoutopt.weather.formats.columns import data_table, header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, site_row, stated, stated_site
from layoutopt.weather.record import Label, MonthlyRecord, Record, Station


def _about(rows: Table) -> dict[str, str]:
    return site_row(rows.rows[: header_row(rows) or 0])


def matches(rows: Table) -> bool:
    return is_number(_about(rows).get("time zone", ""))


def site(rows: Table) -> Station:
    about = _about(rows)
    # A download in UTC has 0 for its time zone, and the site's own beside it.
    return stated_site(
        rows.name, about["latitude"], about["longitude"], about.get("local time zone", about["time zone"])
    )


def read(rows: Table, date_order: str | None) -> Record | MonthlyRecord:
    table = data_table(rows)
    stamps, parts = find_stamps(table, date_order, DATE_CURE), part_columns(table)
    if stamps is None:
        return plain.read(rows, date_order)
    clock_h = stated(rows.name, "time zone", _about(rows)["time zone"], -12, 14)
    is_instant = "minute" in parts or "hour" not in parts
    label: Label = "middle" if is_instant else "end" if table.numbers(parts["hour"]).max() == 24 else "start"
    return Record(rows.name, site(rows), stamps, read_columns(table), clock_h, label, is_instant=is_instant)
