"""Putting a layout's layers into a GeoPackage that exists, in one transaction, and leaving all else in it."""

import contextlib
import logging
import re
import sqlite3
import struct
from pathlib import Path

from layoutopt.layoutfile.info import entries_of, layers_written, opened, quoted
from layoutopt.layoutfile.schema import INFO_TABLE

_log = logging.getLogger("layoutopt")
_STYLES = "layer_styles"
_REGISTERS = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents")
_SIDE_REGISTERS = ("gpkg_data_columns", "gpkg_metadata_reference")
_WAIT_MS = 10_000


def layers_in(path: Path) -> list[str] | None:
    """The layers of a GeoPackage. None for any other file."""
    try:
        with opened(path) as database:
            return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return None


def _tables(database: sqlite3.Connection, schema: str = "main") -> dict[str, str]:
    """By their names in lower case, as SQLite knows them."""
    found = database.execute(f"SELECT name FROM {schema}.sqlite_master WHERE type IN ('table', 'view')")
    return {name.lower(): name for (name,) in found}


def _columns(database: sqlite3.Connection, schema: str, table: str) -> list[str]:
    return [row[1] for row in database.execute(f"PRAGMA {schema}.table_info({quoted(table)})")]


def _index_of(database: sqlite3.Connection, schema: str, name: str) -> str | None:
    """A layer's spatial index."""
    tables = _tables(database, schema)
    if "gpkg_geometry_columns" not in tables:
        return None
    query = f"SELECT column_name FROM {schema}.gpkg_geometry_columns WHERE lower(table_name) = lower(?)"
    column = database.execute(query, [name]).fetchone()
    return column and tables.get(f"rtree_{name}_{column[0]}".lower())


def _drop(database: sqlite3.Connection, name: str) -> None:
    for table in filter(None, (name, _index_of(database, "main", name))):
        database.execute(f"DROP TABLE IF EXISTS main.{quoted(table)}")
    for register in _tables(database).keys() & {*_REGISTERS, *_SIDE_REGISTERS}:
        database.execute(f"DELETE FROM main.{register} WHERE lower(table_name) = lower(?)", [name])


def _srs_id(database: sqlite3.Connection, schema: str, srs_id: int | None) -> int | None:
    """The id under which the target has this CRS. Two files may give one id to different CRSs."""
    names = [name for name in _columns(database, schema, "gpkg_spatial_ref_sys") if name != "srs_id"]
    row = database.execute(
        f"SELECT {', '.join(map(quoted, names))} FROM {schema}.gpkg_spatial_ref_sys WHERE srs_id = ?", [srs_id]
    ).fetchone()
    if row is None:
        return srs_id
    values = dict(zip(names, row, strict=True))
    known = database.execute(
        "SELECT srs_id, organization, organization_coordsys_id, definition FROM main.gpkg_spatial_ref_sys"
    ).fetchall()
    for own_id, organization, code, definition in known:
        is_listed = organization.upper() == values["organization"].upper() != "NONE" or own_id <= 0
        if (is_listed and code == values["organization_coordsys_id"]) or definition == values[
            "definition"
        ] != "undefined":
            return own_id
    taken = [each[0] for each in known]
    values = {
        "definition_12_063": "undefined",
        **values,
        "srs_id": max(*taken, 99_999) + 1 if srs_id in taken else srs_id,
    }
    values = {name: values[name] for name in _columns(database, "main", "gpkg_spatial_ref_sys") if name in values}
    marks = ", ".join("?" * len(values))
    database.execute(
        f"INSERT INTO main.gpkg_spatial_ref_sys ({', '.join(map(quoted, values))}) VALUES ({marks})",
        list(values.values()),
    )
    return values["srs_id"]


def _create(database: sqlite3.Connection, schema: str, table: str, kinds: tuple[str, ...]) -> None:
    for kind, sql in database.execute(
        f"SELECT type, sql FROM {schema}.sqlite_master WHERE tbl_name = ?", [table]
    ).fetchall():
        if sql and kind in kinds:
            database.execute(sql)


def _copy(database: sqlite3.Connection, schema: str, name: str) -> None:
    """A layer of an attached file, with its index and its entries in the registers."""
    theirs = _tables(database, schema)
    own_id = database.execute(f"SELECT srs_id FROM {schema}.gpkg_contents WHERE table_name = ?", [name]).fetchone()[0]
    srs_id = _srs_id(database, schema, own_id)
    _create(database, schema, name, ("table",))
    database.execute(f"INSERT INTO main.{quoted(name)} SELECT * FROM {schema}.{quoted(name)}")
    for register in (each for each in _REGISTERS if each in theirs):
        if register not in _tables(database):
            _create(database, schema, register, ("table",))
        names = [each for each in _columns(database, schema, register) if each in _columns(database, "main", register)]
        values = ", ".join(":srs" if each == "srs_id" else quoted(each) for each in names)
        target = f"main.{register} ({', '.join(map(quoted, names))})"
        database.execute(
            f"INSERT INTO {target} SELECT {values} FROM {schema}.{register} WHERE table_name = :name",
            {"name": name, "srs": srs_id},
        )
    if srs_id != own_id:  # each geometry names its CRS too
        database.create_function(
            "with_srs",
            1,
            lambda blob: blob and blob[:4] + struct.pack("<i" if blob[3] & 1 else ">i", srs_id) + blob[8:],
        )
        for (column,) in database.execute(
            "SELECT column_name FROM main.gpkg_geometry_columns WHERE table_name = ?", [name]
        ).fetchall():
            database.execute(f"UPDATE main.{quoted(name)} SET {quoted(column)} = with_srs({quoted(column)})")
    if index := _index_of(database, schema, name):
        _create(database, schema, index, ("table",))
        for part in (quoted(f"{index}_{each}") for each in ("node", "parent", "rowid")):  # the tree as it is built
            database.execute(f"INSERT OR REPLACE INTO main.{part} SELECT * FROM {schema}.{part}")
    _create(database, schema, name, ("index", "trigger"))


def _step_aside(database: sqlite3.Connection, name: str) -> str:
    """Rename a user's layer whose name the layout now needs. It loses only its spatial index."""
    tables, index = _tables(database), _index_of(database, "main", name)
    new = next(each for number in range(len(tables) + 1) if (each := f"{name}_own{number or ''}").lower() not in tables)
    for (trigger,) in database.execute(
        "SELECT name FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [name]
    ).fetchall():
        if re.match("rtree_|trigger_(insert|delete)_feature_count_", trigger):
            database.execute(f"DROP TRIGGER main.{quoted(trigger)}")
    if index:
        database.execute(f"DROP TABLE main.{quoted(index)}")
        database.execute(
            "DELETE FROM main.gpkg_extensions WHERE table_name = ? AND extension_name = 'gpkg_rtree_index'", [name]
        )
    if "gpkg_ogr_contents" in tables:
        database.execute("DELETE FROM main.gpkg_ogr_contents WHERE table_name = ?", [name])
    database.execute(f"ALTER TABLE main.{quoted(name)} RENAME TO {quoted(new)}")
    for register in tables.keys() & {*_REGISTERS, *_SIDE_REGISTERS}:
        database.execute(f"UPDATE main.{register} SET table_name = ? WHERE table_name = ?", [new, name])
    database.execute("UPDATE main.gpkg_contents SET identifier = table_name WHERE table_name = ?", [new])
    if _STYLES in tables:
        database.execute(f"UPDATE main.{_STYLES} SET f_table_name = ? WHERE f_table_name = ?", [new, name])
    return new


def _restyle(database: sqlite3.Connection, old_layers: list[str]) -> None:
    """Our styles are those that are named as their layers. A default style of the user's stays the default."""
    if _STYLES not in _tables(database):
        _copy(database, "new", _STYLES)
        return
    database.executemany(
        f"DELETE FROM main.{_STYLES} WHERE f_table_name = ?1 AND styleName = ?1 AND NOT coalesce(description, '') > ''",
        zip(old_layers),
    )
    names = [each for each in _columns(database, "new", _STYLES)[1:] if each in _columns(database, "main", _STYLES)]
    free = f"f_table_name NOT IN (SELECT f_table_name FROM main.{_STYLES} WHERE useAsDefault)"
    values = ", ".join(free if each == "useAsDefault" else quoted(each) for each in names)
    database.execute(f"INSERT INTO main.{_STYLES} ({', '.join(map(quoted, names))}) SELECT {values} FROM new.{_STYLES}")


def graft(target: Path, layout: Path, others: Path | None = None) -> None:
    """Replace our layers in `target` by those of `layout`, and add the user's layers of `others` that it lacks."""
    old_layers, new_layers = (layers_written(entries_of(path)) for path in (target, layout))
    with opened(target) as database:
        database.isolation_level = None
        database.executescript(
            f"PRAGMA busy_timeout = {_WAIT_MS}; PRAGMA cache_size = -65536; PRAGMA legacy_alter_table = ON"
        )
        for schema, path in (("new", layout), ("other", others)):
            if path:
                database.execute(f"ATTACH ? AS {schema}", [f"{path.absolute().as_uri()}?mode=ro"])
        database.execute("BEGIN")
        with database:
            for name in [*old_layers, INFO_TABLE]:
                _drop(database, name)
            tables = _tables(database)
            renamed = {name: _step_aside(database, tables[name]) for name in new_layers if name in tables}
            for name in [*new_layers, INFO_TABLE]:
                _copy(database, "new", name)
            _restyle(database, old_layers)
            if others:
                known = {*_tables(database), *layers_written(entries_of(others))}
                query = "SELECT table_name FROM other.gpkg_contents WHERE data_type IN ('features', 'attributes')"
                for name in (name for (name,) in database.execute(query).fetchall() if name.lower() not in known):
                    _copy(database, "other", name)
        free, pages = (
            database.execute(f"PRAGMA main.{count}").fetchone()[0] for count in ("freelist_count", "page_count")
        )
        if free > max(pages / 2, 1000):
            with contextlib.suppress(sqlite3.Error):  # a file that is in use only stays larger than it need be
                database.executescript("PRAGMA busy_timeout = 0; VACUUM")
    for name, new in renamed.items():
        _log.warning("Your layer %s is now called %s, as the layout needs that name.", name, new)
