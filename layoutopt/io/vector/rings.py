"""Polygons from rings and lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.io.vector.layer import UNCLOSED
from layoutopt.io.vector.repair import mend, parts_of
from layoutopt.model.note import Note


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
    loose = shapely.multilinestrings(pieces[~is_closed]) if not is_closed.all() else shapely.MultiLineString()
    # Merging follows an outline that crosses itself. Where three lines meet it stops, and polygonize takes over.
    merged = shapely.get_parts(shapely.line_merge(loose))
    closed = np.concatenate([pieces[is_closed], merged[shapely.is_closed(merged)]])
    polygons = [shapely.Polygon(line.coords) for line in closed if len(line.coords) > 3]
    faces, *left = shapely.polygonize_full(merged[~shapely.is_closed(merged)])
    left_over = [line for group in left for line in group.geoms] + [line for line in closed if len(line.coords) <= 3]
    return polygons + list(faces.geoms), left_over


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
