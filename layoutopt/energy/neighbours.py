"""Where each real table has a row beside it."""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array

REACH_PITCHES = 1.75
"""A row that is farther off than this is no neighbour: the table is in a front row."""
_LINE_M = 0.05  # tables whose centres are this near, across the rows, are in one line
_BREAK_M = 2.0  # a wider gap than this, beyond the usual one, ends a row


class Lines:
    """Parallel tables, as lines along y in the order of x. With the lines laid end to end, one search finds a table."""

    def __init__(self, x: Array, y: Array, length_m: Array) -> None:
        by_x = np.argsort(x, kind="stable")
        self.line = np.empty(len(x), np.int64)
        """Each table's."""
        self.line[by_x] = np.cumsum(np.diff(x[by_x], prepend=x[by_x[0]]) > _LINE_M)
        self.x = np.bincount(self.line, x) / np.bincount(self.line)
        """Each line's."""
        self._limits = (y - length_m).min(), (y + length_m).max()
        self.span_m = self._limits[1] - self._limits[0] + 1000
        begin = self.line * self.span_m + y - length_m / 2
        self.order = np.argsort(begin, kind="stable")
        self.begin = begin[self.order]
        self.end = self.begin + length_m[self.order]

    def table_at(self, line: Array, y: Array) -> Array:
        """The table that covers each place, or -1."""
        place = line * self.span_m + np.clip(y, *self._limits)
        found = np.searchsorted(self.begin, place) - 1
        return np.where((found >= 0) & (place < self.end[found]), self.order[found], -1)


class Neighbours(NamedTuple):
    """Each table's next rows. The first axis is the side: toward +x, then toward −x."""

    covered: Array
    """The share of its length that has one."""
    distance_m: Array
    """The mean distance to it, or else the pitch."""
    row_length_m: float
    """The mean length of an unbroken row."""
    front_share: float
    """The share of all the rows' length that has none."""


def neighbours(lines: Lines, pitch_m: float, gap_m: float) -> Neighbours:
    """The next rows of tables at a nominal pitch, and at a usual gap between the tables of a row."""
    end = np.maximum.accumulate(lines.end)
    breaks = lines.begin[1:] - end[:-1] > gap_m + _BREAK_M
    opens = np.append(True, breaks)
    row_begin, row_end = lines.begin[opens], end[np.append(breaks, True)]
    total_m = (row_end - row_begin).cumsum()
    places = np.column_stack([row_begin, row_end]).ravel()
    totals = np.column_stack([total_m - (row_end - row_begin), total_m]).ravel()

    def beside(line: Array, begin: Array, end: Array, side: int) -> tuple[Array, Array]:
        covered, distance_m = np.zeros((2, len(line)))
        for step in range(side, side * len(lines.x), side):
            gaps_m, none = lines.x[abs(step) :] - lines.x[: -abs(step)], np.full(abs(step), math.inf)
            if gaps_m.min() >= REACH_PITCHES * pitch_m:
                break
            apart_m = np.concatenate([gaps_m, none][::side])[line]
            near = apart_m < REACH_PITCHES * pitch_m
            shift_m = step * lines.span_m
            share = (np.interp(end + shift_m, places, totals) - np.interp(begin + shift_m, places, totals)) / (
                end - begin
            )
            share = np.minimum(share * near, 1 - covered)  # the nearer row hides the farther
            covered, distance_m = covered + share, distance_m + share * np.where(near, apart_m, 0)
        return covered, np.where(covered > 1e-6, distance_m / np.maximum(covered, 1e-6), pitch_m)

    line, back = lines.line[lines.order], np.argsort(lines.order)
    covered, distance_m = np.stack([beside(line, lines.begin, lines.end, side) for side in (1, -1)], axis=1)
    behind = beside(line[opens], row_begin, row_end, 1)[0] @ (row_end - row_begin) / total_m[-1]
    return Neighbours(
        covered[:, back], distance_m[:, back], float(total_m[-1] / len(row_begin)), float(np.clip(1 - behind, 0, 1))
    )
