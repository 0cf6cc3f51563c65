"""The report beside a layout file, which is that layout's or else is not there."""

import contextlib
import logging
import tempfile
from pathlib import Path

from layoutopt.errors import LayoutError
from layoutopt.layout import Layout
from layoutopt.outputs import is_ours, staged

_log = logging.getLogger("layoutopt")


def report_of(layout: Layout) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        try:
            return layout.export("html", folder)[0].read_bytes()
        except LayoutError as error:
            _log.warning("The layout has no report. %s", error)
            return None


def place_report(page: bytes, layout: Path) -> Path | None:
    written: list[Path] = []
    try:
        with staged(layout.parent, written) as scratch:
            (scratch / f"{layout.stem}.html").write_bytes(page)
    except LayoutError as error:
        _log.warning("The layout is written, but not its report. %s", error)
    return written[0] if written else None


def drop_report(layout: Path) -> None:
    """Remove the report of what the file held before, unless the user has changed it."""
    with contextlib.suppress(OSError):
        if is_ours(report := layout.with_suffix(".html")):
            report.unlink()
