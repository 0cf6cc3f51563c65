"""Showing on standard error how far a long job has come, and the time left."""

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Report = Callable[[Any, int], None]
"""Called with the steps done and their total. Where a step takes long, the first is a fraction."""


class Progress:
    """A share of one step of a job. Each report may raise, to cancel it."""

    def __init__(self, report: Callable[[float], None] | None) -> None:
        self._report, self._share = report, 0.0
        self.has_raised = False
        """Whether an exception came from the caller's own function, and so is no fault of the step."""

    def at(self, share: float) -> None:
        """This share of it is done."""
        if self._report:
            self._share, self.has_raised = max(share, self._share), True
            self._report(self._share)
            self.has_raised = False

    def creep(self, steps: float) -> None:
        """One more step is done, of about this many."""
        self.at(self._share + (1 - self._share) * min(2 / steps, 0.5))

    def part(self, start: float, end: float) -> "Progress":
        """The stretch between two shares of this one."""
        return Progress(lambda share: self.at(start + share * (end - start))) if self._report else self


SILENT = Progress(None)


def lines(every_s: float, *, at_once: bool) -> "Fractions":
    """Plain lines, for a log or for a program that reads them: `Progress: 40% (240 of 600), 0:00:12 left`."""
    start: tuple[float, float] | None = None
    due = time.monotonic() + (0 if at_once else every_s)

    def report(done: float, total: int) -> None:
        nonlocal start, due
        now = time.monotonic()
        start = start or (now, done)
        if now >= due or (at_once and done == total):
            due, left = now + every_s, ""
            if done > start[1]:
                left = (
                    f", {datetime.timedelta(seconds=round((now - start[0]) / (done - start[1]) * (total - done)))} left"
                )
            print(
                f"Progress: {100 * done // max(total, 1):.0f}% ({int(done)} of {total}){left}",
                file=sys.stderr,
                flush=True,
            )

    return Fractions(report)


class Fractions:
    """A report that also wants to hear of parts of a step."""

    def __init__(self, report: Report) -> None:
        self._report = report

    def __call__(self, done: float, total: int) -> None:
        self._report(done, total)


def _whole_steps(report: Report) -> Report:
    """A caller's function gets whole numbers only."""
    return lambda done, total: report(done, total) if isinstance(done, int) else None


@contextlib.contextmanager
def reporter(progress: bool | Report) -> Iterator[Report]:
    """The caller's own function; or, for True, a bar where one can be shown and else a line now and then."""
    if not isinstance(progress, bool):
        yield progress if isinstance(progress, Fractions) else _whole_steps(progress)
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
    columns = (
        bars.SpinnerColumn(),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        "left",
    )
    with bars.Progress(*columns, console=screen, transient=True, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
