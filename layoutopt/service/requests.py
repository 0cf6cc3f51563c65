"""What the plugin may ask. Each import waits for the request that needs it, so that the fields come at once."""

import contextlib
import functools
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import layoutopt
from layoutopt.errors import Cancelled
from layoutopt.service.commands import run_command
from layoutopt.service.pipes import Call, Handler

PRELOAD = ("numpy", "pandas", "geopandas", "pvlib", "layoutopt.api.plants", "layoutopt.service.summary")
Reply = dict[str, Any]


class _Forward(logging.Handler):
    def __init__(self, call: Call) -> None:
        super().__init__(logging.WARNING)
        self._call = call

    def emit(self, record: logging.LogRecord) -> None:
        self._call.send(warning=record.getMessage())


@functools.cache
def _session() -> "layoutopt.Session":
    return layoutopt.Session()


@contextlib.contextmanager
def _warnings(call: Call) -> Iterator[None]:
    log = logging.getLogger("layoutopt")
    before, log.handlers = log.handlers, [_Forward(call)]
    try:
        yield
    finally:
        log.handlers = before


@contextlib.contextmanager
def _working(call: Call) -> Iterator["layoutopt.Session"]:
    session = _session()
    session.progress, session.cancel = call.progress, call.cancelled.is_set
    with _warnings(call):
        yield session


def _description(settings: "layoutopt.Settings") -> Reply:
    from layoutopt.export import check_formats
    from layoutopt.service.fields import form_fields

    return {"fields": form_fields(settings), "formats": check_formats(["all"], summary_only=False)}


def describe(call: Call, entries: dict[str, str], config: str) -> Reply:
    """The fields, with the values that hold. A wrong entry is warned of, as the fields are needed to correct it."""
    from layoutopt.service.fields import form_settings

    try:
        return _description(form_settings(entries, config, {}))
    except layoutopt.LayoutError as error:
        call.send(warning=str(error))
        return _description(form_settings({}, None, {}))


def summary(call: Call, layout: str) -> Reply:
    from layoutopt.service.summary import summarised

    return summarised(Path(layout))


def _written(layout: str) -> Reply:
    from layoutopt.service.reports import drop_report
    from layoutopt.service.summary import summarised

    drop_report(Path(layout))
    return summarised(Path(layout), is_fresh=True)


def design(
    call: Call,
    layout: str,
    parcels: str,
    entries: dict[str, str],
    config: str,
    given: dict[str, Any],
    exclusions: list[dict[str, Any]],
) -> Reply:
    """`given` has the settings that the map decides."""
    from layoutopt.layoutfile.writer import Writer
    from layoutopt.service.fields import form_settings

    typed = form_settings(entries, config, {})
    if given.get("roads.lines") and typed.roads.spacing_m:  # they replace the service roads, and not the perimeter's
        given = given | {"roads.spacing_m": 0, "roads.perimeter": typed.roads.perimeter is not False}
    settings = form_settings(entries, config, given | {"exclude": exclusions, "output.summary_only": False})
    check_output(call, layout)
    Writer(Path(layout)).discard()  # what a crash or Cancel left: the panel cannot resume it
    with _working(call) as session:
        # One process: workers would start cold, and could outlive a kill.
        layoutopt.design(parcels, layout, config=settings, jobs=1, session=session)
    return _written(layout) | {"description": _description(typed)}


def update(
    call: Call,
    layout: str,
    output: str | None = None,
    form: dict[str, Any] | None = None,
    config: str | None = None,
    assignments: list[str] | None = None,
    given: dict[str, str] | None = None,
) -> Reply:
    """`form` has the panel's entries and settings file, of which the prices, weather and losses are taken."""
    from layoutopt.service.fields import assigned, changed_figures, form_settings

    changes, more = assigned(assignments) | (given or {}), {}
    if form:
        wanted = form_settings(form["entries"], form["config"], {})
        changes, more = changed_figures(layoutopt.load(layout).settings, wanted), {"description": _description(wanted)}
    with _working(call) as session:
        layoutopt.update(layout, None if output == layout else output, config=config, set=changes, session=session)
    return _written(output or layout) | more


def export(call: Call, layout: str, formats: list[str], folder: str | None = None, crs: str | None = None) -> Reply:
    with _warnings(call):
        paths = layoutopt.load(layout).export(formats, folder or Path(layout).parent, out_crs=crs)
    return {"paths": [str(path) for path in paths]}


def check_output(call: Call, layout: str) -> None:
    from layoutopt.layoutfile import writer

    writer.check_output(Path(layout), [])


def publish(call: Call, staged: str, layout: str, with_report: bool) -> Reply:
    """Put a layout that was designed into a file of its own in its place, with its report or with none."""
    from layoutopt.service.reports import drop_report, place_report, report_of

    made, target = layoutopt.load(staged), Path(layout)
    with _warnings(call):
        page = report_of(made) if with_report else None
        if call.cancelled.is_set():
            raise Cancelled
        if target.exists():
            made.save(target)
        else:
            Path(staged).replace(target)
        drop_report(target)
        report = place_report(page, target) if page else None
    return {"report": report and str(report), "currency": made.settings.costs.currency}


def fill(call: Call, layout: str, shape: str) -> Reply:
    from layoutopt.service import edits

    return edits.fill(Path(layout), shape)


def slide(call: Call, layout: str, shape: str) -> Reply:
    from layoutopt.service import edits

    return edits.slide(Path(layout), shape)


def handlers(main: Callable[[], None]) -> dict[str, Handler]:
    own: tuple[Handler, ...] = (describe, summary, design, update, export, check_output, publish, fill, slide)
    return {each.__name__: each for each in own} | {"command": functools.partial(run_command, main)}
