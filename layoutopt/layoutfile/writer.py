"""Writing a layout file in steps, each of which is whole, and giving it its name in one step at the end."""

import contextlib
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from layoutopt.errors import OutputError
from layoutopt.io.ogr import pyogrio
from layoutopt.layoutfile.backup import copy_database, keep_edits
from layoutopt.layoutfile.contents import Contents, Declared
from layoutopt.layoutfile.creation import add_indexes, create
from layoutopt.layoutfile.frames import Frames
from layoutopt.layoutfile.graft import graft, layers_in
from layoutopt.layoutfile.info import Info, entries_of, opened, read_info
from layoutopt.layoutfile.rows import have_their_form, insert, replace_rows, transaction
from layoutopt.layoutfile.schema import COLUMNS, INFO_TABLE
from layoutopt.layoutfile.styles import layer_styles

_SIDE_FILES = ("-journal", "-wal", "-shm")


def partial_path(output: Path) -> Path:
    return output.with_name(f"{output.stem}.partial{output.suffix}")


def check_output(output: Path, inputs: list[Path]) -> None:
    """Refuse a name that is not a GeoPackage's, an input's, or that of a file whose contents would be lost."""
    if output.suffix.lower() != ".gpkg":
        raise OutputError(
            f"The layout file is a GeoPackage, so end {output.name} in .gpkg. For other formats, see --to."
        )
    for path in (each for each in (output, partial_path(output)) if each.exists()):
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise OutputError(f"{path} is an input, so it is left alone. Choose another output with -o.")
        if entries_of(path):
            continue
        layers = layers_in(path) if path == output else None
        if layers is None or (taken := sorted(COLUMNS.keys() & {name.lower() for name in layers})):
            what = "exists" if layers is None else f"has a layer {taken[0]}"
            raise OutputError(
                f"{path} {what}, and layoutopt did not write it, so it is left alone. Choose another output."
            )


def _remove(path: Path, suffixes: tuple[str, ...] = ("", *_SIDE_FILES)) -> None:
    for suffix in suffixes:
        Path(f"{path}{suffix}").unlink(missing_ok=True)


def _style_table(info: Info, names: list[str]) -> pd.DataFrame:
    styles = {name: qml for name, qml in layer_styles(info).items() if name in names}
    table = pd.DataFrame({"f_table_name": list(styles), "styleName": list(styles), "styleQML": list(styles.values())})
    blanks = dict.fromkeys(("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"), "")
    return table.astype(object).assign(f_geometry_column="geom", useAsDefault=True, update_time=None, **blanks)


class Writer:
    """The partial file of one output."""

    def __init__(self, output: Path) -> None:
        self.output, self.path = output, partial_path(output)

    @contextlib.contextmanager
    def _explained(self, cure: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.InterfaceError, pyogrio.errors.FieldError) as error:
            cure = "A GeoPackage holds under 2,000 columns, of numbers, text and dates. Drop the others."
            raise OutputError(f"Cannot write {self.output} ({error}). {cure}") from error
        except (OSError, sqlite3.Error, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise OutputError(
                f"Cannot write {self.output} ({getattr(error, 'strerror', None) or error}). {cure}"
            ) from error

    def _entries(self, info: Info) -> dict[str, str]:
        folders = str(self.output.absolute().parent), *(info.folders[1:] or [str(Path.cwd())])
        return replace(info, folders=folders).entries()

    def _refreshed(self, info: Info, frames: Frames) -> bool:
        """Change the output's own rows, if its layers and styles can stay. That is quicker than making them anew."""
        old, new = entries_of(self.output), self._entries(info)
        if any(old.get(key) != new[key] for key in ("format_version", "layers", "mounts")):
            return False
        if old["settings"] != new["settings"] and layer_styles(read_info(self.output)) != layer_styles(info):
            return False
        with self._explained("Close the program that is writing to it."), transaction(self.output) as database:
            if not have_their_form(database, frames):
                return False
            for name, frame in frames.items():
                replace_rows(database, name, frame)
            database.execute(f"DELETE FROM {INFO_TABLE}")
            database.executemany(f"INSERT INTO {INFO_TABLE} (key, value) VALUES (?, ?)", new.items())
        return True

    def start(self, info: Info, like: Frames, declared: Declared | None = None) -> None:
        """Begin afresh, with empty layers that have the columns of `like`. A user's keep their `declared` types."""
        scratch = self.path.with_name(f".{self.path.name}")  # so that a partial file is never half made
        tables = {"layer_styles": _style_table(info, list(like))}
        tables[INFO_TABLE] = pd.DataFrame(self._entries(info).items(), columns=["key", "value"], dtype=object)
        with self._explained("Check that its folder has room and write access."):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            try:
                _remove(scratch)
                create(scratch, like | tables, declared or {})
                with transaction(scratch) as database:
                    for name, frame in tables.items():
                        insert(database, name, frame)
                _remove(self.path)
                scratch.replace(self.path)
            finally:
                _remove(scratch)

    def write(self, contents: Contents, source: Path | None = None) -> None:
        """Write a whole layout, or nothing."""
        frames = contents.frames()
        check_output(self.output, [])
        if source and self.output.exists() and source.samefile(self.output) and self._refreshed(contents.info, frames):
            return
        self.start(contents.info, frames, contents.declared())
        try:
            self.append(frames)
            self.finish(source)
        finally:
            self.discard()

    def statuses(self) -> list[str]:
        """Of the parcels written so far."""
        with self._explained("Run again without --resume."), opened(self.path) as database:
            return [status for (status,) in database.execute("SELECT status FROM parcels ORDER BY fid")]

    def append(self, frames: Frames) -> None:
        """Add rows to all layers, or to none."""
        cure = "Make room on the disk. What was written is whole, and --resume finishes the job."
        with self._explained(cure), transaction(self.path) as database:
            for name, frame in frames.items():
                insert(database, name, frame)

    def _style_laid_kinds(self) -> None:
        """Where tables follow the string, which kinds there are is known only at the end."""
        info = read_info(self.path)
        if info.settings.output.summary_only:
            return
        usual = {table.kind for mount in info.mounts.values() for table in mount.tables}
        with opened(self.path) as database, database:
            query = "SELECT kind FROM tables WHERE kind IS NOT NULL GROUP BY kind ORDER BY MAX(modules) DESC, kind"
            if set(kinds := [kind for (kind,) in database.execute(query)]) - usual:
                qml = layer_styles(info, kinds)["tables"]
                database.execute("UPDATE layer_styles SET styleQML = ? WHERE f_table_name = 'tables'", [qml])

    def finish(self, source: Path | None = None) -> None:
        """Put the layers into the output, beside any that are not ours.

        `source` is the layout file that they were updated from. Its other layers go with them.
        """
        with self._explained("Close the program that is writing to it. --resume then finishes at once."):
            check_output(self.output, [])
            self._style_laid_kinds()
            add_indexes(self.path)
            if source and not self.output.exists():
                scratch = self.path.with_name(f".{self.path.name}")
                try:
                    _remove(scratch)
                    copy_database(source, scratch)
                    graft(scratch, self.path)
                    scratch.replace(self.path)
                finally:
                    _remove(scratch)
            if self.output.exists():
                is_in_place = bool(source and source.samefile(self.output))
                if not is_in_place:
                    keep_edits(self.output)
                graft(self.output, self.path, None if is_in_place else source)
                self.discard()
            else:
                # A log that a reader of an old file left behind would be played into the new one.
                _remove(self.output, _SIDE_FILES)
                self.path.replace(self.output)

    def discard(self) -> None:
        _remove(self.path)
