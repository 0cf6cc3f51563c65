"""The panel's jobs, one at a time and off the window's thread."""

from __future__ import annotations

import contextlib
import threading
import traceback
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from .. import host
from ..engine.command import Engine
from ..engine.errors import Cancelled, PluginError
from ..engine.private import State


class NeedsSetUp(PluginError):
    def __init__(self, state: State) -> None:
        super().__init__(state.value)
        self.state = state


class Run:
    """A job's way to the engine and back to the panel, with the methods of a QgsProcessingFeedback."""

    def __init__(self, worker: Worker) -> None:
        self._worker, self.home = worker, host.home()
        self.stop = threading.Event()
        self.warnings: list[str] = []

    def isCanceled(self) -> bool:
        return self.stop.is_set()

    def setProgress(self, percent: float) -> None:
        self._worker.tell("progressed", percent)

    def setProgressText(self, text: str) -> None:
        self._worker.tell("started", text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def pushDebugInfo(self, text: str) -> None:
        QgsMessageLog.logMessage(text, "Solar layout")

    def ask(self, verb: str, **values: Any) -> Any:
        state = self.home.state()
        if state is not State.READY:
            raise NeedsSetUp(state)
        return Engine(self.home.python, self.home.machine.clean, self, None).ask(verb, **values)


Work = Callable[[Run], Callable[[], None]]
"""Runs in the worker's thread, and gives what is then to be done in the window's."""


@dataclass(frozen=True)
class Job:
    title: str
    begin: Callable[[], Work]
    """Called in the window's thread when the job's turn comes, to take what it needs from the project."""
    is_quiet: bool = False
    """It touches no variant, so the user may switch between them meanwhile."""


class Worker(QObject):
    started = pyqtSignal(str)
    progressed = pyqtSignal(float)
    ended = pyqtSignal(object, list, bool)
    """With the exception or None, the warnings, and whether the user pressed Cancel."""
    _returned = pyqtSignal(object, object)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._job: Job | None = None
        self._run: Run | None = None
        self._is_wanted = True
        self._is_by_user = False
        self._returned.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._job is not None or bool(self._waiting)

    @property
    def is_quiet(self) -> bool:
        return all(job.is_quiet for job in (self._job, *self._waiting) if job)

    def tell(self, signal: str, *values: Any) -> None:
        with contextlib.suppress(RuntimeError):  # the plugin was unloaded meanwhile
            getattr(self, signal).emit(*values)

    def submit(self, job: Job, *, supersedes: bool = False) -> None:
        """Queue a job. One that supersedes makes those of the same title needless."""
        if supersedes:
            self._waiting = [each for each in self._waiting if each.title != job.title]
            if self._run and self._job and self._job.title == job.title:
                self._run.stop.set()
        self._waiting.append(job)
        self._next()

    def cancel(self) -> None:
        self._waiting.clear()
        self._is_by_user = self._job is not None
        if self._run:
            self._run.stop.set()

    def abandon(self) -> None:
        """Cancel, and hear no more of the job in hand, as its project has gone."""
        self._is_wanted = self._job is None
        self.cancel()

    def _next(self) -> None:
        if self._job is not None or not self._waiting:
            return
        job = self._job = self._waiting.pop(0)
        run = self._run = Run(self)
        self.started.emit(job.title)
        try:
            work = job.begin()
        except Exception as error:
            self._finish(None, _explained(error, run))
            return
        threading.Thread(target=self._work, args=(work, run), daemon=True).start()

    def _work(self, work: Work, run: Run) -> None:
        try:
            self.tell("_returned", work(run), None)
        except Exception as error:
            self.tell("_returned", None, _explained(error, run))

    def _finish(self, done: Callable[[], None] | None, error: Exception | None) -> None:
        run, is_wanted = self._run, self._is_wanted
        assert run
        try:
            if done and is_wanted:
                done()
        except Exception as late:
            error = _explained(late, run)
        outcome = (error, run.warnings, self._is_by_user) if is_wanted else (None, [], False)
        self._job, self._run, self._is_wanted, self._is_by_user = None, None, True, False
        self.ended.emit(*outcome)
        self._next()


def _explained(error: Exception, run: Run) -> Exception:
    if isinstance(error, (Cancelled, PluginError)):
        return error
    run.pushDebugInfo(traceback.format_exc())
    return PluginError(f"The plugin met a fault of its own ({error!r}). Please report it, with View > Panels > Log.")
