"""PVGIS's typical year, hourly series and monthly sums, as CSV.

Times are in UTC. A satellite's irradiance is of the moment that lies the stated offset after each time.
In a series from a reanalysis it is the mean of the hour around that time.
"""

import unicodedata
from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, find_stamps, is_number, month_number, number
from layoutopt.weather.formats import sums
from layoutopt.weather.formats.columns import header_row, read_columns
from layoutopt.weather.formats.header import DATE_CURE, row_naming, row_starting, stated, stated_site, tags
from layoutopt.weather.record import Column, MonthlyRecord, Record, Station


def matches(rows: Table) -> bool:
    return row_starting(rows, r"latitude \(decimal degrees\)") is not None


def site(rows: Table) -> Station:
    about = tags(rows.rows[:20], rows.delimiter)
    return stated_site(rows.name, about.get("latitude"), about.get("longitude"))


def no_horizontal_irradiance(name: str) -> InputError:
    """The error for one of PVGIS's other products."""
    return InputError(
        f"No horizontal irradiance in {name}: this PVGIS file has neither G(h) nor H(h)_m, nor hours at a slope of 0. "
        "Download the typical year (TMY), hourly data on a fixed plane with slope 0, or monthly global irradiation."
    )


def monthly_record(name: str, place: Station, month: Array, columns: dict[str, Array]) -> MonthlyRecord:
    """The mean of each month (1 to 12) over the years, from columns by PVGIS's names in lower case."""
    ghi = columns["h(h)_m"]
    if (ghi < 0).any():
        raise InputError(f"A missing value in {name}: one month's H(h)_m is {ghi.min():g}. Remove that row.")
    found = {"ghi": Column(ghi, "kWh/m2")}
    found |= {"dhi": Column(ghi * columns["kd"], "kWh/m2")} if "kd" in columns else {}
    found |= {"temp": Column(columns["t2m"], "C")} if "t2m" in columns else {}
    return replace(sums.by_month(name, place, month, found), has_horizon=True)


def level_irradiance(name: str, slope: str, columns: dict[str, Array]) -> dict[str, Column]:
    """GHI and DHI from an hourly series' columns, by PVGIS's names in lower case, if its plane is level."""
    if number(slope.partition(" ")[0]) != 0 or not ("g(i)" in columns or {"gb(i)", "gd(i)"} <= set(columns)):
        raise no_horizontal_irradiance(name)
    if "g(i)" in columns:
        return {"ghi": Column(columns["g(i)"], "W/m2")}
    return {"ghi": Column(columns["gb(i)"] + columns["gd(i)"], "W/m2"), "dhi": Column(columns["gd(i)"], "W/m2")}


def _name(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower().partition(" ")[0]


def _without_legend(table: Table) -> Table:
    stop = len(table.rows)
    while stop and sum(map(is_number, table.rows[stop - 1])) < 2:
        stop -= 1
    return table.cut(0, stop)


def _read_monthly(rows: Table, at: int) -> MonthlyRecord:
    # PVGIS parts its columns by two tabs.
    packed = [[cell for cell in row if cell.strip()] for row in rows.rows]
    table = _without_legend(replace(rows, rows=packed).under(at))
    names = [_name(cell) for cell in table.header]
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
        if "h(h)_m" in map(_name, row) and len(row) > 2:
            return _read_monthly(rows, at)
    if (at_names := header_row(rows) or row_naming(rows, "time")) is None:
        raise no_horizontal_irradiance(rows.name)
    table = _without_legend(rows.under(at_names))
    about, columns = tags(table.title, rows.delimiter), read_columns(table)
    if header_row(rows) is None:
        names = [_name(cell) for cell in table.header]
        in_plane = {name: table.numbers(i, gaps=True) for i, name in enumerate(names) if name.endswith("(i)")}
        columns |= level_irradiance(rows.name, about.get("slope", ""), in_plane)
    shift_h = stated(rows.name, "irradiance time offset", about.get("irradiance time offset", "0"), -2, 2)
    if (stamps := find_stamps(table, date_order, DATE_CURE)) is None:
        raise InputError(f"No times in {rows.name}: it has no rows with a time(UTC). Download it again.")
    is_instant = "ERA" not in about.get("radiation database", "").upper()
    return Record(rows.name, site(rows), stamps, columns, 0.0, "middle", shift_h, is_instant, has_horizon=True)
