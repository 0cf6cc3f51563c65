"""Checking an SQLite file before GDAL opens it. A virtual table or a view can open any other data source."""

import contextlib
import re
import sqlite3
from pathlib import Path

from layoutopt.errors import InputError

_HARMLESS = re.compile(r"rtree\w*|fts\d|virtual(spatialindex|elementary|knn2?)", re.I)
_VIRTUAL = re.compile(r"\W*create\W+virtual\b", re.I)
_OUTWARD = re.compile(
    r"\b(ogr_geocode|ogr_datasource_|gdal_get_|load_extension|xb_load|xb_schema|blobfrom)\w*\W*\(", re.I
)


def check_database(path: Path, *, is_geopackage: bool) -> None:
    """Refuse a database that reaches beyond its own file, or that has no place for shapes."""
    try:
        with contextlib.closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database:
            database.text_factory = lambda data: data.decode(errors="replace")
            schema = database.execute("select name, sql from sqlite_master where sql is not null").fetchall()
    except sqlite3.Error as error:
        if is_geopackage:  # it may be open elsewhere and in the middle of a change, which GDAL can cope with
            return
        raise InputError(f"{path.name} is damaged or incomplete ({error}). Export or copy it again.") from None
    for name, definition in schema:
        sql = re.sub(r"/\*.*?\*/|--.*?\n", " ", str(definition), flags=re.S)
        modules = re.findall(r"\busing\W+(\w+)", sql, re.I) if _VIRTUAL.match(sql) else []
        if _OUTWARD.search(sql) or not all(map(_HARMLESS.fullmatch, modules)):
            raise InputError(
                f"{path.name} has a table that points to other data ({name}). Save the layer as a new GeoPackage."
            )
    if not is_geopackage and not any(re.search(r"geom|wkt|\btiles\b", str(sql), re.I) for _, sql in schema):
        raise InputError(f"{path.name} is an SQLite database, but not a GeoPackage or SpatiaLite. Save it as one.")
