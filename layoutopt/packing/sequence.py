"""The best tables for one row, where each kind may begin only in certain ranges."""

import bisect
import heapq
from collections.abc import Sequence

from layoutopt.packing.stock import FIT_M, Stock

Ranges = tuple[list[float], list[float]]
"""The first and the last y of each range, in order."""


def best_sequence(stock: Stock, starts: Sequence[Ranges]) -> list[tuple[float, int]]:
    """The y and kind of each table. It is exact: a table never gains by beginning later than it must.

    >>> best_sequence(Stock(2, (10, 6), (10, 6), 1), [([0], [0]), ([0, 9], [2, 9])])
    [(0, 1), (9, 1)]
    """
    kinds = list(enumerate(zip(starts, stock.lengths_m, stock.worths, strict=True)))
    kept: list[tuple[int, float, int]] = []
    queue = [(-float("inf"), 0, -1, 0.0, -1)]
    best = -1
    while queue:
        free_from, loss, before, y, kind = heapq.heappop(queue)
        if -loss <= best:
            continue
        best = -loss
        kept.append((before, y, kind))
        for kind, ((firsts, lasts), length_m, worth) in kinds:
            if (i := bisect.bisect_left(lasts, free_from - FIT_M)) < len(lasts):
                y = max(firsts[i], free_from)
                heapq.heappush(queue, (y + length_m + stock.gap_m, loss - worth, len(kept) - 1, y, kind))
    tables = []
    before, y, kind = kept[-1]
    while before >= 0:
        tables.append((y, kind))
        before, y, kind = kept[before]
    return tables[::-1]
