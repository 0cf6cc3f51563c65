"""Where a row of a given width can stand, and its free stretches there."""

from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, runs, spread
from layoutopt.packing.stock import FIT_M

_TICKS_PER_M = 2.0**30  # an edge that is upright but for rounding becomes upright


class Stretches(NamedTuple):
    """Free pieces of rows, ordered by row and then along it."""

    row: Array
    low: Array
    high: Array

    def where(self, keep: Array) -> "Stretches":
        return Stretches(self.row[keep], self.low[keep], self.high[keep])

    def crowded(self, gap_m: float) -> Array:
        """Which begin less than a gap after the one before, as at a hairline notch."""
        near = np.zeros(len(self.row), bool)
        near[1:] = (self.row[1:] == self.row[:-1]) & (self.low[1:] - self.high[:-1] < gap_m)
        return near


def _rings(land: shapely.Geometry) -> tuple[Array, Array]:
    """All vertices, with the land on the left of each ring, and whether an edge leads from each to the next."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(land)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return points, ring[1:] == ring[:-1]


def erode(land: shapely.Geometry, width_m: float) -> shapely.Geometry:
    """The points from which a segment of this length, toward growing x, lies on the land.

    Such a segment can leave the land only through a rising edge, and a run of rising edges sweeps one simple polygon.
    """
    points, joined = _rings(land)
    start, stop = runs(joined & (points[1:, 1] > points[:-1, 1]))
    if not len(start):
        return land
    size = stop - start + 1
    run, place = spread(2 * size)
    returning = place >= size[run]
    outline = points[start[run] + np.where(returning, 2 * size[run] - 1 - place, place)]
    outline[returning, 0] -= width_m
    return shapely.difference(land, shapely.union_all(shapely.polygons(shapely.linearrings(outline, indices=run))))


class Strips:
    """The places for a row's left edge, as chains of vertices with growing x. The floors come before the ceilings."""

    def __init__(self, land: shapely.Geometry, width_m: float) -> None:
        points, joined = _rings(erode(land, width_m - 2 * FIT_M))
        x = np.round((points[:, 0] - FIT_M) * _TICKS_PER_M) / _TICKS_PER_M
        step = (x[1:] - x[:-1]) * joined
        (floor_start, floor_stop), (ceiling_stop, ceiling_start) = runs(step > 0), runs(step < 0)
        self.floors = len(floor_start)
        self.sizes = np.concatenate([floor_stop - floor_start, ceiling_start - ceiling_stop]) + 1
        self.chain, place = spread(self.sizes)
        vertex = np.concatenate([floor_start, ceiling_start])[self.chain]
        vertex += np.where(self.chain < self.floors, place, -place)
        self.x, self.y = x[vertex], points[vertex, 1]
        self._joined = self.chain[1:] == self.chain[:-1]

    def between(self, edge: Array, x: Array) -> Array:
        """The y at x of the edges that start at these vertices."""
        x0, y0 = self.x[edge], self.y[edge]
        return y0 + (self.y[edge + 1] - y0) * ((x - x0) / (self.x[edge + 1] - x0))

    def stretches(self, offset_m: float, pitch_m: float, least_m: float) -> Stretches:
        """The stretches of at least a length, in the rows whose left edges lie at offset + row × pitch."""
        next_row = np.ceil((self.x - offset_m) / pitch_m).astype(np.int64)
        edge, place = spread((next_row[1:] - next_row[:-1]) * self._joined)
        row = next_row[edge] + place
        y = self.between(edge, np.clip(offset_m + row * pitch_m, self.x[edge], self.x[edge + 1]))
        order = np.lexsort((y, row))
        found = Stretches(row[order[::2]], y[order[::2]], y[order[1::2]])
        return found.where(found.high - found.low + FIT_M >= least_m)
