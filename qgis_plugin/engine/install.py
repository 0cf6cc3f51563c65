"""Setting up the private engine."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

from . import client, pip
from .errors import PluginError
from .fetch import fetch_python, fetched
from .private import PrivateEngine, State
from .process import Outcome, ask_python, run
from .pythons import OLDEST, Machine, candidates

_OLDEST = "{}.{}".format(*OLDEST)
_LIBRARIES = 50
"""About how many the engine needs, for the progress bar."""


@dataclass(frozen=True)
class Request:
    fetch_python: bool = False
    wheels: Path | None = None
    """Install from this folder, with no network."""
    python: Path | None = None
    """Build on this Python, and search for no other."""
    afresh: bool = False


class _Unfit(Exception):
    """This Python will not do, but another may."""


class Installer:
    """`feedback` is a QgsProcessingFeedback."""

    def __init__(self, engine: PrivateEngine, machine: Machine, request: Request, feedback: Any) -> None:
        self._engine, self._machine, self._request, self._feedback = engine, machine, request, feedback
        self._collected = 0

    def install(self) -> Path:
        """Bring the engine from any state to a working one, and give its Python."""
        engine, request = self._engine, self._request
        if engine.wheel is None:
            raise PluginError(
                "This copy of the plugin does not hold the engine. Install the plugin from its zip, or name a Python "
                "that has layoutopt in LAYOUTOPT_PYTHON or in Settings > Options > Processing > Providers."
            )
        if request.wheels and not any(request.wheels.glob("*.whl")):
            raise PluginError(f"There are no .whl files in {request.wheels}. Choose the folder that holds them.")
        try:
            with engine.locked():
                state = State.MISSING if request.afresh else engine.state(self._machine.clean)
                if state is not State.READY:
                    client.end_all(wait=True)  # Windows will not replace the files of a running program
                    if state is not State.OUTDATED or not self._update():
                        self._build()
                    engine.stamp.write_bytes(engine.digest())
        except OSError as error:
            raise PluginError(
                f"Cannot write in {engine.folder} ({error.strerror or error}). Close other QGIS windows, check that "
                "the disk has 1 GB free, and run again."
            ) from error
        self._step(100, State.READY.value)
        return engine.python

    def _step(self, percent: float, text: str) -> None:
        self._feedback.setProgress(percent)
        self._feedback.setProgressText(text)

    def _run(self, *command: str | Path, **variables: str) -> Outcome:
        return run(command, {**self._machine.clean, **variables}, self._feedback.isCanceled, self._hear)

    def _hear(self, line: str) -> None:
        if line.startswith(("Collecting ", "Processing ")):
            self._collected += 1
            self._feedback.setProgress(10 + 50 * min(self._collected / _LIBRARIES, 1))
        elif line.startswith("Installing collected"):
            self._step(60, "Installing. This is the longest step…")

    def _update(self) -> bool:
        self._engine.stamp.unlink()
        # Without this, pip would keep an engine that has the same version number.
        self._run(self._engine.python, "-m", "pip", "uninstall", "--yes", "layoutopt")
        try:
            self._fill()
        except _Unfit:
            return False
        return True

    def _pythons(self) -> Iterator[Path]:
        request, folder = self._request, self._engine.folder
        if request.python:
            yield request.python
            return
        yield from fetched(folder) + candidates(self._machine)
        if request.fetch_python and not request.wheels:
            self._step(4, "This computer has no Python that fits. Downloading one…")
            yield from fetch_python(self._machine, folder, self._feedback.isCanceled)

    def _build(self) -> None:
        self._step(2, "Looking for a Python…")
        reasons = []
        for python in self._pythons():
            try:
                self._make_venv(python)
                self._fill()
            except _Unfit as unfit:
                reasons.append(f"\n{python} {unfit}.")
            else:
                return
        cure = f"Install Python {_OLDEST} or newer from python.org, and run again."
        if self._request.python:
            cure = "Choose another, or leave that field empty."
        elif self._request.wheels:
            cure = f"The folder must hold every wheel that the engine needs, made for Python {_OLDEST} or newer here."
        elif not self._request.fetch_python:
            cure += " Or run “Set up the engine” with “Download Python” ticked."
        raise PluginError(f"No Python was found that can run the engine. {cure}{''.join(reasons)}")

    def _make_venv(self, python: Path) -> None:
        engine, variables = self._engine, self._machine.clean
        version = ask_python(python, "import sys; print('%d.%d' % sys.version_info[:2])", variables) or ""
        if not version.replace(".", "").isdigit():
            raise _Unfit("does not start as a Python")
        if tuple(map(int, version.split("."))) < OLDEST:
            raise _Unfit(f"is Python {version}, which is too old")
        if not ask_python(python, "import venv, ensurepip; print(1)", variables):
            raise _Unfit(f"has no venv module: on Debian or Ubuntu, install the package python{version}-venv")
        self._step(6, f"Making a private environment with Python {version}…")
        if engine.stamp.exists():
            engine.stamp.unlink()
        if engine.venv.exists():
            shutil.rmtree(engine.venv)
        outcome = self._run(python, "-m", "venv", engine.venv)
        if outcome.status:
            raise _Unfit(f"cannot make an environment: {outcome.tail()}")
        # A Python that is bundled with QGIS may find its own libraries only through QGIS's variables.
        if not ask_python(engine.python, "import ctypes, pip, sqlite3, ssl; print(1)", variables):
            raise _Unfit("does not work outside the program that it came with")

    def _fill(self) -> None:
        python, wheels = self._engine.python, self._request.wheels
        self._step(10, "Reading the engine's libraries…" if wheels else "Downloading the engine's libraries…")
        options = [*pip.INSTALL, *pip.source_options(wheels), str(self._engine.wheel)]
        outcome = pip.download(
            lambda more: self._run(python, *options, **more), self._machine.certificates, self._engine.folder
        )
        if outcome.status:
            library = pip.missing_library(outcome)
            raise _Unfit(f"has no build of {library}") if library else PluginError(pip.explain(outcome))
        self._step(90, "Checking the engine…")
        outcome = self._run(python, "-c", "import layoutopt.cli, layoutopt.api.plants")
        if outcome.status:
            raise _Unfit(f"cannot load the engine: {outcome.tail()}")
