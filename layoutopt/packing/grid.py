"""The grid method: long tables in the cells where they fit, and short ones at the boundary.

References
----------
Barbón et al. (2023), eq. 27–30. doi:10.1016/j.renene.2023.04.110
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.packing.placement import Placement, line_up, road_ends
from layoutopt.packing.stock import FIT_M, Stock
from layoutopt.packing.strips import Stretches, Strips
from layoutopt.packing.tidy import CLEAR_M


class _Filled(NamedTuple):
    """Rows at one offset, filled from each origin along them. Arrays are by origin, then by stretch."""

    offset_m: float
    stretches: Stretches
    first: Array
    """Where the first cell of a stretch begins."""
    longs: Array
    below: Array
    above: Array
    """The counts of short tables before the cells, and after them."""

    @property
    def counts(self) -> Array:
        return np.column_stack([self.longs.sum(axis=1), (self.below + self.above).sum(axis=1)])


class Grid:
    """The land, prepared for tables of one width. The cells are counted along each row, with no test of polygons."""

    def __init__(
        self, land: shapely.Geometry, stock: Stock, offsets: tuple[int, int], roads: shapely.Geometry | None = None
    ) -> None:
        self.stock, self._offsets, self._roads = stock, offsets, roads
        self._strips = Strips(land, stock.width_m)
        self._corner = np.nan_to_num(shapely.bounds(land)[:2])
        self._cell_m = stock.lengths_m[0] + stock.gap_m

    def _fill(self, offset_m: float, pitch_m: float) -> _Filled:
        stock, cell_m, origins = self.stock, self._cell_m, self._offsets[1]
        found = self._strips.stretches(offset_m, pitch_m, min(stock.lengths_m))
        low = np.where(found.crowded(stock.gap_m), np.roll(found.high, 1) + stock.gap_m, found.low)
        high = found.high
        origin = self._corner[1] + (np.arange(origins) * cell_m / origins)[:, None]
        # The grid starts afresh at each service road, or whole tables would not fit between two of them.
        road_below, road_above = road_ends(found, offset_m + found.row * pitch_m, stock.width_m, self._roads)
        origin = np.where(road_below, low + CLEAR_M / 2, np.where(road_above, high + stock.gap_m - CLEAR_M / 2, origin))
        first = origin + np.ceil((low - FIT_M - origin) / cell_m) * cell_m
        first = np.minimum(first, high + stock.gap_m)
        longs = np.floor((high + stock.gap_m + FIT_M - first) / cell_m).astype(np.int64)
        mixes = stock.without_longest().mixes(cell_m)
        below, above = (
            mixes.counts[mixes.best(room_m)] for room_m in (first - stock.gap_m - low, high - first - longs * cell_m)
        )
        return _Filled(offset_m, Stretches(found.row, low, high), first, longs, below, above)

    def _best_by_offset(self, pitch_m: float) -> Iterator[tuple[int, _Filled, int]]:
        for step in range(self._offsets[0]):
            filled = self._fill(self._corner[0] + step * pitch_m / self._offsets[0], pitch_m)
            worth = filled.counts @ self.stock.worths
            yield int(worth.max()), filled, int(worth.argmax())

    def count(self, pitch_m: float) -> Array:
        """The tables of each kind from the best origin."""
        _, filled, origin = max(self._best_by_offset(pitch_m), key=lambda found: found[0])
        return filled.counts[origin]

    def place(self, pitch_m: float) -> Placement:
        _, filled, origin = max(self._best_by_offset(pitch_m), key=lambda found: found[0])
        return self._set_out(filled, origin, pitch_m)

    def alternatives(self, pitch_m: float, count: int) -> Iterator[Placement]:
        """The best placement, then the best at other offsets, for ground that may refuse tables."""
        for _, filled, origin in sorted(self._best_by_offset(pitch_m), key=lambda found: -found[0])[:count]:
            yield self._set_out(filled, origin, pitch_m)

    def _set_out(self, filled: _Filled, origin: int, pitch_m: float) -> Placement:
        stock, row = self.stock, filled.stretches.row
        first, longs, below, above = (values[origin] for values in filled[2:])
        counts = np.column_stack([np.zeros(2 * len(row), np.int64), np.concatenate([below, above])])
        start = np.concatenate([first - below @ (np.array(stock.lengths_m[1:]) + stock.gap_m), first])
        start[len(row) :] += longs * self._cell_m
        end, short_y, short_kind = line_up(stock, counts, start, np.arange(len(start)) < len(row))
        owner, place = spread(longs)
        y = np.concatenate([first[owner] + place * self._cell_m, short_y])
        kind = np.concatenate([np.zeros(len(owner), np.int64), short_kind])
        rows = np.concatenate([row[owner], np.concatenate([row, row])[end]])
        placed = Placement(stock, filled.offset_m, pitch_m, rows, y, kind, y, y + np.array(stock.lengths_m)[kind])
        return placed.where(np.lexsort((y, rows)))
