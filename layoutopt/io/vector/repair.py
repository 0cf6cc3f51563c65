"""Mending invalid outlines without losing land."""

from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array

MAX_CROSSINGS = 20_000
"""Mending more would take minutes, and would give no real outline."""
TANGLED = "Tangled outline: its sides cross each other many times. Put its corners in order round the boundary."
_SAMPLE_SIDES = 1000
_FIRST_COLLECTION = shapely.GeometryType.MULTIPOINT


def parts_of(shapes: Any, dimension: int) -> Array:
    """The single points (0), lines (1) or polygons (2) in some shapes, however deeply they are nested."""
    parts = shapely.get_parts(shapes)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def mend(shape: Any) -> Any:
    """A valid MultiPolygon of all the land that a shape's shells enclose, less their holes. It may be empty."""
    pieces = []
    for polygon in parts_of(shape, 2):
        if polygon.is_valid:
            pieces.append(polygon)
            continue
        shell, *holes = map(_inside, shapely.get_rings(polygon))
        # A "hole" wholly outside its shell is another field, written in the wrong place.
        is_hole = [shell.intersection(hole).area > 0 for hole in holes]
        pieces.append(shell.difference(shapely.union_all(np.array(holes, object)[np.array(is_hole, bool)])))
        pieces += [hole for hole, inside in zip(holes, is_hole, strict=True) if not inside]
    return shapely.MultiPolygon(list(parts_of(shapely.union_all(pieces), 2)))


def _inside(ring: Any) -> Any:
    """What a ring encloses. The linework method alone drops land that the ring goes round twice."""
    polygon = shapely.polygons(ring)
    if polygon.is_valid:
        return polygon
    both = [shapely.make_valid(polygon, method=method) for method in ("linework", "structure")]
    return shapely.MultiPolygon(list(parts_of(shapely.union_all(parts_of(both, 2)), 2)))


def crossings(shape: Any) -> float:
    """How often a shape's sides cross. For a long outline it is an estimate, which is 0 if they seldom do."""
    points, ring = shapely.get_coordinates(shapely.get_rings(parts_of(shape, 2)), return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    step = len(starts) // _SAMPLE_SIDES + 1
    sides = shapely.linestrings(points[starts[::step, None] + (0, 1)])
    sides = sides[shapely.length(sides) > 0]
    count = shapely.STRtree(sides).query(sides, "crosses").shape[1] // 2
    return count * step**2 if step == 1 or count > 20 else 0


def flaw(shape: Any) -> str:
    """What makes a shape invalid, and where.

    >>> flaw(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]))
    'self-intersection at 1 1'
    """
    reason, _, place = shapely.is_valid_reason(shape).rstrip("]").partition("[")
    return reason.lower() + (" at " + " ".join(f"{float(value):.9g}" for value in place.split()[:2]) if place else "")
