"""Working round ground that refuses tables: they slide along their row, and short ones take the place of long ones."""

from collections.abc import Callable, Iterable

import numpy as np

from layoutopt.arrays import Array, runs, spread
from layoutopt.packing.placement import Placement
from layoutopt.packing.sequence import Ranges, best_sequence
from layoutopt.packing.stock import FIT_M

Accepts = Callable[[Array, Array, int], Array]
"""Whether the ground takes a table of a kind, with its corner at each x and y."""

_PROBE_M = 1.0


def accepted(placed: Placement, accepts: Accepts) -> Array:
    """Whether the ground takes each table where it stands."""
    good = np.ones(len(placed), bool)
    for kind in np.unique(placed.kind):
        own = placed.kind == kind
        good[own] = accepts(placed.x[own], placed.y[own], kind)
    return good


def _start_ranges(rooms: Placement, kind: int, accepts: Accepts) -> list[Ranges]:
    """For each room, the ranges in which a table of this kind may begin."""
    play_m = rooms.high - rooms.low - rooms.stock.lengths_m[kind]
    probes = np.where(play_m < -FIT_M, 0, np.ceil(np.maximum(play_m, 0) / _PROBE_M) + 1).astype(np.int64)
    room, place = spread(probes + 1)  # one more, never good, parts each room from the next
    y = rooms.low[room] + np.minimum(place * _PROBE_M, np.maximum(play_m, 0)[room])
    good = place < probes[room]
    good[good] = accepts(rooms.x[room[good]], y[good], kind)
    start, stop = runs(good)
    cuts = np.searchsorted(room[start], np.arange(len(rooms) + 1)).tolist()
    firsts, lasts = y[start].tolist(), y[stop - 1].tolist()
    return [(firsts[cuts[i] : cuts[i + 1]], lasts[cuts[i] : cuts[i + 1]]) for i in range(len(rooms))]


def _rework(placed: Placement, accepts: Accepts) -> Placement:
    good = accepted(placed, accepts)
    if good.all():
        return placed
    stock, worths = placed.stock, np.array(placed.stock.worths)
    opens = np.concatenate([[True], (np.diff(placed.row) != 0) | (np.diff(placed.low) != 0)])
    room = np.cumsum(opens) - 1
    spoilt = np.unique(room[~good])
    rooms = placed.where(np.flatnonzero(opens)[spoilt])
    ranges = zip(*(_start_ranges(rooms, kind, accepts) for kind in range(len(worths))), strict=True)
    limits = zip(rooms.row.tolist(), rooms.low.tolist(), rooms.high.tolist(), strict=True)
    tables, owners = [], []
    for index, starts, (row, low, high) in zip(spoilt, ranges, limits, strict=True):
        found = best_sequence(stock, starts)
        tables += [(row, y, kind, low, high) for y, kind in found]
        owners += [index] * len(found)
    moved, owner = placed.where(np.zeros(len(placed), bool)).with_tables(tables), np.array(owners, np.int64)
    sound = accepted(moved, accepts)  # a table may begin between two probes
    before = np.bincount(room, worths[placed.kind] * good)
    gains = np.bincount(owner, worths[moved.kind] * sound, len(before)) > before
    return placed.where(good & ~gains[room]).merged(moved.where(sound & gains[owner]))


def place_on_ground(alternatives: Iterable[Placement], accepts: Accepts) -> Placement:
    """The best of the placements once each is fitted to the ground. The first is the best on level land."""
    best = None
    for level in alternatives:
        if best is None or level.worth > best.worth:
            fitted = _rework(level, accepts)
            if best is None and fitted is level:
                return level
            best = fitted if best is None or fitted.worth > best.worth else best
    assert best is not None
    return best
