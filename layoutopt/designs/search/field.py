"""What the yield model needs to know of an actual layout: its rows' length, its open fronts, and its slopes."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy import ArrayGeometry, Slope
from layoutopt.packing.placement import Placement

_BREAK_M = 2.0  # a wider gap than this, beyond the usual one, ends a row
_LEAST_BIN = 0.005


def slope_groups(along: Array, across: Array, weights: Array) -> tuple[Slope, ...]:
    """Tables in at most nine groups: near the mean slope, or well to either side of it, along and across."""

    def bins(slopes: Array) -> Array:
        return np.clip(np.round((slopes - slopes.mean()) / max(1.2 * slopes.std(), _LEAST_BIN)), -1, 1)

    group = 3 * bins(along) + bins(across)
    groups = []
    for members in (group == each for each in np.unique(group)):
        own = weights[members]
        mean_along, mean_across = (float(np.average(slopes[members], weights=own)) for slopes in (along, across))
        spread = float(np.average((across[members] - mean_across) ** 2, weights=own)) ** 0.5
        groups.append(Slope(float(own.sum() / weights.sum()), mean_along, mean_across, round(spread, 4)))
    return tuple(groups)


def field_of(placed: Placement, slopes: tuple[Slope, ...] = (Slope(),)) -> ArrayGeometry:
    if not len(placed):
        return ArrayGeometry()
    # With the rows laid end to end, the next row is one fixed distance on.
    span_m = np.ptp(placed.y) + 2 * placed.stock.lengths_m[0] + 2 * (placed.stock.gap_m + _BREAK_M)
    begin = (placed.row - placed.row[0]) * span_m + placed.y
    end = begin + placed.length_m
    breaks = begin[1:] - end[:-1] > placed.stock.gap_m + _BREAK_M
    begin, end = begin[np.append(True, breaks)], end[np.append(breaks, True)]
    covered_m = (end - begin).cumsum()
    marks = np.column_stack([begin, end]).ravel(), np.column_stack([covered_m - (end - begin), covered_m]).ravel()
    behind_m = (np.interp(end + span_m, *marks) - np.interp(begin + span_m, *marks)).sum()
    return ArrayGeometry(float(covered_m[-1] / len(begin)), float(np.clip(1 - behind_m / covered_m[-1], 0, 1)), slopes)
