"""Land made ready for one mount in one direction, with no sun and no money."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import shapely

from layoutopt.civil.probing import Probe
from layoutopt.designs.search.packers import packer_for, stock_of
from layoutopt.designs.site import target_modules
from layoutopt.geo.shapes import turned, turning
from layoutopt.model.mount import Mount
from layoutopt.packing.choose import just_reaching, without_strays
from layoutopt.packing.ground import Accepts, place_on_ground
from layoutopt.packing.placement import Placement
from layoutopt.packing.roads import service_roads
from layoutopt.settings import Settings
from layoutopt.site.relief import Relief
from layoutopt.site.usable import Land, edge_bearings_deg, road, without
from layoutopt.spacing.rule import stated_angles

Effort = Literal["rough", "one offset", "full"]
"""How hard the tables are fitted to the ground."""
_GROUND_OFFSETS = 3
_GROUP_REACH_M = 10.0


def facing(mount: Mount, lat: float, row_bearing_deg: float) -> float:
    """The azimuth of rows that run this way: of the two, the one nearer the mount's default."""
    default = mount.default_azimuth_deg(lat)
    return default + (row_bearing_deg - mount.row_bearing_deg(default) + 90) % 180 - 90


def asked_angles(
    mount: Mount, lat: float, settings: Settings, outline: shapely.Geometry, grid_north_deg: float = 0
) -> tuple[float, float]:
    """The tilt and azimuth that the settings ask for, with the default in place of `best`."""
    tilt_deg, azimuth_deg = stated_angles(mount, lat, settings.layout)
    if settings.layout.azimuth == "edge" and not outline.is_empty:
        azimuth_deg = facing(mount, lat, edge_bearings_deg(outline, 1)[0])
    elif settings.layout.azimuth == "grid":
        azimuth_deg += (grid_north_deg + 45) % 90 - 45  # some grids count south and west
    return tilt_deg, azimuth_deg % 360


class Plot:
    """The land in the rows' frame, with its service roads and its packer. Any pitch is then cheap."""

    def __init__(
        self,
        land: Land,
        mount: Mount,
        tilt_deg: float,
        azimuth_deg: float,
        settings: Settings,
        relief: Relief | None = None,
    ) -> None:
        self.mount, self.tilt_deg, self.azimuth_deg, self.settings = mount, tilt_deg, azimuth_deg % 360, settings
        bearing_deg, layout, given = mount.row_bearing_deg(self.azimuth_deg), settings.layout, settings.roads
        self.turn = turning(bearing_deg)
        usable, stock = turned(land.usable, self.turn), stock_of(mount, tilt_deg, layout)
        self.roads = []
        if given.spacing_m and land.track is not None:
            lines = service_roads(usable, turned(land.track, self.turn), stock, given.spacing_m, given.width_m)
            self.roads = [road("service", line, given.width_m, square_ends=len(line.coords) == 2) for line in lines]
        self.land = without(usable, self.roads)
        # Tables sit against the straight roads, and not against a detour.
        anchors = [each.area for each in self.roads if np.ptp(each.area.bounds[1::2]) < given.width_m + 1e-6]
        if layout.packing == "slide":  # the grid does not follow a road that runs askew
            anchors += [turned(each.area, self.turn) for each in land.roads if each.kind == "own"]
        self.packer = packer_for(self.land, stock, layout, shapely.union_all(anchors) if anchors else None)
        self.ground = Probe(relief, mount, tilt_deg, bearing_deg) if relief else None
        self._fitted: dict[tuple[float, Effort], Placement] = {}

    def _without_strays(self, placed: Placement) -> Placement:
        least = math.ceil(self.settings.layout.min_group_tables / self.mount.sides)
        return without_strays(
            placed, least, max(_GROUP_REACH_M, 2 * self.settings.roads.width_m, 2 * placed.stock.gap_m)
        )

    def level(self, pitch_m: float) -> Placement:
        """The tables that the land would hold if it were flat."""
        return self._without_strays(self.packer.place(pitch_m))

    def _fit_to_ground(self, pitch_m: float, accepts: Accepts, effort: Effort) -> Placement:
        if (pitch_m, effort) not in self._fitted:
            levels = self.packer.alternatives(pitch_m, _GROUND_OFFSETS if effort == "full" else 1)
            self._fitted[pitch_m, effort] = place_on_ground(levels, accepts, roughly=effort == "rough")
        return self._fitted[pitch_m, effort]

    def place(
        self,
        pitch_m: float,
        refine: Callable[[Placement], Placement] | None = None,
        spare_modules: int = 0,
        effort: Effort | None = None,
    ) -> tuple[Placement, int]:
        """The tables at a pitch, and how many modules the land holds whatever the target.

        `refine` may change them before the strays are dropped and the target is met. `spare_modules` are placed
        beyond the target.
        """
        settings, accepts = self.settings, self.ground.accepts if self.ground else None
        # Grading wins back most of what the best offset of level land loses, so no other is tried.
        effort = effort or ("one offset" if settings.terrain.grading else "full")
        placed = self._fit_to_ground(pitch_m, accepts, effort) if accepts else self.packer.place(pitch_m)
        kept = placed = self._without_strays(refine(placed) if refine else placed)
        wanted = target = (target_modules(settings) or placed.modules) + spare_modules
        while wanted < placed.modules:  # the cut may leave strays of its own, and must then reach further
            cut = self._without_strays(just_reaching(placed, wanted, accepts))
            if cut.modules >= target:
                kept = cut
                break
            wanted += min(target - cut.modules, max(placed.stock.modules))
        return kept, placed.modules
