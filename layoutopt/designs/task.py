"""What designing a parcel takes. It is all data, so that a worker needs no file."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.equipment.cables import CableCatalogue
from layoutopt.finance.market import Prices
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note
from layoutopt.settings import Settings
from layoutopt.site.nearby import Nearby
from layoutopt.weather.model import Weather

if TYPE_CHECKING:
    from layoutopt.io.terrain import Tile


class GivenPoint(NamedTuple):
    """A place that the user names, in the job's CRS."""

    label: str
    """Its flag and its setting, for messages."""
    point: tuple[float, float]


@dataclass(frozen=True)
class Job:
    """What all parcels of a batch share."""

    settings: Settings
    mounts: tuple[Mount, ...]
    prices: Prices
    crs: pyproj.CRS
    out_crs: pyproj.CRS
    horizon: tuple[Array, Array] | None = None
    """The azimuths and elevations of a horizon file, °."""
    points: dict[str, GivenPoint] = field(default_factory=dict)
    """The `gate` and the `poi`, where they are given."""
    cables: CableCatalogue | None = None


@dataclass
class Task:
    """One parcel, in the job's CRS."""

    parcel: str
    outline: shapely.Geometry | None
    lon: float
    lat: float
    notes: list[Note]
    """Of the input."""
    problem: Note | None = None
    """Why it cannot be laid out."""
    is_counted: bool = True
    """Whether it counts in totals: no larger parcel overlaps it."""
    members: list[tuple[str, shapely.Geometry]] = field(default_factory=list)
    """The parcels that were merged into it."""
    exclusions: list[Nearby] = field(default_factory=list)
    roads: Nearby | None = None
    tiles: "list[Tile] | None" = None
    far_tiles: "list[Tile] | None" = None
    """The terrain round it, for the horizon."""
    weather: tuple[Weather, list[Note]] | None = None
