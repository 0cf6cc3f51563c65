"""Where parcels are designed: in processes on this machine, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from typing import Any, Protocol

from layoutopt.designs.design import design_parcels
from layoutopt.designs.result import Result
from layoutopt.designs.task import Job, Task
from layoutopt.errors import SettingsError
from layoutopt.version import __version__

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_S = 10
_WORKER_WAIT_S = 120


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def submit(self, tasks: list[Task], job: Job) -> Any:
        """Start on some parcels, and give something to `collect` them by."""

    def collect(self, ticket: Any) -> list[Result] | None:
        """Their results, or None if a worker died."""

    def close(self) -> None:
        """Stop all work. The next `submit` starts afresh."""


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class LocalPool:
    """loky starts its workers without running the caller's script again, so a notebook or a script needs no guard."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._executor: Any = None

    def submit(self, tasks: list[Task], job: Job) -> Any:
        import loky

        if self._executor is None:
            self._executor = loky.ProcessPoolExecutor(
                self.workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        try:
            return self._executor.submit(design_parcels, tasks, job)
        except loky.BrokenProcessPool:
            return None

    def collect(self, ticket: Any) -> list[Result] | None:
        import loky

        try:
            return ticket and ticket.result()
        except loky.BrokenProcessPool:
            return None

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _version() -> str:
    return __version__


class ClusterPool:
    """Each task carries its own data, so the workers need layoutopt and no files."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self.workers = 1
        self._connect()

    def _connect(self) -> None:
        try:
            import distributed
        except ImportError:
            raise SettingsError(
                "--scheduler needs Dask. Install layoutopt with its extra: layoutopt[cluster]."
            ) from None
        logging.getLogger("distributed").setLevel(logging.ERROR)
        try:
            self._client = distributed.Client(self._address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise self._unreachable() from error
        self._await_worker()
        try:
            versions = set(self._client.run(_version).values())
        except ImportError:
            versions = {"no layoutopt"}
        except OSError:  # one of them has just died
            versions = set()
        if others := versions - {__version__}:
            self.close()
            raise SettingsError(f"A worker has {others.pop()} in place of layoutopt {__version__}. Install it on each.")

    def _unreachable(self) -> SettingsError:
        return SettingsError(
            f"No Dask scheduler answers at {self._address}. Start one with `dask scheduler`, and give the address that "
            "it prints, such as tcp://127.0.0.1:8786. If a job was under way, --resume finishes it."
        )

    def _await_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
            self.workers = max(sum(self._client.nthreads().values()), 1)
        except TimeoutError:
            self.close()
            raise SettingsError(
                f"The scheduler has had no worker for {_WORKER_WAIT_S} s. Start some with `dask worker "
                f"{self._address} --nthreads 1`. If a job was under way, --resume finishes it."
            ) from None

    def submit(self, tasks: list[Task], job: Job) -> Any:
        if self._client is None:
            self._connect()
        try:
            return self._client.submit(_Call(tasks, job), key=f"layoutopt-{os.urandom(8).hex()}")
        except Exception as error:  # Dask raises the bare class when it has lost its scheduler
            raise self._unreachable() from error

    def collect(self, ticket: Any) -> list[Result] | None:
        import distributed

        try:
            while True:
                try:
                    return ticket.result(timeout=_CONNECT_S)
                except TimeoutError:
                    self._await_worker()
        except distributed.KilledWorker:
            return None
        except (OSError, RuntimeError, distributed.CancelledError) as error:
            raise self._unreachable() from error

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None


class _Call:
    """A call with its arguments inside, where Dask does not search them for tasks of its own."""

    def __init__(self, tasks: list[Task], job: Job) -> None:
        self._arguments = tasks, job

    def __call__(self) -> list[Result]:
        return design_parcels(*self._arguments)
