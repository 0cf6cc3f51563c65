"""KML, and the KML files of a KMZ. All folders make one layer, and each can be named to read it alone."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.crs import WGS84
from layoutopt.io.vector.columns import numbers_from_text
from layoutopt.io.vector.formats.xml import parse_xml, xml_text
from layoutopt.io.vector.layer import UNREADABLE, Context, Feature, Layer, Offer, layer_of
from layoutopt.io.vector.rings import polygon_of
from layoutopt.model.note import Note, note


class _Placemark(NamedTuple):
    element: Element
    folders: tuple[str, ...]
    """The names of the folders round it."""
    hidden: int
    """As `Layer.hidden` has it, or 0."""


def offers(path: Path, context: Context) -> list[Offer]:
    return joint_offers([path], path.stem, context)


def joint_offers(paths: list[Path], name: str, context: Context) -> list[Offer]:
    """The layers of several files that make one document."""
    roots = [parse_xml(xml_text(path, context.options.encoding), path.name) for path in paths]
    placemarks = [found for root in roots for found in _placemarks(root)]
    at_hand = {path.name for path in paths}
    links = [link.findtext(".//href", "").strip() for root in roots for link in root.iter("NetworkLink")]
    unread = sum("://" in link or link.rpartition("/")[2] not in at_hand for link in links)
    remarks = [note("links-unread", count=unread)] if unread else []
    folders: dict[str, list[_Placemark]] = {}
    for placemark in placemarks:
        for folder in set(placemark.folders):
            folders.setdefault(folder, []).append(placemark)
    whole = f"{name} (all)" if len(folders.get(name, placemarks)) < len(placemarks) else name
    return [Offer(whole, functools.partial(_load, placemarks, remarks))] + [
        Offer(folder, functools.partial(_load, members, []), False)
        for folder, members in sorted(folders.items())
        if folder != whole
    ]


def _placemarks(root: Element) -> Iterator[_Placemark]:
    """Each placemark in the file's order. One shows only if it and every folder round it are switched on."""
    stack = [_Placemark(root, (), 0)]
    while stack:
        element, folders, hidden = stack.pop()
        is_off = element.findtext("visibility", "").strip().lower() in ("0", "false")
        if element.tag == "Placemark":
            yield _Placemark(element, folders, 2 if is_off else hidden)
        elif len(element):
            name = element.findtext("name", "").strip() if element.tag in ("Folder", "Document") else ""
            within = (*folders, name) if name else folders
            stack += [_Placemark(child, within, int(hidden or is_off)) for child in reversed(element)]


def _load(placemarks: list[_Placemark], remarks: list[Note]) -> Layer:
    features = [_feature(each.element, each.folders) for each in placemarks]
    layer = layer_of(features, crs=WGS84, is_drawing=True, remarks=[*remarks])
    layer.hidden = {row: each.hidden for row, each in enumerate(placemarks) if each.hidden}
    layer.attributes = numbers_from_text(layer.attributes.dropna(axis=1, how="all"))
    return layer


def _feature(placemark: Element, folders: tuple[str, ...]) -> Feature:
    values = {key: placemark.findtext(key, "").strip() or None for key in ("name", "description")}
    values["folder"] = folders[-1] if folders else None
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        key, text = data.get("name", "data"), (data.findtext("value") or data.text or "").strip() or None
        values[f"data_{key}" if values.get(key) not in (None, text) else key] = text
    notes: list[Note] = []
    try:
        shapes = list(_shapes(placemark, notes))
    except (ValueError, IndexError):
        return Feature(None, values, (), UNREADABLE.format("it lacks corners, or they are not longitude,latitude"))
    if len({shape.geom_type for shape in shapes}) == 1 < len(shapes):
        join = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[shapely.get_dimensions(shapes[0])]
        return Feature(join(shapes), values, notes)
    return Feature(shapely.GeometryCollection(shapes) if len(shapes) != 1 else shapes[0], values, notes)


def _shapes(placemark: Element, notes: list[Note]) -> Iterator[Any]:
    stack = list(reversed(placemark))
    while stack:
        element = stack.pop()
        if element.tag == "Polygon":
            holes = [_points(ring) for ring in element.iterfind("innerBoundaryIs//LinearRing")]
            shells = element.findall("outerBoundaryIs") or [element]
            yield from (polygon_of([_points(shell), *holes], notes) for shell in shells)
        elif element.tag == "LinearRing":
            yield polygon_of([_points(element)], notes)
        elif element.tag in ("Point", "LineString", "Track"):
            if len(points := _points(element)):
                yield shapely.Point(points[0]) if len(points) == 1 else shapely.LineString(points)
        elif element.tag in ("MultiGeometry", "MultiTrack"):
            stack += reversed(element)


def _points(element: Element) -> Array:
    if element.tag == "Track":
        tuples = [(coord.text or "").split() for coord in element.iter("coord")]
    else:
        text = re.sub(r",[ \t]+", ",", re.sub(r"[ \t]+,", ",", element.findtext(".//coordinates", "")))
        tuples = [word.strip(",").split(",") for word in text.split()]
    if any(len(values) not in (2, 3) for values in tuples):  # such as decimal commas
        raise ValueError
    points = np.array([values[:2] for values in tuples], float).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError
    return points
