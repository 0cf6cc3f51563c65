"""The ways among the tables: along each row, along the aisles, and across the rows at the tables' ends."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.civil.axes import TableAxes

_PAST_END_M = 0.15
# No round figures, which tables that were moved by round distances would meet exactly.
_SAME_LINE_M, _SAME_PLACE_M = 0.0517, 0.9713
_ROAD_GAP_M, _LONGEST_GAP_M = 12.0317, 80.0713


class Lattice(NamedTuple):
    points: Array
    edges: Array
    is_tube: Array
    """The edges that run along a table, above the ground."""
    is_open: Array
    """The edges over empty land, where anything may be in the way."""
    table_ends: Array
    """(n, 2): the nodes just beyond each table's ends."""
    is_outer: Array
    """The nodes that have empty land beside them."""
    is_regular: bool
    """Whether all tables keep to the same rows, so that no edge can meet a pile."""


def _clusters(group: Array, values: Array, apart: float) -> Array:
    """A number for each run of near values within a group. The numbers rise with the group, and then the value."""
    order = np.lexsort((values, group))
    is_new = (np.diff(values[order], prepend=-np.inf) > apart) | (np.diff(group[order], prepend=-1) != 0)
    found = np.empty(len(order), np.intp)
    found[order] = np.cumsum(is_new) - 1
    return found


def lattice(axes: TableAxes, pitch_m: float) -> Lattice:
    """Each table has three lines, its axis and the middle of each aisle, and neighbours share theirs."""
    reach = axes.along * (axes.length_m / 2 + _PAST_END_M)[:, None]
    ends = axes.middle[:, None] + np.array([-1, 1])[:, None] * reach[:, None]
    places = ends[:, None] + (np.array([-0.5, 0, 0.5])[:, None] * pitch_m * axes.across[:, None])[:, :, None]
    family = np.unique((axes.bearing_deg - axes.bearing_deg[0]).round(2), return_inverse=True)[1]
    leader = np.unique(family, return_index=True)[1][family]
    x = np.einsum("tsc,tc->ts", places.mean(axis=2), axes.across[leader])
    y = np.einsum("tsec,tc->tse", places, axes.along[leader])
    line = _clusters(family.repeat(3), x.ravel(), _SAME_LINE_M)
    node = _clusters(line.repeat(2), y.ravel(), min(_SAME_PLACE_M, axes.length_m.min() / 2))
    count, members = node.max() + 1, np.bincount(node)
    points = np.column_stack([np.bincount(node, each) / members for each in places.reshape(-1, 2).T])
    line_of = np.empty(count, np.intp)
    line_of[node], node = line.repeat(2), node.reshape(-1, 3, 2)

    def is_beside(side: int) -> Array:
        """Whether a table lies along the stretch from each node to the next."""
        first, last = (np.bincount(node[:, side, end], minlength=count) for end in (0, 1))
        return np.cumsum(first - last)[:-1] > 0

    left, tube, right = map(is_beside, range(3))
    gap_m = np.where(line_of[1:] == line_of[:-1], np.hypot(*np.diff(points, axis=0).T), np.inf)
    is_along = left | tube | right | (gap_m < _LONGEST_GAP_M)
    is_inner = tube | (left & right) | ((gap_m < _ROAD_GAP_M) & (left == right))
    along = np.flatnonzero(is_along)
    across = np.concatenate([node[:, 1].ravel() * count + node[:, side].ravel() for side in (0, 2)])
    across = np.column_stack(np.divmod(np.unique(across), count))
    none = np.zeros(len(across), bool)
    rows = (x[:, 1] - x[0, 1]) / pitch_m
    return Lattice(
        points,
        np.vstack([np.column_stack([along, along + 1]), across]),
        np.append(tube[along], none),
        np.append(~(left | tube | right)[along], none),
        node[:, 1],
        ~(np.append(False, is_inner) & np.append(is_inner, False)),
        not family.any() and bool((np.abs(rows - rows.round()) * pitch_m < _SAME_LINE_M).all()),
    )
