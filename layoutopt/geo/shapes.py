"""Plane geometry that several steps share."""

import math

import numpy as np
import shapely

from layoutopt.arrays import Array, many_objects, spread

_EXCESS_M = 0.01
_MAX_CHORDS = 48
_WIDEST_HALF_CHORD = 0.75 * math.pi / 2  # GEOS rounds the number of chords, so one may span 1.5 times its share
DENSE_VERTICES = 2000
_PIECE_EDGES = 16
_JAG_CHORD_M, _JAG_DEPTH_M = 1.0, 0.1
_JAGGED_SHARE = 0.25
"""A ring is noisy if this share of its vertices are jags that turn the other way from the one before."""
_JAG_PASSES = 24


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


def without_noise(area: shapely.Geometry, *, grow: bool = False) -> shapely.Geometry:
    """An area that lies within this one, or with `grow` round it, and lacks the jags of its dense and noisy rings.

    A jag is a vertex within 10 cm of a chord of up to 1 m. Any other ring stays as it is, vertex for vertex.
    """
    if shapely.get_num_coordinates(area) <= DENSE_VERTICES:
        return area
    parts = shapely.get_parts(shapely.orient_polygons(area, exterior_cw=grow))
    rings, part = shapely.get_rings(parts, return_index=True)
    changed = False
    for index in np.flatnonzero(shapely.get_num_coordinates(rings) > DENSE_VERTICES):
        points = shapely.get_coordinates(rings[index])[:-1]
        if 3 <= len(kept := _without_left_jags(points)) < len(points):
            ring = shapely.linearrings(kept)
            if shapely.is_ccw(ring) == shapely.is_ccw(rings[index]):
                rings[index], changed = ring, True
    if not changed:
        return area
    plain = shapely.multipolygons(shapely.polygons(rings, indices=part))
    if shapely.is_valid(plain):
        return plain
    # A chord has crossed another ring, or a far part of its own.
    return areas(made_valid(plain) | area if grow else made_valid(plain) & area)


def _without_left_jags(points: Array) -> Array:
    """Cutting off a turn to the left only ever takes from what lies on a ring's left."""
    for step in range(_JAG_PASSES):
        before, after = np.roll(points, 1, axis=0), np.roll(points, -1, axis=0)
        (in_x, in_y), (chord_x, chord_y) = (points - before).T, (after - before).T
        turn, chord_m = in_x * chord_y - in_y * chord_x, np.hypot(chord_x, chord_y)
        is_small = (chord_m <= _JAG_CHORD_M) & (np.abs(turn) <= _JAG_DEPTH_M * chord_m)
        # A straight side in many steps turns to and fro too, but only by rounding.
        if not step and (is_small & (turn * np.roll(turn, 1) < -1e-12)).mean() < _JAGGED_SHARE:
            break
        is_jag = is_small & (turn >= 0)
        is_jag &= (np.arange(len(points)) % 2 == step % 2) | ~(np.roll(is_jag, 1) | np.roll(is_jag, -1))
        is_jag[0] &= not is_jag[-1]  # never two in a row, or the chord would not be the one that was measured
        points = points[~is_jag]
    return points


def true_buffer(shapes: Array, distance_m: float) -> Array:
    """Buffers whose chords lie outside the true arc, so that no point of an edge is nearer than the distance."""
    chords = min(max(math.ceil(_WIDEST_HALF_CHORD * math.sqrt(abs(distance_m) / 2 / _EXCESS_M)), 4), _MAX_CHORDS)
    reach_m = distance_m / math.cos(_WIDEST_HALF_CHORD / chords)
    # On a jagged line with many vertices to the metre, one buffer takes quadratic time and a union of many does not.
    crowding = (
        shapely.get_num_coordinates(shapes) * abs(reach_m) / np.maximum(shapely.length(shapely.convex_hull(shapes)), 1)
    )
    is_dense = (shapely.get_num_coordinates(shapes) > DENSE_VERTICES) & (crowding > 1) & (shapely.length(shapes) > 0)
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
