"""A place to turn at each dead end."""

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.axes import rectangle_corners
from layoutopt.civil.clearing import Clearing
from layoutopt.civil.premises import Premises, prepared
from layoutopt.model.plant import Plant, Roadway, own_axes

_SEARCH_M, _STEP_M = 24.0, 1.5
_MODULES_PER_M = 0.5  # backing a lorry this much further is as bad as the loss of a module


def dead_ends(plant: Plant, premises: Premises) -> Array:
    """The ends of roads from which only one way leads on. A road that leaves the land does not end there."""
    width_m = premises.roads.width_m
    open_roads = np.array([road.area for road in plant.roads if road.kind != "perimeter"], object)
    middles = shapely.simplify(shapely.buffer(open_roads, -0.45 * width_m, quad_segs=1), 0.05 * width_m)
    tips = shapely.points(shapely.get_coordinates(middles))
    tips = tips[~shapely.dwithin(prepared(premises.outline.boundary), tips, 0.49 * width_m)]
    network = prepared(shapely.union_all([road.area for road in plant.roads]))
    turn = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    places = shapely.get_coordinates(tips)
    around = places[:, None] + 1.5 * width_m * np.column_stack([np.cos(turn), np.sin(turn)])
    on_road = shapely.contains_xy(network, around[..., 0], around[..., 1])
    is_end = ((on_road & ~np.roll(on_road, 1, axis=1)).sum(axis=1) == 1) & (on_road.mean(axis=1) < 0.2)
    ways_in = shapely.union_all([road.area for road in plant.roads if road.kind in ("own", "link")])
    gateways = ways_in & premises.outline.boundary.buffer(0.03, quad_segs=1) if is_end.any() else ways_in
    found: list[Array] = []
    for place in places[is_end & ~shapely.dwithin(gateways, tips, 1.5 * width_m)]:
        if all(np.hypot(*(place - other)) > 3 * width_m for other in found):
            found.append(place)
    return np.array(found).reshape(-1, 2)


def turning_places(plant: Plant, premises: Premises) -> tuple[list[Roadway], list[Array]]:
    """Round places near the dead ends, at the least loss of modules, and the ends that have no room for one."""
    radius_m, found, cramped = premises.roads.turning_radius_m, [], []
    if radius_m <= premises.roads.width_m / 2 or not len(ends := dead_ends(plant, premises)):
        return [], []
    clearing, network = Clearing(plant), prepared(shapely.union_all([road.area for road in plant.roads]))
    room = premises.fence_limit & premises.open_land
    room = prepared(shapely.buffer(room - shapely.union_all([pad.area for pad in plant.pads]), -radius_m - 0.1))
    across, along = own_axes(np.array(plant.rows.bearing_deg))
    steps = np.arange(-_SEARCH_M, _SEARCH_M + 1, _STEP_M)
    offsets = (steps[:, None, None] * across + steps[:, None] * along).reshape(-1, 2)
    for end in ends:
        places = (end + offsets)[shapely.contains_xy(room, *(end + offsets).T)]
        own = shapely.get_parts(network & shapely.points(end).buffer(_SEARCH_M))
        own = own[shapely.distance(own, shapely.points(end)).argmin()]
        places = places[shapely.contains_xy(own.buffer(radius_m - premises.roads.width_m / 2), *places.T)]
        if not len(places):
            cramped.append(end)
            continue
        sides = (np.tile(2 * radius_m * each, (len(places), 1)) for each in (across, along))
        cost = clearing.modules_lost(rectangle_corners(places, *sides)) + _MODULES_PER_M * np.hypot(*(places - end).T)
        found.append(Roadway("link", 2 * radius_m, shapely.points(places[cost.argmin()]).buffer(radius_m, quad_segs=6)))
    return found, cramped
