"""The entities of a DXF drawing as shapes in plan, with blocks expanded.

ezdxf's own paths turn arcs into Bézier curves, which are 3 cm off at a radius of 100 m, so arcs are flattened here.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.entities.boundary_paths import ArcEdge, LineEdge, PolylinePath
from ezdxf.math import Matrix44, Vec3

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.vector.arcs import arc_points, bulged_points, sagitta
from layoutopt.io.vector.layer import MAX_COORDINATE
from layoutopt.io.vector.rings import enclosed, nest_rings

MAX_ENTITIES = 1_000_000
MAX_BLOCK_DEPTH = 32
_UNREAD = ("REGION", "ACAD_PROXY_ENTITY", "3DSOLID", "BODY", "MLINE", "MESH")


class Drawn(NamedTuple):
    """One entity."""

    layer: str
    kind: str
    shape: Any


class Drawing:
    """A drawing's model space. `unread` counts the entities that may be land but cannot be read."""

    def __init__(self, document: Any, name: str, *, mark_blocks: bool) -> None:
        self._name, self._mark_blocks = name, mark_blocks
        self._sizes: dict[str, int] = {}
        self.unread = Counter[str]()
        if self._size(document.modelspace(), 0) > MAX_ENTITIES:
            raise InputError(f"{name} has over {MAX_ENTITIES:,} entities. Save the boundary in a drawing of its own.")
        self.drawn = list(self._expand(document.modelspace(), Matrix44(), "0"))

    def _size(self, entities: Iterable[Any], depth: int) -> int:
        """The number of entities once blocks are expanded, found without expanding them."""
        if depth > MAX_BLOCK_DEPTH:
            raise InputError(f"{self._name} has blocks that contain themselves. Run AUDIT on it, and save it again.")
        total = 0
        for entity in entities:
            if entity.dxftype() != "INSERT":
                total += 1
                continue
            if entity.dxf.name not in self._sizes:
                self._sizes[entity.dxf.name] = 1 + self._size(entity.block() or (), depth + 1)
            total += entity.mcount * self._sizes[entity.dxf.name]
        return total

    def _expand(self, entities: Iterable[Any], matrix: Matrix44, parent_layer: str) -> Iterator[Drawn]:
        for entity in entities:
            kind = entity.dxftype()
            if kind in _UNREAD or kind.startswith("AEC"):
                self.unread[kind] += 1
                continue
            own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = parent_layer if own == "0" else own  # what a block has on layer 0 takes the insert's layer
            if kind == "INSERT":
                yield from self._inserted(entity, matrix, layer)
            elif (shape := _shape(entity, matrix)) is not None:
                yield Drawn(layer, kind, shape)

    def _inserted(self, entity: Any, matrix: Matrix44, layer: str) -> Iterator[Drawn]:
        block = entity.block()
        if block is None or block.block.is_xref:
            self.unread["external reference"] += 1
            return
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            found = list(self._expand(block, insert.matrix44() @ matrix, layer))
            yield from found
            if self._mark_blocks and not found:  # a symbol of text alone still marks a tree or a pole
                point = matrix.transform(insert.ocs().to_wcs(insert.dxf.insert))
                yield Drawn(layer, "INSERT", shapely.Point(point.x, point.y))


def _plan(points: Any, matrix: Matrix44) -> Array:
    """x and y in the drawing, of points with two or three coordinates."""
    points, rows = np.array(points, float), np.array(list(matrix.rows()))
    plan = points @ rows[: points.shape[1], :2] + rows[3, :2] if len(points) else np.empty((0, 2))
    if not (np.abs(plan) < MAX_COORDINATE).all():
        raise ValueError("some coordinates are not numbers")
    return plan


def _own_plane(entity: Any, elevation: float, matrix: Matrix44) -> Matrix44:
    """A flat entity has axes of its own. After MIRROR its x runs the other way."""
    ocs = entity.ocs()
    return Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz, Vec3(ocs.uz) * elevation) @ matrix


def _shape(entity: Any, matrix: Matrix44) -> Any:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("HATCH", "MPOLYGON"):
        plane = _own_plane(entity, Vec3(dxf.elevation).z, matrix)
        loops = [loop for path in entity.paths if not path.path_type_flags & 8 for loop in _loops(path, plane)]
        return nest_rings(loops) if loops else None  # flag 8 marks the gap left round a label
    if kind == "LWPOLYLINE":
        points = bulged_points(np.array(entity.get_points("xyb")).reshape(-1, 3), closed=entity.closed)
        matrix = _own_plane(entity, dxf.elevation, matrix)
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        # Flag 16 marks a spline's control points, which are not on the line.
        rows = [(*v.dxf.location.vec2, v.dxf.bulge) for v in entity.vertices if not v.dxf.flags & 16]
        points = bulged_points(np.array(rows).reshape(-1, 3), closed=entity.is_closed)
        matrix = _own_plane(entity, Vec3(dxf.elevation).z, matrix) if entity.is_2d_polyline else matrix
    elif kind in ("ARC", "CIRCLE"):
        angles = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 0)
        points, matrix = _arc(dxf.center, abs(dxf.radius), *angles), _own_plane(entity, dxf.center.z, matrix)
    elif kind in ("ELLIPSE", "SPLINE"):
        points = _curve(entity.construction_tool())
    elif kind == "LINE":
        points = np.array([dxf.start.xyz, dxf.end.xyz])
    elif kind == "POINT":
        points = np.array([dxf.location.xyz])
    elif kind in ("SOLID", "TRACE", "3DFACE"):
        points = np.array([vertex.xyz for vertex in entity.wcs_vertices(close=True)])
    else:
        return None
    points = _plan(points, matrix)
    if len(points) < 2:
        return shapely.Point(points[0]) if len(points) else None
    is_closed = math.dist(points[0], points[-1]) <= 1e-7 * np.ptp(points, axis=0).max()
    if is_closed and len(points) > 3 and (polygon := shapely.Polygon(points[:-1])).convex_hull.area:
        return polygon
    return shapely.LineString(points)


def _arc(centre: Any, radius: float, start_deg: float, end_deg: float) -> Array:
    angles, middle = np.radians([start_deg % 360, end_deg % 360]), np.array([centre[0], centre[1]])
    start, end = middle + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return arc_points(start, end, middle, clockwise=False)


def _curve(tool: Any) -> Array:
    """An ellipse's or a spline's points."""
    is_ellipse = hasattr(tool, "major_axis")
    size = tool.major_axis.magnitude if is_ellipse else np.ptp([p.xyz for p in tool.control_points], axis=0).max()
    return np.array([point.xyz for point in tool.flattening(sagitta(size))]) if size else np.empty((0, 3))


def _loops(path: Any, plane: Matrix44) -> list[Any]:
    """The polygon that one boundary of a hatch encloses."""
    if isinstance(path, PolylinePath):
        points = _plan(bulged_points(np.array(path.vertices).reshape(-1, 3), closed=True), plane)
        return [shapely.Polygon(points)] if len(points) > 3 else []
    edges = [points for edge in path.edges if len(points := _plan(_edge(edge), plane)) > 1]
    lines = shapely.MultiLineString(edges)
    loops, _ = enclosed(lines, 1e-5 * lines.length)
    if edges and not loops:
        raise ValueError("a hatch's boundary does not close")
    return loops


def _edge(edge: Any) -> Array:
    if isinstance(edge, LineEdge):
        return np.array([tuple(edge.start), tuple(edge.end)])
    if isinstance(edge, ArcEdge):  # ezdxf holds a clockwise edge's angles counter-clockwise too
        return _arc(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    return _curve(edge.construction_tool())[:, :2]
