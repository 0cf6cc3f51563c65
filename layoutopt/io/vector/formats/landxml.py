"""LandXML parcels and plan features. Its points have the northing first."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.io.vector.arcs import arc_points
from layoutopt.io.vector.columns import numbers_from_text
from layoutopt.io.vector.formats.xml import parse_xml, xml_text
from layoutopt.io.vector.layer import UNREADABLE, Context, Feature, Layer, Offer, layer_of, stated_crs
from layoutopt.io.vector.rings import enclosed, nest_rings
from layoutopt.model.note import Note, note
from layoutopt.settings.input import METRES_PER_UNIT

_UNITS = {"meter": "m", "centimeter": "cm", "millimeter": "mm", "foot": "ft", "USSurveyFoot": "us-ft", "inch": "in"}
_AREAS_M2 = {"squareMeter": 1.0, "hectare": 1e4, "squareFoot": 0.3048**2, "acre": 4046.8564224}
_GAP = 0.05
"""The misclosure, in the file's unit, that is taken for rounding."""


class _Survey:
    """A document, with what its shapes refer to."""

    def __init__(self, root: Element) -> None:
        self._points = {point.get(key): point for key in ("oID", "name") for point in root.iter("CgPoint")}
        units = next((element.attrib for element in root.iterfind("Units/*")), {})
        self._unit = _UNITS.get(units.get("linearUnit", ""))
        self._unit_m = METRES_PER_UNIT[self._unit or "m"]
        self._area_m2 = _AREAS_M2.get(units.get("areaUnit", ""))
        system = next((element.attrib for element in root.iter("CoordinateSystem")), {})
        code = system.get("epsgCode", "").upper().removeprefix("EPSG:")
        self._crs = stated_crs(code and f"EPSG:{code}") or stated_crs(system.get("ogcWktCode"))

    def layer(self, elements: list[Element], build: Callable[[Element, list[Note]], Any]) -> Layer:
        features = []
        for element in elements:
            notes: list[Note] = []
            try:
                features.append(Feature(build(element, notes), dict(element.attrib), notes))
            except ValueError as error:
                features.append(Feature(None, dict(element.attrib), (), UNREADABLE.format(error)))
        layer = layer_of(features, crs=self._crs, is_swapped=True, unit=self._unit, unit_m=self._unit_m)
        layer.attributes = numbers_from_text(layer.attributes)
        return layer

    def parcel(self, element: Element, notes: list[Note]) -> Any:
        lines = self.lines(element, notes)
        polygons, left = enclosed(lines, _GAP)
        if left and not polygons:
            points = shapely.get_coordinates(lines)
            ends = np.array([shapely.get_coordinates(line)[[0, -1]] for line in lines.geoms])
            gap = np.hypot(*(ends[:, 1] - np.roll(ends[:, 0], -1, axis=0)).T).max()
            if len(points) < 3 or len(set(map(tuple, points.tolist()))) < 3:
                return lines
            polygons = [shapely.Polygon(points)]
            notes.append(note("gap-bridged", gap_m=gap * self._unit_m))
        elif left:
            notes.append(note("loose-lines"))
        if not polygons:
            return None
        shape = nest_rings(polygons)
        declared = element.get("area", "")
        if self._area_m2 and declared.replace(".", "", 1).isdecimal() and float(declared):
            ratio = shape.area * self._unit_m**2 / (float(declared) * self._area_m2)
            if abs(ratio - 1) > 0.01:
                notes.append(note("area-not-as-declared", share=ratio))
        return shape

    def lines(self, element: Element, notes: list[Note]) -> Any:
        pieces = [self._piece(piece, notes) for piece in element.iterfind("CoordGeom/*") if piece.tag != "Feature"]
        return shapely.MultiLineString([piece for piece in pieces if len(piece) > 1])

    def marker(self, element: Element, notes: list[Note]) -> Any:
        return shapely.Point(self._point(element))

    def _piece(self, piece: Element, notes: list[Note]) -> Array:
        if piece.tag == "Chain":
            return np.array([self._point(self._points.get(name)) for name in (piece.text or "").split()])
        start, end = self._point(piece.find("Start")), self._point(piece.find("End"))
        if piece.tag == "Curve":
            if piece.get("rot") not in ("cw", "ccw"):
                raise ValueError("a curve does not say which way it turns")
            return arc_points(start, end, self._point(piece.find("Center")), clockwise=piece.get("rot") == "cw")
        if piece.tag == "Spiral":
            # A cubic parabola, the usual stand-in for a clothoid: it has the same ends and tangents.
            notes.append(note("spiral-approximated"))
            corner, t = self._point(piece.find("PI")), np.linspace(0, 1, 65)[:, None]
            is_entry = piece.get("radiusStart", "").upper() == "INF"
            first, second = ((start + corner) / 2, corner) if is_entry else (corner, (corner + end) / 2)
            return (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end
        between = [_numbers(piece.findtext(f"PntList{n}D", "")).reshape(-1, n)[:, 1::-1] for n in (2, 3)]
        return np.vstack([start, *between, end])

    def _point(self, element: Element | None) -> Array:
        for _ in range(4):  # a point may refer to another
            if element is None:
                break
            if len(numbers := _numbers(element.text or "")) >= 2:
                return numbers[1::-1]
            element = self._points.get(element.get("pntRef", ""))
        raise ValueError("a point that it needs is missing")


def _numbers(text: str) -> Array:
    try:
        return np.asarray_chkfinite(np.array(text.split(), float))
    except ValueError:
        raise ValueError("some of its coordinates are not numbers") from None


def offers(path: Path, context: Context) -> list[Offer]:
    root = parse_xml(xml_text(path, context.options.encoding), path.name)
    survey = _Survey(root)

    def offer(name: str, elements: list[Element], build: Any, is_default: bool) -> list[Offer]:
        return [Offer(name, functools.partial(survey.layer, elements, build), is_default)] if elements else []

    def parcels(parent: Element) -> list[Element]:
        """Without those that only group others or refer to them."""
        found = parent.iter("Parcel")
        return [p for p in found if p.find("CoordGeom") is not None or not (p.get("pclRef") or p.findall("Parcels"))]

    found = offer("Parcels", parcels(root), survey.parcel, True)
    found += offer("PlanFeatures", list(root.iter("PlanFeature")), survey.lines, True)
    found += offer("Alignments", list(root.iter("Alignment")), survey.lines, False)
    found += offer("CgPoints", list(root.iter("CgPoint")), survey.marker, False)
    for group in root.iterfind("Parcels[@name]"):
        found += offer(group.attrib["name"], parcels(group), survey.parcel, False)
    return found
