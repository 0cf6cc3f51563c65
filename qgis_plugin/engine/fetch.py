"""Fetching a Python with uv, for a computer that has none that fits."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Callable, Mapping, Sequence

from . import pip
from .errors import PluginError
from .process import ask_python, run
from .pythons import Machine, candidates, own_pythons

_VERSION = "3.12"


def fetched(folder: Path) -> list[Path]:
    """The interpreters that were fetched into the plugin's folder in the profile."""
    return sorted([*folder.glob("python/cpython-*/bin/python3"), *folder.glob("python/cpython-*/python.exe")])


def _download(
    command: Sequence[str | Path],
    variables: Mapping[str, str],
    machine: Machine,
    folder: Path,
    is_cancelled: Callable[[], bool],
) -> None:
    outcome = pip.download(lambda more: run(command, {**variables, **more}, is_cancelled), machine.certificates, folder)
    if outcome.status:
        raise PluginError(pip.explain(outcome))


def _uv(machine: Machine, folder: Path, is_cancelled: Callable[[], bool]) -> Path | None:
    name, target = "uv.exe" if machine.platform == "win32" else "uv", folder / "uv"
    for place in machine.search_path():
        if shutil.which(str(place / name)):
            return place / name
    own = own_pythons(machine)
    # QGIS's Python finds ssl's libraries along OSGeo4W's PATH, and on macOS its own through PYTHONHOME.
    at_home = [machine.variables, {**machine.variables, "PYTHONHOME": str(machine.prefix)}]
    for python in candidates(machine):  # uv's wheel suits any Python, however old
        for variables in at_home if python in own else [machine.clean]:
            if ask_python(python, "import pip, ssl; print(1)", variables):
                command: list[str | Path] = [python, *pip.INSTALL, "--upgrade", "--no-deps", "--target", target, "uv"]
                anywhere = {**variables, "PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0"}
                _download(command, anywhere, machine, folder, is_cancelled)
                return next(target.glob(f"*/{name}"), None)
    return None


def fetch_python(machine: Machine, folder: Path, is_cancelled: Callable[[], bool]) -> list[Path]:
    """Fetch a Python into `folder`. The list is empty where there is no way to get uv."""
    uv = _uv(machine, folder, is_cancelled)
    if uv is None:
        return []
    variables = {
        # Without this, under its older name or its newer, uv trusts only its own list and so no company's proxy.
        "UV_NATIVE_TLS": "true",
        "UV_SYSTEM_CERTS": "true",
        **machine.clean,
        "UV_PYTHON_INSTALL_DIR": str(folder / "python"),
        # It is to leave no trace outside the profile.
        "UV_PYTHON_INSTALL_BIN": "0",
        "UV_PYTHON_INSTALL_REGISTRY": "0",
        "UV_NO_CACHE": "1",
    }
    _download([uv, "python", "install", "--reinstall", _VERSION], variables, machine, folder, is_cancelled)
    return fetched(folder)
