"""Reading all that a batch needs, once, and handing it out parcel by parcel."""

import contextlib
import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely

from layoutopt.designs.task import Job, Task
from layoutopt.equipment.mounts import chosen_mounts
from layoutopt.errors import LayoutError, SettingsError
from layoutopt.finance.market import Prices
from layoutopt.geo.crs import parse_crs
from layoutopt.geo.frame import Frame, fit_for_measuring, result_crs, transformer
from layoutopt.io.terrain import Elevations
from layoutopt.io.vector.parcels import read_parcels, source_files
from layoutopt.layoutfile.info import Info
from layoutopt.layoutfile.schema import COLUMNS
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, as_notes, note
from layoutopt.settings import Settings
from layoutopt.site.features import Features, own_roads
from layoutopt.site.nearby import Nearby
from layoutopt.spacing.rule import check_pitch, given_pitch_m
from layoutopt.weather.source import WeatherSource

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
    return [note(code) for code, applies in unused.items() if applies]


class Inputs:
    """The parcels and everything else on disk. `frames` holds sources in memory, by the path that stands for each."""

    def __init__(self, source: Any, settings: Settings, frames: Mapping[str, Any]) -> None:
        mounts = chosen_mounts(settings)
        self._notes = _check_mounts(mounts, settings)
        prices, self._weather = Prices.read(settings), WeatherSource(settings.weather)
        out_crs = parse_crs(settings.output.crs, "--out-crs (output.crs)") if settings.output.crs else None
        self.parcels = parcels = read_parcels(source, settings.input, COLUMNS["parcels"])
        places = parcels.lonlat[[not problem for problem in parcels.problems]]
        if out_crs is not None:
            transformer(parcels.crs, out_crs)
            if out_crs.is_projected and not fit_for_measuring(out_crs, places):
                self._notes.append(note("crs-not-to-scale", crs=out_crs.name))
        self.job = Job(settings, mounts, prices, parcels.crs, out_crs or result_crs(parcels.crs, places))
        self._exclusions = [
            Features(frames.get(each.path, each.path), each, parcels, settings) for each in settings.exclude
        ]
        lines = settings.roads.lines
        self._roads = own_roads(parcels, settings) if lines else None
        self._features = [*self._exclusions, *filter(None, [self._roads])]
        self._notes += as_notes("input-remark", (each for features in self._features for each in features.notes))
        if Path(settings.weather.source).is_file():
            self._weather.at(places[0, 1], places[0, 0])  # a bad file is one message, not one for each parcel
        is_path = isinstance(source, str | os.PathLike)
        self.name = Path(source).stem.removesuffix(".gdb") if is_path else "parcels"
        named = [*[source] * is_path, *(each.path for each in settings.exclude), lines]
        self.files = [file for path in named if path and path not in frames for file in source_files(Path(path))]
        # A layer of the input that serves as an exclusion or as roads has been read after all.
        uses = [(each.path, each.layer) for each in settings.exclude] + [(lines, settings.roads.layer)]
        self._layers_used = [
            layer for path, layer in uses if is_path and path and Path(path).resolve() == Path(source).resolve()
        ]
        self._elevations = Elevations(settings.terrain, settings.input) if settings.terrain.dem else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._elevations:
            self._elevations.close()

    def __len__(self) -> int:
        return len(self.parcels.ids)

    def _is_outdated(self, remark: Note) -> bool:
        unread = remark.text.removeprefix("layers without polygons were left unread ")
        return unread != remark.text and any(layer is None or unread == f"({layer})" for layer in self._layers_used)

    def task(self, index: int) -> Task:
        parcels, (lon, lat) = self.parcels, self.parcels.lonlat[index].tolist()
        own_notes = [each for each in as_notes("input-remark", parcels.notes[index]) if not self._is_outdated(each)]
        task = Task(parcels.ids[index], parcels.outlines[index], lon, lat, own_notes + self._notes)
        task.problem = parcels.problems[index]
        if task.problem:
            return task
        try:
            task.exclusions = [features.near(index) for features in self._exclusions]
            if inner := parcels.inner.get(index):
                task.exclusions.append(Nearby(parcels.crs, np.array(inner, object), np.zeros(len(inner))))
            task.roads = self._roads.near(index) if self._roads else None
            if self._weather.needs_files:
                task.weather, notes = self._weather.at(lat, lon)
                task.notes += as_notes("weather-remark", notes)
            if self._elevations:
                task.tiles = self._elevations.tiles(Frame(parcels.crs, task.outline, lon, lat))
        except LayoutError as error:
            task.problem = str(error)
        return task

    def info(self) -> Info:
        """With a fingerprint of the settings and of the inputs' contents. Weather and rasters go by size and date."""
        job, parcels = self.job, self.parcels
        mounts = {mount.name: mount for mount in job.mounts}
        digest = hashlib.sha256(repr(Info(job.settings, mounts, "", job.crs, job.out_crs, "").entries()).encode())
        digest.update(repr((parcels.ids, parcels.problems, [each.fingerprint for each in self._features])).encode())
        digest.update(parcels.attributes.to_csv().encode(errors="replace"))
        for outline in [*parcels.outlines, *(each for inner in parcels.inner.values() for each in inner)]:
            digest.update(shapely.to_wkb(outline) or b"")
        for profile in (job.prices.sell, job.prices.buy, job.prices.load_kw):
            digest.update(b"" if profile is None else profile.tobytes())
        for path in [*self._weather.files(), *(self._elevations.files if self._elevations else [])]:
            # QGIS writes a raster's statistics to its .aux.xml whenever it is opened.
            with contextlib.suppress(OSError):
                if not path.name.endswith(".aux.xml"):
                    digest.update(repr((path.name, path.stat().st_size, path.stat().st_mtime_ns)).encode())
        return Info(job.settings, mounts, self.name, job.crs, job.out_crs, digest.hexdigest())
