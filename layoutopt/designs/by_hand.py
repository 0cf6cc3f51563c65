"""The geometry of two edits that are tedious by hand: filling an area with tables, and sliding a row.

Shapes are in the site frame. Neither judges its result: `update` does, as for any other edit.
"""

from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.shapes import areas, turned
from layoutopt.model.mount import Rows
from layoutopt.model.plant import Plant, Tables, own_axes
from layoutopt.packing.placement import line_up, road_ends
from layoutopt.packing.stock import Stock
from layoutopt.packing.strips import Strips

_SLACK_M = 2e-5
"""A table that was deleted must fit again, after its neighbours have been to a CRS and back."""
_SAME_ROW_M = 0.02
_VOTERS = 60
_BREAK_M = 2.0
"""A gap in a row that is this much wider than the usual one, as at a road, ends a run of tables."""


def _to_site(rows: Rows) -> Array:
    """From the rows' frame, with y along them."""
    return np.stack(own_axes(np.array(rows.bearing_deg)))


def _boxes(footprints: Array, rows: Rows) -> Array:
    """Left, low, right and high in the rows' frame."""
    return shapely.bounds(shapely.transform(footprints, lambda points: points @ _to_site(rows).T))


def _width_m(rows: Rows) -> float:
    return rows.mount.footprint_m(rows.tilt_deg)


def _twin_m(rows: Rows) -> float:
    """From the centre of one of a dome's tables to the other's. 0 for other mounts."""
    ridge_m = rows.mount.ridge_gap_m
    return (_width_m(rows) + ridge_m) / 2 if rows.mount.sides == 2 else 0.0


def _row_centres(boxes: Array, rows: Rows, near: Array) -> Array:
    """The x of the rows of the tables nearest to a point, nearest first. A dome's is its ridge."""
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    nearest = centres[np.argsort(np.hypot(*(centres - near).T))[:_VOTERS]]
    if not (twin_m := _twin_m(rows)):
        return nearest[:, 0]
    apart = np.abs(centres[None] - nearest[:, None] - [twin_m, 0]).max(axis=2)
    return nearest[apart.min(axis=1) < _SAME_ROW_M, 0] + twin_m / 2


def fill(rows: Rows, gap_m: float, footprints: Array, land: shapely.Geometry) -> Plant:
    """The most modules that `land` holds between the standing tables, on the rows that most of their nearest keep."""
    to_site, mount, width_m = _to_site(rows), rows.mount, _width_m(rows)
    land, boxes = turned(land, to_site.T), _boxes(footprints, rows)
    centres = _row_centres(boxes, rows, shapely.get_coordinates(land.centroid)[0]) if len(boxes) else np.zeros(0)
    if not len(centres):
        raise InputError("No table is left to show where the rows are. Design the plant again.")
    off_m = np.abs((centres[:, None] - centres + rows.pitch_m / 2) % rows.pitch_m - rows.pitch_m / 2)
    left_m = centres[(off_m < _SAME_ROW_M).sum(axis=1).argmax()] - width_m / 2

    taken = shapely.box(*(boxes + np.array([0, -gap_m, 0, gap_m])).T)
    taken = shapely.union_all(taken[shapely.dwithin(land, taken, gap_m + 1)])
    free = areas(shapely.buffer(areas(land - taken), _SLACK_M, join_style="mitre"))
    lengths_m = tuple(table.length_m for table in mount.tables)
    stock = Stock(width_m, lengths_m, tuple(table.modules for table in mount.tables), gap_m)
    x, y, kind = np.zeros(0), np.zeros(0), np.zeros(0, int)
    if not free.is_empty:
        found = Strips(free, width_m).stretches(left_m, rows.pitch_m, min(lengths_m))
        found = found._replace(low=found.low + gap_m * found.crowded(gap_m))
        mixes = stock.mixes((found.high - found.low).max(initial=0))
        best = mixes.best(np.maximum(found.high - found.low, 0))
        # New tables close up to those that stand in their row.
        _, from_above = road_ends(found, left_m + found.row * rows.pitch_m, width_m, taken)
        start = np.where(from_above & (best > 0), found.high - np.maximum(mixes.length_m[best], 0), found.low)
        owner, y, kind = line_up(stock, mixes.counts[best], start, from_above)
        x, y = left_m + found.row[owner] * rows.pitch_m + width_m / 2, y + np.array(lengths_m)[kind] / 2

    sides = np.array([1, -1][: mount.sides])
    centre = np.column_stack([(x[:, None] + sides * _twin_m(rows) / 2).ravel(), y.repeat(len(sides))]) @ to_site
    bearing_deg = np.tile(rows.bearing_deg + 90.0 * (1 - sides), len(x))
    ids = np.arange(1, len(centre) + 1)
    return Plant(rows, Tables(ids, np.zeros_like(ids), kind.repeat(len(sides)), centre, bearing_deg))


class Shift(NamedTuple):
    tables: Array
    """Their places among the footprints."""
    step: Array
    """East and north, m."""
    is_along: bool


def slide(rows: Rows, gap_m: float, footprints: Array, start: Array, end: Array) -> Shift:
    """Move the unbroken run of tables at `start` toward `end`: along its row or across, whichever is nearer."""
    to_site, boxes = _to_site(rows), _boxes(footprints, rows)
    distances_m = shapely.distance(footprints, shapely.Point(start))
    if not len(boxes) or distances_m.min() > rows.pitch_m / 2:
        raise InputError("There is no table there. Click a table first, and then where it should go.")
    picked, x = int(distances_m.argmin()), (boxes[:, 0] + boxes[:, 2]) / 2
    centre_m, twin_m = x[picked], _twin_m(rows)
    if twin_m:
        ridges = _row_centres(boxes, rows, (boxes[picked, :2] + boxes[picked, 2:]) / 2)
        centre_m = next((ridge for ridge in ridges if abs(abs(ridge - centre_m) - twin_m / 2) < _SAME_ROW_M), centre_m)
    row = np.flatnonzero(np.abs(x - centre_m) < _width_m(rows) / 2)
    row = row[np.argsort(boxes[row, 1], kind="stable")]
    gaps_m = boxes[row[1:], 1] - np.maximum.accumulate(boxes[row, 3])[:-1]
    run = np.concatenate([[0], np.cumsum(gaps_m > gap_m + _BREAK_M)])
    wanted = (end - start) @ to_site.T
    axis = int(abs(wanted[1]) >= abs(wanted[0]))
    return Shift(row[run == run[row == picked]], wanted[axis] * to_site[axis], bool(axis))
