"""From a task to a site."""

import functools
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.premises import Premises
from layoutopt.civil.surroundings import AZIMUTHS, Surroundings
from layoutopt.designs.projector import Projector
from layoutopt.designs.site import Site
from layoutopt.designs.task import Job, Task
from layoutopt.energy import prepare
from layoutopt.errors import InputError
from layoutopt.finance.market import Market
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.model.note import Note, note
from layoutopt.progress import SILENT, Progress
from layoutopt.site.relief import Relief
from layoutopt.site.usable import kept_clear, usable_land
from layoutopt.weather.model import Weather
from layoutopt.weather.source import WeatherSource

# For sources that need no file. One serves all of a worker's tasks: a source for each would pile up years of weather.
_shared_source = functools.lru_cache(maxsize=1)(WeatherSource)
_CROWN_SHARE = 0.25  # of its height: the radius of a tree or a hedge that is given as a point or a line


class Survey(NamedTuple):
    """A site, the way between it and the result's CRS, and what should be known of its weather and its terrain."""

    site: Site
    projector: Projector
    notes: list[Note]


def _ground(task: Task, frame: Frame) -> tuple[Relief | None, shapely.Geometry, list[Note]]:
    if not task.tiles:
        return None, shapely.MultiPolygon(), []
    relief, outline = Relief(task.tiles, frame), frame.outline
    unknown = areas(shapely.difference(outline, shapely.buffer(relief.known, 1e-3, join_style="mitre")))
    if unknown.area > 0.9999 * outline.area:
        raise InputError("No heights: the elevation raster does not cover the parcel. Check its extent and its CRS.")
    return relief, unknown, relief.notes


def _obstacles(task: Task, shapes: list[Array]) -> tuple[Array, Array]:
    """The exclusions that cast shade, as areas, and their heights."""
    outlines, heights_m = [np.array([], object)], [np.zeros(0)]
    for near, own in zip(task.exclusions, shapes, strict=True):
        tall = near.heights_m > 0
        own, radius_m = own[tall], np.minimum(near.buffers_m, near.heights_m * _CROWN_SHARE)[tall]
        thin = shapely.get_dimensions(own) < 2
        own[thin] = shapely.buffer(own[thin], radius_m[thin], quad_segs=3)
        solid = shapely.area(own) > 0
        outlines.append(np.array([areas(each) for each in own[solid]], object))
        heights_m.append(near.heights_m[tall][solid])
    return np.concatenate(outlines), np.concatenate(heights_m)


def _surroundings(
    task: Task, job: Job, frame: Frame, relief: Relief | None, shapes: list[Array], weather: Weather
) -> tuple[Surroundings | None, list[Note]]:
    notes, beyond, measured_deg, reach_m = [], None, None, job.settings.terrain.horizon_km * 1000
    if weather.has_horizon and (task.far_tiles or job.horizon):
        notes.append(note("horizon-in-weather"))
    elif task.far_tiles:
        beyond = Relief(task.far_tiles, frame)
        least_m = shapely.distance(shapely.envelope(beyond.known).boundary, frame.outline)
        notes.append(note("horizon-reach", reach_km=min(least_m, reach_m) / 1000))
    elif job.horizon:
        measured_deg = np.interp(np.arange(AZIMUTHS) * 360 / AZIMUTHS, *job.horizon, period=360)
    obstacles, heights_m = _obstacles(task, shapes)
    if relief is None and measured_deg is None and not len(obstacles):
        return None, notes
    return Surroundings(
        frame.outline, relief, beyond, reach_m if beyond else 0, measured_deg, obstacles, heights_m
    ), notes


def _points(job: Job, frame: Frame) -> dict[str, Array]:
    found = {name: frame.to_site(np.array([given.point]))[0] for name, given in job.points.items()}
    for name, point in found.items():
        if not (away_m := frame.outline.distance(shapely.points(point))) <= job.settings.electrical.max_poi_m:
            raise InputError(
                f"Too far: {job.points[name].label} is {away_m / 1000:,.1f} km from this parcel. Design the parcel "
                "with a point of its own, or raise electrical.max_poi_m."
            )
    return found


def survey(task: Task, job: Job, progress: Progress = SILENT) -> Survey:
    """A parcel as a site."""
    settings, frame = job.settings, Frame(job.crs, task.outline, task.lon, task.lat)
    outline, to_result = frame.outline, Link(job.crs, job.out_crs, frame.place)
    weather, weather_notes = task.weather or _shared_source(settings.weather).at(task.lat, task.lon)
    shapes = [near.on_site(frame) for near in task.exclusions]
    barred = [
        kept_clear(own, near.buffers_m, outline) for near, own in zip(task.exclusions, shapes, strict=True) if len(own)
    ]
    excluded = made_valid(areas(shapely.union_all(barred)))
    relief, unknown, ground_notes = _ground(task, frame)
    ground_notes = [note("grading-unused")] if settings.terrain.grading and not relief else ground_notes
    own_roads = task.roads.on_site(frame) if task.roads else np.array([])
    land = usable_land(outline, made_valid(areas(excluded | unknown)) if relief else excluded, own_roads, settings)
    surroundings, horizon_notes = _surroundings(task, job, frame, relief, shapes, weather)
    sky = prepare(weather, settings)
    site = Site(
        land,
        frame.lat,
        sky,
        Market(job.prices, sky, settings.site.timezone),
        settings,
        relief,
        frame.grid_north_deg(to_result) if settings.layout.azimuth == "grid" else 0.0,
        excluded if excluded.is_empty else areas(excluded & outline.envelope),
        unknown,
        surroundings,
        progress,
        job.cables,
        premises=Premises(
            outline,
            excluded,
            land.free,
            settings.layout.setback_m,
            settings.roads,
            settings.fence,
            **_points(job, frame),
        ),
    )
    projector = Projector(frame, to_result, in_degrees=job.out_crs.is_geographic)
    return Survey(site, projector, [*job.prices.notes, *weather_notes, *ground_notes, *horizon_notes])
