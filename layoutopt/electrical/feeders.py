"""The medium-voltage feeders: a tree from the substation whose branches are limited by current.

Esau and Williams' savings give first groups of stations, and exchanges improve them. Every group that was priced on the
way goes into a set-partitioning program, which picks the best whole from among them.

References
----------
Esau and Williams (1966), On teleprocessing system design, part II. doi:10.1147/sj.53.0142
"""

import math
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array

from layoutopt.arrays import Array

_NEIGHBOURS = {True: 9, False: 5}  # by whether the plant is small enough to pool
_SAVINGS_WEIGHTS = (1.0, 0.5, 1.6)
_DEPTH_WEIGHTS = (0.0, 0.4)
_MOST_POOLED = 24  # stations; the exchanges alone serve a larger plant
_POOL_SLACK = 0.06

Group = frozenset[int]


class _Feeders:
    """Node 0 is the substation."""

    def __init__(self, way_m: Array, loads: Array, capacity: float, price_per_m: Callable[[float], float]) -> None:
        self.way_m, self.loads, self.capacity = way_m.tolist(), [0.0, *loads.tolist()], capacity * (1 + 1e-9)
        self.price, self.trees = cache(price_per_m), {Group(): (0.0, dict[int, int]())}
        nearest = np.argsort(way_m[:, 1:], axis=1, kind="stable")[:, : _NEIGHBOURS[len(loads) <= _MOST_POOLED] + 1] + 1
        self.near = [
            [j for j in row if j != i and math.isfinite(way_m[i, j])] for i, row in enumerate(nearest.tolist())
        ]

    def fits(self, group: Iterable[int]) -> bool:
        return sum(map(self.loads.__getitem__, group)) <= self.capacity

    def _grown(self, group: Group, depth_weight: float) -> tuple[float, dict[int, int]]:
        """Prim's tree; a weight on the way to the root makes it shallower, and so its cables thinner."""
        way_m, parent, depth = self.way_m, {}, {0: 0.0}
        best = {i: (way_m[0][i], 0) for i in sorted(group)}
        while best:
            i = min(best, key=best.__getitem__)
            parent[i] = above = best.pop(i)[1]
            depth[i] = depth[above] + way_m[above][i]
            for j, known in best.items():
                if (own := way_m[i][j] + depth_weight * depth[i]) < known[0]:
                    best[j] = own, i
        load, cost = {i: self.loads[i] for i in depth}, 0.0
        for i, above in reversed(parent.items()):
            load[above] += load[i]
            cost += way_m[i][above] * self.price(load[i])
        return cost, parent

    def cost(self, group: Group) -> float:
        if group not in self.trees:
            if not self.fits(group) and len(group) > 1:
                return math.inf
            weights = _DEPTH_WEIGHTS if len(group) > 1 else (0.0,)
            self.trees[group] = min((self._grown(group, weight) for weight in weights), key=lambda tree: tree[0])
        return self.trees[group][0]

    def by_savings(self, weight: float) -> list[Group]:
        """Join the two groups that save most on the way to the root, while any do."""
        group = [Group([i]) for i in range(len(self.loads))]
        gate_m = list(self.way_m[0])
        pairs = [(i, j) for i in range(1, len(group)) for j in self.near[i]]
        while pairs := [(i, j) for i, j in pairs if j not in group[i]]:
            pairs.sort(key=lambda pair: self.way_m[pair[0]][pair[1]] - weight * gate_m[pair[0]])
            del pairs[: next((k for k, (i, j) in enumerate(pairs) if self.fits(group[i] | group[j])), len(pairs))]
            if not pairs or self.way_m[(i := pairs[0][0])][(j := pairs[0][1])] >= weight * gate_m[i]:
                break
            both, least_m = group[i] | group[j], min(gate_m[i], gate_m[j])
            for k in both:
                group[k], gate_m[k] = both, least_m
        return list(dict.fromkeys(group[1:]))

    def _branch(self, group: Group, top: int) -> Group:
        found = {top}
        for i, above in self.trees[group][1].items():
            if above in found:
                found.add(i)
        return Group(found)

    def improved(self, groups: list[Group]) -> list[Group]:
        """Move a station or a branch to a neighbour's feeder, or swap two, while that saves anything."""
        of, waiting = {i: group for group in groups for i in group}, set(range(1, len(self.loads)))
        while waiting:
            own = of[i := waiting.pop()]
            best: tuple[float, Group, Group] = (-1e-6, own, own)
            for j in (0, *self.near[i]):
                if (other := of.get(j, Group())) is own:
                    continue
                now = self.cost(own) + self.cost(other)
                takens = {Group(), Group([j]), self._branch(other, j)} if j else {Group()}
                for given in {Group([i]), self._branch(own, i)}:
                    for taken in takens:
                        one, two = own - given | taken, other - taken | given
                        if (
                            self.fits(one)
                            and self.fits(two)
                            and (change := self.cost(one) + self.cost(two) - now) < best[0]
                        ):
                            best = change, one, two
            if best[1] is not own:
                for group in best[1:]:
                    of.update(dict.fromkeys(group, group))
                    waiting.update(group, *(self.near[k] for k in group))
        return list(dict.fromkeys(of.values()))

    def best_of_pool(self, known: list[Group]) -> list[Group]:
        """The cheapest choice of groups, among all that were priced, that holds each station once."""
        pool = [group for group in self.trees if group]
        cost, rows = np.array([self.cost(group) for group in pool]), [i - 1 for group in pool for i in group]
        holds = csc_array((np.ones(len(rows)), rows, np.cumsum([0, *map(len, pool)])))
        relaxed, total = linprog(cost, A_eq=holds, b_eq=np.ones(holds.shape[0])), sum(map(self.cost, known))
        if relaxed.fun > total * (1 - 2e-3):
            return known
        # A group whose reduced cost is more than the gap is in no better choice.
        own = np.flatnonzero(relaxed.lower.marginals <= min(total - relaxed.fun, _POOL_SLACK * total) + 1e-6)
        one_each = LinearConstraint(holds[:, own], 1, 1)
        options = {"node_limit": 50, "mip_rel_gap": 2e-3}
        found = milp(cost[own], integrality=1, bounds=Bounds(0, 1), constraints=one_each, options=options)
        return known if found.x is None or found.fun >= total else [pool[index] for index in own[found.x > 0.5]]


def feeder_tree(way_m: Array, loads: Array, capacity: float, price_per_m: Callable[[float], float]) -> Array:
    """The node that each station feeds. The substation is node 0, and the stations follow.

    Parameters
    ----------
    way_m : between the nodes; infinite between stations that are not to be linked.
    loads, capacity : each station's own, and the most on one feeder. A station above it has a feeder to itself.
    price_per_m : of a link with this load behind it.
    """
    feeders, is_pooled = _Feeders(way_m, loads, capacity, price_per_m), 2 < len(loads) <= _MOST_POOLED
    starts = [feeders.by_savings(weight) for weight in (_SAVINGS_WEIGHTS if is_pooled else _SAVINGS_WEIGHTS[:1])]
    starts = list({frozenset(groups): groups for groups in starts}.values())
    groups = min(map(feeders.improved, starts), key=lambda own: sum(map(feeders.cost, own)))
    if is_pooled and (better := feeders.best_of_pool(groups)) is not groups:
        groups = feeders.improved(better)
    parent = {i: above for group in groups if feeders.cost(group) >= 0 for i, above in feeders.trees[group][1].items()}
    return np.array([parent[i] for i in range(1, len(way_m))], np.intp)


def behind(parent: Array, own: Array) -> Array:
    """What each station's cable carries: its own, and that of all that feed it."""
    total, moving, node = own.astype(float), own, parent
    while (on := node > 0).any():
        moving, node = moving[on], node[on]
        np.add.at(total, node - 1, moving)
        node = parent[node - 1]
    return total
