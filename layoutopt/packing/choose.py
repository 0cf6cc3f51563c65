"""Keeping only some of the tables: no stray groups, or just enough for a target."""

from dataclasses import replace

import numpy as np
import shapely

from layoutopt.packing.ground import Accepts, accepted
from layoutopt.packing.placement import Placement

_CENTRES = 200
_DISTANCES = 2_000_000  # the most that are worked out in choosing among the centres


def without_strays(placed: Placement, least: int, reach_m: float) -> Placement:
    """Without the groups of fewer tables. Tables in one row or the next, within reach along it, are of one group."""
    if least <= 1 or not len(placed):
        return placed
    from scipy.sparse import coo_array, csgraph

    boxes = shapely.box(placed.row - 0.6, placed.y, placed.row + 0.6, placed.y + placed.length_m + reach_m)
    pairs = shapely.STRtree(boxes).query(boxes)
    links = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), shape=(len(placed),) * 2)
    _, group = csgraph.connected_components(links, directed=False)
    return placed.where(np.bincount(group)[group] >= least)


def just_reaching(placed: Placement, modules: int, accepts: Accepts | None = None) -> Placement:
    """The tables in the smallest square that holds this many modules, with the last one shortened if it can be."""
    sizes = np.array(placed.stock.modules)
    own = sizes[placed.kind]
    if own.sum() <= modules:
        return placed
    x, y = placed.x, placed.y + placed.length_m / 2
    trials = max(min(_CENTRES, _DISTANCES // len(placed)), 8)
    centres = np.unique((np.arange(trials) * 0.6180339887 % 1 * len(placed)).astype(np.int64))
    best = None
    for centre in centres:
        across, along = np.abs(x - x[centre]), np.abs(y - y[centre])
        distance = (np.maximum(across, along) + 1e-3 * (across + along)).round(4)
        order = np.argsort(distance, kind="stable")
        chosen = order[: np.searchsorted(own[order].cumsum(), modules) + 1]
        if best is None or distance[chosen[-1]] < best[0]:
            best = distance[chosen[-1]], chosen, y[centre]
    assert best is not None
    _, chosen, centre_y = best
    last, rest = placed.where(chosen[-1:]), placed.where(np.sort(chosen[:-1]))
    for kind in range(len(sizes) - 1, last.kind[0], -1):
        inward_m = (last.length_m - placed.stock.lengths_m[kind]) * (y[chosen[-1]] < centre_y)
        shorter = replace(last, kind=np.array([kind]), y=last.y + inward_m)
        if own[chosen[:-1]].sum() + sizes[kind] >= modules and (accepts is None or accepted(shorter, accepts).all()):
            return rest.merged(shorter)
    return rest.merged(last)
