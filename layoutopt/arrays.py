"""Array helpers that several steps share."""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def spread(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes: each member's group, and its place in the group.

    >>> [a.tolist() for a in spread(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def runs(mask: Array) -> tuple[Array, Array]:
    """Where each run of true values starts, and where it stops (one past its end).

    >>> [a.tolist() for a in runs(np.array([True, True, False, True]))]
    [[0, 3], [2, 4]]
    """
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


@contextlib.contextmanager
def many_objects() -> Iterator[None]:
    """Pause the cycle collector. It would scan a growing heap again and again, for objects that have no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
