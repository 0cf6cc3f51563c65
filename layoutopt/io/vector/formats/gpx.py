"""GPX: a boundary that was walked, or whose corners were marked. The layers are named as in QGIS."""

import functools
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from layoutopt.geo.crs import WGS84
from layoutopt.io.vector.formats.xml import parse_xml, xml_text
from layoutopt.io.vector.layer import UNREADABLE, Context, Feature, Layer, Offer, layer_of
from layoutopt.io.vector.repair import TANGLED, crossings
from layoutopt.model.note import note

_WALK_SHARE = 0.1
"""A walk round a field may stop this share of its length short of where it began."""
_ROUTE_SHARE = 0.5
"""A route from corner to corner seldom has the last side."""
_MAX_SLIPS = 5


def offers(path: Path, context: Context) -> list[Offer]:
    root = parse_xml(xml_text(path, context.options.encoding), path.name)
    tracks, routes, marks = (root.findall(tag) for tag in ("trk", "rte", "wpt"))
    found = {"tracks": (tracks, "trkpt"), "routes": (routes, "rtept"), "waypoints": (marks, "wpt")}
    load = functools.partial(_load, closes=not context.for_obstacles)
    own = [Offer(name, functools.partial(load, elements, tag)) for name, (elements, tag) in found.items() if elements]
    is_outline = len(marks) > 2 and not (tracks or routes or context.for_obstacles)
    corners = Offer("outline", functools.partial(_outline, root), is_outline)
    return [each._replace(is_default=not is_outline) for each in own] + [corners] * (len(marks) > 2)


def _line(element: Element, tag: str) -> Feature:
    """A track's segments are one line: a new one begins wherever the receiver was paused."""
    values = {key: element.findtext(key, "").strip() or None for key in ("name", "desc", "cmt", "type")}
    try:
        pairs = [(point.attrib["lon"], point.attrib["lat"]) for point in element.iter(tag)]
        points = np.asarray_chkfinite(np.array(pairs, float))
    except (KeyError, ValueError):
        return Feature(None, values, (), UNREADABLE.format("a point's lat or lon is no number"))
    return Feature(shapely.LineString(points) if len(points) > 1 else shapely.Point(*points), values)


def _load(elements: list[Element], tag: str, *, closes: bool) -> Layer:
    features = []
    for element in elements:
        parts = [_line(each, tag) for each in element.findall("trkseg")]
        feature = _line(element, tag)
        lines = [part.shape for part in parts if part.shape and part.shape.length]
        if len(lines) > 1 and (not closes or all(map(_closes, lines))):
            shape = shapely.MultiLineString([_closed(line) if closes else line for line in lines])
            feature = feature._replace(shape=shape)
        elif closes and feature.shape and _closes(feature.shape, _ROUTE_SHARE if tag == "rtept" else _WALK_SHARE):
            polygon = shapely.Polygon(feature.shape.coords)
            share = max(1 - feature.shape.length / polygon.length, 0)
            feature = Feature(polygon, feature.values, [note("line-as-boundary")], None, share)
        features.append(feature)
    layer = layer_of(features, crs=WGS84, is_drawing=True)
    layer.attributes = layer.attributes.dropna(axis=1, how="all")
    return layer


def _closed(line: shapely.LineString) -> shapely.LineString:
    return shapely.LineString([*line.coords, line.coords[0]])


def _closes(line: shapely.Geometry, share: float = _WALK_SHARE) -> bool:
    return len(line.coords) > 3 and _closed(line).length <= (1 + share) * line.length


def _outline(root: Element) -> Layer:
    """The waypoints as corners, in the file's order."""
    feature = _line(root, "wpt")
    if feature.shape:
        polygon = shapely.Polygon(feature.shape.coords)
        notes = [note("waypoints-as-corners"), *[note("corners-cross")] * (not polygon.is_valid)]
        feature = Feature(polygon, {}, notes, TANGLED if crossings(polygon) > _MAX_SLIPS else None)
    return layer_of([feature], crs=WGS84)
