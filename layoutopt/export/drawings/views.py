"""Which land each sheet shows, and at what scale."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.export.paper.border import drawing_area
from layoutopt.export.paper.marks import SIZES_MM, Box

_OVERLAP_MM = 8
"""How far a detail sheet shows the land beyond its match lines."""
_CLEAR_MM, _NUMBERS_MM = 10, 5
_WELL_FILLED = 0.72
_FINE_ENOUGH = 1250
_FEW_SHEETS, _MOST_SHEETS = 9, 60


def standard_scales() -> Iterator[int]:
    """Those of ISO 5455, with the surveyors' 1:250, 1:1,250 and 1:2,500 and their like."""
    yield from (100, 200, 250, 500, 1000, 1250)
    for power in itertools.count(3):
        yield from (round(step * 10**power) for step in (2, 2.5, 5, 10))


class Window(NamedTuple):
    """Land in ground metres with north up, as it is seen through a box on the paper."""

    middle_m: Array
    scale: int
    box: Box

    @property
    def mm_per_m(self) -> float:
        return 1000 / self.scale

    def to_paper(self, points_m: Array) -> Array:
        return (points_m - self.middle_m) * self.mm_per_m + np.reshape(self.box, (2, 2)).mean(axis=0)

    def to_ground(self, points_mm: Array) -> Array:
        return (points_mm - np.reshape(self.box, (2, 2)).mean(axis=0)) / self.mm_per_m + self.middle_m

    def holds(self, points_mm: Array, inset_mm: float = 0) -> Array:
        low, high = np.reshape(self.box, (2, 2))
        return ((points_mm >= low + inset_mm) & (points_mm <= high - inset_mm)).all(axis=-1)

    @property
    def ground(self) -> Array:
        """Its lower left and upper right corners."""
        return self.to_ground(np.reshape(self.box, (2, 2)))

    @property
    def matched(self) -> Array:
        """The same of its match lines, where the next sheets take over."""
        return self.ground + np.array([[1], [-1]]) * _OVERLAP_MM / self.mm_per_m


def _size_mm(box: Box) -> Array:
    return np.array(box[2:]) - box[:2]


def overview(shapes: Array) -> tuple[str, Window]:
    """The paper, and all of the shapes at the largest standard scale that it holds.

    It is A3, or A2 where the standard scales lie so far apart that a large site would be lost on A3.
    """
    low, high = shapely.total_bounds(shapes).reshape(2, 2)
    choices = []
    for paper in ("A3", "A2"):
        left, bottom, right, top = drawing_area(SIZES_MM[paper])
        box = left + _NUMBERS_MM, bottom + _NUMBERS_MM, right - _NUMBERS_MM, top - _NUMBERS_MM
        least = ((high - low) * 1000 / (_size_mm(box) - 2 * _CLEAR_MM)).max()
        scale = next(scale for scale in standard_scales() if scale >= least)
        choices.append((least / scale, paper, Window((low + high) / 2, scale, box)))
        if least / scale >= _WELL_FILLED or scale <= _FINE_ENOUGH:
            return choices[-1][1:]
    return max(choices, key=lambda choice: choice[0])[1:]


def _middles(low: float, high: float, step: float) -> Array:
    """Of the fewest steps that cover the range, with as much to spare at each end."""
    count = max(math.ceil((high - low) / step), 1)
    return (low + high) / 2 + (np.arange(count) - (count - 1) / 2) * step


def _tiles(shapes: Array, scale: int, box: Box) -> list[Window]:
    """Each row of sheets is centred on what it shows, so that a slanting site does not get sheets for its corners."""
    west, south, east, north = shapely.total_bounds(shapes)
    wide_m, high_m = (_size_mm(box) - 2 * _OVERLAP_MM) * scale / 1000
    tree, tiles = shapely.STRtree(shapes), []
    for y in _middles(south, north, high_m)[::-1]:
        row = shapely.box(west - 1, y - high_m / 2, east + 1, y + high_m / 2)
        if len(within := shapely.intersection(shapely.make_valid(shapes[tree.query(row, "intersects")]), row)):
            left, _, right, _ = shapely.total_bounds(within)
            across = _middles(left, right, wide_m)
            cells = shapely.box(across - wide_m / 2, y - high_m / 2, across + wide_m / 2, y + high_m / 2)
            tiles += [
                Window(np.array([x, y]), scale, box) for x in across[np.unique(tree.query(cells, "intersects")[0])]
            ]
    return tiles


def details(built: Array, whole: Window) -> list[Window]:
    """Sheets that together show all that is built, in reading order. A small site needs none.

    They are at 1:1,000 if a few will do, and else at the largest scale from 1:2,000 that keeps their number in bounds.
    """
    if whole.scale <= _FINE_ENOUGH or not len(built):
        return []
    for scale in itertools.takewhile(lambda scale: 2 * scale <= whole.scale, standard_scales()):
        if scale >= 1000 and scale != _FINE_ENOUGH:
            tiles = _tiles(built, scale, whole.box)
            if len(tiles) <= (_FEW_SHEETS if scale == 1000 else _MOST_SHEETS):
                return tiles
    return []
