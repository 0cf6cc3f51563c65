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

from layoutopt.layoutfile.frames import Frames
from layoutopt.layoutfile.info import opened, quoted
from layoutopt.layoutfile.schema import COLUMNS, GEOMETRY

_HEADER = np.dtype([("magic", "S4"), ("srs", "<i4"), ("envelope", "<f8", 4)])
_ROWS_AT_ONCE = 20_000


def _blobs(geometries: Any, srs_id: int) -> list[bytes | None]:
    """GeoPackage geometries: a header with the envelope, and then WKB."""
    headers = np.empty(len(geometries), _HEADER)
    headers["magic"], headers["srs"] = b"GP\x00\x03", srs_id
    headers["envelope"] = shapely.bounds(geometries)[:, [0, 2, 1, 3]]
    data, size = headers.tobytes(), _HEADER.itemsize
    bodies = shapely.to_wkb(np.where(shapely.is_empty(geometries), None, geometries), output_dimension=2)
    return [body and data[i * size : (i + 1) * size] + body for i, body in enumerate(bodies)]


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


def _columns(database: sqlite3.Connection, name: str, frame: pd.DataFrame) -> dict[str, list[Any]]:
    """The cells of some rows. The layer's extent is grown to hold them."""
    columns = {str(key): _cells(frame[key]) for key in frame.columns if key != "geometry"}
    for key, kind in _types(database, name).items():
        if kind == "DATE" and key in columns:
            columns[key] = [cell and str(cell)[:10] for cell in columns[key]]
    if name in GEOMETRY:
        geometries = frame["geometry"].to_numpy()
        srs_id, *extent = database.execute(
            "SELECT srs_id, min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ?", [name]
        ).fetchone()
        columns["geom"] = _blobs(geometries, srs_id)
        boxes = np.vstack([shapely.bounds(geometries), np.array(extent, float)])
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
            [*np.fmin.reduce(boxes[:, :2]), *np.fmax.reduce(boxes[:, 2:]), name],
        )
    return columns


def insert(database: sqlite3.Connection, name: str, frame: pd.DataFrame) -> None:
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = _columns(database, name, frame.iloc[start : start + _ROWS_AT_ONCE])
        # One statement for all rows: with triggers, SQLite keeps an undo log for each statement, which is slow.
        names, marks = ", ".join(map(quoted, columns)), ", ".join("?" * len(columns))
        database.execute(f"CREATE TEMP TABLE waiting ({names})")
        database.executemany(f"INSERT INTO temp.waiting VALUES ({marks})", zip(*columns.values(), strict=True))
        database.execute(f"INSERT INTO main.{quoted(name)} ({names}) SELECT * FROM temp.waiting")
        database.execute("DROP TABLE temp.waiting")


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
    columns = _columns(database, name, frame)
    fids, *stored = zip(
        *database.execute(f"SELECT fid, {', '.join(map(quoted, columns))} FROM {layer} ORDER BY fid"), strict=True
    )
    for (key, cells), old in zip(columns.items(), stored, strict=True):
        changed = [(cell, fid) for cell, before, fid in zip(cells, old, fids, strict=True) if cell != before]
        database.executemany(f"UPDATE {layer} SET {quoted(key)} = ? WHERE fid = ?", changed)
