"""A site as its roads, cables and fence see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import areas, inset
from layoutopt.settings.roads import FenceSettings, RoadSettings
from layoutopt.site.enclosure import enclosure

ROUNDING_M = 0.02
"""What stands exactly on an edge is on the land."""
_VERGE_M = 0.5


def prepared(shape: shapely.Geometry) -> shapely.Geometry:
    shapely.prepare(shape)
    return shape


def _shrunk(area: shapely.Geometry, by_m: float) -> shapely.Geometry:
    return areas(shapely.buffer(area, -by_m, quad_segs=2))


@dataclass(frozen=True, eq=False)
class Premises:
    """All is in the site frame. Each derived area is worked out once, for all the plants that are tried."""

    outline: shapely.Geometry
    excluded: shapely.Geometry
    buildable: shapely.Geometry
    """Where a table or a pad may stand, but for the roads."""
    setback_m: float
    roads: RoadSettings
    fence: FenceSettings
    gate: Array | None = None
    poi: Array | None = None

    @cached_property
    def open_land(self) -> shapely.Geometry:
        """Where a cable may run."""
        return self._without_excluded(self.outline)

    def _without_excluded(self, area: shapely.Geometry) -> shapely.Geometry:
        if self.excluded.is_empty:
            return areas(area)
        # Exclusions come back from a layout file with more vertices, which must not change a route.
        return areas(shapely.simplify(area - self.excluded, 1e-4, preserve_topology=False))

    @cached_property
    def reach(self) -> shapely.Geometry:
        """The open land, for tests that must not hang on rounding."""
        return prepared(shapely.buffer(self.open_land, ROUNDING_M, join_style="mitre", mitre_limit=1.5))

    @cached_property
    def track(self) -> shapely.Geometry:
        """An area whose edge is the centre line of a road round the land."""
        width_m = self.roads.width_m
        inside = inset(self.outline, max(self.setback_m - width_m * self.roads.in_setback, 0))
        return areas(inset(self._without_excluded(inside), width_m / 2))

    @cached_property
    def lane(self) -> shapely.Geometry:
        """Where a road's centre line keeps all of its width on open land, and within the fence."""
        land = areas(self.open_land & self.fence_limit) if self.fence.enabled else self.open_land
        return prepared(_shrunk(land, max(self.roads.width_m / 2 - 0.2, 0)))

    @cached_property
    def verges(self) -> tuple[shapely.Geometry, shapely.Geometry]:
        """Areas whose edges are ways for a trench: the inner edge of the road round the land, and the land's own."""
        return _shrunk(self.track, max(self.roads.width_m / 2 - _VERGE_M, 0)), _shrunk(self.open_land, 2 * _VERGE_M)

    @cached_property
    def fence_limit(self) -> shapely.Geometry:
        """The most that a fence encloses: it stands just outside the road round the land."""
        strip_m = max(self.roads.width_m * self.roads.in_setback, self.fence.clearance_m) + _VERGE_M
        whole = enclosure(self.outline, self.excluded)
        if self.setback_m <= strip_m:
            return prepared(whole)
        return prepared(areas(whole & shapely.buffer(self.outline, strip_m - self.setback_m, join_style="mitre")))


def piece_of(area: shapely.Geometry, points: Array) -> Array:
    """For each point, the part of an area that it is on, or else the nearest."""
    parts = shapely.get_parts(area)
    if len(parts) < 2:
        return np.zeros(len(points), np.intp)
    piece, places = np.full(len(points), -1), shapely.points(points)
    part, point = shapely.STRtree(places).query(parts, "intersects")
    piece[point] = part
    if (off := piece < 0).any():
        piece[off] = shapely.STRtree(parts).nearest(places[off])
    return piece


def crossings(lines: Array, land: shapely.Geometry) -> list[tuple[Array, float]]:
    """The middle and the length of each stretch of these lines that is off the land."""
    if not len(off := lines[~shapely.covers(land, lines)]):
        return []
    stretches = shapely.get_parts(shapely.line_merge(shapely.union_all(off) - land))
    stretches = stretches[shapely.length(stretches) > 0]
    middles = shapely.get_coordinates(shapely.line_interpolate_point(stretches, 0.5, normalized=True))
    return list(zip(middles, shapely.length(stretches).tolist(), strict=True))
