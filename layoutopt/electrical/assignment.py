"""Who feeds whom: the transportation problem, by linear programming."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from layoutopt.arrays import Array

_OVERFLOW = 1e6
_CHOICES = 4
_COMPACT_M = (
    2000.0  # a slight price on the square of a distance settles the lattice's many ties in favour of compact groups
)

Reach = Callable[[float], tuple[Array, Array, Array]]
"""For a limit: each giver and taker that are within it of each other, and their distance."""


class Flows(NamedTuple):
    """Whole amounts from givers to takers, in the order of the givers."""

    giver: Array
    taker: Array
    amount: Array
    distance_m: Array

    def main_taker(self) -> Array:
        """Of each giver."""
        order = np.lexsort((-self.amount, self.giver))
        return self.taker[order[np.unique(self.giver[order], return_index=True)[1]]]


def _solve(flows: Flows, supply: Array, room: Array, prices: Array) -> Array | None:
    count, (takers, tiers) = len(flows.giver), room.shape
    room = np.column_stack([room, np.full(takers, np.inf)])
    rows = np.concatenate([flows.giver, len(supply) + flows.taker, len(supply) + np.arange(takers).repeat(tiers + 1)])
    columns = np.concatenate([np.arange(count), np.arange(count + room.size)])
    matrix = csc_array((np.append(np.ones(2 * count), -np.ones(room.size)), (rows, columns)))
    cost = flows.distance_m * (1 + flows.distance_m.clip(max=_COMPACT_M) / _COMPACT_M)
    cost = np.append(cost.round(3), np.tile([*prices, _OVERFLOW], takers))
    bounds = np.column_stack([np.zeros(len(cost)), np.append(np.full(count, np.inf), room)])
    wanted = np.append(supply, np.zeros(takers))
    # The simplex method ends on a vertex, where all amounts are whole.
    x = linprog(cost, A_eq=matrix, b_eq=wanted, bounds=bounds, method="highs-ds", options={"presolve": False}).x
    return None if x[count:].reshape(room.shape)[:, -1].sum() > 0.5 else x[:count].round().astype(np.intp)


def assign(reach: Reach, limit_m: float, supply: Array, room: Array, prices: Array) -> Flows:
    """The flows with the least sum of amount times distance.

    Parameters
    ----------
    limit_m : how far to look at first. The search widens until all is placed, which must be possible.
    supply : each giver's whole amount.
    room : (takers, tiers): what each taker holds at each of `prices`.
    prices : what a unit in each tier adds, in metres; rising.
    """
    choices = _CHOICES
    while True:
        giver, taker, distance_m = reach(limit_m)
        order = np.lexsort((distance_m, giver))
        rank = np.arange(len(order)) - np.searchsorted(giver[order], giver[order])
        if (rank == 0).sum() == len(supply):
            own = order[rank == 0]
            loads, free = np.bincount(taker[own], supply, len(room)), room[:, prices <= 0].sum(axis=1)
            if ((loads <= free) & (loads >= room[:, prices < 0].sum(axis=1))).all():
                return Flows(giver[own], taker[own], supply, distance_m[own])
            own = order[rank < choices]
            flows = Flows(giver[own], taker[own], own, distance_m[own])
            if (amount := _solve(flows, supply, room, prices)) is not None:
                return Flows(*(column[amount > 0] for column in flows._replace(amount=amount)))
            assert np.isfinite(limit_m) or choices < len(room), "there is room for all"
            choices *= 2
        else:
            assert np.isfinite(limit_m), "each giver reaches a taker"
        limit_m = 2 * limit_m if limit_m < 20_000 else np.inf


def kept_whole(flows: Flows, most: Array) -> Flows:
    """With each shared giver moved whole to one of its takers, where that one has room."""
    amount, loads = flows.amount.copy(), np.bincount(flows.taker, flows.amount, len(most))
    for giver in np.flatnonzero(np.bincount(flows.giver) > 1):
        own = np.arange(*np.searchsorted(flows.giver, [giver, giver + 1]))
        takers, whole = flows.taker[own], amount[own].sum()
        if (has_room := loads[takers] - amount[own] + whole <= most[takers]).any():
            moved = whole * (own == own[np.where(has_room, amount[own], -1).argmax()])
            loads[takers] += moved - amount[own]
            amount[own] = moved
    return Flows(*(column[amount > 0] for column in flows._replace(amount=amount)))
