"""Plane geometry that several steps share."""

import math

import numpy as np
import shapely

from layoutopt.arrays import Array, many_objects, spread

_EXCESS_M = 0.01
_MAX_CHORDS = 48
_WIDEST_HALF_CHORD = 0.75 * math.pi / 2  # GEOS rounds the number of chords, so one may span 1.5 times its share
_DENSE_VERTICES = 2000
_PIECE_EDGES = 16


def turning(bearing_deg: float) -> Array:
    """The matrix that takes rows of (east, north) to a frame whose y has this bearing. Its transpose goes back."""
    sin, cos = (round(function(math.radians(bearing_deg)), 15) for function in (math.sin, math.cos))
    return np.array([[cos, sin], [-sin, cos]])


def turned(geometry: shapely.Geometry, matrix: Array) -> shapely.Geometry:
    """An area in a turned frame."""
    return geometry if matrix[0, 0] == 1 else made_valid(shapely.transform(geometry, lambda points: points @ matrix))


def made_valid(area: shapely.Geometry) -> shapely.Geometry:
    """An area that is still valid after its vertices moved: one that lay on an edge may now be across it."""
    return area if shapely.is_valid(area) else shapely.make_valid(area, method="structure", keep_collapsed=False)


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


@many_objects()
def rectangles(outlines: Array) -> Array:
    """Polygons from such outlines. This way makes no rings first, and takes half the time of `shapely.polygons`."""
    if not len(outlines):
        return np.array([], object)
    each = np.arange(len(outlines) + 1)
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, outlines.reshape(-1, 2), (5 * each, each))
