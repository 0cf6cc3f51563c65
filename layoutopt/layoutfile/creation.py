"""A GeoPackage of empty layers. GDAL makes the first, and the others are made like it, which is many times quicker."""

import sqlite3
import warnings
from pathlib import Path

import pandas as pd
import pyogrio

from layoutopt.layoutfile.contents import Declared
from layoutopt.layoutfile.frames import Frames
from layoutopt.layoutfile.info import opened, quoted
from layoutopt.layoutfile.schema import GEOMETRY
from layoutopt.layoutfile.spatial_index import fill

_FIRST = "parcels"
_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "u": "INTEGER", "f": "REAL", "M": "DATETIME"}


def _copy_definitions(database: sqlite3.Connection, name: str, pattern: str) -> None:
    """Those of the first layer's index and triggers whose names match."""
    query = (
        "SELECT sql FROM sqlite_master WHERE name GLOB ? AND (type = 'trigger' OR sql LIKE '%VIRTUAL%') ORDER BY type"
    )
    for (sql,) in database.execute(query, [pattern]).fetchall():
        database.execute(sql.replace(_FIRST, name))


def _register(database: sqlite3.Connection, name: str) -> None:
    (srs_id,) = database.execute("SELECT srs_id FROM gpkg_contents WHERE table_name = ?", [_FIRST]).fetchone()
    entry = [name, "features", srs_id] if name in GEOMETRY else [name, "attributes", 0]
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?1, ?2, ?1, ?3)", entry
    )
    database.execute("INSERT INTO gpkg_ogr_contents VALUES (?, 0)", [name])
    if name in GEOMETRY:
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)", [name, GEOMETRY[name].upper(), srs_id]
        )
    _copy_definitions(database, name, f"trigger_*_feature_count_{_FIRST}")


def add_indexes(path: Path) -> None:
    """Give each layer of shapes its spatial index, once its rows are all there."""
    with opened(path) as database, database:
        database.executescript("PRAGMA cache_size = -65536; BEGIN")
        query = "SELECT table_name FROM gpkg_geometry_columns EXCEPT SELECT table_name FROM gpkg_extensions"
        for (name,) in database.execute(query).fetchall():
            database.execute(
                "INSERT INTO gpkg_extensions SELECT ?, column_name, extension_name, definition, scope "
                "FROM gpkg_extensions WHERE table_name = ?",
                [name, _FIRST],
            )
            _copy_definitions(database, name, f"rtree_{_FIRST}_geom*")
            fill(database, name, f"rtree_{name}_geom")


def _types(frame: pd.DataFrame, declared: dict[str, str]) -> dict[str, str]:
    return {key: declared.get(key) or _TYPES.get(frame[key].dtype.kind, "TEXT") for key in frame if key != "geometry"}


def create(path: Path, like: Frames, declared: Declared) -> None:
    """Layers with the columns of `like`. A user's columns keep their `declared` types."""
    own = {key: kind for key, kind in declared.get(_FIRST, {}).items() if key in like[_FIRST]}
    first = like[_FIRST].iloc[:0].drop(columns=list(own))
    with warnings.catch_warnings(action="ignore"):
        # Version 1.2 is the newest that the GDAL of older QGIS releases opens with no warning.
        pyogrio.write_dataframe(
            first, path, _FIRST, "GPKG", geometry_type=GEOMETRY[_FIRST], dataset_options={"VERSION": "1.2"}
        )
    with opened(path) as database, database:
        database.execute("BEGIN")
        for key, kind in own.items():
            database.execute(f"ALTER TABLE {_FIRST} ADD COLUMN {quoted(key)} {kind}")
        for name in (name for name in like if name != _FIRST):
            types = {"geom": GEOMETRY[name].upper()} if name in GEOMETRY else {}
            types |= _types(like[name], declared.get(name, {}))
            columns = "".join(f", {quoted(key)} {kind}" for key, kind in types.items())
            database.execute(f"CREATE TABLE {quoted(name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{columns})")
            _register(database, name)
