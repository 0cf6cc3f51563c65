"""What designing a parcel takes. It is all data, so that a worker needs no file."""

import functools
from dataclasses import dataclass, field

import numpy as np
import pyproj
import shapely

from layoutopt.designs.search.trial import Site
from layoutopt.energy import prepare
from layoutopt.errors import InputError
from layoutopt.finance.market import Market, Prices
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.terrain import Tile
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, as_notes
from layoutopt.settings import Settings
from layoutopt.site.nearby import Nearby
from layoutopt.site.relief import Relief
from layoutopt.site.usable import kept_clear, usable_land
from layoutopt.weather.model import Weather
from layoutopt.weather.source import WeatherSource


@dataclass(frozen=True)
class Job:
    """What all parcels of a batch share."""

    settings: Settings
    mounts: tuple[Mount, ...]
    prices: Prices
    crs: pyproj.CRS
    out_crs: pyproj.CRS


# For sources that need no file. One serves all of a worker's tasks: a source for each would pile up years of weather.
_shared_source = functools.lru_cache(maxsize=1)(WeatherSource)


@dataclass
class Task:
    """One parcel, in the job's CRS."""

    parcel: str
    outline: shapely.Geometry | None
    lon: float
    lat: float
    notes: list[Note]
    problem: str | None = None
    exclusions: list[Nearby] = field(default_factory=list)
    roads: Nearby | None = None
    tiles: list[Tile] | None = None
    weather: Weather | None = None


def survey(task: Task, job: Job, frame: Frame, to_result: Link) -> tuple[Site, shapely.Geometry, list[Note]]:
    """A parcel as a site, the part of it that has no height, and notes."""
    settings, outline = job.settings, frame.outline
    weather, remarks = (task.weather, []) if task.weather else _shared_source(settings.weather).at(task.lat, task.lon)
    notes = as_notes("weather-remark", remarks)
    barred = [kept_clear(near.on_site(frame), near.buffers_m, outline) for near in task.exclusions if len(near.shapes)]
    relief, unknown = None, shapely.MultiPolygon()
    if task.tiles:
        relief = Relief(task.tiles, frame)
        unknown = areas(shapely.difference(outline, shapely.buffer(relief.known, 1e-3, join_style="mitre")))
        if unknown.area > 0.9999 * outline.area:
            raise InputError(
                "No heights: the elevation raster does not cover the parcel. Check its extent and its CRS."
            )
        barred.append(unknown)
        notes += dict.fromkeys(each for tile in task.tiles for each in tile.notes)
    own_roads = task.roads.on_site(frame) if task.roads else np.array([])
    land = usable_land(outline, made_valid(areas(shapely.union_all(barred))), own_roads, settings)
    sky = prepare(weather, settings)
    grid_north_deg = frame.grid_north_deg(to_result) if settings.layout.azimuth == "grid" else 0.0
    market = Market(job.prices, sky, settings.site.timezone)
    return Site(land, frame.lat, sky, market, settings, relief, grid_north_deg), unknown, notes
