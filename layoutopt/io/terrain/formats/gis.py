"""Points, contours and triangles in the formats of a GIS, with heights in their coordinates or in a column."""

import json
import re
import shutil
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, choices
from layoutopt.io.ogr import pyogrio
from layoutopt.io.tabular import Table
from layoutopt.io.terrain.layers import column_unit_m, ground_layers, height_column
from layoutopt.io.terrain.survey import Marks, Request, SurveyFile, survey_of
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.io.vector.formats.gdal import is_plain, session
from layoutopt.io.vector.formats.xml import parse_xml, xml_text
from layoutopt.io.vector.layer import Layer, object_array
from layoutopt.io.vector.sources import read_layers
from layoutopt.settings.input import InputSettings
from layoutopt.text import read_text

_SUFFIXES = {"geopackage": ".gpkg", "geodatabase": ".gdb", "flatgeobuf": ".fgb", "gml": ".gml", "shapefile": ".shp"}
_WKT = re.compile(r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*Z?\s*\([-+\d\s.,()eE]*\)", re.I)
_WKB_KINDS = {3: 3, 17: 3, 6: 6, 15: 6, 16: 6, 7: 7}


def read(request: Request) -> list[SurveyFile]:
    name = request.path.name
    layers = read_layers(request.path, None, InputSettings(), for_obstacles=True)
    found = {title: _marks(layer, title, request, len(layers)) for title, layer in layers.items()}
    chosen, notes = ground_layers({title: marks for title, (marks, _) in found.items()}, request)
    if not chosen:
        columns = list(dict.fromkeys(str(each) for layer in layers.values() for each in layer.attributes.columns))
        if height_column(columns, request.height_field) is not None:
            raise NoHeightsError(f"{name} has no points or lines with a height. Give contours as lines, not as bands.")
        if request.height_field:
            raise InputError(f"{name} has no column '{request.height_field}'. {choices(request.height_field, columns)}")
        raise NoHeightsError(
            f"{name} has no heights, in its shapes or under a usual name among its columns "
            f"({', '.join(columns[:20]) or 'none'}). Give the column's name with terrain.height_field."
        )
    return [
        survey_of(name, found[title][0], crs=layers[title].crs, height_unit_m=found[title][1], notes=[*notes])
        for title in chosen
    ]


def _marks(layer: Layer, title: str, request: Request, layer_count: int) -> tuple[Marks, float | None]:
    """A layer's marks, and the unit of their heights if that is stated."""
    names = [str(each) for each in layer.attributes.columns]
    column = height_column(names, request.height_field)
    unit_m = None if column is None else column_unit_m(names[column])
    if not request.height_field and (layer_count == 1 or request.kind in _SUFFIXES):
        marks = _from_shapes(_in_3d(request, title))
        if np.nan_to_num(marks.corners[:, 2]).any():
            return marks, None
    if column is None:
        return Marks(), None
    values = layer.attributes.iloc[:, column]
    if not pd.api.types.is_numeric_dtype(values):
        texts = [["" if pd.isna(value) else str(value)] for value in values]
        values = Table(request.path.name, "", texts, list(range(1, len(texts) + 1)), [names[column]]).numbers(
            0, gaps=True
        )
    heights = pd.Series(values).to_numpy(float, na_value=np.nan)
    shapes, sizes = layer.shapes.copy(), shapely.get_dimensions(layer.shapes)
    areas = shapes[sizes == 2]
    # Closed contours lie among open ones, or inside each other. Other areas with one height are bands or roofs.
    if len(areas) and ((sizes == 1).any() or _are_stacked(areas)):
        shapes[sizes == 2] = shapely.boundary(areas)
    is_used = ~np.isnan(heights) & (shapely.get_dimensions(shapes) < 2)
    return _from_shapes(shapely.force_3d(shapes[is_used], heights[is_used])), unit_m


def _are_stacked(areas: Array) -> bool:
    return shapely.area(areas).sum() > 1.2 * shapely.box(*shapely.total_bounds(areas)).area


def _from_shapes(shapes: Array) -> Marks:
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes = shapely.get_parts(shapes)
    shapes = shapes[shapely.has_z(shapes)]
    sizes = shapely.get_dimensions(shapes)
    rings = shapely.get_rings(shapes[sizes == 2])
    counts = shapely.get_num_coordinates(rings)
    is_mesh = len(rings) > 1 and (counts <= 5).mean() > 0.9
    lines = np.concatenate([shapes[sizes == 1], rings[counts > 5] if is_mesh else rings])
    corners, owners = shapely.get_coordinates(lines, include_z=True, return_index=True)
    segments = np.stack([corners[:-1], corners[1:]], axis=1)[owners[:-1] == owners[1:]]
    threes, fours = (
        shapely.get_coordinates(rings[is_mesh & (counts == n)], include_z=True).reshape(-1, n, 3) for n in (4, 5)
    )
    points = shapely.get_coordinates(shapes[sizes == 0], include_z=True)
    return Marks(points[:, None], segments, np.concatenate([threes[:, :3], fours[:, :3], fours[:, 2:]]))


def _in_3d(request: Request, title: str) -> Array:
    """A layer's shapes with their third coordinate, which the readers of parcels drop."""
    path, kind = request.path, request.kind
    try:
        if kind in _SUFFIXES:
            return _by_gdal(request, title)
        if kind == "parquet":
            import geopandas as gpd

            with path.open("rb") as file:
                return gpd.read_parquet(file).geometry.to_numpy()
        if kind == "kml":
            return object_array(_kml(parse_xml(xml_text(path, None), path.name)))
        if kind == "corners":
            return shapely.from_wkt(object_array(_WKT.findall(read_text(path))))
        return object_array(_geojson(list(_documents(read_text(path)))))
    except (ValueError, TypeError, struct.error, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path.name} has heights that cannot be read ({error}). Export it again.") from None


def _by_gdal(request: Request, title: str) -> Array:
    path, suffix = request.path, _SUFFIXES[request.kind]
    # GDAL may write an index or a schema beside these two, and that must not be in the user's folder.
    if suffix in (".shp", ".gml") or path.suffix.lower() != suffix or not is_plain(path):
        copy = Path(tempfile.mkdtemp(dir=request.scratch)) / f"input{suffix}"
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
        path = copy
    with session(request.path.name, SHAPE_RESTORE_SHX="YES"):
        layer = title if title in pyogrio.list_layers(path.absolute())[:, 0] else 0
        blobs = pyogrio.raw.read(path.absolute(), layer=layer, columns=[])[2]
    shapes = shapely.from_wkb(blobs, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        if blobs[row]:
            shapes[row] = shapely.from_wkb(_as_polygons(blobs[row]), on_invalid="ignore")
    return shapes


def _as_polygons(blob: bytes) -> bytes:
    """A multipatch, which GEOS does not know. In WKB a TIN is laid out as a multipolygon, a triangle as a polygon."""
    data, at = bytearray(blob), 0
    while at < len(data):
        code, count = struct.unpack_from("<II", data, at + 1)
        kind = (code & 0xFFFF) % 1000
        if not data[at] or kind not in _WKB_KINDS:
            return blob
        struct.pack_into("<I", data, at + 1, 1000 + _WKB_KINDS[kind])
        at += 9
        for _ in range(count if _WKB_KINDS[kind] == 3 else 0):
            at += 4 + 24 * struct.unpack_from("<I", data, at)[0]
    return bytes(data)


def _documents(text: str) -> Iterator[Any]:
    """One, or one after another."""
    decoder, start, at = json.JSONDecoder(strict=False), re.compile(r"[{\[]"), 0
    while found := start.search(text, at):
        document, at = decoder.raw_decode(text, found.start())
        yield document


def _geojson(item: Any) -> Iterator[shapely.Geometry]:
    """Esri's JSON too."""
    if isinstance(item, dict) and item.get("coordinates"):
        yield shapely.geometry.shape(item)
    elif isinstance(item, dict) and item.keys() >= {"x", "y", "z"}:
        yield shapely.Point(item["x"], item["y"], item["z"])
    elif isinstance(item, dict) and "paths" in item:
        yield shapely.MultiLineString(item["paths"])
    elif isinstance(item, dict):
        for key in ("features", "geometry", "geometries"):
            yield from _geojson(item.get(key))
    elif isinstance(item, list):
        for each in item:
            yield from _geojson(each)


def _kml(root: Any) -> Iterator[shapely.Geometry]:
    for element in root.iter():
        if element.tag in ("Point", "LineString", "LinearRing"):
            tuples = re.sub(r"\s*,\s*", ",", element.findtext("coordinates", "")).split()
            points = np.array([each.split(",") for each in tuples if each.count(",") == 2], float)
            if len(points) > 3 and element.tag == "LinearRing":
                yield shapely.Polygon(points)
            elif len(points):
                yield shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
