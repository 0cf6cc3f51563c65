"""Finding a layout's weather, terrain and price files again, after its folder has moved."""

import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from layoutopt.errors import InputError
from layoutopt.io.terrain import split_source
from layoutopt.settings import Settings
from layoutopt.settings.load import FLAGS, names_a_file
from layoutopt.settings.presets import Tree
from layoutopt.settings.reference import extra

_log = logging.getLogger("layoutopt")
_NEEDED = ("weather", "terrain", "finance")  # of the other sections' files, a layout holds what it needs
_FLAG_OF = {key: f"--{flag}" for flag, key in FLAGS.items() if flag in ("weather", "dem")}


def _in_place(name: str, folders: tuple[str, ...], now: Path | None) -> Iterator[Path]:
    """A copy that moved with the layout comes before the file in its old place."""
    old = Path(folders[1] if folders[1:] else Path.cwd()) / Path(name).expanduser()
    if now and folders and folders[0] and Path(folders[0]).anchor == old.anchor:
        yield Path(os.path.normpath(now / os.path.relpath(old, folders[0])))
    if now and not folders:
        yield now / name
    yield old


def _by_name(name: str, now: Path | None) -> Iterator[Path]:
    parts = [part for part in PureWindowsPath(name).parts if not re.search(r"[\\:]", part)]
    for folder in (now, now.parent) if now else ():
        yield from (folder.joinpath(*parts[start:]) for start in range(len(parts)))


def _found(name: str, key: str, folders: tuple[str, ...], now: Path | None) -> str:
    path, layer = split_source(name)
    usual = list(_in_place(str(path), folders, now))
    if guess := next(filter(os.path.exists, [*usual, *_by_name(str(path), now)]), None):
        if guess not in usual:
            _log.warning("%s is no longer there, so %s is taken for it.", name, guess)
        return str(guess.absolute()) + (f"|layername={layer}" if layer else "")
    if key.partition(".")[0] in _NEEDED:
        flag = _FLAG_OF.get(key, f"--set {key}=").replace("=", "=FILE") + " FILE" * (key in _FLAG_OF)
        raise InputError(
            f"The layout was made with {name}, which is not there, nor beside the layout file. "
            f"Say where it is now: layoutopt update {flag}."
        )
    return name


def relocated(settings: Settings, stored: Settings, folders: tuple[str, ...], now: Path | None) -> Tree:
    """The files of `settings` that are the layout's `stored` ones, where they now are. The others are made absolute.

    `folders` are where the layout lay and where its paths began when it was written, and `now` is where it lies.
    """
    tree: Tree = {}
    for section, values in settings:
        for key, field in getattr(type(values), "model_fields", {}).items():
            value = getattr(values, key)
            names = value if isinstance(value, tuple) else (value,)
            if not extra(field, "is_path") or not names or not all(map(names_a_file, names)):
                continue
            if value == getattr(getattr(stored, section), key):
                found = [_found(name, f"{section}.{key}", folders, now) for name in names]
            else:
                found = [str(path.absolute()) if (path := Path(name).expanduser()).exists() else name for name in names]
            tree.setdefault(section, {})[key] = tuple(found) if isinstance(value, tuple) else found[0]
    return tree
