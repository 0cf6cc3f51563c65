"""Formats that GDAL reads: those of `GDAL_FORMATS`, and the common part of others."""

import contextlib
import functools
import re
import shutil
import tempfile
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.crs import parse_crs
from layoutopt.io.ogr import pyogrio
from layoutopt.io.vector.files import prj_crs, sidecar
from layoutopt.io.vector.formats.database import check_database
from layoutopt.io.vector.formats.frame import flat
from layoutopt.io.vector.gdal_formats import GDAL_FORMATS, GdalFormat
from layoutopt.io.vector.layer import GUESSED_CODE_PAGE, UNCLOSED, UNREADABLE, Context, Layer, Offer, stated_crs
from layoutopt.io.vector.placement import same_crs, x_period
from layoutopt.io.vector.sniff import sniff
from layoutopt.io.vector.vicinity import FEW_SHAPES, SAMPLE_SHAPES
from layoutopt.model.note import note

_CONFIG = {
    "OGR_ARC_STEPSIZE": "0.25",  # degrees: within 1 cm of an arc of up to 4 km radius
    "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "YES",
    "OGR_ORGANIZE_POLYGONS": "DEFAULT",  # holes by where they lie, as many writers wind them the wrong way
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
}
_POINTERS = re.compile(
    rb"(?i)<[\w:]*(OGRVRT|VRTDataset|OGRWFS|GDAL_WM|GDALTileIndex|\w*Capabilities)|gdal_streamed_alg|/vsi\w+[/?]"
)
_TAB_POINTERS = re.compile(rb'(?i)open\s+table|IsSeamless"\s*=\s*"TRUE|type\s+"?(wms|wfs|tileserver|shapefile)')
_COPY = "layoutopt_input"
_MOST_QUERIES = 32
_CHUNK = 2000
_LOCK = threading.RLock()


@contextlib.contextmanager
def session(name: str, **config: str) -> Iterator[None]:
    """GDAL with our options, which are global and so are put back, and with its errors as ours."""
    config = _CONFIG | config
    with _LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before = {key: pyogrio.get_gdal_config_option(key) for key in config}
        pyogrio.set_gdal_config_options(config)
        try:
            yield
        except (DataSourceError, DataLayerError, UnicodeError, ValueError, IndexError) as error:
            cause = re.sub(r"'?\S*layoutopt-\w+[/\\]\S+|; It might help.*", "", str(error)).strip(" .")[:200]
            raise InputError(f"{name} is damaged or incomplete ({cause}). Export or copy it again.") from None
        finally:
            pyogrio.set_gdal_config_options(before)


def is_plain(path: Path) -> bool:
    """Whether pyogrio takes a path as it is. It reads `a!b` as an archive's member, and cuts at `?`, `#` or `;`."""
    return not re.search(r"[!?#;]", str(path.absolute()))


def offers(path: Path, context: Context) -> list[Offer]:
    kind = sniff(path)
    name, known = path.name, GDAL_FORMATS[kind]
    if kind in ("geopackage", "sqlite", "mbtiles"):
        check_database(path, is_geopackage=kind == "geopackage")
    elif kind not in ("geodatabase", "flatgeobuf"):
        _check_self_contained(path, kind)
    if known.driver not in pyogrio.list_drivers(read=True):
        raise InputError(f"{name} needs GDAL's {known.driver} driver, which is not installed. Save it as a GeoPackage.")
    source = f"{known.prefix}{_usable(path, known, context.scratch).absolute()}"
    with session(name):
        layers = pyogrio.list_layers(source)
    is_layout = "layoutopt_info" in layers[:, 0]
    facts = known, path, context
    # A file of one layer names it after itself, and the copy has another name.
    return [
        Offer(
            path.stem if layer == _COPY else layer,
            functools.partial(_load, source, layer, *facts),
            shapes is not None and (not is_layout or layer == "parcels"),
        )
        for layer, shapes in layers
    ]


def _usable(path: Path, known: GdalFormat, scratch: Path) -> Path:
    """The file, or a copy where GDAL would not know it by its name, or would write beside it."""
    if path.suffix.lower() in known.suffixes and is_plain(path) and not known.writes:
        return path
    suffix = path.suffix.lower() if path.suffix.lower() in known.suffixes else known.suffixes[0]
    copy = Path(tempfile.mkdtemp(dir=scratch)) / f"{_COPY}{suffix}"
    (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
    if (log := path.with_name(f"{path.name}-wal")).is_file():
        shutil.copyfile(log, f"{copy}-wal")
    for ending in known.sidecars:
        if (part := sidecar(path, ending)) and part != path:
            shutil.copyfile(part, copy.with_suffix(ending))
    return copy


def _check_self_contained(path: Path, kind: str) -> None:
    """GDAL chooses its driver by the content too, so none of that may name another source."""
    with path.open("rb") as file:
        head = file.read(2**20)
    if _POINTERS.search(head, 0, 65536) or (kind == "tab" and _TAB_POINTERS.search(head)):
        raise InputError(f"{path.name} only points to other data. Give the file that it points to, or a GeoPackage.")
    if kind == "tab" and re.search(rb'(?i)type\s+"?raster', head):
        raise InputError(f"{path.name} places a picture, and has no shapes. Trace the boundary in a GIS.")
    if kind == "tab" and not sidecar(path, ".map"):
        raise InputError(f"{path.name} has no .map file beside it, which holds its shapes. Copy all of its files.")


def _load(source: str, layer: str, known: GdalFormat, path: Path, context: Context) -> Layer:
    with session(path.name):
        key = pyogrio.read_info(source, layer=layer)["fid_column"]
        key = key if key and key.lower() in ("parcel", "id", (context.options.id_field or "").lower()) else None
        read = functools.partial(read_layer, source, layer, key, None if known.is_cad else context)
        try:
            found = read(encoding=context.options.encoding if known.has_code_page else None)
        except UnicodeError:
            if not known.has_code_page:
                raise
            found = read(encoding="cp1252")
            found.remarks.append(GUESSED_CODE_PAGE)
    found.is_drawing, found.is_cad = known.is_drawing, known.is_cad
    found.crs = found.crs or (prj_crs(path) if ".prj" in known.sidecars else None)
    if known.is_tiled:
        found.remarks.append(note("tiles-read"))
    return found


def _near_ids(source: str, layer: str | int, context: Context, encoding: str | None) -> Array | None:
    """The ids of the features near the parcels, in the file's order. None if the layer is to be read whole."""
    if context.vicinity is None:
        return None
    info = pyogrio.read_info(source, layer=layer, encoding=encoding)
    stated, given = stated_crs(info["crs"]), context.options.crs and parse_crs(context.options.crs, "crs")
    crs, can = stated or given, info["capabilities"]
    # Where two CRSs disagree, only the shapes can tell which is right.
    if not crs or (stated and given and not same_crs(stated, given)):
        return None
    if 0 <= info["features"] <= FEW_SHAPES or not can["random_read"] or not info["geometry_type"]:
        return None
    values = _reach_values(source, info, context.vicinity.columns, encoding)
    area = shapely.union_all(context.vicinity.boxes(crs, x_period(crs), values))
    parts = shapely.get_parts(area)
    # An index is asked for the bounds of a mask, and those of scattered parcels may hold the whole layer.
    masks = parts if len(parts) <= (_MOST_QUERIES if can["fast_spatial_filter"] else 0) else [area]
    found = [pyogrio.read_bounds(source, layer=layer, mask=mask)[0] for mask in masks]
    ids = np.unique(np.concatenate([np.empty(0, np.int64), *found]))
    if not len(ids):
        return pyogrio.read_bounds(source, layer=layer, max_features=SAMPLE_SHAPES)[0]
    return None if 0 < info["features"] < 2 * len(ids) else ids


def _reach_values(source: str, info: dict[str, Any], columns: tuple[str, ...], encoding: str | None) -> pd.DataFrame:
    """The columns of distances and heights, without the shapes. A GeoPackage can give just the largest numbers."""
    wanted = [column.casefold() for column in columns]
    kinds = {
        name: kind
        for name, kind in zip(info["fields"], info["dtypes"], strict=True)
        if name.strip().casefold() in wanted
    }
    if not kinds:
        return pd.DataFrame()
    which = {"layer": info["layer_name"], "columns": list(kinds), "encoding": encoding}
    if info["driver"] == "GPKG" and all(kind.startswith(("int", "float")) for kind in kinds.values()):
        table, *names = ('"{}"'.format(name.replace('"', '""')) for name in (info["layer_name"], *kinds))
        which = {"sql": f"SELECT {', '.join(f'MAX({name}) AS {name}' for name in names)} FROM {table}"}
    meta, _, _, values = pyogrio.raw.read(source, read_geometry=False, **which)
    return pd.DataFrame(dict(zip(meta["fields"], values, strict=True)))


def read_layer(
    source: str, layer: str | int, key: str | None = None, context: Context | None = None, **options: Any
) -> Layer:
    """One layer, within a `session`. `key` names a column to make of the feature ids.

    With a `context` that has a vicinity, only the features in it are read.
    """
    near = _near_ids(source, layer, context, options.get("encoding")) if context else None
    read = functools.partial(pyogrio.raw.read, source, layer=layer, return_fids=True, **options)
    meta, fids, shapes, columns = read(fids=near, force_2d=True, datetime_as_string=True)
    series = [pd.Series(fids, name=key)] if key and key not in meta["fields"] else []
    for name, kind, values in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        column = pd.Series(values, name=name, dtype=object if values.dtype == object else None)
        if values.dtype.kind == "f" and kind.startswith(("int", "bool")):
            # Blanks have turned it into floats, which cannot hold a long cadastral number.
            is_long = bool((np.abs(values) >= 2**53).any())
            column = column.mask(np.full(len(column), is_long)).astype("boolean" if kind == "bool" else "Int64")
            if is_long:
                filled = {"where": f'"{name}" IS NOT NULL'} if near is None else {"fids": fids[~np.isnan(values)]}
                exact = read(columns=[name], read_geometry=False, **filled)[3][0]
                column[~np.isnan(values)] = exact
        series.append(column)
    attributes = pd.concat(series, axis=1) if series else pd.DataFrame(index=range(len(fids)))
    shapes = np.full(len(fids), None) if shapes is None else shapes
    attributes = attributes if near is None else attributes.set_axis(fids)
    return parse_wkb(Layer(shapes, attributes, stated_crs(meta["crs"]), is_partial=near is not None))


def parse_wkb(layer: Layer) -> Layer:
    """Turn a layer's WKB into shapes in place, a little at a time, so that both are never in memory whole."""
    for start in range(0, len(layer.shapes), _CHUNK):
        blobs: Array = layer.shapes[start : start + _CHUNK]
        with np.errstate(invalid="ignore"):
            shapes = shapely.from_wkb(blobs, on_invalid="ignore")
        for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
            if blobs[row] is not None:
                shapes[row] = shapely.from_wkb(blobs[row], on_invalid="fix")
                if shapes[row] is None:
                    layer.problems[start + row] = UNREADABLE.format("it has too few corners, or is a 3-D surface")
                else:
                    layer.notes[start + row].append(UNCLOSED)
        blobs[:] = flat(shapes)
    return layer
