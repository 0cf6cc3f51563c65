"""Running a program with no shell and no window, hearing its lines as they come, and stopping it with its children."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Callable, Mapping, Sequence

from .errors import Cancelled, PluginError

_GRACE_S = 3
_POLL_S = 0.1
_PROBE_S = 30
_CREATE_NO_WINDOW = 0x08000000


@dataclass
class Outcome:
    status: int = 0
    out: list[str] = field(default_factory=list)
    err: list[str] = field(default_factory=list)

    def tail(self) -> str:
        return "\n".join([line for line in self.out + self.err if line.strip()][-8:])


def start_options(platform: str) -> dict[str, Any]:
    # A session of its own lets one signal reach every worker, and never QGIS.
    return {"creationflags": _CREATE_NO_WINDOW} if platform == "win32" else {"start_new_session": True}


def start(
    command: Sequence[str | Path], variables: Mapping[str, str], stdin: int = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [str(part) for part in command],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=dict(variables),
            **start_options(sys.platform),
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise PluginError(f"Cannot start {command[0]} ({reason}). Check that it is there and may be run.") from error


def stop(process: subprocess.Popen[bytes], *, has_workers: bool = True) -> None:
    """End a program and its children. The number of one that ended long ago may be another's by now."""
    if process.returncode is not None and not has_workers:
        return
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "taskkill.exe")
        with contextlib.suppress(OSError):
            subprocess.call([str(taskkill), "/F", "/T", "/PID", str(process.pid)], **start_options(sys.platform))
        process.kill()
    else:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_S)
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def run(
    command: Sequence[str | Path],
    variables: Mapping[str, str],
    is_cancelled: Callable[[], bool],
    on_out: Callable[[str], None] | None = None,
    on_err: Callable[[str], None] | None = None,
) -> Outcome:
    """Run to the end. The callbacks are called in the caller's thread."""
    if is_cancelled():
        raise Cancelled
    process = start(command, variables)
    outcome = Outcome()
    lines: queue.Queue[tuple[bool, bytes]] = queue.Queue()

    def read(stream: IO[bytes], is_out: bool) -> None:
        with stream:
            for line in stream:
                lines.put((is_out, line))
        lines.put((is_out, b""))

    for stream in (process.stdout, process.stderr):
        threading.Thread(target=read, args=(stream, stream is process.stdout), daemon=True).start()
    open_streams = 2
    try:
        while open_streams or process.poll() is None:
            if is_cancelled():
                raise Cancelled
            try:
                is_out, data = lines.get(timeout=_POLL_S if open_streams else 0.005)
            except queue.Empty:
                if open_streams and process.poll() is not None:
                    stop(process)  # it died, and its workers hold the pipes
                continue
            if not data:
                open_streams -= 1
                continue
            text = data.decode("utf-8", "replace").rstrip("\r\n")
            kept, listener = (outcome.out, on_out) if is_out else (outcome.err, on_err)
            kept.append(text)
            if listener:
                listener(text)
    except BaseException:
        stop(process)
        raise
    outcome.status = process.returncode
    return outcome


def ask_python(python: str | Path, code: str, variables: Mapping[str, str]) -> str | None:
    """The last line that a short program prints, or None if it fails or this is no Python."""
    end = time.monotonic() + _PROBE_S
    try:
        outcome = run([python, "-c", code], variables, lambda: time.monotonic() > end)
    except (PluginError, Cancelled):
        return None
    return outcome.out[-1] if outcome.status == 0 and outcome.out else None


def has_engine(python: str | Path, variables: Mapping[str, str], part: str = "layoutopt.cli") -> bool:
    code = f"import importlib.util as u; print(bool(u.find_spec({part!r})))"
    return ask_python(python, code, variables) == "True"
