"""The cheapest medium-voltage network, proved: every feeder that the current allows, and the best choice among them."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from layoutopt.arrays import Array


def tree_cost(parent: Array, way_m: Array, loads: Array, price_per_m: Callable[[float], float]) -> float:
    """Node 0 is the substation, and station i is node i + 1."""
    carried = np.zeros(len(way_m))
    for node, load in enumerate(loads, 1):
        while node:
            carried[node] += load
            node = parent[node - 1]
    return float(sum(way_m[i, above] * price_per_m(carried[i]) for i, above in enumerate(parent, 1)))


def least_cost(way_m: Array, loads: Array, capacity: float, price_per_m: Callable[[float], float]) -> float:
    """Dynamic programming over the sets of stations gives each set's best tree, and `milp` the best partition."""
    count = len(loads)
    forest = {0: np.zeros(count + 1)}  # by set, as bits: the cost of hanging it from each node, in any branches
    branch: dict[int, Array] = {}  # the same, in one branch
    members: dict[int, tuple[int, ...]] = {}
    for size in range(1, count + 1):
        sets = [
            own for own in itertools.combinations(range(count), size) if loads[list(own)].sum() <= capacity or size == 1
        ]
        for own in sets:
            bits, price = sum(1 << i for i in own), price_per_m(loads[list(own)].sum())
            members[bits] = own
            branch[bits] = np.min([way_m[i + 1] * price + forest[bits ^ 1 << i][i + 1] for i in own], axis=0)
            first, others = 1 << own[0], [1 << i for i in own[1:]]
            parts = (first + sum(some) for n in range(size) for some in itertools.combinations(others, n))
            forest[bits] = np.min([branch[part] + forest[bits ^ part] for part in parts], axis=0)
        if not sets:
            break
    rows = [i for own in members.values() for i in own]
    holds = csc_array((np.ones(len(rows)), rows, np.cumsum([0, *map(len, members.values())])))
    cost = np.array([branch[bits][0] for bits in members])
    one_each = LinearConstraint(holds, 1, 1)
    return float(milp(cost, integrality=1, bounds=Bounds(0, 1), constraints=one_each, options={"mip_rel_gap": 0}).fun)
