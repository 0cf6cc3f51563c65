"""The engine as a child process on pipes, which stays running, as its imports take longer than most requests."""

from __future__ import annotations

import collections
import contextlib
import json
import queue
import subprocess
import threading
import time
from pathlib import Path
from typing import IO, Any, Callable, Iterator, Mapping

from . import process
from .errors import Cancelled, Crashed, PluginError

_POLL_S = 0.05
_PATIENCE_S = 3.0
"""How long a cancelled request may run on before the engine is ended."""
_idle: list[Client] = []
_busy: list[Client] = []
_lock = threading.Lock()


def _read(stream: IO[bytes], keep: Callable[[bytes], None]) -> None:
    with stream:
        for line in stream:
            keep(line)


class Client:
    """One engine. Only one thread may ask it at a time. layoutopt/service/pipes.py describes the messages."""

    def __init__(self, python: str | Path, variables: Mapping[str, str]) -> None:
        self.origin = (str(python), dict(variables))
        self.process = process.start([python, "-m", "layoutopt", "serve"], variables, subprocess.PIPE)
        self._replies: queue.Queue[bytes] = queue.Queue()
        self._log: collections.deque[bytes] = collections.deque(maxlen=40)
        self._number = 0
        self._readers = [
            threading.Thread(target=_read, args=pair, daemon=True)
            for pair in ((self.process.stdout, self._replies.put), (self.process.stderr, self._log.append))
        ]
        for reader in self._readers:
            reader.start()

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def hang_up(self) -> None:
        """Have the engine end by itself, as it does when QGIS dies."""
        assert self.process.stdin
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def close(self, *, has_workers: bool = False) -> None:
        self.hang_up()
        process.stop(self.process, has_workers=has_workers)

    def _send(self, message: Mapping[str, Any]) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError, ValueError):  # it has ended, which `ask` finds out
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def _next(self) -> dict[str, Any]:
        try:
            line = self._replies.get(timeout=_POLL_S)
        except queue.Empty:
            if self.is_alive:
                return {}
            self.close(has_workers=True)  # they may hold the pipes
            for reader in self._readers:
                reader.join(1)
            if self._replies.empty():
                log = b"".join(self._log).decode("utf-8", "replace")
                raise Crashed(log if log.strip() else f"status {self.process.returncode}") from None
            return {}
        try:
            message = json.loads(line)
        except ValueError:  # a site's own start-up script may print
            return {}
        return message if isinstance(message, dict) and message.get("id") == self._number else {}

    def ask(
        self,
        verb: str,
        values: Mapping[str, Any],
        is_cancelled: Callable[[], bool] = lambda: False,
        hear: Callable[[dict[str, Any]], None] = lambda message: None,
        *,
        can_wait: bool = True,
    ) -> Any:
        """The result, which may still come after Cancel. Without `can_wait`, Cancel ends the engine at once."""
        if is_cancelled():
            raise Cancelled
        self._number += 1
        self._send({"id": self._number, "do": verb, "with": values})
        limit = None
        while True:
            if limit is None and is_cancelled():
                self._send({"cancel": self._number})
                limit = time.monotonic() + _PATIENCE_S * can_wait
            if limit is not None and time.monotonic() >= limit:
                self.close()
                raise Cancelled
            message = self._next()
            if "result" in message:
                return message["result"]
            if "cancelled" in message:
                raise Cancelled
            if "error" in message:
                raise PluginError(message["error"])
            if "fault" in message:
                raise Crashed(message["fault"])
            if message:
                hear(message)


def running() -> list[Client]:
    with _lock:
        return [client for client in _idle + _busy if client.is_alive]


@contextlib.contextmanager
def borrowed(python: str | Path, variables: Mapping[str, str]) -> Iterator[Client]:
    """The warm engine if it is free, or else a new one. One is kept for the next request."""
    with _lock:
        client = _idle.pop() if _idle else None
    if client is not None and not (client.is_alive and client.origin == (str(python), variables)):
        client.close()
        client = None
    client = client or Client(python, variables)
    with _lock:
        _busy.append(client)
    try:
        yield client
    finally:
        with _lock:
            _busy.remove(client)
            is_kept = client.is_alive and not _idle
            if is_kept:
                _idle.append(client)
        if not is_kept:
            client.close()


def end_all(*, wait: bool) -> None:
    with _lock:
        clients, _idle[:] = _idle + _busy, []
    for client in clients:
        if wait:
            client.close()
        else:
            client.hang_up()
