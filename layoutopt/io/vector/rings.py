"""Polygons from rings and lines."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.io.vector.layer import UNCLOSED, object_array
from layoutopt.io.vector.repair import mend, parts_of
from layoutopt.model.note import Note

BRIDGE_SHARE = 0.01
"""Gaps are closed up to this share of a ring's length: a hand's miss or the end of a walk, and not a missing side."""


def polygon_of(rings: Sequence[Array], notes: list[Note]) -> Any:
    """A polygon from its shell and its holes. Rings that were left open are closed, with a note."""
    if len(rings[0]) < 3:
        raise ValueError("fewer than three corners")
    rings = [ring for ring in rings if len(ring) >= 3]
    if any(ring[0].tolist() != ring[-1].tolist() for ring in rings):
        notes.append(UNCLOSED)
    shell, *holes = (shapely.linearrings(ring) for ring in rings)
    return shapely.polygons(shell, holes or None)


def nest_rings(polygons: Sequence[Any]) -> Any:
    """One area from plain outlines: one inside another is a hole, and one inside that an island."""
    if len(polygons) == 1:
        return polygons[0]
    area = shapely.Polygon()
    for polygon in sorted(map(mend, polygons), key=lambda polygon: -polygon.area):
        is_hole = area.intersection(polygon).area > 0.99 * polygon.area
        area = area.difference(polygon) if is_hole else area.union(polygon)
    return area


def enclosed(lines: Any, gap: float = 0.0) -> tuple[list[Any], list[Any]]:
    """The polygons that lines close when joined end to end, and the lines left over.

    Ends within `gap` of each other count as one.
    """
    pieces = parts_of(lines, 1)
    if not np.isfinite(shapely.get_coordinates(pieces)).all():  # GEOS would crash the process
        raise ValueError("some coordinates are not numbers")
    if gap and len(pieces):
        pieces = _snap_ends(pieces, gap)
    is_closed = shapely.is_closed(pieces)
    loose = (
        shapely.multilinestrings(_distinct(pieces[~is_closed])) if not is_closed.all() else shapely.MultiLineString()
    )
    # Merging follows an outline that crosses itself. Where three lines meet it stops, and polygonize takes over.
    merged = shapely.get_parts(shapely.line_merge(loose))
    closed = np.concatenate([pieces[is_closed], merged[shapely.is_closed(merged)]])
    polygons = [shapely.Polygon(line.coords) for line in closed if len(line.coords) > 3]
    faces, *left = shapely.polygonize_full(merged[~shapely.is_closed(merged)])
    left_over = [line for group in left for line in group.geoms] + [line for line in closed if len(line.coords) <= 3]
    return polygons + list(faces.geoms), left_over


def _distinct(lines: Array) -> Array:
    """CAD drawings often have one line on top of another."""
    return lines[~pd.Index(shapely.to_wkb(shapely.normalize(lines))).duplicated()]


def _snap_ends(lines: Array, gap: float) -> Array:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(np.diff(owner, prepend=-1))
    ends = np.concatenate([first, np.append(first[1:], len(owner)) - 1])
    marks = shapely.points(points[ends])
    end, near = shapely.STRtree(marks).query(marks, "dwithin", gap)
    leader = np.arange(len(ends))
    np.minimum.at(leader, end, near)
    points[ends] = points[ends[leader]]
    return shapely.linestrings(points, indices=owner)


def joined(lines: Any, gap: float) -> tuple[list[tuple[Any, float]], list[Any]]:
    """The polygons that lines close or all but close, as `bridged` gives them. Ends within `gap` count as one."""
    polygons, left = enclosed(lines, gap)
    if len(polygons) == 1 and len(pieces := parts_of(lines, 1)) == 1:
        return [(polygons[0], math.dist(*shapely.get_coordinates(pieces)[[0, -1]]) / pieces[0].length)], left
    more: list[tuple[Any, float]] = []
    if left:
        # The lines as they were drawn: those left over are merged, and have lost the ends at which others meet them.
        pieces = _distinct(parts_of(lines, 1))
        middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
        rings = shapely.STRtree(shapely.get_exterior_ring(object_array(polygons)))
        is_used = np.zeros(len(pieces), bool)
        is_used[rings.query(middles, "dwithin", 2 * gap + 1e-6 * shapely.length(pieces))[0]] = True
        more, rest = bridged(pieces[~is_used])
        left = rest if more else left
    return [(polygon, 0.0) for polygon in polygons] + more, left


def bridged(lines: Any) -> tuple[list[tuple[Any, float]], list[Any]]:
    """The polygons that lines all but close, each with its widest gap as a share of its perimeter; and the rest.

    Two loose ends are joined if each is the other's nearest. A ring counts if such joins are within `BRIDGE_SHARE` of
    its length, which needs no unit: a drawing's is not to be relied on.
    """
    pieces = parts_of(lines, 1)
    pieces = pieces[shapely.length(pieces) > 0]
    if not len(pieces):
        return [], []
    bridges = _bridges(pieces)
    polygons, _ = enclosed(np.concatenate([pieces, bridges]))
    tree, found = shapely.STRtree(bridges), []
    for polygon in polygons:
        gaps = shapely.length(bridges[tree.query(polygon.exterior, "covers")]) / polygon.exterior.length
        if gaps.sum() <= BRIDGE_SHARE and polygon.convex_hull.area:
            found.append((polygon, float(gaps.max(initial=0))))
    is_left = np.ones(len(pieces), bool)
    rings = shapely.boundary(object_array(polygon for polygon, _ in found))
    is_left[shapely.STRtree(pieces).query(rings, "covers")[1]] = False
    return [(_without_overshoots(polygon), share) for polygon, share in found], list(pieces[is_left])


def _bridges(pieces: Array) -> Array:
    ends = shapely.get_coordinates(np.concatenate([shapely.get_point(pieces, 0), shapely.get_point(pieces, -1)]))
    _, first, uses = np.unique(ends, axis=0, return_index=True, return_counts=True)
    loose = first[uses == 1]
    if not len(loose):
        return np.empty(0, object)
    marks, own_length = shapely.points(ends), shapely.length(pieces)[loose % len(pieces)]

    def to_nearest(targets: Array) -> tuple[Array, Array]:
        which, found = shapely.STRtree(marks[targets]).query_nearest(marks[loose], exclusive=True, all_matches=False)
        nearest = loose.copy()
        nearest[which] = targets[found]
        return nearest, shapely.linestrings(ends[np.column_stack([loose, nearest])])

    partner, pairs = to_nearest(loose)
    back = np.full(len(ends), -1)
    back[loose] = partner
    is_own = loose % len(pieces) == partner % len(pieces)
    is_pair = (back[partner] == loose) & (loose < partner) & ~(is_own & (shapely.length(pairs) >= 0.5 * own_length))
    # Where three lines all but meet, one of them is nobody's nearest.
    _, links = to_nearest(first)
    is_link = (shapely.length(links) > 0) & (shapely.length(links) <= BRIDGE_SHARE * own_length)
    return _distinct(np.concatenate([pairs[is_pair], links[is_link]]))


def _without_overshoots(polygon: Any) -> Any:
    """Two lines that run past their corner enclose a speck beyond it."""
    parts = parts_of(mend(polygon), 2)
    large = parts[shapely.area(parts) > BRIDGE_SHARE**2 * shapely.area(parts).sum()]
    return large[0] if len(large) == 1 else polygon
