"""GML, such as INSPIRE's and the Spanish cadastre's.

GDAL reads a cleaned copy in the scratch folder, so it finds no schema to fetch and writes nothing beside the original.
"""

import functools
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from layoutopt.errors import InputError
from layoutopt.io.ogr import pyogrio
from layoutopt.io.vector.columns import numbers_from_text
from layoutopt.io.vector.formats.gdal import read_layer, session
from layoutopt.io.vector.formats.xml import xml_text
from layoutopt.io.vector.layer import Context, Layer, Offer, stated_crs

_SERVICES = re.compile(r"<[\w:]*(OGRVRT|OGRWFS|GDAL_WM|\w*Capabilities|ExceptionReport)", re.I)
_SURFACE = re.compile(r"<(\w+:)?(Polygon|Surface|PolygonPatch)\b")
_POINT = re.compile(r"<((?:\w+:)?Point)\b[^<>]*>\s*<[^<>]*>[^<>]*</[^<>]*>\s*</\1>(?!\s*</[\w:]*point(Property|Rep))")
_GERMAN = re.compile(r"adv:crs:(?:ETRS89_UTM(3[123])|DE_DHDN_3GK([2-5]))")


def offers(path: Path, context: Context) -> list[Offer]:
    text = xml_text(path, context.options.encoding)
    text = re.sub(r"""<!--.*?(-->|\Z)|\s\w+:schemaLocation\s*=\s*("[^"]*"|'[^']*')""", "", text, flags=re.S)
    if "<!ENTITY" in text or "<!DOCTYPE" in text:
        raise InputError(f"{path.name} has a DOCTYPE or XML entities, which are never read. Export it without them.")
    if _SERVICES.search(text, 0, 65536):
        raise InputError(f"{path.name} describes a web service or its error, and holds no data. Download the parcels.")
    root = re.search(r"<([\w:.-]+)", text)
    if not root or f"</{root[1]}" not in text[-2000:]:
        raise InputError(f"{path.name} is cut short, or has no features. Export or download it again.")
    folder = Path(tempfile.mkdtemp(dir=context.scratch))
    copy = folder / "input.gml"
    copy.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{text.lstrip()}', "utf-8")
    # The registry's ready schemas drop columns, and some put a label point before the outline.
    (folder / "registry.xml").write_text("<gml_registry/>")
    config = {"GML_REGISTRY": str(folder / "registry.xml"), "GML_FIELDTYPES": "ALWAYS_STRING"}
    systems = {_system(name) for name in set(re.findall(r"""srsName\s*=\s*["']([^"']+)""", text))}
    with session(path.name, **config):
        layers = pyogrio.list_layers(copy)
    load = functools.partial(_load, copy, path.name, config, systems, bool(_SURFACE.search(text)))
    return [Offer(layer, functools.partial(load, layer)) for layer, kind in layers if kind is not None]


def _system(name: str) -> tuple[pyproj.CRS | None, bool]:
    """A srsName's CRS, and whether that spelling promises the CRS's own order of axes."""
    if german := _GERMAN.search(name):
        return stated_crs(25800 + int(german[1]) if german[1] else 31464 + int(german[2])), False
    if code := re.search(r"epsg(?:\.xml#|:[\d.]*:|/[\d.]+/|:)(\d+)", name, re.I):
        return stated_crs(int(code[1])), name.startswith("urn:") or "/def/" in name
    return stated_crs(name) if re.search(r"urn:|/def/crs", name) else None, True


def _load(
    copy: Path,
    name: str,
    config: dict[str, str],
    systems: set[tuple[pyproj.CRS | None, bool]],
    has_surfaces: bool,
    title: str,
) -> Layer:
    # GDAL misses a CRS that only the envelope states, so it is left to sort out only files with several.
    swap = "NO" if len(systems) <= 1 else "AUTO"
    with session(name, GML_SWAP_COORDINATES=swap, **config):
        layer = read_layer(str(copy), title)
        if has_surfaces and (shapely.get_dimensions(layer.shapes) == 0).any():
            _prefer_surfaces(layer, copy, title)
    layer.attributes = numbers_from_text(layer.attributes)
    if len(systems) > 1:
        if layer.crs is None and len({crs for crs, _ in systems}) > 1:
            raise InputError(f"{name} mixes several CRSs in {title}. Export it again in one.")
        layer.crs = layer.crs or next(iter(systems))[0]
        layer.is_swapped = _is_north_first(layer.crs) and any(is_official for _, is_official in systems)
    elif systems:
        ((layer.crs, is_official),) = systems
        if _is_north_first(layer.crs) and is_official:
            layer.shapes, layer.is_swapped = shapely.transform(layer.shapes, np.fliplr), True
        elif _is_north_first(layer.crs):
            layer.axes = "usual"
    return layer


def _is_north_first(crs: Any) -> bool:
    return crs is not None and [axis.direction for axis in crs.axis_info[:2]] == ["north", "east"]


def _prefer_surfaces(layer: Layer, copy: Path, title: str) -> None:
    """Of a feature's several geometries GDAL keeps the last, which may be just its label point."""
    bare = copy.with_name("surfaces.gml")
    if not bare.exists():
        bare.write_text(_POINT.sub("", copy.read_text("utf-8")), "utf-8")
    other = read_layer(str(bare), title).shapes
    if len(other) == len(layer.shapes):
        layer.shapes = np.where(shapely.get_dimensions(other) == 2, other, layer.shapes)
