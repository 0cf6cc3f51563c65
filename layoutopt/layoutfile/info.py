"""What a layout file says of itself: its format, and the settings and mounts that made it."""

import contextlib
import dataclasses
import functools
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import pyproj
from pydantic import TypeAdapter

from layoutopt.errors import InputError
from layoutopt.layoutfile import format1
from layoutopt.layoutfile.schema import INFO_TABLE, layer_names
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings
from layoutopt.version import __version__

FORMAT_VERSION = 2
_MOUNTS = TypeAdapter(list[Mount])
_crs = functools.lru_cache(maxsize=8)(pyproj.CRS)


@dataclasses.dataclass(frozen=True)
class Info:
    settings: Settings
    mounts: dict[str, Mount]
    """With every size and price worked out, so that a later change to a built-in mount cannot alter an old layout."""
    name: str
    """The input's name, without folder or suffix."""
    input_crs: pyproj.CRS
    crs: pyproj.CRS
    fingerprint: str
    """Of all that the result depends on."""
    version: str = __version__
    format_version: int = FORMAT_VERSION
    """Of the file that it was read from."""
    folders: tuple[str, ...] = ()
    """Where the layout file lay, and where the settings' relative paths began, when it was written."""
    is_hand_made: bool = False
    """An update has taken in edits, which a new design would undo."""

    def entries(self) -> dict[str, str]:
        settings = self.settings.model_dump(mode="json")  # defaults are written out, as they may change
        return {
            "format_version": str(FORMAT_VERSION),
            "version": self.version,
            "name": self.name,
            "input_crs": self.input_crs.to_wkt(),
            "crs": self.crs.to_wkt(),
            "fingerprint": self.fingerprint,
            "settings": json.dumps(settings),
            "mounts": json.dumps([dataclasses.asdict(mount) for mount in self.mounts.values()]),
            "layers": json.dumps(layer_names(self.settings)),
            "folders": json.dumps(self.folders),
            "hand_made": json.dumps(self.is_hand_made),
        }


@contextlib.contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """An existing database. It opens for writing where it can, as it may have a broken write to roll back."""
    with contextlib.closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", uri=True)) as database:
        yield database


def quoted(name: str) -> str:
    """A table's or a column's name, for SQL."""
    return '"' + name.replace('"', '""') + '"'


def entries_of(path: Path) -> dict[str, str]:
    """A file's entries, or none if layoutopt did not write it."""
    try:
        with opened(path) as database:
            return dict(database.execute(f"SELECT key, value FROM {INFO_TABLE}"))
    except sqlite3.Error:
        return {}


def layers_written(entries: dict[str, str]) -> list[str]:
    """The layers that layoutopt wrote into a file with these entries. Any others are its user's."""
    if "layers" in entries:
        return json.loads(entries["layers"])
    return format1.layer_names(json.loads(entries["settings"])) if entries else []


def read_info(path: Path) -> Info:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    entries = entries_of(path)
    if "format_version" not in entries:
        raise InputError(f"{path.name} is not a layout file, or is damaged. Make one with `layoutopt design`.")
    try:
        if (format_version := int(entries["format_version"])) > FORMAT_VERSION:
            raise InputError(
                f"{path.name} has format {entries['format_version']}, from layoutopt {entries.get('version')}. "
                f"This is layoutopt {__version__}, which reads up to format {FORMAT_VERSION}. Upgrade it."
            )
        settings = json.loads(entries["settings"])
        mounts = _MOUNTS.validate_json(entries["mounts"])
        return Info(
            Settings.model_validate(settings if format_version > 1 else format1.settings(settings)),
            {mount.name: mount for mount in mounts},
            entries["name"],
            _crs(entries["input_crs"]),
            _crs(entries["crs"]),
            entries["fingerprint"],
            entries["version"],
            format_version,
            tuple(json.loads(entries.get("folders", "[]"))),
            json.loads(entries.get("hand_made", "false")),
        )
    except (KeyError, ValueError, pyproj.exceptions.CRSError) as error:
        raise InputError(f"The table {INFO_TABLE} of {path.name} is damaged. Design the plant again.") from error
