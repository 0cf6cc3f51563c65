"""A table's axis as a line z = a + b·y between bounds from below and from above. Rows of arrays are tables."""

from collections.abc import Callable

import numpy as np

from layoutopt.arrays import Array

_GOLDEN = (5**0.5 - 1) / 2
_BREACH_WEIGHT = 1e3
_TILT_WEIGHT_M = 0.1


def _least(function: Callable[[Array], Array], low: Array, high: Array, steps: int) -> Array:
    """Where each row's convex function is least, by golden section."""
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(steps):
        falls = at_left > at_right
        low, high = np.where(falls, left, low), np.where(falls, high, right)
        new = np.where(falls, low + _GOLDEN * (high - low), high - _GOLDEN * (high - low))
        at_new = function(new)
        left, right = np.where(falls, right, new), np.where(falls, new, left)
        at_left, at_right = np.where(falls, at_right, at_new), np.where(falls, at_new, at_left)
    return np.where(at_left > at_right, right, left)


def nearest_axis(
    floor_m: Array, floor_y: Array, ceiling_m: Array, ceiling_y: Array, slopes: tuple[Array, Array], steps: int = 24
) -> tuple[Array, Array, Array]:
    """The lawful line that is nearest to z = 0, and so takes the least steel beyond it.

    The lawful lines are a convex polygon in (a, b). Of those, it takes the least |a|, and then the least |b|.

    Parameters
    ----------
    floor_m, floor_y : points that the line must not pass under, m.
    ceiling_m, ceiling_y : points that it must not pass over, m.
    slopes : the least and the greatest b.

    Returns
    -------
    a in m, b, and by how many metres the floor breaches the ceiling: 0 or less where the line is lawful.

    >>> y = np.array([-10.0, 10])
    >>> a, b, breach = nearest_axis(np.array([[0.3, 0.1]]), y, np.array([[0.4, 0.4]]), y, (-np.ones(1), np.ones(1)))
    >>> a.round(3).tolist(), b.round(3).tolist(), bool(breach[0] <= 0)
    ([0.2], [-0.01], True)
    """

    def at(b: Array) -> tuple[Array, Array]:
        low, high = (floor_m - b[:, None] * floor_y).max(axis=1), (ceiling_m - b[:, None] * ceiling_y).min(axis=1)
        return np.where(low > high, (low + high) / 2, np.clip(0, low, high)), low - high

    def cost(b: Array) -> Array:
        a, breach_m = at(b)
        return np.abs(a) + _TILT_WEIGHT_M * np.abs(b) + _BREACH_WEIGHT * np.maximum(breach_m, 0)

    # A lawful line tilts by less than the bounds' whole range over the length between them.
    most = (np.abs(floor_m.max(axis=1)) + 2 * np.abs(ceiling_m).max(axis=1)) * 2 / np.ptp(ceiling_y, axis=-1)
    b = _least(cost, np.clip(-most, *slopes), np.clip(most, *slopes), steps)
    a, breach_m = at(b)
    return a, b, breach_m


def least_earthwork(
    cut_below_m: Array, fill_above_m: Array, y: Array, slopes: tuple[Array, Array]
) -> tuple[Array, Array]:
    """The line with the least cut and fill.

    Parameters
    ----------
    cut_below_m : at each y, the height of the line under which the ground must be cut by as much, m.
    fill_above_m : the height over which it must be filled by as much, m.
    slopes : the least and the greatest b.

    Returns
    -------
    a in m, and b. The volume is convex in both, and for a given b it is least at the median of all the bounds.
    """
    bounds_m, places = np.hstack([cut_below_m, fill_above_m]), np.concatenate([y, y], axis=-1)
    middle = cut_below_m.shape[1]

    def volume(b: Array) -> Array:
        # Each max(x, 0) is (|x| + x) / 2, and the plain terms do not depend on the line.
        parted = np.partition(bounds_m - b[:, None] * places, middle, axis=1)
        ties = _TILT_WEIGHT_M * np.abs(b - (slopes[0] + slopes[1]) / 2)  # so that rounding cannot move the best
        return parted[:, middle:].sum(axis=1) - parted[:, :middle].sum(axis=1) + ties

    b = _least(volume, *slopes, 22)
    return np.median(bounds_m - b[:, None] * places, axis=1), b
