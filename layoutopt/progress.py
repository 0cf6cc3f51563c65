"""Showing on standard error how far a long job has come, and the time left."""

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator

Report = Callable[[int, int], None]
"""Called with the steps done and their total."""


def lines(every_s: float, *, at_once: bool) -> Report:
    """Plain lines, for a log or for a program that reads them: `Progress: 40% (240 of 600), 0:00:12 left`."""
    start: tuple[float, int] | None = None
    due = time.monotonic() + (0 if at_once else every_s)

    def report(done: int, total: int) -> None:
        nonlocal start, due
        now = time.monotonic()
        start = start or (now, done)
        if now >= due or (at_once and done == total):
            due, left = now + every_s, ""
            if done > start[1]:
                left = (
                    f", {datetime.timedelta(seconds=round((now - start[0]) / (done - start[1]) * (total - done)))} left"
                )
            print(f"Progress: {100 * done // max(total, 1)}% ({done} of {total}){left}", file=sys.stderr, flush=True)

    return report


@contextlib.contextmanager
def reporter(progress: bool | Report) -> Iterator[Report]:
    """The caller's own function; or, for True, a bar where one can be shown and else a line now and then."""
    if not isinstance(progress, bool):
        yield progress
        return
    if not progress:
        yield lambda done, total: None
        return
    from rich import console
    from rich import progress as bars

    screen = console.Console(stderr=True)
    if not (screen.is_terminal or screen.is_jupyter):
        yield lines(10, at_once=False)
        return
    columns = bars.SpinnerColumn(), bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn(), "left"
    with bars.Progress(*columns, console=screen, transient=True, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
