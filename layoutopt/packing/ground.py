"""Working round ground that refuses tables: they slide along their row, and short ones take the place of long ones."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array, runs, spread
from layoutopt.packing.placement import Placement
from layoutopt.packing.sequence import Ranges, best_sequence
from layoutopt.packing.stock import FIT_M

Accepts = Callable[[Array, Array, int], Array]
"""Whether the ground takes a table of a kind, with its corner at each x and y."""

_PROBE_M = 1.0
_STRIDE, _ROUGH_STRIDE = 4, 6


def accepted(placed: Placement, accepts: Accepts) -> Array:
    """Whether the ground takes each table where it stands."""
    good = np.ones(len(placed), bool)
    for kind in np.unique(placed.kind):
        own = placed.kind == kind
        good[own] = accepts(placed.x[own], placed.y[own], kind)
    return good


def _start_ranges(rooms: Placement, kind: int, accepts: Accepts, stride: int, *, roughly: bool) -> list[Ranges]:
    """For each room, the ranges in which a table of this kind may begin.

    Only one probe in `stride` is tried at first, and those between two good ones are taken to be good.
    """
    play_m = rooms.high - rooms.low - rooms.stock.lengths_m[kind]
    probes = np.where(play_m < -FIT_M, 0, np.ceil(np.maximum(play_m, 0) / _PROBE_M) + 1).astype(np.int64)
    room, place = spread(probes + 1)  # one more, never good, parts each room from the next
    y = rooms.low[room] + np.minimum(place * _PROBE_M, np.maximum(play_m, 0)[room])
    is_tried = (place < probes[room]) & ((place % stride == 0) | (place == probes[room] - 1))
    good, between = is_tried.copy(), np.flatnonzero(~is_tried & (place < probes[room]))
    good[is_tried] = accepts(rooms.x[room[is_tried]], y[is_tried], kind)
    before = between - place[between] % stride
    good[between] = good[before] & good[before + np.minimum(stride, probes[room[before]] - 1 - place[before])]
    if not roughly and len(doubtful := between[~good[between]]):
        good[doubtful] = accepts(rooms.x[room[doubtful]], y[doubtful], kind)
    start, stop = runs(good)
    cuts = np.searchsorted(room[start], np.arange(len(rooms) + 1)).tolist()
    firsts, lasts = y[start].tolist(), y[stop - 1].tolist()
    return [(firsts[cuts[i] : cuts[i + 1]], lasts[cuts[i] : cuts[i + 1]]) for i in range(len(rooms))]


def _solved(rooms: Placement, accepts: Accepts, stride: int, *, roughly: bool = False) -> tuple[Placement, Array]:
    """The best tables for each room, and the room of each."""
    kinds = range(len(rooms.stock.modules))
    ranges = zip(*(_start_ranges(rooms, kind, accepts, stride, roughly=roughly) for kind in kinds), strict=True)
    found = [(room, *table) for room, starts in enumerate(ranges) for table in best_sequence(rooms.stock, starts)]
    room, y, kind = np.array(found).reshape(-1, 3).T
    room = room.astype(np.int64)
    return replace(rooms.where(room), y=y, kind=kind.astype(np.int64)), room


def _rework(placed: Placement, accepts: Accepts, *, roughly: bool) -> Placement:
    good = accepted(placed, accepts)
    if good.all():
        return placed
    worths = np.array(placed.stock.worths)
    opens = np.concatenate([[True], (np.diff(placed.row) != 0) | (np.diff(placed.low) != 0)])
    room = np.cumsum(opens) - 1
    spoilt = np.unique(room[~good])
    rooms = placed.where(np.flatnonzero(opens)[spoilt])
    moved, owner = _solved(rooms, accepts, _ROUGH_STRIDE if roughly else _STRIDE, roughly=roughly)
    is_lawful = np.ones(len(moved), bool) if roughly else accepted(moved, accepts)
    if not is_lawful.all():  # what was taken to be good was not, so those rooms are probed throughout
        again = np.unique(owner[~is_lawful])
        (better, whose), others = _solved(rooms.where(again), accepts, 1), ~np.isin(owner, again)
        moved, owner = moved.where(others).joined(better), np.concatenate([owner[others], again[whose]])
        is_lawful = np.concatenate([is_lawful[others], accepted(better, accepts)])  # one may begin between two probes
    before, owner = np.bincount(room, worths[placed.kind] * good), spoilt[owner]
    gains = np.bincount(owner, worths[moved.kind] * is_lawful, len(before)) > before
    return placed.where(good & ~gains[room]).merged(moved.where(is_lawful & gains[owner]))


def place_on_ground(alternatives: Iterable[Placement], accepts: Accepts, *, roughly: bool = False) -> Placement:
    """The best of the placements once each is fitted to the ground. The first is the best on level land.

    `roughly` is for a search: it probes far less, and a few of its tables may not stand.
    """
    best = None
    for level in alternatives:
        if best is None or level.worth > best.worth:
            fitted = _rework(level, accepts, roughly=roughly)
            if best is None and fitted is level:
                return level
            best = fitted if best is None or fitted.worth > best.worth else best
    assert best is not None
    return best
