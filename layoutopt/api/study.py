"""Contour maps and sensitivity, for a parcel or for a site with no outline."""

import functools
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from layoutopt.api.sources import exclusions
from layoutopt.api.study_result import Study, page_path
from layoutopt.designs.site import Site
from layoutopt.designs.survey import survey
from layoutopt.designs.task import Job, Task
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.session import Session
from layoutopt.errors import InputError, SettingsError, choices
from layoutopt.finance.market import Prices
from layoutopt.geo.crs import offline
from layoutopt.model.note import Note, note
from layoutopt.progress import Report, reporter
from layoutopt.settings import Settings
from layoutopt.settings.load import Assignments, Config
from layoutopt.studies.brief import study_settings
from layoutopt.studies.parcel import Parcel
from layoutopt.studies.plant import Subject
from layoutopt.studies.rectangle import Rectangle
from layoutopt.studies.run import run_study
from layoutopt.weather.source import WeatherSource


def _on_site(settings: Settings) -> Subject:
    site, source = settings.site, functools.cache(WeatherSource)
    if settings.weather.source == "builtin" and None in (site.lat, site.lon):
        raise SettingsError("A study needs a place. Give a file of parcels, or --lat and --lon, or a --weather file.")
    weather, notes = source(settings.weather).at(site.lat, site.lon)

    def build(varied: Settings) -> Rectangle:
        return Rectangle(varied, source(varied.weather).at(varied.site.lat, varied.site.lon)[0], Prices.read(varied))

    lat, lon = weather.lat if site.lat is None else site.lat, weather.lon if site.lon is None else site.lon
    return Subject(build, lat, lon, weather.name, notes)


def _read(source: Any, parcel: str | None, settings: Settings, frames: Mapping[str, Any]) -> tuple[Task, Job]:
    with Session() as session:
        inputs = Inputs(source, settings, frames, session)
        ids = list(inputs.parcels.ids)
        if parcel is not None and parcel not in ids:
            raise InputError(f"There is no parcel {parcel}. {choices(parcel, ids)}")
        task = inputs.task(0 if parcel is None else ids.index(parcel))
    if task.problem:
        raise InputError(f"Parcel {task.parcel} cannot be studied. {task.problem.text}")
    if parcel is None and len(ids) > 1:
        task.notes.insert(0, note("study-first-parcel", parcel=task.parcel, count=len(ids)))
    return task, inputs.job


def _on_parcel(source: Any, parcel: str | None, settings: Settings, frames: Mapping[str, Any]) -> Subject:
    first = _read(source, parcel, settings, frames)

    def surveyed(varied: Settings) -> tuple[Site, list[Note]]:
        same_files = all(getattr(varied, name) == getattr(settings, name) for name in ("input", "weather", "roads"))
        task, job = first if same_files else _read(source, parcel, varied, frames)
        job = replace(job, settings=varied, prices=Prices.read(varied))
        site, _, notes = survey(task, job)
        unknown = site.without_height
        return site, notes + [note("no-height", area=f"{unknown.area / 1e4:.2f} ha")] * (unknown.area >= 50)

    task, (site, notes) = first[0], surveyed(settings)
    return Subject(
        lambda varied: Parcel(surveyed(varied)[0]),
        task.lat,
        task.lon,
        site.sky.weather.name,
        task.notes + notes,
        task.parcel,
        site.land.outline.area / 1e4,
    )


@offline()
def study(
    parcels: Any = None,
    output: str | os.PathLike[str] | None = None,
    *,
    parcel: str | int | None = None,
    config: Config = None,
    set: Assignments = None,
    progress: bool | Report = False,
    **flags: Any,
) -> Study:
    """Map the figures of merit of one mount, find its optimum, and vary the inputs about it.

    Pitch and tilt are sought unless they are given.

    Parameters
    ----------
    parcels
        A file, a GeoDataFrame or a GeoSeries. With none, the plant is a rectangle.
    output
        The HTML page. The numbers go beside it as CSV files.
    parcel
        The id of the parcel to study. Unset: the first.
    config
        A TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"energy.sky": "isotropic"}` or `["energy.sky=isotropic"]`. They beat `config`.
    progress
        True shows a bar. A function is called with the steps done and their total.
    **flags
        The keywords of `design` that shape a plant, with one `mount` (fixed-2v). For a site with no outline: `lat`
        and `lon`, and the ground's `slope` and `aspect`, all in degrees.

    References
    ----------
    Sánchez-Carbajal and Rodrigo (2019), for the rectangle and the sensitivity. doi:10.1155/2019/1486749

    Wittmer and Mermoud, A tool to optimize the layout of ground-based PV installations, for the maps.

    Examples
    --------
    >>> quick = {"study.steps": 5, "study.sensitivity": {}}
    >>> layoutopt.study(lat=41.2, lon=-1.3, mount="tracker-1v", set=quick)  # doctest: +ELLIPSIS
    <Study: tracker-1v, a rectangular plant of 1,000 kWp. Choosing the best pitch lowers the LCOE by ...>
    """
    flags["exclude"], frames = exclusions(flags.get("exclude"))
    settings, notes = study_settings(config, set, flags, on_parcel=parcels is not None)
    path = None if output is None else page_path(output)
    if parcels is not None:
        source = Path(parcels).expanduser() if isinstance(parcels, os.PathLike) else parcels
        subject = _on_parcel(source, None if parcel is None else str(parcel), settings, frames)
    elif parcel is None:
        subject = _on_site(settings)
    else:
        raise SettingsError("--parcel picks one from a file of parcels. Give that file too.")
    with reporter(progress) as report:
        found = Study(run_study(subject._replace(notes=notes + subject.notes), settings, report))
    if path:
        found.save(path)
    return found
