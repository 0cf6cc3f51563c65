"""The land that is left for tables once the setback, the exclusions and the roads are taken away."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.settings import Settings

_EXCESS_M = 0.01
_MAX_CHORDS = 48
_WIDEST_HALF_CHORD = 0.75 * math.pi / 2  # GEOS rounds the number of chords, so one may span 1.5 times its share
_EDGE_TOLERANCE_M = 2.0
_DENSE_VERTICES = 2000
_PIECE_EDGES = 16


class Road(NamedTuple):
    kind: str
    """perimeter, service, or own."""
    length_m: float
    area: shapely.Geometry


@dataclass(frozen=True)
class Land:
    """A parcel in its site frame. Service roads depend on the rows' direction, and are not yet taken away."""

    outline: shapely.Geometry
    usable: shapely.Geometry
    roads: tuple[Road, ...]
    track: shapely.Geometry | None
    """Where a road's centre line may run."""


def areas(geometry: shapely.Geometry | Array) -> shapely.MultiPolygon:
    """The polygons of a geometry, without the lines and points that an overlay may leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(polygons) if len(polygons) else shapely.MultiPolygon()


def _pieces(shape: shapely.Geometry) -> Array:
    """A shape's outline, or its line, in short pieces."""
    lines = shapely.get_parts(shape.boundary if shape.area else shape)
    points, line = shapely.get_coordinates(lines, return_index=True)
    edges = np.flatnonzero(line[1:] == line[:-1])
    opens = np.flatnonzero((np.diff(edges, prepend=-2) > 1) | (edges % _PIECE_EDGES == 0))
    piece, place = spread(np.diff(opens, append=len(edges)) + 1)
    return shapely.linestrings(points[edges[opens][piece] + place], indices=piece)


def true_buffer(shapes: Array, distance_m: float) -> Array:
    """Buffers whose chords lie outside the true arc, so that no point of an edge is nearer than the distance."""
    chords = min(max(math.ceil(_WIDEST_HALF_CHORD * math.sqrt(abs(distance_m) / 2 / _EXCESS_M)), 4), _MAX_CHORDS)
    reach_m = distance_m / math.cos(_WIDEST_HALF_CHORD / chords)
    # On a jagged line with many vertices to the metre, one buffer takes quadratic time and a union of many does not.
    crowding = (
        shapely.get_num_coordinates(shapes) * abs(reach_m) / np.maximum(shapely.length(shapely.convex_hull(shapes)), 1)
    )
    is_dense = (shapely.get_num_coordinates(shapes) > _DENSE_VERTICES) & (crowding > 1) & (shapely.length(shapes) > 0)
    buffers = shapes.copy()
    buffers[~is_dense] = shapely.buffer(shapes[~is_dense], reach_m, quad_segs=chords)
    for index in np.flatnonzero(is_dense):
        band = shapely.union_all(shapely.buffer(_pieces(shapes[index]), abs(reach_m), quad_segs=chords))
        buffers[index] = shapes[index] | band if reach_m > 0 else shapes[index] - band
    return buffers


def inset(land: shapely.Geometry, distance_m: float) -> shapely.Geometry:
    """The land that is at least this far from the boundary and from holes."""
    if distance_m == 0:
        return land
    if land.convex_hull.area - land.area < 1e-6 * land.area:  # no arcs, so tables that fit exactly still do
        return shapely.buffer(land, -distance_m, join_style="mitre")
    return true_buffer(np.array([land]), -distance_m)[0]


def kept_clear(shapes: Array, buffers_m: Array, outline: shapely.Geometry) -> shapely.Geometry:
    """All that lies within each shape's buffer, as far as it matters to a parcel."""
    pieces = []
    for distance_m in np.unique(buffers_m):
        window = shapely.buffer(outline.envelope, distance_m + 1, join_style="mitre")
        own = shapes[buffers_m == distance_m]
        own = own[shapely.intersects(window, own)]
        beyond = ~shapely.contains(window, own)
        own[beyond] = shapely.intersection(own[beyond], window)
        pieces.append(true_buffer(own, distance_m) if distance_m else own)
    return areas(shapely.disjoint_subset_union_all(np.concatenate(pieces))) if pieces else shapely.MultiPolygon()


def road(kind: str, line: shapely.Geometry, width_m: float, *, square_ends: bool = False) -> Road:
    area = shapely.buffer(line, width_m / 2, cap_style="flat" if square_ends else "round")
    return Road(kind, line.length, area)


def without(land: shapely.Geometry, roads: list[Road]) -> shapely.Geometry:
    return areas(shapely.difference(land, shapely.union_all([each.area for each in roads]))) if roads else land


def usable_land(outline: shapely.Geometry, barred: shapely.Geometry, own_roads: Array, settings: Settings) -> Land:
    """What is left of an outline. `barred` is excluded land, and `own_roads` are the user's centre lines."""

    def free(setback_m: float) -> shapely.Geometry:
        inside = inset(outline, setback_m)
        return inside if barred.is_empty else areas(shapely.difference(inside, barred))

    given, setback_m = settings.roads, settings.layout.setback_m
    usable, track, roads = free(setback_m), None, []
    for line in own_roads:
        if not (area := areas(shapely.intersection(road("own", line, given.width_m).area, outline))).is_empty:
            roads.append(Road("own", shapely.intersection(line, outline).length, area))
    has_perimeter = given.spacing_m is not None if given.perimeter is None else given.perimeter
    if has_perimeter or given.spacing_m:
        track = inset(free(max(setback_m - given.width_m, 0)) if given.in_setback else usable, given.width_m / 2)
        rings = shapely.get_exterior_ring(shapely.get_parts(areas(track))) if has_perimeter else []
        roads += [road("perimeter", ring, given.width_m) for ring in rings]
    return Land(outline, without(usable, roads), tuple(roads), track)


def edge_bearings_deg(outline: shapely.Geometry, count: int) -> list[float]:
    """The directions of the longest edges, longest first, within 0–180. An edge surveyed in many steps is one."""
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.simplify(outline, _EDGE_TOLERANCE_M)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    east, north = np.diff(points, axis=0)[ring[1:] == ring[:-1]].T
    bearings = np.degrees(np.arctan2(east, north)).round(6) % 180
    return list(dict.fromkeys(bearings[np.lexsort((bearings, -np.hypot(east, north).round(2)))].tolist()))[:count]
