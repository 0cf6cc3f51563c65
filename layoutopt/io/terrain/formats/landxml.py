"""LandXML surfaces, or failing those its points and lines. Its points have the northing first."""

from xml.etree.ElementTree import Element

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.terrain.layers import ground_layers
from layoutopt.io.terrain.survey import Marks, Request, SurveyFile, survey_of
from layoutopt.io.terrain.units import named_unit_m
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats.xml import parse_xml, xml_text
from layoutopt.io.vector.layer import listed, stated_crs


def read(request: Request) -> list[SurveyFile]:
    name = request.path.name
    root = parse_xml(xml_text(request.path, None), name)
    layers: dict[str, Marks] = {}
    try:
        for number, surface in enumerate(root.iter("Surface"), 1):
            title = surface.get("name") or f"Surface {number}"
            layers[f"{title} {number}" if title in layers else title] = _surface(surface)
        if not layers:
            layers["CgPoints"] = Marks.of(_points(list(root.iter("CgPoint"))))
    except (ValueError, KeyError) as error:
        cause = f"a face names the point {error}, which it lacks" if isinstance(error, KeyError) else error
        raise InputError(f"{name} has a surface that cannot be read ({cause}). Export it again.") from None
    chosen, notes = ground_layers(layers, request)
    if len(chosen) > 1 and not request.layers:
        raise InputError(
            f"{name} holds {len(chosen)} surfaces ({listed(chosen, 20)}). Name the existing ground with terrain.layers."
        )
    units = next((element.attrib for element in root.iterfind("Units/*")), {})
    system = next((element.attrib for element in root.iter("CoordinateSystem")), {})
    code = system.get("epsgCode", "").upper().removeprefix("EPSG:")
    crs = stated_crs(code and f"EPSG:{code}") or stated_crs(system.get("ogcWktCode")) or prj_crs(request.path)
    unit_m = named_unit_m(units.get("linearUnit", ""))
    height_unit_m = named_unit_m(units.get("elevationUnit", "")) or unit_m
    marks = Marks.joined(layers[each] for each in chosen)
    return [survey_of(name, marks, crs=crs, unit_m=unit_m, height_unit_m=height_unit_m, notes=notes)]


def _points(elements: list[Element]) -> Array:
    rows = [[*(element.text or "").split(), "nan", "nan", "nan"][:3] for element in elements]
    return np.array(rows, float).reshape(-1, 3)[:, [1, 0, 2]]


def _listed(element: Element, size: int) -> Array:
    return np.array((element.text or "").split(), float).reshape(-1, size)


def _surface(surface: Element) -> Marks:
    nodes = surface.findall("Definition/Pnts/P")
    points, faces = _points(nodes), surface.findall("Definition/Faces/F")
    if faces:
        rows = {node.get("id", "").strip(): row for row, node in enumerate(nodes)}
        # i="1" marks a face that is hidden: one outside the boundary, or in a hole.
        rings = [[rows[key] for key in (face.text or "").split()] for face in faces if face.get("i") != "1"]
        fans = [(ring[0], ring[i - 1], ring[i]) for ring in rings for i in range(2, len(ring))]
        return Marks.of(faces=points[np.array(fans, int)])
    spots = [_listed(each, 3)[:, [1, 0, 2]] for each in surface.iterfind("SourceData/DataPoints/PntList3D")]
    lines = [_listed(each, 3)[:, [1, 0, 2]] for each in surface.iterfind("SourceData/Breaklines/Breakline/PntList3D")]
    for contour in surface.iterfind("SourceData/Contours/Contour"):
        for each in contour.iterfind("PntList2D"):
            lines.append(np.insert(_listed(each, 2)[:, ::-1], 2, float(contour.get("elev", "nan")), axis=1))
    return Marks.of(np.vstack([points, *spots]), lines)
