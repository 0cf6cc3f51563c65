"""Tables that make way for a pad or a road: what fits of each is kept, as a shorter table."""

from dataclasses import replace

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.axes import table_axes
from layoutopt.geo.shapes import rectangles
from layoutopt.model.plant import Plant

_TOUCH_M = 0.01


class Clearing:
    """What it costs a plant's tables to give up a piece of land."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self._axes = plant, table_axes(plant)
        cores = self._axes._replace(length_m=self._axes.length_m - _TOUCH_M, width_m=self._axes.width_m - _TOUCH_M)
        self._tree = shapely.STRtree(rectangles(cores.outlines))
        kinds = plant.rows.mount.tables[::-1]
        self._lengths_m, self._modules = np.array([(0, 0), *((kind.length_m, kind.modules) for kind in kinds)]).T

    def _fitting(self, room_m: Array) -> Array:
        """The longest table that fits, counted from the shortest, which is 1."""
        return np.searchsorted(self._lengths_m, np.maximum(room_m, 0), side="right") - 1

    def _room_m(self, table: Array, points: Array) -> tuple[Array, Array]:
        """The length of each table that is left before and after its row of points."""
        offsets_m = np.einsum("tpc,tc->tp", points - self._axes.middle[table, None], self._axes.along[table])
        half_m = self._axes.length_m[table] / 2
        return half_m + offsets_m.min(axis=1), half_m - offsets_m.max(axis=1)

    def is_free(self, shapes: Array) -> Array:
        return ~np.isin(np.arange(len(shapes)), self._tree.query(shapes, "intersects")[0])

    def tables_under(self, shape: shapely.Geometry) -> Array:
        return self._tree.query(shape, "intersects")

    def modules_lost(self, outlines: Array) -> Array:
        """To each of these rectangles, given as (n, 5, 2)."""
        shape, table = self._tree.query(rectangles(outlines), "intersects")
        kept = sum(self._modules[self._fitting(room_m)] for room_m in self._room_m(table, outlines[shape]))
        return np.bincount(shape, np.maximum(self.plant.modules[table] - kept, 0), len(outlines))

    def cleared(self, shapes: Array) -> Plant:
        """The plant with no table on these shapes. A shortened table keeps its far end."""
        shape, table = self._tree.query(shapes, "intersects")
        if not len(table):
            return self.plant
        axes, tables = self._axes, self.plant.tables
        points, pair = shapely.get_coordinates(shapes[shape] & self._tree.geometries[table], return_index=True)
        room_m = np.full((len(tables.ids), 2), np.inf)
        np.minimum.at(room_m, table[pair], np.column_stack(self._room_m(table[pair], points[:, None])) - _TOUCH_M)
        fitting, is_hit = self._fitting(room_m), np.isfinite(room_m[:, 0])
        old, end = np.nonzero(np.where(is_hit[:, None], fitting > 0, [True, False]))
        kind = np.where(is_hit[old], len(self._lengths_m) - 1 - fitting[old, end], tables.kind[old])
        shift_m = (2 * end - 1) * (axes.length_m[old] - self._lengths_m[::-1][kind]) / 2
        new = tables.where(old)._replace(kind=kind, centre=tables.centre[old] + shift_m[:, None] * axes.along[old])
        return replace(self.plant, tables=new).keeping(np.ones(len(old), bool))
