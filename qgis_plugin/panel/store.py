"""The book in the QGIS project, and its layout files in a folder beside the project."""

from __future__ import annotations

import contextlib
import itertools
import json
import re
import sqlite3
import time
import uuid
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication

from ..copies import file_stem
from ..engine.errors import PluginError
from .state import Book, Inputs, Variant

_SCOPE, _KEY = "layoutopt", "panel"
_FORMAT = 1


def _unsaved() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "layoutopt" / "plants"


def beside(project: Any) -> Path | None:
    """The folder of a project that is a file."""
    file = Path(project.absoluteFilePath()) if project.fileName() and not project.projectStorage() else None
    return file.with_name(f"{file.stem}_layouts") if file else None


def folder_of(book: Book, project: Any) -> Path:
    """Until the project is saved, its layouts are in the profile, where a crash or a restart does not remove them."""
    if book.folder is None:
        book.folder = beside(project) or _unsaved() / f"{time.strftime('%Y-%m-%d')}-{uuid.uuid4().hex[:8]}"
    return book.folder


def free_file(folder: Path, name: str) -> Path:
    stem = re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)$", r"\1_", file_stem(name))  # Windows keeps these for devices
    paths = (folder / f"{stem}{f'_{number}' * (number > 1)}.gpkg" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def copy_layout(source: Path, target: Path) -> None:
    """Through SQLite, as the last edits to a file that is open are in a log beside it."""
    draft = target.with_name(f".{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        remove_layout(draft)
        with contextlib.ExitStack() as stack:
            old = stack.enter_context(contextlib.closing(sqlite3.connect(f"{source.as_uri()}?mode=rw", uri=True)))
            new = stack.enter_context(contextlib.closing(sqlite3.connect(str(draft))))
            old.backup(new)
            new.execute("PRAGMA journal_mode = DELETE")
        draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        remove_layout(draft)
        raise PluginError(f"Cannot copy {source.name} to {target} ({error}). Check that folder's room.") from error


def remove_layout(path: Path) -> None:
    with contextlib.suppress(OSError):  # another program has it open, and so keeps it
        path.unlink()
        for suffix in ("-wal", "-shm", "-journal"):
            with contextlib.suppress(FileNotFoundError):
                Path(f"{path}{suffix}").unlink()


def move_in(book: Book, folder: Path) -> None:
    """Give a project that is saved under a new name its own layouts, so that two projects never write to one."""
    moved = []
    for variant in book.variants:
        target = free_file(folder, variant.name) if variant.file.exists() else variant.file
        if variant.file.exists():
            copy_layout(variant.file, target)
        moved.append(replace(variant, file=target))
    book.variants, book.folder = moved, folder


def tidy(old: Book) -> None:
    """Remove the layouts that a project had before it was first saved. A report stays: a browser may be showing it."""
    if old.folder and old.folder.parent == _unsaved():
        for variant in (each for each in old.variants if each.file.parent == old.folder):
            remove_layout(variant.file)
        with contextlib.suppress(OSError):
            old.folder.rmdir()


def _with_paths(inputs: Inputs, is_path: Callable[[str], bool], convert: Callable[[str], str]) -> Inputs:
    entries = {key: convert(text) if is_path(text) else text for key, text in inputs.entries.items()}
    return replace(inputs, entries=entries, config=inputs.config and convert(inputs.config))


def write(book: Book, project: Any) -> None:
    """Paths are stored as the project stores its layers', so that the folder may be moved."""

    def plain(inputs: Inputs) -> dict[str, Any]:
        return asdict(_with_paths(inputs, lambda text: Path(text).is_absolute(), project.writePath))

    if book == Book():
        project.removeEntry(_SCOPE, _KEY)
        return
    variants = [
        {**asdict(each), "file": project.writePath(str(each.file)), "inputs": plain(each.inputs)}
        for each in book.variants
    ]
    folder = book.folder and project.writePath(str(book.folder))
    values = {"inputs": plain(book.inputs), "variants": variants, "shown_name": book.shown_name, "folder": folder}
    project.writeEntry(_SCOPE, _KEY, json.dumps({"format": _FORMAT, **values}))


def read(project: Any) -> Book:
    def inputs(values: dict[str, Any]) -> Inputs:
        return _with_paths(Inputs(**values), lambda text: text.startswith(("./", "../")), project.readPath)

    def path(text: str) -> Path:
        return Path(project.readPath(text)).absolute()

    text = project.readEntry(_SCOPE, _KEY)[0]
    if not text:
        return Book()
    try:
        saved = json.loads(text)
        if saved["format"] != _FORMAT:
            raise ValueError(saved["format"])
        variants = [
            Variant(**{**each, "file": path(each["file"]), "inputs": inputs(each["inputs"])})
            for each in saved["variants"]
        ]
        return Book(inputs(saved["inputs"]), variants, saved["shown_name"], saved["folder"] and path(saved["folder"]))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise PluginError(
            "This project's solar layouts were saved by a newer plugin, or are damaged. Upgrade the plugin, or design "
            "again. The layout files are as they were."
        ) from error
