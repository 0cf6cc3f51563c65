"""Rows into the layers of a GeoPackage, through SQLite itself, as only there can one transaction span layers."""

import contextlib
import sqlite3
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.layoutfile.frames import Frames
from layoutopt.layoutfile.info import opened, quoted
from layoutopt.layoutfile.schema import COLUMNS, GEOMETRY

_HEADER = np.dtype([("magic", "S4"), ("srs", "<i4"), ("envelope", "<f8", 4)])
_RECTANGLE = np.dtype([*_HEADER.descr, ("wkb", "V13"), ("corners", "<f8", 10)])
_ROWS_AT_ONCE = 20_000


def _blobs(geometries: Any, bounds: Array, srs_id: int) -> list[bytes | None]:
    """GeoPackage geometries: a header with the envelope, and then WKB. That of rectangles is quicker written here."""
    are_rectangles = ((shapely.get_type_id(geometries) == 3) & (shapely.get_num_coordinates(geometries) == 5)).all()
    records = np.empty(len(geometries), _RECTANGLE if are_rectangles else _HEADER)
    records["magic"], records["srs"], records["envelope"] = b"GP\x00\x03", srs_id, bounds[:, [0, 2, 1, 3]]
    if are_rectangles:
        records["wkb"], records["corners"] = (
            struct.pack("<B3I", 1, 3, 1, 5),
            shapely.get_coordinates(geometries).reshape(-1, 10),
        )
        return records.view(f"V{records.itemsize}").tolist()
    bodies = shapely.to_wkb(np.where(shapely.is_empty(geometries), None, geometries), output_dimension=2)
    return [
        body and header + body
        for header, body in zip(records.view(f"V{records.itemsize}").tolist(), bodies, strict=True)
    ]


def _cells(column: pd.Series) -> list[Any]:
    if column.dtype.kind == "M":
        zone = "Z" if column.dt.tz else ""
        moments = column.dt.tz_convert("UTC") if zone else column
        column = moments.dt.strftime("%Y-%m-%dT%H:%M:%S.%f").astype("string").str[:-3] + zone
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb":  # SQLite stores NaN as NULL
        return column.to_numpy().tolist()
    cells = column.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    return cells.tolist()


@contextlib.contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    with opened(path) as database, database:
        database.executescript("PRAGMA temp_store = MEMORY; PRAGMA cache_size = -65536; BEGIN")
        # The triggers that keep the spatial index call these.
        database.create_function("ST_IsEmpty", 1, lambda _: 0)
        for place, name in enumerate(("ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY")):
            database.create_function(
                name, 1, lambda blob, at=8 + 8 * place: blob and struct.unpack_from("<d", blob, at)[0]
            )
        yield database


def _types(database: sqlite3.Connection, name: str) -> dict[str, str]:
    return {key: kind for _, key, kind, *_ in database.execute(f"PRAGMA table_info({quoted(name)})")}


def _columns(database: sqlite3.Connection, name: str, frame: pd.DataFrame) -> tuple[dict[str, list[Any]], Array]:
    """The cells and the bounds of some rows. The layer's extent is grown to hold them."""
    columns = {str(key): _cells(frame[key]) for key in frame.columns if key != "geometry"}
    for key, kind in _types(database, name).items():
        if kind == "DATE" and key in columns:
            columns[key] = [cell and str(cell)[:10] for cell in columns[key]]
    bounds = np.zeros((0, 4))
    if name in GEOMETRY:
        geometries = frame["geometry"].to_numpy()
        bounds = shapely.bounds(geometries)
        srs_id, *extent = database.execute(
            "SELECT srs_id, min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ?", [name]
        ).fetchone()
        columns["geom"] = _blobs(geometries, bounds, srs_id)
        boxes = np.vstack([bounds, np.array(extent, float)])
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
            [*np.fmin.reduce(boxes[:, :2]), *np.fmax.reduce(boxes[:, 2:]), name],
        )
    return columns, bounds


def insert(database: sqlite3.Connection, name: str, frame: pd.DataFrame) -> None:
    """The triggers that count the rows and index them are set aside, as doing their work here takes half the time."""
    if frame.empty:
        return
    layer, index, counter = quoted(name), f"rtree_{name}_geom", f"trigger_insert_feature_count_{name}"
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND name IN (?, ?)"
    triggers = dict(database.execute(query, [f"{index}_insert", counter]))
    for trigger in triggers:
        database.execute(f"DROP TRIGGER {quoted(trigger)}")
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        some, (last,) = (
            frame.iloc[start : start + _ROWS_AT_ONCE],
            database.execute(f"SELECT max(fid) FROM {layer}").fetchone(),
        )
        fids, (columns, bounds) = (last or 0) + 1 + np.arange(len(some)), _columns(database, name, some)
        statement = f"INSERT INTO {layer} (fid, {', '.join(map(quoted, columns))}) VALUES (?{', ?' * len(columns)})"
        database.executemany(statement, zip(fids.tolist(), *columns.values(), strict=True))
        if f"{index}_insert" in triggers:
            drawn = ~np.isnan(bounds[:, 0])
            boxes = zip(fids[drawn].tolist(), *bounds[drawn][:, [0, 2, 1, 3]].T.tolist(), strict=True)
            database.executemany(f"INSERT OR REPLACE INTO {quoted(index)} VALUES (?, ?, ?, ?, ?)", boxes)
    if counter in triggers:
        database.execute(
            "UPDATE gpkg_ogr_contents SET feature_count = feature_count + ? WHERE table_name = ?", [len(frame), name]
        )
    for sql in triggers.values():
        database.execute(sql)


def have_their_form(database: sqlite3.Connection, frames: Frames) -> bool:
    """Whether the file's layers can take these rows as they are. Another program may have rewritten one."""
    query = "SELECT table_name, column_name, geometry_type_name, srs_id, z, m FROM gpkg_geometry_columns"
    shapes = {name: rest for name, *rest in database.execute(query)}
    for name, frame in frames.items():
        types = _types(database, name)
        if list(types)[:1] != ["fid"] or types.keys() - {"fid", "geom"} != set(frame.columns) - {"geometry"}:
            return False
        if name in GEOMETRY and shapes.get(name) != ["geom", GEOMETRY[name].upper(), shapes["parcels"][2], 0, 0]:
            return False
        if any(types[key] != "INTEGER" for key in COLUMNS[name] if COLUMNS[name][key] == "int64"):
            return False
    return True


def replace_rows(database: sqlite3.Connection, name: str, frame: pd.DataFrame) -> None:
    """Where there are as many rows as before, only the cells that differ are written, and each row keeps its fid."""
    layer, now = quoted(name), "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"
    blank = "min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL"
    database.execute(f"UPDATE gpkg_contents SET last_change = {now}, {blank} WHERE table_name = ?", [name])
    if not 0 < len(frame) == database.execute(f"SELECT count(*) FROM {layer}").fetchone()[0]:
        database.execute(f"DELETE FROM {layer}")
        insert(database, name, frame)
        return
    columns, _ = _columns(database, name, frame)
    fids, *stored = zip(
        *database.execute(f"SELECT fid, {', '.join(map(quoted, columns))} FROM {layer} ORDER BY fid"), strict=True
    )
    for (key, cells), old in zip(columns.items(), stored, strict=True):
        changed = [(cell, fid) for cell, before, fid in zip(cells, old, fids, strict=True) if cell != before]
        database.executemany(f"UPDATE {layer} SET {quoted(key)} = ? WHERE fid = ?", changed)
