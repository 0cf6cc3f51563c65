"""Designing plants, and opening them again."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from layoutopt.api.sources import exclusions
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.run import Running, run_batch
from layoutopt.engine.session import Loader, Session
from layoutopt.engine.update import update_layout
from layoutopt.errors import SettingsError
from layoutopt.geo.crs import offline
from layoutopt.layout import Layout, PathLike, listed
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.writer import Writer, check_output
from layoutopt.progress import Report, reporter
from layoutopt.settings.load import Assignments, Config, layered, load_settings


@contextlib.contextmanager
def _working(session: Session | None, progress: bool | Report) -> Iterator[tuple[Session, Report]]:
    """The caller's session or one for this call, and one function that tells both it and the caller of progress."""
    with offline(), reporter(progress) as shown, contextlib.nullcontext(session) if session else Session() as own:

        def report(done: float, total: int) -> None:
            Loader(own).report(done, total)
            shown(done, total)

        yield own, report


def _formats(to: str | Iterable[str], path: Path | None, *, summary_only: bool) -> list[str]:
    if formats := listed(to):
        from layoutopt.export import check_formats

        check_formats(formats, summary_only=summary_only)
        if path is None:
            raise SettingsError("Exports go beside the layout file. Give an output too, or call Layout.export.")
    return formats


def design(
    parcels: Any,
    output: PathLike | None = None,
    *,
    to: str | Iterable[str] = (),
    config: Config = None,
    set: Assignments = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: bool | Callable[[int, int], None] = False,
    session: Session | None = None,
    **flags: Any,
) -> Layout:
    """Lay out every parcel of a file, a GeoDataFrame or a GeoSeries.

    The other keywords mirror the flags of `layoutopt design`: mount, pitch, gcr, tilt, azimuth, objective, packing,
    offsets, setback, exclude, roads, electrical, poi, gate, target_mwp, dem, weather,
    layer, crs, id_field, out_crs and summary_only.

    Args:
        output: The layout file. With one, results are written as they come and do not pile up in memory.
        to: Formats to export beside that file.
        config: A TOML file, a mapping of the same shape, or `Settings`.
        set: Single settings, as {"energy.sky": "isotropic"} or ["energy.sky=isotropic"].
        progress: True shows a bar. A function is called with the parcels done and their total.
        session: Keeps weather, terrain and exclusions for the next call, and can cancel this one.
    """
    if misplaced := [name for name in ("lat", "lon", "slope", "aspect") if name in flags]:
        raise SettingsError(
            f"design has no option {misplaced[0]}: a parcel has its own place, and its slopes come from dem."
        )
    flags["exclude"], frames = exclusions(flags.get("exclude"))
    settings = load_settings(config, set, **flags)
    path = None if output is None else Path(output).expanduser()
    formats = _formats(to, path, summary_only=settings.output.summary_only)
    source = Path(parcels).expanduser() if isinstance(parcels, os.PathLike) else parcels
    with _working(session, progress) as (own, report):
        running = Running(jobs, scheduler, resume, report)
        layout = Layout(run_batch(Inputs(source, settings, frames, own), path, running))
    if formats and path:
        layout.export(formats, path.parent)
    return layout


def update(
    layout: PathLike | Layout,
    output: PathLike | None = None,
    *,
    to: str | Iterable[str] = (),
    config: Config = None,
    set: Assignments = None,
    progress: bool | Callable[[int, int], None] = False,
    session: Session | None = None,
    **flags: Any,
) -> Layout:
    """Work everything out again for the tables and roads as they now stand. It moves none of them.

    The other keywords are weather, dem, preset, module, inverter, electrical, poi, gate, grade, horizon and setback.

    Args:
        layout: A layout file, which is rewritten unless there is an `output`; or a `Layout`, which is left as it is.
        output: A file for the result.
        to: Formats to export beside the file that is written.
        config: Settings that beat the layout's own: a TOML file, a mapping of the same shape, or `Settings`.
        set: Single settings, as {"finance.tariff": 60}.
        progress: True shows a bar. A function is called with the parcels done and their total.
        session: Keeps weather and terrain for the next call, and can cancel this one.
    """
    contents = layout._contents if isinstance(layout, Layout) else Contents.read(Path(layout).expanduser())
    path = Path(output).expanduser() if output is not None else None if isinstance(layout, Layout) else contents.path
    settings = layered([contents.info.settings, config], set, flags)
    formats = _formats(to, path, summary_only=False)
    if path:
        check_output(path, [])
    with _working(session, progress) as (own, report):
        fresh = update_layout(contents, settings, Loader(own), report)
    if path is None:
        return Layout(fresh)
    Writer(path).write(fresh, contents.path)
    result = load(path)
    if formats:
        result.export(formats, path.parent)
    return result


def load(path: PathLike) -> Layout:
    """Open a layout file. Each layer is read when it is first used."""
    return Layout(Contents.read(Path(path).expanduser()))
