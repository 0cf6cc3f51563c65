"""DXF drawings: 3D faces and meshes, contours and breaklines, and spot heights as points or as symbols."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ezdxf import path as curves
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44
from ezdxf.render.mesh import MeshBuilder

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.terrain.layers import ground_layers
from layoutopt.io.terrain.survey import Marks, Request, SurveyFile, survey_of
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats.dxf import BROKEN, DRAWING_UNITS, open_drawing
from layoutopt.io.vector.formats.dxf_geodata import georeference
from layoutopt.io.vector.formats.dxf_shapes import MAX_BLOCK_DEPTH
from layoutopt.model.note import note
from layoutopt.settings.input import METRES_PER_UNIT

_MAX_ENTITIES = 3_000_000
_SYMBOL_ENTITIES = 30
_SAG = 0.05
"""How far a chord may leave its curve, in the drawing's unit."""


class _Drawing:
    """A model space's shapes by layer, with blocks expanded."""

    def __init__(self, document: Any, name: str) -> None:
        self._name, self._left = name, _MAX_ENTITIES
        self.unread = Counter[str]()
        self._shapes = defaultdict[str, dict[str, list[Array]]](lambda: {"points": [], "lines": [], "faces": []})
        self._add(document.modelspace(), Matrix44(), "0", 0)
        self.layers = {decode_dxf_unicode(layer): Marks.of(**shapes) for layer, shapes in self._shapes.items()}

    def _add(self, entities: Iterable[Any], matrix: Matrix44, parent_layer: str, depth: int) -> None:
        rows = np.array(list(matrix.rows()))
        for entity in entities:
            self._left -= 1
            if self._left < 0 or depth > MAX_BLOCK_DEPTH:
                raise InputError(
                    f"{self._name} has over {_MAX_ENTITIES:,} entities, or blocks that contain themselves. "
                    "Save the ground in a drawing of its own."
                )
            kind = entity.dxftype()
            if kind == "ACAD_PROXY_ENTITY" or kind.startswith("AEC"):
                self.unread[kind] += 1
                continue
            own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = parent_layer if own == "0" else own
            if kind == "INSERT" and not _is_symbol(entity):
                self._add(entity.block() or (), entity.matrix44() @ matrix, layer, depth + 1)
                continue
            for family, corners in _shapes(entity):
                points = np.array([tuple(corner) for corner in corners], float).reshape(-1, 3)
                self._shapes[layer][family].append(points @ rows[:3, :3] + rows[3, :3] if depth else points)


def _is_symbol(insert: Any) -> bool:
    """Whether a block marks the spot at which it is inserted, and is not itself a piece of the survey."""
    block = insert.block() or ()
    if not insert.dxf.insert.z or len(block) > _SYMBOL_ENTITIES:
        return False
    places = [
        corner for entity in block if entity.dxftype() != "INSERT" for _, each in _shapes(entity) for corner in each
    ]
    return all(abs(corner[0]) + abs(corner[1]) < 50 for corner in places)


def _shapes(entity: Any) -> Iterator[tuple[str, Any]]:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POINT":
        yield "points", [dxf.location]
    elif kind == "INSERT":
        yield "points", [entity.ocs().to_wcs(dxf.insert)]
    elif kind == "LINE":
        yield "lines", [dxf.start, dxf.end]
    elif kind == "3DFACE":
        yield from _fan(entity.wcs_vertices())
    elif kind == "MESH" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        mesh = MeshBuilder.from_mesh(entity) if kind == "MESH" else MeshBuilder.from_polyface(entity)
        for face in mesh.faces_as_vertices():
            yield from _fan(face)
    elif kind == "POLYLINE":
        # Flag 16 marks a spline's control points, which are not on the line.
        corners = [vertex.dxf.location for vertex in entity.vertices if not vertex.dxf.flags & 16]
        if entity.is_2d_polyline and corners:
            if entity.has_arc and dxf.elevation.z:
                corners = list(curves.make_path(entity).flattening(_SAG))
            else:
                height = dxf.elevation.z or corners[0].z
                corners = [entity.ocs().to_wcs(corner.replace(z=height)) for corner in corners]
        yield "lines", corners + corners[: int(entity.is_closed)]
    elif kind == "LWPOLYLINE" and not entity.has_arc:
        corners = list(entity.vertices_in_wcs())
        yield "lines", corners + corners[: int(entity.closed)]
    elif kind in ("LWPOLYLINE", "SPLINE", "ARC"):
        yield "lines", list(curves.make_path(entity).flattening(_SAG))


def _fan(corners: Any) -> Iterator[tuple[str, Any]]:
    for i in range(2, len(corners)):
        yield "faces", (corners[0], corners[i - 1], corners[i])


def read(request: Request) -> list[SurveyFile]:
    name = request.path.name
    try:
        document, code = open_drawing(request.path, None)
        drawing = _Drawing(document, name)
        geodata = document.modelspace().get_geodata()
        placed = georeference(geodata) if geodata else None
    except BROKEN as error:
        cause = str(error).strip(" .")[:200] or "its structure is broken"
        raise InputError(f"{name} is damaged ({cause}). Run AUDIT on it, and save it again as DXF.") from None
    chosen, notes = ground_layers(drawing.layers, request)
    if drawing.unread and not chosen:
        raise NoHeightsError(
            f"{name} has its heights in objects that only their own program reads ({', '.join(drawing.unread)}). "
            "Export the surface as LandXML, or explode it to 3D faces."
        )
    if drawing.unread:
        notes.append(note("survey-entities-unread", name=name, kinds=", ".join(drawing.unread)))
    marks = Marks.joined(drawing.layers[layer] for layer in chosen)
    if placed:
        matrix = np.column_stack([placed.matrix.T, placed.apply(np.zeros((1, 2)))[0]])
        unit_m = geodata.dxf.vertical_unit_scale
        return [survey_of(name, marks.moved(matrix), crs=placed.crs, height_unit_m=unit_m, notes=notes)]
    unit_m = METRES_PER_UNIT[DRAWING_UNITS[code]] if code in DRAWING_UNITS else None
    return [survey_of(name, marks, crs=prj_crs(request.path), unit_m=unit_m, is_drawing=True, notes=notes)]
