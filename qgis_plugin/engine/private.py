"""The engine's own environment in the user's profile, and whether it is fit for use."""

from __future__ import annotations

import contextlib
import enum
import hashlib
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping

from .errors import PluginError
from .process import has_engine


class State(enum.Enum):
    READY = "The layout engine is ready."
    MISSING = "The layout engine is not installed yet."
    UNFINISHED = "The set-up of the layout engine did not finish."
    BROKEN = "The layout engine no longer starts, as may happen after an upgrade of QGIS or Python."
    OUTDATED = "This version of the plugin comes with a different layout engine from the one installed."


@dataclass(frozen=True)
class PrivateEngine:
    folder: Path
    wheel: Path | None

    @property
    def venv(self) -> Path:
        return self.folder / "venv"

    @property
    def python(self) -> Path:
        return self.venv / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    @property
    def stamp(self) -> Path:
        """Written last, so that a set-up cut short at any point is never taken for a whole one."""
        return self.venv / "installed.sha256"

    def digest(self) -> bytes:
        return hashlib.sha256(self.wheel.read_bytes()).hexdigest().encode() if self.wheel else b""

    def state(self, variables: Mapping[str, str] | None) -> State:
        """With no variables to start it in, it is taken to start."""
        if not self.stamp.is_file():
            return State.UNFINISHED if self.venv.exists() else State.MISSING
        if variables is not None and not has_engine(self.python, variables):
            return State.BROKEN
        return State.OUTDATED if self.wheel and self.stamp.read_bytes() != self.digest() else State.READY

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep out a second set-up. The system frees the lock if QGIS dies."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "setup.lock").open("ab") as file:
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise PluginError("The engine is being set up in another window. Wait for it, and run again.") from None
            yield
