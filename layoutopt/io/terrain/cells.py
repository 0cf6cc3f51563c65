"""Arithmetic on grids of heights that have gaps."""

import math

import numpy as np
import pyproj
from scipy import ndimage

from layoutopt.arrays import Array
from layoutopt.geo.crs import GEOD
from layoutopt.io.terrain.tile import Tile


def on_map(tile: Tile, columns: Array, rows: Array) -> Array:
    """Places in a tile's CRS, from columns and rows counted from its corner."""
    return np.column_stack([columns, rows]) @ tile.to_map[:, :2].T + tile.to_map[:, 2]


def in_cells(to_map: Array, points: Array) -> Array:
    """Columns and rows, from places on the map."""
    return np.linalg.solve(to_map[:, :2], (points - to_map[:, 2]).T).T


def regridded(to_map: Array, left: float, top: float, across: float = 1, down: float = 1) -> Array:
    """The `to_map` of a grid that starts at a column and row of another, with cells so many times as large."""
    return to_map @ [[across, 0, left], [0, down, top], [0, 0, 1]]


def metres_per_unit(crs: pyproj.CRS, y: float) -> Array:
    """The length of a step of one along x and along y, near enough to shape cells and triangles by."""
    unit = crs.axis_info[0].unit_conversion_factor
    return unit * (GEOD.a * np.array([abs(math.cos(y * unit)), 1]) if crs.is_geographic else np.ones(2))


def cell_m(tile: Tile) -> float:
    """The longer side of a cell."""
    return float(np.hypot(*(tile.to_map[:, :2] * metres_per_unit(tile.crs, tile.to_map[1, 2])[:, None])).max())


def steps(heights: Array) -> Array:
    """How much neighbouring cells differ, along rows and along columns, for at most about a million pairs."""
    every = heights.size // 500_000 + 1
    found = np.concatenate([np.diff(heights[::every], axis=1).ravel(), np.diff(heights[:, ::every], axis=0).ravel()])
    return np.abs(found[~np.isnan(found)])


def averaged(tile: Tile, factor: int) -> Tile:
    """A tile with cells `factor` times as large. One that is under half known has no height."""
    factor = min(factor, *tile.heights_m.shape)
    if factor <= 1:
        return tile
    rows, columns = (size // factor for size in tile.heights_m.shape)
    blocks = tile.heights_m[: rows * factor, : columns * factor].reshape(rows, factor, columns, factor)
    count = (~np.isnan(blocks)).sum(axis=(1, 3))
    heights_m = np.where(2 * count >= factor**2, np.nansum(blocks, axis=(1, 3)) / np.maximum(count, 1), np.nan)
    return tile._replace(heights_m=heights_m, to_map=regridded(tile.to_map, 0, 0, factor, factor))


def extended(heights: Array, reach: float = math.inf) -> Array:
    """The ground carried on at its slope for `reach` cells into each gap, by mirroring it in the gap's edge.

    >>> extended(np.array([[1.0, 2, 3, np.nan, np.nan, np.nan]]), 2).tolist()
    [[1.0, 2.0, 3.0, 4.0, 5.0, nan]]
    """
    missing = np.isnan(heights)
    if missing.all() or not missing.any():
        return heights
    distance, nearest = ndimage.distance_transform_edt(missing, return_indices=True)
    cells = np.nonzero(missing & (distance <= reach))
    edge = nearest[:, cells[0], cells[1]]
    mirror = np.clip(2 * edge - cells, 0, np.array(heights.shape)[:, None] - 1)
    rise = heights[edge[0], edge[1]] - heights[mirror[0], mirror[1]]
    wider = heights.copy()
    wider[cells] = heights[edge[0], edge[1]] + np.nan_to_num(rise)
    return wider
