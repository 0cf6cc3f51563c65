"""Where a Python may be. On Windows and macOS `sys.executable` is QGIS itself, which must never be started."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Mapping

OLDEST = (3, 11)
_NAME = re.compile(r"python(3(\.\d+)?)?(\.exe)?", re.IGNORECASE)


@dataclass(frozen=True)
class Machine:
    platform: str
    executable: Path
    prefix: Path
    home: Path
    variables: Mapping[str, str]
    """As QGIS has them, and as its own Python may need them."""
    clean: Mapping[str, str]
    """As every other program gets them."""
    root: Path = Path("/")
    certificates: Callable[[], bytes] = bytes
    """The authorities that QGIS trusts, as PEM: the system's, and those that the user has added."""

    def search_path(self) -> list[Path]:
        entries = self.variables.get("PATH", "").split(";" if self.platform == "win32" else ":")
        return [Path(entry) for entry in entries if Path(entry).is_absolute()]


def _pythons_in(folders: Iterable[Path]) -> list[Path]:
    found = []
    for folder in folders:
        try:
            named = [path for path in folder.iterdir() if _NAME.fullmatch(path.name)]
            found += sorted(path for path in named if path.is_file() and os.access(path, os.X_OK))
        except OSError:
            continue
    return found


def own_pythons(machine: Machine) -> list[Path]:
    """The interpreter that came with QGIS."""
    beside = machine.executable.parent
    if machine.platform == "win32":  # apps/Python312 of OSGeo4W and the installer, or a conda environment
        return _pythons_in([machine.prefix, beside])
    if machine.platform == "darwin":  # Contents/MacOS/bin in older bundles, Contents/MacOS in newer ones
        return _pythons_in([beside / "bin", beside, machine.prefix / "bin"])
    running = [machine.executable] if _NAME.fullmatch(machine.executable.name) else []
    return running + _pythons_in([machine.prefix / "bin"])


def _installed(machine: Machine) -> list[Path]:
    """Folders that are seldom on QGIS's PATH: OSGeo4W resets it, and the Finder gives a bare one."""
    if machine.platform == "win32":
        places = [("LOCALAPPDATA", "Programs/Python/Python3*"), ("LOCALAPPDATA", "Python/pythoncore-3*")]
        places += [("PROGRAMFILES", "Python3*"), ("APPDATA", "uv/python/cpython-3*")]
        patterns = [(Path(machine.variables[name]), pattern) for name, pattern in places if name in machine.variables]
    else:
        patterns = [(machine.root, "Library/Frameworks/Python.framework/Versions/3*/bin")]
        patterns += [(machine.root, f"{folder}/bin") for folder in ("opt/homebrew", "opt/local", "usr/local")]
        patterns += [(machine.home, ".local/share/uv/python/cpython-3*/bin"), (machine.home, ".pyenv/versions/3*/bin")]
    return [folder for base, pattern in patterns for folder in sorted(base.glob(pattern))]


def candidates(machine: Machine) -> list[Path]:
    """Every interpreter worth a try, once each."""
    folders = [
        folder
        for folder in machine.search_path() + _installed(machine)
        # What is called python there opens the Microsoft Store, or an offer to install Xcode's tools.
        if folder.name != "WindowsApps" and (machine.platform, folder) != ("darwin", machine.root / "usr/bin")
    ]
    own, others = own_pythons(machine), _pythons_in(folders)
    # A Python inside QGIS's own folder goes away with that release of QGIS, so it comes last.
    ordered = others + own if machine.platform in ("win32", "darwin") else own + others
    unique: dict[Path, Path] = {}
    for path in ordered:
        unique.setdefault(path.resolve(), path)
    return list(unique.values())
