"""Rasters on one grid, read as if they were one file."""

import math

import numpy as np

from layoutopt.arrays import Array
from layoutopt.geo.frame import Frame, Link
from layoutopt.io.terrain.cells import in_cells, regridded
from layoutopt.io.terrain.checks import disagreement
from layoutopt.io.terrain.raster import Raster
from layoutopt.io.terrain.tile import Patch, Tile
from layoutopt.model.note import Note, note

_ALIGNED_CELLS = 0.01
_MARGIN_CELLS = 2
_OVERVIEW_CELLS = 300
_WELL_ABOVE_ZERO_M = 10


class Mosaic:
    """Tiles whose cells line up. Where they overlap, the first that has a height gives it."""

    def __init__(self, first: Raster) -> None:
        self._first, self._rasters, self._starts = first, [first], [np.zeros(2, int)]
        self._open: set[Raster] = set()

    def take(self, raster: Raster) -> bool:
        """Add a raster, if it is on this grid."""
        corners = np.array([[0, 0], [1, 0], [0, 1]]) * raster.size
        cells = in_cells(self._first.to_map, corners @ raster.to_map[:, :2].T + raster.to_map[:, 2])
        start = cells[0].round().astype(int)
        if np.abs(cells - start - corners).max() > _ALIGNED_CELLS or raster.is_bytes != self._first.is_bytes:
            return False
        if not raster.crs.equals(self._first.crs, ignore_axis_order=True):
            return False
        self._rasters.append(raster)
        self._starts.append(start)
        return True

    def close(self) -> None:
        while self._open:
            self._open.pop().close()

    def patches(self, frame: Frame, ring: Array, max_cells: int) -> list[Patch]:
        """The window round a ring of points in the parcel's CRS, if it has any heights."""
        first, starts = self._first, np.array(self._starts)
        cells = in_cells(first.to_map, Link(frame.crs, first.crs, frame.place).to_target(ring))
        if not len(cells := cells[np.isfinite(cells).all(axis=1)]):
            return []
        lows = np.maximum(starts, np.floor(cells.min(axis=0)).astype(int) - _MARGIN_CELLS)
        stops = starts + np.array([raster.size for raster in self._rasters])
        highs = np.minimum(stops, np.ceil(cells.max(axis=0)).astype(int) + _MARGIN_CELLS)
        if not len(met := np.flatnonzero((highs > lows).all(axis=1))):
            return []
        rasters = [self._rasters[i] for i in met]
        for raster in self._open.difference(rasters):
            raster.close()
        self._open = set(rasters)

        corner = lows[met].min(axis=0)
        extent = highs[met].max(axis=0) - corner
        coarser = math.ceil(math.sqrt(extent.prod() / max_cells))
        size = np.maximum(extent // coarser, 1)
        heights_m, notes = np.full(size[::-1], np.nan), [note("raster-averaged")] * (coarser > 1)
        for raster, start, low, high in zip(rasters, starts[met], lows[met], highs[met], strict=True):
            near, far = (np.rint((each - corner) * size / extent).astype(int) for each in (low, high))
            if (far > near).all():
                own = raster.read(low - start, high - start, far - near)
                notes += _paste(own, heights_m[near[1] : far[1], near[0] : far[0]], raster.name)
            if len(rasters) > 16:  # a process may have only so many files open
                raster.close()
        if np.isnan(heights_m).all() or (not np.nan_to_num(heights_m).any() and self._is_zero_a_gap(rasters)):
            return []
        tile = Tile(heights_m, regridded(first.to_map, *corner, *(extent / size)), first.crs, tuple(notes))
        name = rasters[0].name + (" and the tiles beside it" if len(rasters) > 1 else "")
        return [Patch(tile, name, all(raster.unit_m for raster in rasters), is_bytes=first.is_bytes)]

    def _is_zero_a_gap(self, rasters: list[Raster]) -> bool:
        """For a window of nothing but zeros: whether the rest of the land is nowhere near that height."""
        whole = [each.read(0 * each.size, each.size, each.size.clip(1, _OVERVIEW_CELLS), "nearest") for each in rasters]
        others = np.abs(np.concatenate([each.ravel() for each in whole]))
        others = others[others > 0]
        return bool(len(others) and np.ptp(others) and np.percentile(others, 1) > _WELL_ABOVE_ZERO_M)


def _paste(own: Array, onto: Array, name: str) -> list[Note]:
    """Fill what has no height yet. A zero yields too, since a tile's collar of zeros may lie over its neighbour."""
    is_free = np.isnan(onto) | (onto == 0)
    both = ~is_free & (np.abs(own) > 0)
    notes = disagreement(own[both] - onto[both], name)
    np.copyto(onto, own, where=is_free & ~np.isnan(own))
    return notes


def mosaics(rasters: list[Raster]) -> list[Mosaic]:
    """One for each grid."""
    found: list[Mosaic] = []
    for raster in rasters:
        if not any(mosaic.take(raster) for mosaic in found):
            found.append(Mosaic(raster))
    return found
