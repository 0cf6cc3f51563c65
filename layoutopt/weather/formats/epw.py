"""EnergyPlus weather files. Hours 1 to 24 name the end of their interval, in standard time; PVGIS's are in UTC."""

import contextlib
import io
import re

import numpy as np
import pandas as pd
import pvlib

from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table, is_number, stamps_from_parts
from layoutopt.weather.formats import library
from layoutopt.weather.formats.header import row_starting, stated, stated_site
from layoutopt.weather.record import Column, Record, Station

_WIDTH = 35
_EXTRAS = {"wind_m_s": "wind_speed", "snow_depth_cm": "snow_depth", "precipitation_mm": "liquid_precipitation_depth"}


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
    if len(cells) == 11 and all(map(is_number, cells[5:])) and cells[9].strip() in ("5", "75") and "." in cells[6]:
        cells = [*cells[:8], f"{cells[8]}.{cells[9].strip()}", cells[10]]  # Meteonorm may write India's zone as 5,5
    # Counted from the end where a comma in the city's name has added a cell.
    lat, lon, zone = cells[-4:-1] if len(cells) > 10 else [*cells, *[""] * 9][6:9]
    return stated_site(rows.name, lat, lon, None if _is_pvgis(rows) else zone)


def _frame(table: Table) -> pd.DataFrame:
    """The rows under pvlib's names. Its times have no minutes and need four-digit years, so it is given a dummy."""
    head = "LOCATION,,,,,,0,0,0,0\n" + "-\n" * 6 + "," * (_WIDTH - 1) + "\n"
    body = library.published([["2001", "1", "1", "1", *row[4:]] for row in table.rows], ",", _WIDTH)
    with library.reading(table.name, "EPW"):
        frame: pd.DataFrame = pvlib.iotools.read_epw(io.StringIO(head + body))[0]
    return frame


def read(rows: Table, date_order: str | None) -> Record:
    table = rows.under(row_starting(rows, "data periods$") or 0, named=False)
    if not table.rows:
        raise InputError(f"No data in {rows.name}: there are no rows under its header. Give the whole file.")
    ends = stamps_from_parts(table, {"year": 0, "month": 1, "day": 2, "hour": 3}).local
    frame, is_hourly = _frame(table), len(ends) < 2 or ends[0] != ends[1]
    if not is_hourly:  # the minute, 1 to 60, ends an interval within the hour
        ends = ends + ((np.nan_to_num(library.numbers(frame, "minute", table)) - 1) % 60 * 60 - 3540).astype(
            "timedelta64[s]"
        )
    unit = "W/m2" if is_hourly else None  # shorter steps are found both as powers and as energies
    columns = {name: Column(library.numbers(frame, name, table), unit) for name in ("ghi", "dni", "dhi")}
    columns["temp"] = Column(library.numbers(frame, "temp_air", table), "C")
    for name, column in _EXTRAS.items():
        with contextlib.suppress(InputError):
            columns[name] = Column(library.numbers(frame, column, table), None)
    place, stamps = site(rows), Stamps(ends, None)
    if not _is_pvgis(rows):
        return Record(rows.name, place, stamps, columns, place.utc_offset_h, "end")
    # PVGIS counts its offset from the end of the hour. Its files from before it stated one are read as its CSV is.
    offset = _pvgis_offset(rows)
    shift_h = stated(rows.name, "irradiance time offset", offset[1], -2, 2) + 1 if offset else 0.0
    starts = Stamps(ends - np.timedelta64(1, "h"), None)
    return Record(rows.name, place, starts, columns, 0.0, "middle", shift_h, is_instant=True, has_horizon=True)
