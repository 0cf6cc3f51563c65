"""Choosing which tables to grade for."""

import bisect
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array, spread
from layoutopt.civil.grading import graded_axes
from layoutopt.civil.standing import stand
from layoutopt.designs.search.packers import plant_of, row_tables
from layoutopt.designs.search.trial import Candidate
from layoutopt.designs.worth import table_worth
from layoutopt.packing.ground import accepted
from layoutopt.packing.placement import Placement
from layoutopt.packing.stock import FIT_M


def best_apart(begin: Array, end: Array, value: Array) -> Array:
    """The indices of the intervals, no two of which overlap, with the greatest value in all.

    >>> best_apart(np.array([0, 0, 5]), np.array([9, 4, 9]), np.array([5.0, 3, 3])).tolist()
    [1, 2]
    """
    order = np.argsort(end, kind="stable")
    ends, totals, before = end[order].tolist(), [0.0], []
    for start, own in zip(begin[order].tolist(), value[order].tolist(), strict=True):
        before.append(bisect.bisect_right(ends, start + FIT_M))
        totals.append(max(totals[-1], totals[before[-1]] + own))
    chosen, count = [], len(ends)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(order[count - 1])
            count = before[count - 1]
        else:
            count -= 1
    return np.array(chosen[::-1], np.int64)


def _shorter_runs(level: Placement, refused: Array) -> Iterator[Placement]:
    """Each room with a refused table, filled with each shorter kind alone, from either end."""
    spoilt = level.where(refused)
    rooms = spoilt.where(np.unique(spoilt.row + 1j * spoilt.low, return_index=True)[1])
    for kind, length_m in list(enumerate(level.stock.lengths_m))[1:]:
        cell_m = length_m + level.stock.gap_m
        room, place = spread(((rooms.high - rooms.low + level.stock.gap_m + FIT_M) // cell_m).astype(np.int64))
        own = replace(rooms.where(room), kind=np.full(len(room), kind))
        yield replace(own, y=own.low + place * cell_m)
        yield replace(own, y=own.high - length_m - place * cell_m)


def with_grading(design: Candidate, ungraded: Placement) -> Placement:
    """The tables that are worth most once each pays for its own earthwork. `ungraded` are on the same rows."""
    plot, rows, site = design.plot, design.rows, design.plot.site
    assert plot.ground and site.relief
    level = plot.packer.place(rows.pitch_m)
    if not len(level) or not (refused := ~accepted(level, plot.ground.accepts)).any():
        return ungraded
    trials = level.where(refused)
    for run in _shorter_runs(level, refused) if site.settings.layout.packing == "slide" else ():
        trials = trials.merged(run)
    plant, costs = plant_of(trials, rows), site.settings.costs
    grading = graded_axes(plant, site.relief, stand(plant, site.relief), site.settings.terrain)
    price = np.where(
        grading.is_possible, grading.cut_m3 * costs.cut_per_m3 + grading.fill_m3 * costs.fill_per_m3, np.inf
    )

    as_level = replace(design, placed=level)
    worth = table_worth(site, rows, level.counts * rows.mount.sides, as_level.sales)
    # Tables that stand are kept even where the plant does not pay.
    value = np.maximum((worth.income - worth.cost) * rows.mount.sides, np.array(level.stock.modules) * 1e-6)
    outlay = np.bincount(row_tables(trials, rows.mount)[1], price, len(trials)) * worth.outlay_factor
    values = np.concatenate([value[ungraded.kind], value[trials.kind] - outlay])
    both = ungraded.joined(trials)
    begin = (both.row - both.row.min()) * (np.ptp(both.y) + 2 * both.stock.lengths_m[0] + 2 * both.stock.gap_m) + both.y
    chosen = best_apart(begin, begin + both.length_m + both.stock.gap_m, values)
    return both.where(chosen)
