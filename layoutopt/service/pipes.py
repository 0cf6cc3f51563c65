"""Requests on standard input and replies on standard output, one JSON object a line.

    → {"id": 7, "do": "design", "with": {…}}        → {"cancel": 7}
    ← {"id": 7, "progress": 0.4}                    and, from a command, {"id": 7, "out": "…"} or "err"
    ← {"id": 7, "result": …}                        or "error": "…", "fault": "a traceback", or "cancelled": true

Requests are answered in order. When standard input closes, as it does if the parent dies, the process ends.
"""

import _thread
import importlib
import json
import os
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from typing import IO, Any

from layoutopt.errors import Cancelled, LayoutError

_GRACE_S = 2.0
_LEAST_STEP = 0.01
_REMEMBERED = 100
"""The last requests, which may still be cancelled."""


class Call:
    """One request, as its handler sees it."""

    def __init__(self, number: int, replies: IO[str]) -> None:
        self.number, self._replies, self._share = number, replies, -1.0
        self.cancelled = threading.Event()

    def send(self, **message: Any) -> None:
        self._replies.write(json.dumps({"id": self.number, **message}, allow_nan=False) + "\n")
        self._replies.flush()

    def progress(self, share: float) -> None:
        if share >= self._share + _LEAST_STEP:
            self._share = share
            self.send(progress=share)


Handler = Callable[..., Any]
"""Takes the `Call`, and then the request's values as keywords."""


def _own_pipes() -> tuple[IO[str], IO[str]]:
    """The pipes, moved to where no library's print and no worker can reach them."""
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8", newline="\n")
    # On Windows, loading a DLL may wait for as long as another thread is reading standard input.
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return requests, replies


def _end() -> None:
    """Let the request in hand clean up after itself, and then end with every worker."""
    _thread.interrupt_main()
    time.sleep(_GRACE_S)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _listen(requests: IO[str], replies: IO[str], waiting: "queue.Queue[tuple[Call, Any] | None]") -> None:
    calls: dict[int, Call] = {}
    for line in requests:
        try:
            request = json.loads(line)
            if "cancel" not in request:
                calls = dict(list(calls.items())[-_REMEMBERED:])
                call = calls[request["id"]] = Call(request["id"], replies)
                waiting.put((call, request))
            elif request["cancel"] in calls:
                calls[request["cancel"]].cancelled.set()
        except (ValueError, TypeError, KeyError):
            print(f"Not a request: {line[:80]!r}", file=sys.stderr)
    waiting.put(None)
    _end()


def _answer(call: Call, request: Any, handlers: Mapping[str, Handler]) -> None:
    try:
        if request.get("do") not in handlers:
            raise LayoutError(f"This engine cannot do {request.get('do')!r}. Install the plugin's own version of it.")
        if call.cancelled.is_set():
            raise Cancelled
        call.send(result=handlers[request["do"]](call, **request.get("with", {})))
    except Cancelled:
        call.send(cancelled=True)
    except LayoutError as error:
        call.send(error=str(error))
    except Exception:
        call.send(fault=traceback.format_exc())


def serve(handlers: Mapping[str, Handler], preload: list[str]) -> None:
    """Answer until the input closes. The modules in `preload` are imported between requests, while a user reads."""
    requests, replies = _own_pipes()
    waiting: queue.Queue[tuple[Call, Any] | None] = queue.Queue()
    # A parent that ignores this signal passes that on, and `interrupt_main` would then do nothing.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_listen, args=(requests, replies, waiting), daemon=True).start()
    try:
        while entry := waiting.get():
            _answer(*entry, handlers)
            while preload and waiting.empty():
                importlib.import_module(preload.pop(0))
    except (KeyboardInterrupt, BrokenPipeError):
        pass
