"""String inverters and combiner boxes: which strings each takes, and at which row's end it stands."""

from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.civil.axes import TableAxes, rectangle_corners
from layoutopt.civil.routing import Router
from layoutopt.electrical.assignment import Flows, assign, kept_whole
from layoutopt.electrical.tour import BAND_M, Shares

FOOTPRINT_M = {False: (1.1, 0.5), True: (0.9, 0.4)}
"""Of an inverter, and of a combiner box."""
# A string goes this much further to bring a box up to that share of the mean load.
_UNDERFILL_M, _FILLS = np.array([150.0, 15.0]), np.array([0.65, 0.85])
_ROUNDS, _FEW_TABLES = 2, 500  # a small plant has time for one round more
_BESIDE_M, _BEHIND_M = 0.2, 0.35


class Boxes(NamedTuple):
    """Each stands at the end of a table."""

    table: Array
    end: Array
    flows: Flows
    """The strings from tables to boxes."""

    @property
    def strings(self) -> Array:
        return np.bincount(self.flows.taker, self.flows.amount).astype(np.intp)


def _best_ends(flows: Flows, end_places: Array, end_cost_m: Array) -> tuple[Array, Array]:
    """For each box, the end of one of its tables at which its strings' cable and its own come to least."""
    order = np.argsort(flows.taker, kind="stable")
    box, table, amount = flows.taker[order], flows.giver[order], flows.amount[order]
    sizes = np.bincount(box)
    host, place = spread(sizes[box])
    guest = (np.cumsum(sizes) - sizes)[box[host]] + place
    way_m = np.abs(end_places[table[host], :, None] - end_places[table[guest], None]).sum(axis=3).min(axis=2)
    cost_m = np.column_stack([np.bincount(host, each * amount[guest]) for each in way_m.T]) + end_cost_m[table]
    best = np.lexsort((cost_m.ravel().round(2), box.repeat(2)))[2 * (np.cumsum(sizes) - sizes)]
    return table[best // 2], best % 2


def place_boxes(router: Router, end_places: Array, end_cost_m: Array, cut: Shares, group: Array, most: int) -> Boxes:
    """From a first cut: move each box to its strings' median, and give the strings to the boxes afresh, in turn.

    Parameters
    ----------
    end_places : (tables, 2, 2): the tables' ends in the rows' frame.
    end_cost_m : what a box's own cable would cost from each of them, in metres of string cable.
    group : of each table. Strings stay within their group.
    most : strings on one box.
    """
    ends, strings, count = router.ways.table_ends, np.bincount(cut.table), len(cut.group)
    pairs, amount = np.unique(cut.table * count + cut.share, return_counts=True)
    flows, box_group = Flows(*np.divmod(pairs, count), amount, amount), cut.group
    for _ in range(_ROUNDS + (len(strings) < _FEW_TABLES)):
        table, end = _best_ends(flows, end_places, end_cost_m)

        def reach(limit_m: float, nodes: Array = ends[table, end], of: Array = box_group) -> tuple[Array, Array, Array]:
            giver, taker, way_m = router.costs(nodes, ends, limit_m)
            own = group[giver] == of[taker]
            return giver[own], taker[own], way_m[own]

        mean = np.bincount(group, strings)[box_group] / np.bincount(box_group)[box_group]
        marks = np.column_stack([np.floor(mean[:, None] * _FILLS), np.full(len(mean), most)])
        flows = assign(reach, BAND_M, strings, np.diff(marks, prepend=0), np.append(-_UNDERFILL_M, 0))
        flows = kept_whole(flows, np.full(len(table), most))
        used, taker = np.unique(flows.taker, return_inverse=True)
        flows, box_group, table, end = flows._replace(taker=taker), box_group[used], table[used], end[used]
    return Boxes(table, end, flows)


def footprints(
    boxes: Boxes, axes: TableAxes, size_m: tuple[float, float], room: shapely.Geometry, taken: shapely.Geometry
) -> Array:
    """(n, 5, 2): beside the end of its table, on the side where there is `room`; else beneath it."""
    length_m, width_m = size_m
    order = np.argsort(key := boxes.table * 2 + boxes.end, kind="stable")
    rank = np.empty(len(key))
    rank[order] = np.arange(len(key)) - np.searchsorted(key[order], key[order])
    inward, across = axes.along[boxes.table] * (1 - 2 * boxes.end)[:, None], axes.across[boxes.table]
    middle = (
        axes.ends[boxes.table, boxes.end] + inward * (_BEHIND_M + length_m / 2 + rank * (length_m + _BESIDE_M))[:, None]
    )
    found = rectangle_corners(middle, across * width_m, inward * length_m)
    beneath = found.copy()
    for side in (-1, 1):
        beside = beneath + side * (axes.width_m / 2 + _BESIDE_M + width_m / 2) * across[:, None]
        shapes = shapely.polygons(beside)
        fits = shapely.covers(room, shapes) & ~shapely.intersects(taken, shapes)
        found[fits] = beside[fits]
    return found
