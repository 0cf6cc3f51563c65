"""Reading all that a batch needs, once, and handing it out parcel by parcel."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pyproj
import shapely

from layoutopt.designs.design import problem_of
from layoutopt.designs.task import Job, Task
from layoutopt.designs.works import is_wired
from layoutopt.engine.access import given_points
from layoutopt.engine.session import Loader, Session, stamps
from layoutopt.equipment.cables import read_cables
from layoutopt.equipment.checks import equipment_notes
from layoutopt.equipment.mounts import chosen_mounts
from layoutopt.errors import LayoutError, SettingsError
from layoutopt.geo.crs import parse_crs
from layoutopt.geo.frame import Frame, fit_for_measuring, result_crs, transformer
from layoutopt.io.terrain import read_horizon
from layoutopt.io.vector.parcels import Parcels, read_parcels, source_files
from layoutopt.layoutfile.info import Info
from layoutopt.layoutfile.schema import COLUMNS
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings
from layoutopt.settings.input import ExclusionSettings
from layoutopt.site.features import Features, own_roads
from layoutopt.site.nearby import Nearby
from layoutopt.spacing.rule import check_pitch, given_pitch_m

_STEEPEST_DEFAULT_LAT = 90


def _check_mounts(mounts: tuple[Mount, ...], settings: Settings) -> list[Note]:
    """Refuse at once what no parcel could be designed with, and note what has no effect."""
    layout, roads, errors = settings.layout, settings.roads, []
    for mount in mounts:
        stated = {"best": settings.search.max_tilt_deg, "latitude": mount.default_tilt_deg(_STEEPEST_DEFAULT_LAT)}
        tilt_deg = 0 if mount.is_tracker else stated[layout.tilt] if isinstance(layout.tilt, str) else layout.tilt
        try:
            check_pitch(mount, tilt_deg, given_pitch_m(mount, layout) or np.inf)
        except SettingsError as error:
            errors.append(error)
    if len(errors) == len(mounts):
        raise errors[0]
    least_m = min(mount.tables[-1].length_m for mount in mounts) + roads.width_m
    if roads.spacing_m and roads.spacing_m < least_m + 0.1:
        raise SettingsError(
            f"No table fits between roads {roads.spacing_m:g} m apart. Give --roads {np.ceil(least_m + 0.1):g} or more."
        )
    unused = {
        "tilt-unused": layout.tilt != "latitude" and all(m.is_tracker for m in mounts),
        "offsets-unused": layout.offset_counts != (2, 10) and layout.packing != "grid",
        "slope-unused": bool(settings.site.slope_deg),
    }
    return [note(code) for code, applies in unused.items() if applies] + equipment_notes(settings)


class Sources:
    """The weather, terrain, prices and exclusions of some parcels. `frames` holds exclusions that are in memory."""

    def __init__(
        self,
        parcels: Parcels,
        settings: Settings,
        exclusions: Sequence[ExclusionSettings],
        loader: Loader,
        frames: Mapping[str, Any] = MappingProxyType({}),
    ) -> None:
        self._parcels, self._settings, terrain = parcels, settings, settings.terrain
        self.prices, self._weather = loader.prices(settings), loader.weather(settings)
        self.exclusions = [
            Features(frames[each.path], each, parcels, settings)
            if each.path in frames
            else loader.features(each, parcels, settings)
            for each in exclusions
        ]
        self.notes = [each for features in self.exclusions for each in features.notes]
        self._points, point_notes = given_points(parcels, settings)
        self.notes += point_notes
        cables = settings.electrical.cables if is_wired(settings) else None
        self._cables = read_cables(cables, settings.prices) if cables else None
        if is_wired(settings):  # what no weather could cure is told at once
            from layoutopt.electrical.stringing import check_inverter

            check_inverter(settings)
        if terrain.horizon == "dem" and not terrain.dem:
            raise SettingsError("--horizon dem needs the terrain. Give --dem too, or a horizon file.")
        places = parcels.lonlat[[not problem for problem in parcels.problems]]
        if Path(settings.weather.source).is_file() and len(places):
            self._weather.at(places[0, 1], places[0, 0])  # a bad file is one message, not one for each parcel
        self._elevations = loader.elevations(settings) if terrain.dem else None
        self._horizon = None
        if terrain.horizon_file and len(places):
            self._horizon = read_horizon(Path(terrain.horizon_file).expanduser(), places[0, 1])

    @property
    def files(self) -> list[Path]:
        """Those of the weather and the terrain."""
        return [*self._weather.files(), *(self._elevations.files if self._elevations else [])]

    def job(self, mounts: tuple[Mount, ...], out_crs: pyproj.CRS) -> Job:
        return Job(
            self._settings, mounts, self.prices, self._parcels.crs, out_crs, self._horizon, self._points, self._cables
        )

    def add_to(self, task: Task, index: int) -> None:
        """Give a parcel's task all that must be read for it."""
        terrain = self._settings.terrain
        task.exclusions += [features.near(index) for features in self.exclusions]
        if self._weather.needs_files:
            task.weather = self._weather.at(task.lat, task.lon)
        if self._elevations:
            frame = Frame(self._parcels.crs, task.outline, task.lon, task.lat)
            task.tiles = self._elevations.tiles(frame)
            if terrain.horizon_from_dem:
                task.far_tiles = self._elevations.surroundings(frame, terrain.horizon_km * 1000)


class Inputs:
    """The parcels and everything else on disk. `frames` holds sources in memory, by the path that stands for each."""

    def __init__(self, source: Any, settings: Settings, frames: Mapping[str, Any], session: Session) -> None:
        mounts, loader, lines = chosen_mounts(settings), Loader(session), settings.roads.lines
        self._notes = _check_mounts(mounts, settings)
        loader.prices(settings), loader.weather(settings)  # a wrong name is told before the parcels are read
        out_crs = parse_crs(settings.output.crs, "--out-crs (output.crs)") if settings.output.crs else None
        self.parcels = parcels = read_parcels(source, settings.input, COLUMNS["parcels"])
        places = parcels.lonlat[[not problem for problem in parcels.problems]]
        if out_crs is not None:
            transformer(parcels.crs, out_crs)
            if out_crs.is_projected and not fit_for_measuring(out_crs, places):
                self._notes.append(note("crs-not-to-scale", crs=out_crs.name))
        self._sources = Sources(parcels, settings, settings.exclude, loader, frames)
        self.job = self._sources.job(mounts, out_crs or result_crs(parcels.crs, places))
        self._roads = own_roads(parcels, settings) if lines else None
        self._notes += self._sources.notes + (self._roads.notes if self._roads else [])
        is_path = isinstance(source, str | os.PathLike)
        self.name = Path(source).stem.removesuffix(".gdb") if is_path else "parcels"
        named = [*[source] * is_path, *(each.path for each in settings.exclude), lines]
        self.files = [file for path in named if path and path not in frames for file in source_files(Path(path))]
        # A layer of the input that serves as an exclusion or as roads has been read after all.
        uses = [(each.path, each.layer) for each in settings.exclude] + [(lines, settings.roads.layer)]
        self._layers_used = [
            layer for path, layer in uses if is_path and path and Path(path).resolve() == Path(source).resolve()
        ]

    def __len__(self) -> int:
        return len(self.parcels.ids)

    def _is_outdated(self, remark: Note) -> bool:
        used = self._layers_used
        return remark.code == "layers-unread" and (None in used or set(remark.values["layers"]) <= set(used))

    def task(self, index: int) -> Task:
        parcels, (lon, lat) = self.parcels, self.parcels.lonlat[index].tolist()
        notes = [each for each in parcels.notes[index] if not self._is_outdated(each)] + self._notes
        task = Task(
            parcels.ids[index], parcels.outlines[index], lon, lat, notes, is_counted=bool(parcels.counted[index])
        )
        if problem := parcels.problems[index]:
            task.problem = note("parcel-failed", reason=problem)
            return task
        try:
            task.members = list(parcels.members.get(index, ()))
            self._sources.add_to(task, index)
            if inner := parcels.inner.get(index):
                task.exclusions.append(Nearby(parcels.crs, np.array(inner, object), np.zeros(len(inner))))
            task.roads = self._roads.near(index) if self._roads else None
        except LayoutError as error:
            task.problem = problem_of(error)
        return task

    def info(self) -> Info:
        """With a fingerprint of the settings and of the inputs' contents. Weather and rasters go by size and date."""
        job, parcels, features = self.job, self.parcels, [*self._sources.exclusions, *filter(None, [self._roads])]
        mounts = {mount.name: mount for mount in job.mounts}
        digest = hashlib.sha256(repr(Info(job.settings, mounts, "", job.crs, job.out_crs, "").entries()).encode())
        digest.update(repr((parcels.ids, parcels.problems, [each.fingerprint for each in features])).encode())
        digest.update(parcels.attributes.to_csv().encode(errors="replace"))
        for outline in [*parcels.outlines, *(each for inner in parcels.inner.values() for each in inner)]:
            digest.update(shapely.to_wkb(outline) or b"")
        for profile in (job.prices.sell, job.prices.buy, job.prices.load_kw, *(job.horizon or ())):
            digest.update(profile.tobytes() if isinstance(profile, np.ndarray) else b"")
        digest.update(repr((job.points, job.cables)).encode() if job.points or job.cables else b"")
        digest.update(repr(stamps(self._sources.files)).encode())
        return Info(
            job.settings, mounts, self.name, job.crs, job.out_crs, digest.hexdigest(), folders=("", str(Path.cwd()))
        )
