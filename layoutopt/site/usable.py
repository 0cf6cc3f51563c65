"""The land that is left for tables once the setback, the exclusions and the roads are taken away."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import DENSE_VERTICES, areas, inset, true_buffer, without_noise
from layoutopt.settings import Settings
from layoutopt.site.enclosure import enclosure

_EDGE_TOLERANCE_M = 2.0
_AREA_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


class Road(NamedTuple):
    kind: str
    """perimeter, service, or own."""
    length_m: float
    area: shapely.Geometry


@dataclass(frozen=True)
class Land:
    """A parcel in its site frame. Service roads depend on the rows' direction, and are not yet taken away."""

    outline: shapely.Geometry
    usable: shapely.Geometry
    roads: tuple[Road, ...]
    track: shapely.Geometry | None
    """Where a road's centre line may run."""
    free: shapely.Geometry
    """The usable land before any road is taken away."""


def kept_clear(shapes: Array, buffers_m: Array, outline: shapely.Geometry) -> shapely.Geometry:
    """All that lies within each shape's buffer, as far as it matters to a parcel."""
    pieces = []
    for distance_m in np.unique(buffers_m):
        window = shapely.buffer(outline.envelope, distance_m + 1, join_style="mitre")
        own = shapes[buffers_m == distance_m]
        own = own[shapely.intersects(window, own)]
        beyond = ~shapely.contains(window, own)
        own[beyond] = shapely.intersection(own[beyond], window)
        is_area = np.isin(shapely.get_type_id(own), _AREA_TYPES)
        for index in np.flatnonzero(is_area & (shapely.get_num_coordinates(own) > DENSE_VERTICES)):
            own[index] = without_noise(own[index], grow=True)
        pieces.append(true_buffer(own, distance_m) if distance_m else own)
    return areas(shapely.disjoint_subset_union_all(np.concatenate(pieces))) if pieces else shapely.MultiPolygon()


def road(kind: str, line: shapely.Geometry, width_m: float, *, square_ends: bool = False) -> Road:
    area = shapely.buffer(line, width_m / 2, cap_style="flat" if square_ends else "round")
    return Road(kind, line.length, area)


def without(land: shapely.Geometry, roads: list[Road]) -> shapely.Geometry:
    return areas(shapely.difference(land, shapely.union_all([each.area for each in roads]))) if roads else land


def usable_land(outline: shapely.Geometry, barred: shapely.Geometry, own_roads: Array, settings: Settings) -> Land:
    """What is left of an outline. `barred` is excluded land, and `own_roads` are the user's centre lines."""
    plain = without_noise(outline)

    def free(setback_m: float) -> shapely.Geometry:
        inside = inset(plain, setback_m)
        return inside if barred.is_empty else areas(shapely.difference(inside, barred))

    given, setback_m = settings.roads, settings.layout.setback_m
    usable, track, roads = free(setback_m), None, []
    if (
        settings.fence.enabled
        and (clear_m := settings.fence.clearance_m)
        and (clear_m > setback_m or not barred.is_empty)
    ):
        usable = areas(usable & inset(enclosure(outline, barred), clear_m))
    for line in own_roads:
        if not (area := areas(shapely.intersection(road("own", line, given.width_m).area, outline))).is_empty:
            roads.append(Road("own", shapely.intersection(line, outline).length, area))
    has_perimeter = bool(given.spacing_m) if given.perimeter is None else given.perimeter
    if has_perimeter or given.spacing_m:
        track = inset(free(max(setback_m - given.width_m, 0)) if given.in_setback else usable, given.width_m / 2)
        rings = shapely.get_exterior_ring(shapely.get_parts(areas(track))) if has_perimeter else []
        roads += [road("perimeter", ring, given.width_m) for ring in rings]
    return Land(outline, without(usable, roads), tuple(roads), track, usable)


def edge_bearings_deg(outline: shapely.Geometry, count: int) -> list[float]:
    """The directions of the longest edges, longest first, within 0–180. An edge surveyed in many steps is one."""
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.simplify(outline, _EDGE_TOLERANCE_M)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    east, north = np.diff(points, axis=0)[ring[1:] == ring[:-1]].T
    bearings = np.degrees(np.arctan2(east, north)).round(6) % 180
    return list(dict.fromkeys(bearings[np.lexsort((bearings, -np.hypot(east, north).round(2)))].tolist()))[:count]
