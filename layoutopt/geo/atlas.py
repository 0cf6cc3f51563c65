"""The world's land at 0.25°, with its mean irradiance and temperature (Karin 2019, from NASA GLDAS)."""

import functools
import math
from importlib import resources
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array

CELL_DEG = 0.25
REACH_CELLS = 6  # coasts and small islands fall in cells that count as sea
_BAND_CELLS = 8


class Climate(NamedTuple):
    """One cell of land."""

    lat: float
    lon: float
    ghi_kwh_m2: float
    temp_c: float
    season_c: float
    """Half the difference between the warmest and the coldest month, judged from the record range."""
    is_borrowed: bool = False
    """The figures are those of other coasts, as GLDAS lacks this island."""


@functools.cache
def _grids() -> tuple[Array, Array, Array]:
    with (resources.files("layoutopt") / "data" / "climate.npz").open("rb") as file, np.load(file) as data:
        return data["ghi_kwh_m2"], data["temp_c"], data["season_c"]


def land_mask() -> Array:
    """Which cells are land, in rows from the south pole and columns from 180° W."""
    return _grids()[0] > 0


def cell_of(climate: Climate) -> tuple[int, int]:
    """A cell's row and column."""
    return int((climate.lat + 90) / CELL_DEG), int((climate.lon + 180) / CELL_DEG)


def climate_at(lat: float, lon: float, reach: int = REACH_CELLS) -> Climate | None:
    """The nearest cell of land within `reach` cells, or None on the open sea and in Antarctica."""
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        return None
    ghi, temp, season = _grids()
    y, x = (lat + 90) / CELL_DEG, (lon + 180) / CELL_DEG
    steps = np.arange(-reach, reach + 1)
    rows, columns = np.clip(int(y) + steps, 0, 719)[:, None], math.floor(x) + steps[None, :]
    distance = np.hypot(rows + 0.5 - y, (columns + 0.5 - x) * math.cos(math.radians(lat)))
    distance[ghi[rows, columns % 1440] == 0] = np.inf
    i, j = np.unravel_index(distance.argmin(), distance.shape)
    if np.isinf(distance[i, j]):
        return None
    row, column = int(rows[i, 0]), int(columns[0, j]) % 1440
    centre = (row + 0.5) * CELL_DEG - 90, (column + 0.5) * CELL_DEG - 180
    return Climate(*centre, float(ghi[row, column]), float(temp[row, column]), float(season[row, column]))


@functools.lru_cache(maxsize=4096)
def _has_island(row: int, column: int) -> bool:
    """Whether pvlib's finer map of heights has land in a cell. It gives 0 for the open sea, and for nothing else."""
    import pvlib

    thirds = (np.arange(3) + 0.5) / 3
    lats, lons = (row + thirds) * CELL_DEG - 90, (column + thirds) * CELL_DEG - 180
    return any(pvlib.location.lookup_altitude(lat, lon) != 0 for lat in lats for lon in lons)


def island_climate(lat: float, lon: float) -> Climate | None:
    """For an island that GLDAS lacks, such as Oahu or Mauritius: the median of all coasts within 2° of its latitude."""
    if not (-60 < lat < 84 and abs(lon) <= 360):
        return None
    row, column = int((lat + 90) / CELL_DEG), math.floor((lon + 180) / CELL_DEG) % 1440
    if not _has_island(row, column):
        return None
    ghi, temp, season = (grid[row - _BAND_CELLS : row + _BAND_CELLS + 1] for grid in _grids())
    coast = (ghi > 0) & ((np.roll(ghi, 1, axis=1) == 0) | (np.roll(ghi, -1, axis=1) == 0))
    if not coast.any():
        return None
    ghi_kwh_m2, temp_c, season_c = (float(np.median(grid[coast])) for grid in (ghi, temp, season))
    return Climate((row + 0.5) * CELL_DEG - 90, (column + 0.5) * CELL_DEG - 180, ghi_kwh_m2, temp_c, season_c, True)


def on_land(lat: float, lon: float, reach: int = 1) -> bool:
    """Whether a place is on an island, or within `reach` cells of other land."""
    return (climate_at(lat, lon, reach) or island_climate(lat, lon)) is not None
