"""The exact packer: tables slide along their rows, and the rows' common offset is solved over all offsets at once."""

from collections.abc import Iterator

import numpy as np
import shapely

from layoutopt.arrays import Array, runs
from layoutopt.packing.placement import Placement, line_up, road_ends
from layoutopt.packing.sequence import best_sequence
from layoutopt.packing.steps import row_steps
from layoutopt.packing.stock import FIT_M, Stock
from layoutopt.packing.strips import Stretches, Strips
from layoutopt.packing.tidy import tidy_starts

_MAX_RETRIES = 200


class Slide:
    """The land, prepared for tables of one width. Each pitch is then one fold of a step function."""

    def __init__(self, land: shapely.Geometry, stock: Stock, roads: shapely.Geometry | None = None) -> None:
        self.stock, self._roads = stock, roads
        self._strips = Strips(land, stock.width_m)
        self._steps = row_steps(self._strips, stock)

    def _fold(self, pitch_m: float) -> tuple[Array, Array, Array]:
        """The ranges of offset over which nothing changes: start, width, and the whole plant's worth."""
        turns = np.floor(self._steps.x / pitch_m)
        rest = self._steps.x - turns * pitch_m
        order = rest.argsort()
        start = rest[order]
        width = np.concatenate([start[1:], start[:1] + pitch_m]) - start
        worth = self._steps.worth[order].cumsum() - self._steps.worth @ turns.astype(np.int64)
        worth[width < FIT_M / 2] = -1  # between two steps that coincide but for rounding
        return start, width, worth

    def count(self, pitch_m: float) -> Array:
        """The tables of each kind at the best offset. A hairline notch can, rarely, make `place` hold fewer."""
        if not len(self._steps.x):
            return np.zeros(len(self.stock.modules), np.int64)
        start, width, worth = self._fold(pitch_m)
        best = worth.argmax()
        rows_after = np.floor((start[best] + width[best] / 2 - self._steps.x) / pitch_m)
        return rows_after.astype(np.int64) @ self._steps.counts

    def place(self, pitch_m: float) -> Placement:
        """The most modules; among equals, the fewest tables, and the offset farthest from any change."""
        start, width, worth = self._fold(pitch_m)
        best = None
        for i in np.lexsort((-width.round(6), -worth))[:_MAX_RETRIES]:
            if best is not None and worth[i] <= best.worth:
                break
            placed = self._at(start[i] + width[i] / 2, pitch_m)
            best = placed if best is None or placed.worth > best.worth else best
        return self._at(0.0, pitch_m) if best is None else best

    def alternatives(self, pitch_m: float, count: int) -> Iterator[Placement]:
        """The best placement, then the best in each other share of the offsets, for ground that may refuse tables."""
        best = self.place(pitch_m)
        yield best
        start, width, worth = self._fold(pitch_m)
        middle = start + width / 2
        share = np.round((middle - best.offset_m) / pitch_m * count) % count
        for other in range(1, count):
            if len(inside := np.flatnonzero(share == other)):
                yield self._at(middle[inside[worth[inside].argmax()]], pitch_m)

    def _at(self, offset_m: float, pitch_m: float) -> Placement:
        stock = self.stock
        every = self._strips.stretches(offset_m, pitch_m, min(stock.lengths_m))
        crowded = every.crowded(stock.gap_m)
        crowded[:-1] |= crowded[1:].copy()
        free = every.where(~crowded)
        mixes = stock.mixes((free.high - free.low).max(initial=0))
        counts = mixes.counts[mixes.best(free.high - free.low)]
        on_road = road_ends(free, offset_m + free.row * pitch_m, stock.width_m, self._roads)
        owner, y, kind = line_up(stock, counts, *tidy_starts(stock, free, counts, on_road))
        placed = Placement(stock, offset_m, pitch_m, free.row[owner], y, kind, free.low[owner], free.high[owner])
        return placed.with_tables(_across_notches(stock, every)) if crowded.any() else placed


def _across_notches(stock: Stock, stretches: Stretches) -> list[tuple[int, float, int, float, float]]:
    """The tables of stretches that are nearer each other than the gap, which must be solved together."""
    tables = []
    for start, stop in zip(*runs(stretches.crowded(stock.gap_m)), strict=True):
        row, low, high = stretches.where(np.arange(start - 1, stop))
        starts = []
        for length_m in stock.lengths_m:
            fits = high - low + FIT_M >= length_m
            starts.append((low[fits].tolist(), (high[fits] - length_m).tolist()))
        tables += [(row[0], y, kind, y, y + stock.lengths_m[kind]) for y, kind in best_sequence(stock, starts)]
    return tables
