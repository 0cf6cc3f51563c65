"""The best mix in a row, as a step function of the row's place. It does not depend on the pitch."""

import bisect
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array, many_objects, spread
from layoutopt.packing.stock import FIT_M, Stock
from layoutopt.packing.strips import Strips

_INSIDE = 0.381966  # an odd share of a range, where two chains are unlikely to touch


class Steps(NamedTuple):
    """At each x, what a row gains in worth and in tables of each kind."""

    x: Array
    worth: Array
    counts: Array


@many_objects()
def _cells(strips: Strips) -> Array:
    """Rows of floor, ceiling, first x and last x: each range over which two chains bound one stretch.

    A sweep cuts a cell only where its own chains change. Cutting all cells at every vertex would be quadratic.
    """
    xs, ys = strips.x.tolist(), strips.y.tolist()
    ends = np.cumsum(strips.sizes)
    first, last = (ends - strips.sizes).tolist(), (ends - 1).tolist()
    events: dict[float, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for chain, (head, tail) in enumerate(zip(first, last, strict=True)):
        events[xs[tail]][0].append(chain)
        events[xs[head]][1].append(chain)

    def height(chain: int, x: float) -> float:
        i = bisect.bisect_right(xs, x, first[chain] + 1, last[chain])
        return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])

    def place_of(chain: int, x: float) -> int:
        low, high = 0, len(active)
        while low < high:
            middle = (low + high) // 2
            other = active[middle]
            probe = x + (min(xs[last[chain]], xs[last[other]]) - x) * _INSIDE
            low, high = (middle + 1, high) if height(other, probe) < height(chain, probe) else (low, middle)
        return low

    active: list[int] = []
    opened: dict[int, tuple[int, float]] = {}
    cells = []
    for x, (ending, starting) in sorted(events.items()):
        changed = {*ending, *starting}
        for chain in ending:
            place = active.index(chain)
            changed.add(active[max(place - 1, 0)])
            del active[place]
        for chain in starting:
            place = place_of(chain, x)
            active.insert(place, chain)
            changed.add(active[max(place - 1, 0)])
        for floor in changed:
            if floor in opened:
                cells.append((floor, *opened.pop(floor), x))
            if floor < strips.floors and xs[last[floor]] > x:
                above = active.index(floor) + 1
                if above < len(active) and active[above] >= strips.floors:
                    opened[floor] = active[above], x
    return np.array(cells).reshape(-1, 4)


def _lengths(strips: Strips) -> tuple[Array, Array]:
    """The corners, x and length, of one cell's stretch after another's. Each begins and ends with no length."""
    floor, ceiling, begin, end = _cells(strips).T
    keys = strips.chain + 1j * strips.x  # complex numbers sort by chain, then by x
    chains = np.concatenate([floor, ceiling])
    inner = np.searchsorted(keys, chains + 1j * np.concatenate([begin, begin]), side="right")
    side, place = spread(np.searchsorted(keys, chains + 1j * np.concatenate([end, end])) - inner)
    each = np.arange(len(floor))
    cell = np.concatenate([each, each, side % max(len(floor), 1), each, each])
    x = np.concatenate([begin, begin, strips.x[inner[side] + place], end, end])
    order = np.lexsort((x, cell))
    cell, x = cell[order], x[order]
    last_edge = np.cumsum(strips.sizes) - 2

    def height(chain: Array) -> Array:
        edge = np.searchsorted(keys, chain + 1j * x, side="right") - 1
        return strips.between(np.minimum(edge, last_edge[chain.astype(np.int64)]), x)

    length = height(ceiling[cell]) - height(floor[cell])
    length[(order < len(floor)) | (order >= len(order) - len(floor))] = 0
    return x, length


def row_steps(strips: Strips, stock: Stock) -> Steps:
    """Where a stretch's length passes the length of a mix, and what changes there."""
    x, length = _lengths(strips)
    mixes = stock.mixes(length.max(initial=0))
    level = mixes.best(length)
    rise = level[1:] - level[:-1]
    piece, place = spread(np.abs(rise))
    sign = np.sign(rise)[piece]
    mix = np.minimum(level[piece], level[piece + 1]) + place + 1
    share = (mixes.length_m[mix] - FIT_M - length[piece]) / (length[piece + 1] - length[piece])
    at = x[piece] + (x[piece + 1] - x[piece]) * share
    if not len(at):
        return Steps(at, np.zeros(0, np.int64), mixes.counts[:0])
    order = np.argsort(at)
    at, mix, sign = at[order], mix[order], sign[order]
    distinct = np.flatnonzero(np.concatenate([[True], at[1:] > at[:-1]]))
    counts = np.add.reduceat((mixes.counts[mix] - mixes.counts[mix - 1]) * sign[:, None], distinct)
    real = counts.any(axis=1)
    return Steps(at[distinct[real]], counts[real] @ np.array(stock.worths), counts[real])
