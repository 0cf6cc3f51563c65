"""Formats that GDAL reads: GeoPackage, File Geodatabase and FlatGeobuf, and the common part of others."""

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
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.vector.formats.frame import flat
from layoutopt.io.vector.layer import UNCLOSED, UNREADABLE, Context, Layer, Offer, stated_crs
from layoutopt.io.vector.sniff import sniff

_CONFIG = {
    "OGR_ARC_STEPSIZE": "0.25",  # degrees: within 1 cm of an arc of up to 4 km radius
    "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "YES",
    "OGR_ORGANIZE_POLYGONS": "DEFAULT",  # holes by where they lie, as many writers wind them the wrong way
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
}
_SUFFIXES = {"geopackage": ".gpkg", "geodatabase": ".gdb", "flatgeobuf": ".fgb"}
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
    name, suffix = path.name, _SUFFIXES[sniff(path)]
    if suffix == ".gpkg":
        _check_geopackage(path)
    if path.suffix.lower() != suffix or not is_plain(path):
        copy = Path(tempfile.mkdtemp(dir=context.scratch)) / f"input{suffix}"
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
        if (log := path.with_name(f"{name}-wal")).is_file():
            shutil.copyfile(log, f"{copy}-wal")
        path = copy
    with session(name):
        layers = pyogrio.list_layers(path.absolute())
    is_layout = "layoutopt_info" in layers[:, 0]
    return [
        Offer(layer, functools.partial(_load, path, layer, name, context), not is_layout or layer == "parcels")
        for layer, kind in layers
        if kind is not None
    ]


def _check_geopackage(path: Path) -> None:
    """Other SQLite files are refused, since their virtual tables can open any data source."""
    with path.open("rb") as file:
        head = file.read(2**20)
        if head[68:70] != b"GP" and b"gpkg_contents" not in head:
            raise InputError(f"{path.name} is an SQLite database but not a GeoPackage. Save it as a GeoPackage.")


def _load(path: Path, layer: str, name: str, context: Context) -> Layer:
    with session(name):
        key = pyogrio.read_info(path.absolute(), layer=layer)["fid_column"]
        wanted = ("parcel", "id", (context.options.id_field or "").lower())
        return read_layer(str(path.absolute()), layer, key=key if key and key.lower() in wanted else None)


def read_layer(source: str, layer: str | int, key: str | None = None, **options: Any) -> Layer:
    """One layer, within a `session`. `key` names a column to make of the feature ids."""
    read = functools.partial(pyogrio.raw.read, source, layer=layer, return_fids=True, **options)
    meta, fids, shapes, columns = read(force_2d=True, datetime_as_string=True)
    series = [pd.Series(fids, name=key)] if key and key not in meta["fields"] else []
    for name, kind, values in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        column = pd.Series(values, name=name, dtype=object if values.dtype == object else None)
        if values.dtype.kind == "f" and kind.startswith(("int", "bool")):
            # Blanks have turned it into floats, which cannot hold a long cadastral number.
            is_long = bool((np.abs(values) >= 2**53).any())
            column = column.mask(np.full(len(column), is_long)).astype("boolean" if kind == "bool" else "Int64")
            if is_long:
                exact = read(columns=[name], read_geometry=False, where=f'"{name}" IS NOT NULL')[3][0]
                column[~np.isnan(values)] = exact
        series.append(column)
    attributes = pd.concat(series, axis=1) if series else pd.DataFrame(index=range(len(fids)))
    shapes = np.full(len(fids), None) if shapes is None else shapes
    return parse_wkb(Layer(shapes, attributes, stated_crs(meta["crs"])))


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
