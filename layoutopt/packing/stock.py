"""The lengths of table on hand, and the best mix of them for a stretch of any length."""

import functools
import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array

FIT_M = 1e-7
"""What fits exactly on paper may miss by this much in floating point, and still counts."""
MODULE_WORTH = 2**24
"""A table is worth this for each module, less one: the most modules win, and among equals the fewest tables."""


class Mixes(NamedTuple):
    """Every mix that beats all shorter ones, shortest first. The first is the empty one."""

    length_m: Array
    worth: Array
    counts: Array
    """The number of tables of each kind, one row for each mix."""

    def best(self, room_m: Array) -> Array:
        """The index of the best mix for each length."""
        return np.searchsorted(self.length_m, room_m + FIT_M, side="right") - 1


@dataclass(frozen=True)
class Stock:
    """Tables of one width, longest first, and the least gap between two of them in a row."""

    width_m: float
    lengths_m: tuple[float, ...]
    modules: tuple[int, ...]
    gap_m: float

    @property
    def worths(self) -> list[int]:
        return [modules * MODULE_WORTH - 1 for modules in self.modules]

    def mixes(self, up_to_m: float) -> Mixes:
        """The best mixes, at least up to a length.

        >>> mixes = Stock(2, (10, 6), (10, 6), 0).mixes(12)
        >>> mixes.counts[mixes.best(np.array([11, 12]))].tolist()
        [[1, 0], [0, 2]]
        """
        return _mixes(self, 2 ** math.ceil(math.log2(max(up_to_m + 1, 2048))))

    def without_longest(self) -> "Stock":
        return Stock(self.width_m, self.lengths_m[1:], self.modules[1:], self.gap_m)


@functools.lru_cache(maxsize=64)
def _mixes(stock: Stock, up_to_m: int) -> Mixes:
    # An unbounded knapsack on real lengths. Whatever extends a beaten mix is beaten too, so only winners grow.
    kinds = list(enumerate(zip(stock.lengths_m, stock.worths, strict=True)))
    queue = [(-stock.gap_m, 0, (0,) * len(kinds))]
    found: list[tuple[float, int, tuple[int, ...]]] = []
    while queue and queue[0][0] <= up_to_m:
        length_m, loss, counts = heapq.heappop(queue)
        if found and -loss <= found[-1][1]:
            continue
        found.append((length_m if found else -math.inf, -loss, counts))
        for kind, (table_m, worth) in kinds:
            more = (*counts[:kind], counts[kind] + 1, *counts[kind + 1 :])
            heapq.heappush(queue, (round(length_m + stock.gap_m + table_m, 9), loss - worth, more))
    lengths, worths, mixes = zip(*found, strict=True)
    return Mixes(np.array(lengths), np.array(worths, np.int64), np.array(mixes, np.int64))
