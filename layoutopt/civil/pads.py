"""Pads beside a road, where the modules that they cost and the cable that they need come to least."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.civil.axes import rectangle_corners, table_axes
from layoutopt.civil.clearing import Clearing
from layoutopt.civil.premises import Premises, prepared
from layoutopt.geo.shapes import rectangles
from layoutopt.model.plant import Pad, Plant, own_axes

CLEAR_M = 1.0
"""From a pad to the tables."""
_TOUCH_M = 0.04
_OFF_BEND_M = 0.4  # a straight side cannot lie against the inside of a bend
_BATCH, _BATCHES = 64, 4
_SHRINKINGS = (1.0, 0.5, 0.25)


class PadWish(NamedTuple):
    """A pad that is to be placed."""

    kind: str
    size_m: tuple[float, float]
    served: Array
    """The points that its cables lead to."""
    price_per_m: float
    """Of each of those cables."""
    reach_m: float = np.inf
    """A longer cable must be thicker, and its price grows with the square of its length."""
    most_modules: float = np.inf
    """A pad that costs more than these defeats its purpose."""

    @property
    def middle(self) -> Array:
        return np.median(self.served, axis=0)

    def cable_cost(self, places: Array, turn: Array) -> Array:
        """Cables run along the rows and across them."""
        way_m = np.abs((places @ turn)[:, None] - self.served @ turn).sum(axis=2)
        return self.price_per_m * (way_m * np.maximum(way_m / self.reach_m, 1)).sum(axis=1)


def _roadside(plant: Plant, roads: shapely.Geometry) -> tuple[Array, Array, Array]:
    """Places on the roads' edges, the road's direction there, and how far off it a pad stands.

    Across the rows they are at each axis and each aisle, as a pad on an axis may cost one row and not two.
    """
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapely.simplify(roads, _TOUCH_M / 2))))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    is_edge = (ring[1:] == ring[:-1]) & np.diff(points, axis=0).any(axis=1)
    start, span = points[:-1][is_edge], np.diff(points, axis=0)[is_edge]
    length_m, across = np.hypot(*span.T), own_axes(np.array(plant.rows.bearing_deg))[0]
    step_m = plant.rows.pitch_m / 2 / np.ceil(plant.rows.pitch_m / 10)
    is_across = np.abs(span @ across) > 0.7 * length_m
    first = np.where(is_across, (start - table_axes(plant).middle[0]) @ across, np.cumsum(length_m) - length_m) / step_m
    steps = np.where(is_across, span @ across, length_m) / step_m
    low, high = np.ceil(np.minimum(first, first + steps)), np.ceil(np.maximum(first, first + steps))
    edge, place = spread((high - low).astype(np.intp))
    share = (low[edge] + place - first[edge]) / steps[edge]
    off_m = np.where(np.minimum(share, 1 - share) * length_m[edge] < 8, _OFF_BEND_M, 0)
    return start[edge] + share[:, None] * span[edge], (span / length_m[:, None])[edge], off_m


class PadPlacer:
    """Places a plant's pads one after another."""

    def __init__(self, plant: Plant, premises: Premises, module_worth: float) -> None:
        from scipy.spatial import KDTree

        self._roads = prepared(shapely.union_all([road.area for road in plant.roads]))
        self._land, self._worth, self._clearing = prepared(premises.buildable), module_worth, Clearing(plant)
        self._places, self._along, self._off_m = _roadside(plant, self._roads)
        self._tree, self._turn = KDTree(self._places), np.column_stack(own_axes(np.array(plant.rows.bearing_deg)))
        self._taken = [pad.area for pad in plant.pads]

    def _batches(self, wish: PadWish, size_m: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Pads by rising cost of cable: that cost, their middles, and their sides along the road and away from it."""
        done, count = 0, _BATCH * _BATCHES
        while done < len(self._places):
            near = self._tree.query(wish.middle, np.arange(done, min(count, len(self._places))) + 1)[1].repeat(2)
            sides_m, along = np.tile([size_m, size_m[::-1]], (len(near) // 2, 1)), self._along[near]
            away = along[:, ::-1] * [1, -1]
            middle = self._places[near] + away * (self._off_m[near] + sides_m[:, 1] / 2)[:, None]
            cost = wish.cable_cost(middle, self._turn)
            order = np.argsort(cost, kind="stable")
            for own in np.array_split(order, max(len(order) // max(_BATCH, done // 4), 1)):
                yield cost[own], middle[own], along[own] * sides_m[own, :1], away[own] * sides_m[own, 1:]
            done, count = count, 4 * count

    def _best(self, wish: PadWish, size_m: Array) -> shapely.Geometry | None:
        def outlines(grown_m: float, which: Array | slice = slice(None)) -> Array:
            grown = (side[which] * (1 + 2 * grown_m / np.hypot(*side[which].T))[:, None] for side in sides)
            return rectangle_corners(middle[which], *grown)

        best, least, tries = None, np.inf, 0
        taken = prepared(shapely.multipolygons(shapely.get_parts(np.array(self._taken, object))))
        for cost, middle, *sides in self._batches(wish, size_m):  # noqa: B007 (`outlines` uses them)
            if cost[0] >= least or tries >= 2 * _BATCHES:
                break
            cores = rectangles(outlines(-_TOUCH_M))
            fits = np.flatnonzero(shapely.covers(self._land, cores))
            fits = fits[~shapely.intersects(self._roads, cores[fits])]
            if self._taken:
                fits = fits[~shapely.dwithin(taken, cores[fits], 2 * CLEAR_M)]
            if len(fits):
                lost = self._clearing.modules_lost(outlines(CLEAR_M, fits))
                total = np.where(lost > wish.most_modules, np.inf, cost[fits] + self._worth * lost)
                if total.min() < least:
                    best, least = shapely.polygons(outlines(0, fits)[total.argmin()]), total.min()
            tries += best is not None and least < 1e8  # a plant whose tables must stay is searched through
        return best

    def place(self, wish: PadWish, name: str) -> Pad | None:
        """A smaller pad where the whole one fits nowhere, or none."""
        for share in _SHRINKINGS:
            if (area := self._best(wish, share * np.array(wish.size_m))) is not None:
                self._taken.append(area)
                return Pad(wish.kind, name, area)
        return None


def kept_clear_of(pads: Sequence[Pad]) -> Array:
    return shapely.buffer(np.array([pad.area for pad in pads], object), CLEAR_M - _TOUCH_M, join_style="mitre")
