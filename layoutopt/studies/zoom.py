"""The greatest value of a nearly smooth function in the unit cube."""

import itertools
from collections.abc import Callable

import numpy as np

from layoutopt.arrays import Array

_COARSE_STEPS = {1: 64, 2: 20, 3: 8}
_FINEST = 2e-4
_MAX_ROUNDS = 60


def greatest(scores: Callable[[Array], Array], dimensions: int) -> Array:
    """Search a grid, as shade on strings makes several peaks, and then ever finer grids about the best point.

    `scores` takes one point in each row. Among equals the middle of the cube wins.

    >>> greatest(lambda points: -((points - [0.3137, 2]) ** 2).sum(axis=1), 2).round(3).tolist()
    [0.314, 1.0]
    """
    if not dimensions:
        return np.zeros(0)
    reach = _COARSE_STEPS[dimensions] // 2
    centre, step = np.full(dimensions, 0.5), 0.5 / reach
    for _ in range(_MAX_ROUNDS):
        offsets = np.array(list(itertools.product(sorted(range(-reach, reach + 1), key=abs), repeat=dimensions)))
        points = np.clip(centre + step * offsets, 0, 1)
        best = int(scores(points).argmax())
        # A best point on the rim of a fine grid may be on a ridge that leads further, so follow it at this step.
        on_rim = reach == 2 and np.abs(offsets[best]).max() == reach
        centre, step, reach = points[best], step if on_rim else step / 2, 2
        if step < _FINEST:
            break
    return centre
