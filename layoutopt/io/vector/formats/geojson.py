"""GeoJSON, whole or one feature a line, Esri's JSON and TopoJSON.

GDAL would follow a `crs` link over the network, and reads neither UTF-16 nor a legacy code page.
"""

import functools
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from shapely.errors import ShapelyError

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.crs import WGS84
from layoutopt.io.vector.formats.topojson import Topology
from layoutopt.io.vector.layer import UNREADABLE, Context, Feature, Layer, Offer, layer_of, stated_crs
from layoutopt.io.vector.placement import x_period
from layoutopt.io.vector.rings import nest_rings, polygon_of
from layoutopt.io.vector.vicinity import FEW_SHAPES, SAMPLE_SHAPES
from layoutopt.model.note import Note, note
from layoutopt.text import read_text

_FAR = Feature(None, {})
_MOST_WINDOWS = 16
_BETWEEN = re.compile(r"[\s\x1e]*")


def offers(path: Path, context: Context) -> list[Offer]:
    text = read_text(path, context.options.encoding)
    named: list[Any] = []
    try:
        documents = list(_documents(text, named, _far_test(text, context)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON ({error}). Correct it, or export it again.") from None
    del text
    if documents and isinstance(documents[0], dict) and documents[0].get("type") == "Topology":
        return _topology_offers(documents[0], path)
    layer = layer_of([feature for document in documents for feature in _features(document, path)])
    systems = {json.dumps(member, sort_keys=True, default=str): member for member in named}
    found = {_crs(member) for member in systems.values()}
    if len(found) > 1:
        raise InputError(f"{path.name} names several CRSs. Export it again in one.")
    layer.crs, layer.implies_degrees = next(iter(found), None), not named
    if any(isinstance(document, dict) and document.get("exceededTransferLimit") for document in documents):
        layer.remarks.append(note("one-page-only"))
    name = documents[0].get("name") if documents and isinstance(documents[0], dict) else None
    aliases = [name] if isinstance(name, str) and name != path.stem else []
    return [Offer(title, lambda: layer, title == path.stem) for title in (path.stem, *aliases)]


def _topology_offers(document: dict[str, Any], path: Path) -> list[Offer]:
    try:
        found = Topology(document).layers
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path.name} is TopoJSON whose arcs or objects are damaged. Export it again.") from None

    def load(name: str) -> Layer:
        stated = document.get("crs")
        return layer_of(list(_features(found[name], path)), crs=_crs(stated), implies_degrees=not stated)

    return [Offer(name, functools.partial(load, name)) for name in found]


def _far_test(text: str, context: Context) -> Callable[[Any], bool] | None:
    """A test of whether a ring is far from the parcels, if the CRS is sure before the features are parsed."""
    vicinity = context.vicinity
    if not vicinity or vicinity.columns or context.options.crs or text.count('"coordinates"') <= FEW_SHAPES:
        return None
    stated = re.search(r'"crs"\s*:\s*', text)
    if '"spatialReference"' in text or text.count('"crs"') > bool(stated):
        return None
    crs = _crs(json.JSONDecoder().raw_decode(text, stated.end())[0]) if stated else WGS84
    if crs is None or not len(boxes := vicinity.boxes(crs, period := x_period(crs), pd.DataFrame())):
        return None
    bounds = shapely.bounds(shapely.get_parts(shapely.union_all(boxes)))
    windows = bounds.tolist() if len(bounds) <= _MOST_WINDOWS else [shapely.total_bounds(boxes).tolist()]
    samples = iter(range(SAMPLE_SHAPES))

    def is_far(ring: Any) -> bool:
        try:
            x, y, *_ = zip(*ring, strict=False)
            left, bottom, right, top = min(x), min(y), max(x), max(y)
            if not stated and period and max(-left, right, -4 * bottom, 4 * top) > period:  # these are no degrees
                return False
            is_near = any(left <= e and right >= w and bottom <= n and top >= s for w, s, e, n in windows)
        except (TypeError, ValueError):
            return False
        return not is_near and next(samples, None) is None

    return is_far


def _documents(text: str, named: list[Any], is_far: Callable[[Any], bool] | None) -> Iterator[Any]:
    def convert(item: dict[str, Any]) -> Any:
        """Shapes are built as they are parsed, since lists of floats take five times the memory."""
        is_esri = "spatialReference" in item
        if is_esri or (item.get("crs") and item.keys() & {"features", "geometry", "coordinates", "geometries"}):
            named.append(item["spatialReference" if is_esri else "crs"])
        is_shape = item.keys() == {"type", "coordinates"} and item["type"] in ("Polygon", "MultiPolygon")
        if is_shape and is_far and _all_far(item, is_far):
            return _FAR
        return _shape(item) if is_shape else _FAR if item.get("geometry") is _FAR else item

    decoder, at = json.JSONDecoder(object_hook=convert, strict=False), 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        document, at = decoder.raw_decode(text, gap.end())
        yield document


def _all_far(item: dict[str, Any], is_far: Callable[[Any], bool]) -> bool:
    parts = [item["coordinates"]] if item["type"] == "Polygon" else item["coordinates"]
    return isinstance(parts, list) and all(isinstance(part, list) and all(map(is_far, part)) for part in parts)


def _points(positions: Any) -> Array:
    try:
        points = np.array(positions, float)
    except ValueError:  # only some have a height
        points = np.array([position[:2] for position in positions], float)
    if points.ndim != 2 or points.shape[1] < 2 or not np.isfinite(points[:, :2]).all():
        raise ValueError
    return points[:, :2]


def _shape(item: dict[str, Any]) -> Feature:
    notes: list[Note] = []
    parts: Any
    kind, parts = str(item.get("type")).lower(), item.get("coordinates")
    try:
        if "x" in item:
            kind, parts = "point", [item["x"], item["y"]]
        if "rings" in item:
            return Feature(nest_rings([polygon_of([_points(ring)], notes) for ring in item["rings"]]), {}, notes)
        if "paths" in item:
            kind, parts = "multilinestring", item["paths"]
        if kind == "geometrycollection":
            members = [part if isinstance(part, Feature) else _shape(part) for part in item["geometries"]]
            problem = next((member.problem for member in members if member.problem), None)
            notes = [each for member in members for each in member.notes]
            return Feature(shapely.GeometryCollection([m.shape for m in members if m.shape]), {}, notes, problem)
        if parts in ([], [[]]) or (parts is None and "coordinates" in item):
            return Feature(None, {})
        build, join = {
            "point": (lambda part: shapely.points(_points([part])[0]), shapely.multipoints),
            "linestring": (lambda part: shapely.linestrings(_points(part)), shapely.multilinestrings),
            "polygon": (lambda part: polygon_of([_points(ring) for ring in part], notes), shapely.multipolygons),
        }[kind.removeprefix("multi")]
        return Feature(join([build(part) for part in parts]) if kind.startswith("multi") else build(parts), {}, notes)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, ShapelyError):
        return Feature(None, {}, (), UNREADABLE.format(f"its coordinates are not those of a {kind[:20]}"))


def _features(item: Any, path: Path) -> Iterator[Feature]:
    if item is _FAR:
        return
    if isinstance(item, Feature):
        yield item
    elif isinstance(item, list):
        for member in item:
            yield from _features(member, path)
    elif isinstance(item, dict) and isinstance(item.get("features"), list):
        yield from _features(item["features"], path)
    elif isinstance(item, dict) and ("geometry" in item or item.get("type") == "Feature"):
        values = item.get("properties") or item.get("attributes")
        values = values if isinstance(values, dict) else {}
        values = {key: value.shape if isinstance(value, Feature) else value for key, value in values.items()}
        if item.get("id") is not None and "id" not in map(str.lower, values):
            values = {"id": item["id"], **values}
        shape = item.get("geometry")
        if shape and isinstance(shape, dict):
            shape = _shape(shape)
        if not isinstance(shape, Feature):
            shape = Feature(None, {}, (), UNREADABLE.format("it is not a GeoJSON geometry") if shape else None)
        yield shape._replace(values=values)
    elif isinstance(item, dict) and item.keys() & {"coordinates", "geometries", "rings", "paths"}:
        yield _shape(item)
    else:
        raise InputError(f"{path.name} is JSON, but not GeoJSON. Export it from a GIS as GeoJSON or GeoPackage.")


def _crs(member: Any) -> pyproj.CRS | None:
    """The CRS of a legacy `crs` member or of Esri's `spatialReference`. A link is never followed."""
    if not isinstance(member, dict):
        return stated_crs(member) if isinstance(member, str) else None
    facts = member["properties"] if isinstance(member.get("properties"), dict) else member
    code = facts.get("latestWkid") or facts.get("wkid") or facts.get("code")
    if linked := re.search(r"epsg/(?:0/)?(\d+)", str(facts.get("href")), re.I):
        code = linked[1]
    if code:
        return stated_crs(f"EPSG:{code}") or stated_crs(f"ESRI:{code}")
    return stated_crs(str(facts.get("name") or facts.get("urn") or facts.get("wkt") or ""))
