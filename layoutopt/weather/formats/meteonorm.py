"""Meteonorm's hourly .dat, as it writes them for PVsyst and PV*SOL: a name, a line about the site, and 8760 rows.

Longitude and zone count west as positive. A row is the mean of its hour, from 1 January in standard time.
"""

import re
from dataclasses import replace

import numpy as np

from layoutopt.errors import InputError
from layoutopt.geo import atlas
from layoutopt.io.tabular import is_number, number, parse_rows
from layoutopt.weather.formats import plain
from layoutopt.weather.formats.columns import data_table, header_row, read_columns
from layoutopt.weather.formats.header import stated_site
from layoutopt.weather.record import Record, Station

_UNNAMED = ["GHI", "DHI", "Ta", "FF"]


def _cells(line: str) -> list[str]:
    cells = (cell.strip(' "') for cell in re.split("[;\t]" if re.search(r"[;\t]\W*\d", line) else ",", line))
    return [cell for cell in cells if cell.strip(",;\t")]


def _site_line(text: str) -> tuple[int, list[float]] | None:
    """Which line has the latitude, longitude, elevation, zone and time reference in minutes, and these."""
    lines = [(i, cells) for i, line in enumerate(text[:1000].split("\n")) if (cells := _cells(line))]
    for i, cells in lines[:5]:
        values = [value for cell in cells[:5] if (value := number(cell)) is not None]
        if len(values) == 5 and i > lines[0][0]:
            is_site = abs(values[0]) <= 90 and abs(values[1]) <= 180 and abs(values[3]) <= 14 and values[4] in (-30, 30)
            return (i, values) if is_site and len(cells) < 10 and abs(values[1] / 15 - values[3]) < 3.5 else None
        if len(cells) > 3:  # the header of some other table
            return None
    return None


def matches(text: str) -> bool:
    return _site_line(text) is not None


def site(text: str, name: str) -> Station:
    found = _site_line(text)
    assert found
    lat, west, _, zone, _ = found[1]
    # Other programs write this form with east as positive, which shows where the place would be at sea.
    sign = 1 if atlas.on_land(lat, west) and not atlas.on_land(lat, -west) else -1
    return stated_site(name, str(lat), str(sign * west + 0.0), str(sign * zone + 0.0))


def read(text: str, name: str) -> Record:
    found, place, lines = _site_line(text), site(text, name), text.split("\n")
    assert found
    # The months' means that may follow the site have their own delimiter.
    for i, line in enumerate(lines[: found[0] + 8]):
        cells = _cells(line)
        if i <= found[0] or (len(cells) == 12 and all(map(is_number, cells)) and len(_cells(lines[-2])) != 12):
            lines[i] = ""
    rows = parse_rows("\n".join(lines), name)
    table = data_table(rows) if header_row(rows) is not None else replace(rows.body(), header=_UNNAMED)
    if table.width > len(table.header) or (stamps := plain.counted_hours(table)) is None:
        raise InputError(
            f"Unknown Meteonorm format: {name} has {len(table.rows)} rows of {table.width} values. Export 8760 hours "
            "in the format for PVsyst, or as EPW, or with the columns' names."
        )
    columns = read_columns(table)
    if "dhi" in columns and np.nansum(columns["dhi"].values) > np.nansum(columns["ghi"].values):
        raise InputError(
            f"Unknown Meteonorm format: {name} does not start with GHI. Export it with the columns' names."
        )
    return Record(name, place, stamps, columns, place.utc_offset_h, "start")
