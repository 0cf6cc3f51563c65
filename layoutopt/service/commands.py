"""A command of the command line, run in this process with its output sent line by line."""

import contextlib
import io
import logging
import sys
from collections.abc import Callable

from layoutopt.service.pipes import Call


class _Lines(io.StringIO):
    def __init__(self, call: Call, stream: str) -> None:
        super().__init__()
        self._call, self._stream, self._rest = call, stream, ""

    def write(self, text: str) -> int:
        *lines, self._rest = (self._rest + text).split("\n")
        for line in lines:
            self._call.send(**{self._stream: line})
        return len(text)


def run_command(main: Callable[[], None], call: Call, arguments: list[str], folder: str) -> int:
    """Give the exit status. `main` is the command line's, which lies in a later layer."""
    log = logging.getLogger("layoutopt")
    before = sys.argv, log.handlers
    sys.argv = ["layoutopt", *arguments]
    out, err = _Lines(call, "out"), _Lines(call, "err")
    try:
        with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            main()
    except SystemExit as end:
        return int(end.code or 0)
    finally:
        sys.argv, log.handlers = before
    return 0
