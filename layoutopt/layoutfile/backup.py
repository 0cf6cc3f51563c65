"""Keeping a copy of a layout that holds a user's work, before a new design replaces it."""

import contextlib
import itertools
import logging
import sqlite3
from pathlib import Path

from layoutopt.errors import LayoutError
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.info import entries_of, opened

_log = logging.getLogger("layoutopt")


def copy_database(source: Path, target: Path) -> None:
    """A whole copy, even of a file that another program has open."""
    with opened(source) as database, contextlib.closing(sqlite3.connect(target)) as copy:
        database.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def _holds_work(path: Path) -> bool:
    try:
        contents = Contents.read(path)
        has_columns = any(own for name, own in contents.declared().items() if name != "parcels")
        return contents.info.is_hand_made or has_columns or bool(contents.edited())
    except LayoutError:  # what cannot be read may still be of use to its owner
        return True


def keep_edits(path: Path) -> None:
    """If the layout in a file was edited by hand, copy the file, and say where."""
    if entries_of(path) and _holds_work(path):
        names = (path.with_name(f"{path.stem}.edited{number or ''}{path.suffix}") for number in itertools.count())
        copy = next(name for name in names if not name.exists())
        scratch = copy.with_name(f".{copy.name}")
        try:
            scratch.unlink(missing_ok=True)
            copy_database(path, scratch)
            scratch.replace(copy)
        finally:
            scratch.unlink(missing_ok=True)
        _log.warning("%s had been edited by hand. A copy of it as it was is in %s.", path.name, copy)
