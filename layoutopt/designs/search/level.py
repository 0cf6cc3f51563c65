"""The quick estimate of a packed plant's geometry on level land: its rows' length, and its open fronts."""

import numpy as np

from layoutopt.energy import ArrayGeometry
from layoutopt.packing.placement import Placement

_BREAK_M = 2.0  # a wider gap than this, beyond the usual one, ends a row


def level_geometry(placed: Placement) -> ArrayGeometry:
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
    return ArrayGeometry(float(covered_m[-1] / len(begin)), float(np.clip(1 - behind_m / covered_m[-1], 0, 1)))
