"""The built-in climate's GHI, as scripts/fit_climate.py has corrected it for each cell of the atlas."""

import functools
from importlib import resources

import numpy as np

from layoutopt.arrays import Array
from layoutopt.geo import atlas

_SEASON_DEG = 3


@functools.cache
def _grids() -> tuple[Array, Array]:
    with (resources.files("layoutopt") / "data" / "climate_fit.npz").open("rb") as file, np.load(file) as data:
        return data["ghi_kwh_m2"], data["clearness_percent"]


def fitted_ghi_kwh_m2(cell: atlas.Climate) -> float:
    """The year's GHI: GLDAS and MERRA-2, fitted to NASA POWER's satellite climatology."""
    return float(_grids()[0][atlas.cell_of(cell)])


def monthly_clearness(cell: atlas.Climate) -> Array | None:
    """Each month's clearness index in MERRA-2, or None far out at sea and near the pole."""
    grid = _grids()[1]
    (row, north), (column, east) = divmod((cell.lat + 90) / _SEASON_DEG, 1), divmod((cell.lon + 180) / _SEASON_DEG, 1)
    corners = grid[int(row) : int(row) + 2, [int(column), (int(column) + 1) % grid.shape[1]]] / 100
    weights = np.outer([1 - north, north], [1 - east, east]) * corners.any(axis=2)
    return np.tensordot(weights, corners, 2) / weights.sum() if weights.any() else None
