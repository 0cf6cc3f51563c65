"""EnergyPlus weather files. Hours 1 to 24 name the end of their interval, in standard time; PVGIS's are in UTC."""

import contextlib
import re

import numpy as np

from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table, stamps_from_parts
from layoutopt.weather.formats.header import row_starting, stated, stated_site
from layoutopt.weather.record import Column, Record, Station

_LIGHT_COLUMNS = {"ghi": 13, "dni": 14, "dhi": 15}
_TEMP_COLUMN = 6
_EXTRA_COLUMNS = {"wind_m_s": 21, "snow_depth_cm": 30, "precipitation_mm": 33}


def matches(rows: Table) -> bool:
    return row_starting(rows, "location$") is not None and row_starting(rows, "data periods$") is not None


def _comments(rows: Table) -> str:
    return " ".join(",".join(row) for row in rows.rows[:20] if row[0].strip().lower().startswith("comments"))


def _pvgis_offset(rows: Table) -> re.Match[str] | None:
    return re.search(r"irradiance time offset \(h\): *([-+]?\d+(?:[.,]\d+)?)", _comments(rows), re.I)


def _is_pvgis(rows: Table) -> bool:
    location = rows.rows[row_starting(rows, "location$") or 0]
    return bool(_pvgis_offset(rows)) or [cell.strip() for cell in location[3:5]] == ["unknown", "ECMWF/ERA"]


def site(rows: Table) -> Station:
    cells = rows.rows[row_starting(rows, "location$") or 0]
    # Counted from the end where a comma in the city's name has added a cell.
    lat, lon, zone = cells[-4:-1] if len(cells) > 10 else [*cells, *[""] * 9][6:9]
    return stated_site(rows.name, lat, lon, None if _is_pvgis(rows) else zone)


def read(rows: Table, date_order: str | None) -> Record:
    table = rows.under(row_starting(rows, "data periods$") or 0, named=False)
    if not table.rows:
        raise InputError(f"No data in {rows.name}: there are no rows under its header. Give the whole file.")
    ends = stamps_from_parts(table, {"year": 0, "month": 1, "day": 2, "hour": 3}).local
    is_hourly = len(ends) < 2 or ends[0] != ends[1]
    if not is_hourly:  # the minute, 1 to 60, ends an interval within the hour
        ends = ends + ((np.nan_to_num(table.numbers(4)) - 1) % 60 * 60 - 3540).astype("timedelta64[s]")
    unit = "W/m2" if is_hourly else None  # shorter steps are found both as powers and as energies
    columns = {name: Column(table.numbers(i, gaps=True), unit) for name, i in _LIGHT_COLUMNS.items()}
    columns["temp"] = Column(table.numbers(_TEMP_COLUMN, gaps=True), "C")
    for name, i in _EXTRA_COLUMNS.items():
        with contextlib.suppress(InputError):
            columns[name] = Column(table.numbers(i, gaps=True), None)
    place, stamps = site(rows), Stamps(ends, None)
    if not _is_pvgis(rows):
        return Record(rows.name, place, stamps, columns, place.utc_offset_h, "end")
    # PVGIS counts its offset from the end of the hour. Its files from before it stated one are read as its CSV is.
    offset = _pvgis_offset(rows)
    shift_h = stated(rows.name, "irradiance time offset", offset[1], -2, 2) + 1 if offset else 0.0
    starts = Stamps(ends - np.timedelta64(1, "h"), None)
    return Record(rows.name, place, starts, columns, 0.0, "middle", shift_h, is_instant=True, has_horizon=True)
