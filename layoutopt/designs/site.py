"""A parcel in its site frame: all that a plant depends on, but for the plant."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.premises import Premises
from layoutopt.civil.surroundings import Surroundings
from layoutopt.energy import Sky
from layoutopt.equipment.cables import CableCatalogue
from layoutopt.equipment.mounts import build_mount, follows_string
from layoutopt.equipment.strings import DesignTemperatures, design_temperatures
from layoutopt.finance.market import Market
from layoutopt.model.mount import Mount
from layoutopt.progress import SILENT, Progress
from layoutopt.settings import Settings
from layoutopt.site.relief import Relief
from layoutopt.site.usable import Land


def target_modules(settings: Settings) -> int | None:
    target_mwp = settings.layout.target_mwp
    return None if target_mwp is None else max(math.ceil(target_mwp * 1e6 / settings.module.power_w - 1e-9), 1)


@dataclass(frozen=True, eq=False)
class Site:
    """The land, its sky and its market."""

    land: Land
    lat: float
    sky: Sky
    market: Market
    settings: Settings
    relief: Relief | None = None
    grid_north_deg: float = 0.0
    excluded: shapely.Geometry = field(default_factory=shapely.MultiPolygon)
    """The exclusions with their buffers, within the parcel's bounds."""
    without_height: shapely.Geometry = field(default_factory=shapely.MultiPolygon)
    """The land that the terrain does not cover."""
    surroundings: Surroundings | None = None
    """What makes a horizon, if anything does."""
    progress: Progress = SILENT
    cables: CableCatalogue | None = None
    """A user's own, in place of the built-in."""
    premises: Premises = field(kw_only=True)

    @cached_property
    def design_temperatures(self) -> DesignTemperatures:
        """What strings are sized for."""
        weather, noct_c, min_temp_c = self.sky.weather, self.settings.module.noct_c, self.settings.electrical.min_temp_c
        is_hourly = weather.origin == "hourly"
        return design_temperatures(weather.temp_c, weather.ghi, noct_c, is_hourly=is_hourly, min_temp_c=min_temp_c)

    @property
    def target_modules(self) -> int | None:
        return target_modules(self.settings)

    def land_paid_m2(self, mount: Mount, counts: Array, pitch_m: Array) -> Array:
        """For plants with these counts of each kind of table. At fixed power they pay for length × pitch."""
        basis = self.settings.costs.basis or ("fixed-power" if self.target_modules else "fixed-area")
        if basis == "fixed-area":
            return np.full(len(counts), self.land.outline.area)
        return counts @ np.array([table.length_m for table in mount.tables]) * pitch_m / mount.sides


def mounts_for(site: Site, mounts: tuple[Mount, ...]) -> tuple[Mount, ...]:
    """The batch's mounts as they are built on this site."""
    settings, extremes = site.settings, site.design_temperatures
    return tuple(
        build_mount(mount.name, settings, extremes) if follows_string(mount.name, settings) else mount
        for mount in mounts
    )
