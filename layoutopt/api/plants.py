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


def _formats(to: str | Iterable[str], path: Path | None, *, summary_only: bool, is_wired: bool = True) -> list[str]:
    if formats := listed(to):
        from layoutopt.export import check_formats

        check_formats(formats, summary_only=summary_only, is_wired=is_wired)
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
    """Lay out a plant on every parcel, and work out its yield and its cost.

    Parameters
    ----------
    parcels
        The path of a file of outlines, a GeoDataFrame or a GeoSeries, in any CRS.
    output
        The layout file, a GeoPackage. With one, results are written as they come and do not pile up in memory.
    to
        Formats to export beside that file: see `Layout.export`.
    config
        A TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"energy.sky": "isotropic"}` or `["energy.sky=isotropic"]`. They beat `config`.
    jobs
        The number of worker processes for a long batch. Unset: one for each core.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    resume
        Finish the run that was writing `output` when it stopped.
    progress
        True shows a bar. A function is called with the parcels done and their total.
    session
        Keeps weather, terrain and exclusions for the next call, and can cancel this one.
    **flags
        The flags of `layoutopt design`, as below. They beat `set`.

    Other Parameters
    ----------------
    preset : str
        `"reference"`, the default, or `"utility"`: today's equipment, with roads, fence and electrics.
    mount : str or list of str
        One mount, several to compare, or `"best"` for all.
    module : path
        A PVsyst PAN file.
    inverter : path
        A PVsyst OND file.
    pitch : float or str
        From row to row on the plan, m; `"rule"` or `"best"`.
    gcr : float
        The ground coverage ratio, in place of a pitch.
    tilt : float or str
        Of fixed rows and domes, degrees; or `"best"`.
    azimuth : float or str
        Where fixed modules face, or a tracker's axis, in degrees from true north; `"edge"`, `"grid"` or `"best"`.
    objective : str
        What is best: `"lcoe"`, `"npv"`, `"irr"`, `"payback"`, `"balance"`, `"yield-per-cost"`, `"energy"`, `"modules"`.
    packing : str
        `"slide"` or `"grid"`.
    offsets : str
        The grid's origins to try, as `"2x10"`.
    setback : float
        From the boundary and from holes, m.
    target_mwp : float
        Stop at this DC power, MWp.
    exclude : path, GeoDataFrame, mapping or list
        What to keep clear of. A mapping has options, as `{"path": streams, "buffer": 20}`, in m.
    roads : float
        The greatest distance between service roads, m.
    gate : str
        Where the site is entered: `"X,Y"` in the input's CRS, or a file with a point.
    electrical : str
        `"none"`, `"string"` or `"central"`.
    poi : str
        The point of interconnection, in the forms of `gate`.
    dem : path or list of paths
        The terrain: rasters, survey points, contours or a TIN.
    grade : bool
        Cut and fill where that lets a table stand.
    horizon : str or path
        The far horizon: `"none"`, `"dem"`, or a file of azimuths and elevations.
    weather : str or path
        A weather file, a folder of them, `"pvgis"` (which sends the site's place) or `"builtin"`.
    layer : str
        The input's layer, where several have polygons.
    crs : str
        The input's CRS, if it names none.
    id_field : str
        The column of parcel ids.
    parcel : str or list of str
        Only the parcels with these ids.
    merge : bool
        Parcels that touch are one site.
    merge_by : str
        Parcels that share a value of this column are one site.
    out_crs : str
        The result's CRS.
    summary_only : bool
        Keep each parcel's figures, and no tables.

    Returns
    -------
    Layout
        Every parcel. One that could not be designed has the `status` `"failed"`, and its cause in `message`.

    Raises
    ------
    LayoutError
        If a keyword, a setting or a file is wrong.

    Examples
    --------
    >>> layout = layoutopt.design("sample_parcels/granjera.gpkg", mount="fixed-2v", gcr=0.5, tilt=25, setback=10)
    >>> layout.parcels[["status", "mount", "gcr", "tilt_deg"]]
      status     mount  gcr  tilt_deg
    0     ok  fixed-2v  0.5      25.0
    """
    if misplaced := [name for name in ("lat", "lon", "slope", "aspect") if name in flags]:
        raise SettingsError(
            f"design has no option {misplaced[0]}: a parcel has its own place, and its slopes come from dem."
        )
    flags["exclude"], frames = exclusions(flags.get("exclude"))
    settings = load_settings(config, set, **flags)
    path = None if output is None else Path(output).expanduser()
    formats = _formats(
        to, path, summary_only=settings.output.summary_only, is_wired=settings.electrical.layout != "none"
    )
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

    Parameters
    ----------
    layout
        A layout file, which is rewritten unless there is an `output`; or a `Layout`, which is left as it is.
    output
        A file for the result.
    to
        Formats to export beside the file that is written.
    config
        Settings that beat the layout's own: a TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"finance.tariff": 60}`. They beat `config`.
    progress
        True shows a bar. A function is called with the parcels done and their total.
    session
        Keeps weather and terrain for the next call, and can cancel this one.
    **flags
        `weather`, `dem`, `preset`, `module`, `inverter`, `electrical`, `poi`, `gate`, `grade`, `horizon` and
        `setback`, as for `design`.

    Returns
    -------
    Layout
        With new piles, cables, yield and costs. What cannot be built is in its `notes`, with the severity `"error"`.

    Examples
    --------
    >>> layout = layoutopt.design("sample_parcels/granjera.gpkg", mount="tracker-1v", target_mwp=1)
    >>> before = len(layout.tables)
    >>> layout.tables = layout.tables.iloc[3:]
    >>> print(before - layoutopt.update(layout).parcels["tables"][0])
    3
    """
    contents = layout._contents if isinstance(layout, Layout) else Contents.read(Path(layout).expanduser())
    path = Path(output).expanduser() if output is not None else None if isinstance(layout, Layout) else contents.path
    settings = layered([contents.info.settings, config], set, flags)
    formats = _formats(to, path, summary_only=False, is_wired=settings.electrical.layout != "none")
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
    """Open a layout file, of this release or an earlier one. Each layer is read when it is first used.

    Parameters
    ----------
    path
        A GeoPackage that `design`, `update` or `Layout.save` wrote.

    Examples
    --------
    >>> _ = layoutopt.design("sample_parcels/granjera.gpkg", "plant.gpkg", mount="tracker-1v", target_mwp=1)
    >>> layoutopt.load("plant.gpkg").settings.layout.target_mwp
    1.0
    """
    return Layout(Contents.read(Path(path).expanduser()))
