"""Outlines that repeat, that lie inside others, and that overlap."""

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array

_CHUNK = 2000
_SLIVER_M, _SLIVER_SHARE = 2.0, 0.01
"""An overlap is a sliver if it is nowhere this wide, or is less than this share of the smaller parcel."""
_TRIES = 3
"""How many of the largest outlines round a polygon are tested, which keeps piles of overlapping copies linear."""


def repeats(outlines: Array, sites: list[str] | None = None) -> dict[int, int]:
    """For each outline that is the same as an earlier one, of the same site: the row of the first."""
    bounds = shapely.bounds(outlines)
    suspects = np.flatnonzero(pd.DataFrame(bounds).duplicated(keep=False).to_numpy() & ~np.isnan(bounds[:, 0]))
    first: dict[tuple[bytes, str], int] = {}
    found = {}
    for row in suspects.tolist():
        # Simplifying by nothing drops repeated and collinear vertices.
        plain = shapely.simplify(shapely.normalize(outlines[row]), 0, preserve_topology=False).normalize().wkb
        key = plain, sites[row] if sites else ""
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


def overlapping(outlines: Array, metres: Array) -> dict[int, int]:
    """For each outline that overlaps a larger or an earlier one which itself stands: the row of that one.

    `metres` is the length on the ground of a unit of x and of y at each. Slivers do not count.
    """
    area, bounds = np.nan_to_num(shapely.area(outlines)), shapely.bounds(outlines)
    # Copies of one shape must count as equal, whatever rounding does to their areas.
    order = np.argsort(-np.round(np.log(area + 1e-300), 6), kind="stable")
    rank, tree, found = np.argsort(order), shapely.STRtree(outlines), dict[int, int]()
    start = 0
    while start < len(order):
        # Small steps at first, so that a pile of copies is settled before its pairs are listed.
        stop = start + min(start + 1, _CHUNK)
        rows, start = np.array([row for row in order[start:stop].tolist() if row not in found], int), stop
        larger, smaller = tree.query(outlines[rows])
        larger = rows[larger]
        common = np.minimum(bounds[larger, 2:], bounds[smaller, 2:]) - np.maximum(
            bounds[larger, :2], bounds[smaller, :2]
        )
        likely = (rank[larger] < rank[smaller]) & (common.prod(axis=1) > _SLIVER_SHARE * area[smaller])
        likely &= (common * metres[smaller] > _SLIVER_M).all(axis=1)
        larger, smaller = larger[likely], smaller[likely]
        deep = _reaches_into(outlines, metres, larger, smaller)
        for one, other in zip(larger[deep].tolist(), smaller[deep].tolist(), strict=True):
            if one not in found and other not in found and _overlap(outlines[one], outlines[other], metres[other]):
                found[other] = one
    return found


def _reaches_into(outlines: Array, metres: Array, first: Array, second: Array) -> Array:
    """Whether the second of each pair is more than a hair inside the first. It spares neighbours an overlay."""
    rows, which = np.unique(first, return_inverse=True)
    cores = shapely.buffer(outlines[rows], -0.2 * _SLIVER_M / metres[rows].max(axis=1), join_style="bevel")
    shapely.prepare(cores)
    return shapely.intersects(cores[which], outlines[second])


def _overlap(larger: shapely.Geometry, smaller: shapely.Geometry, metres: Array) -> bool:
    common = shapely.intersection(larger, smaller)
    if not common.area > _SLIVER_SHARE * smaller.area:
        return False
    return not shapely.transform(common, lambda points: points * metres).buffer(-_SLIVER_M / 2).is_empty
