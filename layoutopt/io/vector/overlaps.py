"""Outlines that repeat, and outlines that lie inside others."""

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array

_CHUNK = 2000
_TRIES = 3
"""How many of the largest outlines round a polygon are tested, which keeps piles of overlapping copies linear."""


def repeats(outlines: Array) -> dict[int, int]:
    """For each outline that is the same as an earlier one: the row of the first."""
    bounds = shapely.bounds(outlines)
    suspects = np.flatnonzero(pd.DataFrame(bounds).duplicated(keep=False).to_numpy() & ~np.isnan(bounds[:, 0]))
    first: dict[bytes, int] = {}
    found = {}
    for row in suspects.tolist():
        # Simplifying by nothing drops repeated and collinear vertices.
        key = shapely.simplify(shapely.normalize(outlines[row]), 0, preserve_topology=False).normalize().wkb
        if first.setdefault(key, row) != row:
            found[row] = first[key]
    return found


def containers(outlines: Array, *, exact: bool) -> dict[int, int]:
    """For each outline inside a larger one: the row of the outermost.

    One that sticks out counts if most of it is inside. That takes an overlay, which is skipped unless `exact`.
    """
    area, bounds = shapely.area(outlines), shapely.bounds(outlines)
    tree, found = shapely.STRtree(outlines), dict[int, int]()
    for start in range(0, len(outlines), _CHUNK):
        chunk = bounds[start : start + _CHUNK]
        inner, outer = tree.query(shapely.points((chunk[:, :2] + chunk[:, 2:]) / 2))
        inner += start
        smaller = area[inner] < 0.999 * area[outer]
        inner, outer = inner[smaller], outer[smaller]
        boxed = ((bounds[inner] - bounds[outer]) * (1, 1, -1, -1) >= 0).all(axis=1)
        likely = boxed | (exact & (area[inner] < 0.9 * area[outer]))
        order = np.flatnonzero(likely)[np.lexsort((-area[outer[likely]], inner[likely]))]
        inner, outer = inner[order], outer[order]
        if not exact:
            few = np.arange(len(inner)) - np.searchsorted(inner, inner) < _TRIES
            inner, outer = inner[few], outer[few]
        shapely.prepare(outlines[outer])
        inside = shapely.covers(outlines[outer], outlines[inner])
        if exact:
            rest = np.flatnonzero(~inside & shapely.intersects(outlines[outer], outlines[inner]))
            shared = shapely.area(shapely.intersection(outlines[outer[rest]], outlines[inner[rest]]))
            inside[rest] = shared > 0.5 * area[inner[rest]]
        shapely.destroy_prepared(outlines[outer])
        found.update(zip(inner[inside][::-1].tolist(), outer[inside][::-1].tolist(), strict=True))
    for row in found:
        while found[row] in found:
            found[row] = found[found[row]]
    return found
