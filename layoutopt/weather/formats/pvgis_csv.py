"""PVGIS's typical year and its monthly sums, as CSV.

The typical year is in UTC, and its light is of the moment that lies the stated offset after each time.
"""

from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, find_stamps, is_number, month_number, number
from layoutopt.weather.formats.columns import header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, row_starting, stated, stated_site, tags
from layoutopt.weather.record import MonthlyRecord, Record, Station


def matches(rows: Table) -> bool:
    return row_starting(rows, r"latitude \(decimal degrees\)") is not None


def site(rows: Table) -> Station:
    about = tags(rows.rows[:20], rows.delimiter)
    return stated_site(rows.name, about.get("latitude"), about.get("longitude"))


def no_horizontal_light(name: str) -> InputError:
    """The error for one of PVGIS's other products."""
    return InputError(
        f"No horizontal light in {name}: this PVGIS file has neither G(h) nor H(h)_m. "
        "Download the typical year (TMY), or monthly data with global horizontal irradiation."
    )


def monthly_record(name: str, place: Station, month: Array, columns: dict[str, Array]) -> MonthlyRecord:
    """The mean of each month (1 to 12) over the years, from columns by PVGIS's names in lower case."""
    count = np.bincount(month - 1, minlength=12)
    if not count.all():
        raise InputError(f"Part of a year: {name} has no sum for month {count.argmin() + 1}. Give all twelve months.")

    def mean(values: Array) -> Array:
        return np.bincount(month - 1, values) / count

    ghi = columns["h(h)_m"]
    if (ghi < 0).any():
        raise InputError(f"A missing value in {name}: one month's H(h)_m is {ghi.min():g}. Remove that row.")
    dhi = mean(ghi * columns["kd"]) if "kd" in columns else None
    return MonthlyRecord(name, place, mean(ghi), dhi, mean(columns["t2m"]) if "t2m" in columns else None, True)


def _without_legend(table: Table) -> Table:
    stop = len(table.rows)
    while stop and sum(map(is_number, table.rows[stop - 1])) < 2:
        stop -= 1
    return table.cut(0, stop)


def _read_monthly(rows: Table, at: int) -> MonthlyRecord:
    # PVGIS parts its columns by two tabs.
    packed = [[cell for cell in row if cell.strip()] for row in rows.rows]
    table = _without_legend(replace(rows, rows=packed).under(at))
    names = [name.lower().partition(" ")[0] for name in table.header]
    if "month" not in names:
        raise InputError(f"No months in {rows.name}: it has no column named month. Download it again.")
    months = [month_number(text) or number(text) for text in table.texts(names.index("month"))]
    for i, month in enumerate(months):
        if month not in range(1, 13) or len(table.rows[i]) != len(names):
            raise table.fault(i, "the row lacks its month or a value. Fill it in, or remove the row.")
    columns = {name: table.numbers(i) for i, name in enumerate(names) if name in ("h(h)_m", "kd", "t2m")}
    return monthly_record(rows.name, site(rows), np.array(months, int), columns)


def read(rows: Table, date_order: str | None) -> Record | MonthlyRecord:
    for at, row in enumerate(rows.rows[:20]):
        if "h(h)_m" in (cell.strip().lower() for cell in row):
            return _read_monthly(rows, at)
    if (names := header_row(rows)) is None:
        raise no_horizontal_light(rows.name)
    table = _without_legend(rows.under(names))
    offset = tags(table.title, rows.delimiter).get("irradiance time offset", "0")
    shift_h = stated(rows.name, "irradiance time offset", offset, -2, 2)
    if (stamps := find_stamps(table, date_order, DATE_CURE)) is None:
        raise InputError(f"No times in {rows.name}: it has no rows with a time(UTC). Download it again.")
    return Record(
        rows.name, site(rows), stamps, read_columns(table), 0.0, "middle", shift_h, is_instant=True, has_horizon=True
    )
