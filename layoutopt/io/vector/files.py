"""Which files on disk make up an input."""

import os
import re
from pathlib import Path

import pyproj

from layoutopt.errors import InputError
from layoutopt.io.vector.archive import MAX_MEMBERS, is_litter
from layoutopt.io.vector.gdal_formats import GDAL_FORMATS
from layoutopt.io.vector.layer import stated_crs
from layoutopt.text import read_text

LIST_SUFFIXES = (".csv", ".txt", ".tsv", ".xyz", ".pts", ".asc", ".dat", ".wkt")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")


def split_layer(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """A path, and the layer that follows it as QGIS writes it.

    >>> split_layer("county.gpkg|layername=buildings")
    ('county.gpkg', 'buildings')
    """
    text = os.fspath(source)
    found = re.fullmatch(r"(.+)\|layername=([^|]+)", text)
    return (found[1], found[2]) if found and not os.path.exists(text) else (text, None)  # noqa: PTH110 (never raises)


def local_path(source: str | os.PathLike[str]) -> Path:
    """The file or folder to open for what the user named."""
    text, _ = split_layer(source)
    if re.match(r"[a-z][a-z0-9+]+:/|[/\\]vsi\w+[/\\?]", text, re.I):
        raise InputError(f"{text} is an address, and reading never uses the network. Give the path of a local copy.")
    path = Path(text).expanduser()
    if not text or not (os.path.isfile(path) or os.path.isdir(path)):  # noqa: PTH112, PTH113 (these never raise)
        raise InputError(f"{text[:300] or 'The input'} does not exist, or is not a file. Check the path.")
    return _main_file(path)


def _main_file(path: Path) -> Path:
    if path.is_file() and (path.parent / "a00000001.gdbtable").is_file() and re.search(r"^gdb$|\.gdbtabl", path.name):
        return path.parent
    if path.suffix.lower() in SHAPEFILE_PARTS[1:]:
        return sidecar(path, ".shp") or path
    if path.suffix.lower() == ".mid":
        return sidecar(path, ".mif") or path
    if path.suffix.lower() in (".map", ".id", ".dat") and sidecar(path, ".map"):
        return sidecar(path, ".tab") or path
    return path


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in any case."""
    if (usual := path.with_suffix(suffix)).is_file():
        return usual
    return next((other for other in path.parent.iterdir() if other.name.lower() == usual.name.lower()), None)


def prj_crs(path: Path) -> pyproj.CRS | None:
    """The CRS of the .prj file beside a file, if there is one."""
    prj = sidecar(path, ".prj")
    return stated_crs(read_text(prj).strip()) if prj else None


def folder_files(folder: Path) -> list[Path]:
    """The files under a folder, without litter. A File Geodatabase counts as one."""
    found: list[Path] = []
    for parent, folders, names in os.walk(folder):
        if "a00000001.gdbtable" in names:
            found.append(Path(parent))
            folders.clear()
        else:
            folders[:] = [name for name in folders if not is_litter(name)]
            found += [file for name in names if not is_litter(name) and (file := Path(parent, name)).is_file()]
        if len(found) > MAX_MEMBERS:
            raise InputError(f"{folder} is a folder of over {MAX_MEMBERS:,} files. Give the file with the parcels.")
    return sorted(found)


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    """Every file on disk that makes up an input: a shapefile's sidecars, a folder's files."""
    main = local_path(path)
    if main.is_dir():
        files = [file for item in folder_files(main) for file in (sorted(item.iterdir()) if item.is_dir() else [item])]
        return [file for file in files if file.is_file() and file.suffix != ".lock"]
    if main.suffix.lower() == ".shp":
        parts = [sidecar(main, suffix) for suffix in SHAPEFILE_PARTS]
    else:
        # QGIS keeps the latest edits of an open GeoPackage in its write-ahead log.
        log = main.with_name(f"{main.name}-wal")
        has_prj = main.suffix.lower() in (".dxf", ".dwg", ".xlsx", ".xls", ".ods", *LIST_SUFFIXES)
        known = [each for each in GDAL_FORMATS.values() if main.suffix.lower() in each.suffixes]
        parts = [
            main,
            log if log.is_file() and log.stat().st_size else None,
            sidecar(main, ".prj") if has_prj else None,
            *(sidecar(main, suffix) for each in known for suffix in each.sidecars),
        ]
    return [part for part in parts if part]
