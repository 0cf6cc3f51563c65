"""From a layer's shapes to outlines: which shapes, and each as one valid MultiPolygon."""

import numpy as np
import shapely
from shapely import GeometryType

from layoutopt.arrays import Array
from layoutopt.io.vector.layer import Layer, counted
from layoutopt.io.vector.repair import MAX_CROSSINGS, TANGLED, crossings, flaw, mend, parts_of
from layoutopt.io.vector.rings import BRIDGE_SHARE, joined, nest_rings
from layoutopt.model.note import note

_GAP_SHARE = 1e-3
"""A line's ends are taken for one point if they are within this share of its length."""
_CHUNK = 2000


def is_area(layer: Layer) -> Array:
    return (shapely.get_dimensions(layer.shapes) == 2) & ~shapely.is_empty(layer.shapes)


def contents(shapes: Array) -> str:
    dimensions = shapely.get_dimensions(shapes[~shapely.is_empty(shapes)])
    counts = {"point": int((dimensions == 0).sum()), "open line": int((dimensions == 1).sum())}
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def close_lines(layer: Layer) -> None:
    """Make polygons of the lines that close: each on its own, or else several end to end."""
    rows = _line_rows(layer)
    lines = layer.shapes[rows]
    gap = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))  # NaN for a multi-part line
    for row in rows[~(gap > BRIDGE_SHARE * shapely.length(lines))].tolist():
        shape = layer.shapes[row]
        found, left = joined(shape, 0 if shape.is_closed else _GAP_SHARE * shape.length / _sides(shape))
        if found:
            layer.shapes[row] = nest_rings([polygon for polygon, _ in found])
            layer.from_lines[row] = max(share for _, share in found)
            layer.notes[row] += [note("line-as-boundary"), *[note("loose-lines")] * bool(left)]
    rows, areas = _line_rows(layer), layer.shapes[is_area(layer)]
    if len(rows) < 2 or layer.is_cad:
        return
    found, left = joined(layer.shapes[rows], 1e-6 * float(np.median(shapely.length(layer.shapes[rows]))))
    if len(areas):  # among polygons, loose lines are tracks and hedges, unless they go round one
        tree = shapely.STRtree(shapely.envelope(areas))
        found = [each for each in found if len(tree.query(each[0].envelope, "contains_properly"))]
    if 0 < len(found) <= len(rows):
        layer.shapes[rows] = None
        for row, (polygon, share) in zip(rows.tolist(), found, strict=False):
            layer.shapes[row], layer.from_lines[row] = polygon, share
            layer.notes[row] += [note("lines-joined"), *[note("loose-lines")] * bool(left)]
        is_line = np.isin(np.arange(len(layer.shapes)), rows)
        values = layer.attributes.astype(object).where(~is_line[:, None] & np.ones(layer.attributes.shape, bool), None)
        layer.attributes, layer.is_drawing = values if len(areas) else values.iloc[:, :0], True


def _line_rows(layer: Layer) -> Array:
    return np.flatnonzero((shapely.get_dimensions(layer.shapes) == 1) & ~shapely.is_empty(layer.shapes))


def _sides(shape: shapely.Geometry) -> int:
    """Short pieces of a multi-part line must not be snapped away."""
    return int(shapely.get_num_geometries(shape))


def parcel_rows(layer: Layer) -> Array:
    """The rows that are meant as parcels. One that is no area gets a problem, unless it is a drawing's annotation."""
    has_area = is_area(layer)
    keep = np.ones(len(has_area), bool)
    for row in np.flatnonzero(~has_area).tolist():
        shape = layer.shapes[row]
        if layer.is_drawing and row not in layer.problems:
            keep[row] = False
        elif shape is None or shape.is_empty:
            layer.problems.setdefault(row, "No shape: the record has no geometry. Draw its outline, or delete it.")
        else:
            what = "an open line" if shape.length else "a point"
            layer.problems.setdefault(row, f"Not an area: the shape is {what}. Draw it as a polygon or a closed line.")
    if skipped := contents(layer.shapes[~keep]):
        layer.remark("annotation-unread", shapes=skipped)
    layer.shapes[~has_area] = None
    return np.flatnonzero(keep)


def make_outlines(layer: Layer) -> None:
    """Turn every shape into a valid MultiPolygon, or into None where there is a problem."""
    shapes = layer.shapes
    shapes[list(layer.problems)] = None
    for row in np.flatnonzero(shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION).tolist():
        if len(parts_of(shapes[row], 1)):
            layer.notes[row].append(note("lines-in-shape"))
        shapes[row] = shapely.MultiPolygon(list(parts_of(shapes[row], 2)))
    for row in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)).tolist():
        if crossings(shapes[row]) > MAX_CROSSINGS:
            layer.problems[row], shapes[row] = TANGLED, None
            continue
        layer.notes[row].append(note("outline-repaired", flaw=flaw(shapes[row])))
        shapes[row] = mend(shapes[row])
    for row in np.flatnonzero(shapely.area(shapes) == 0).tolist():
        layer.problems[row] = "Not an area: its corners lie on one line. Draw it again."
        layer.notes.pop(row, None)
        shapes[row] = None
    single = np.flatnonzero(shapely.get_type_id(shapes) == GeometryType.POLYGON)
    for start in range(0, len(single), _CHUNK):
        rows = single[start : start + _CHUNK]
        shapes[rows] = shapely.multipolygons(shapes[rows, None])
