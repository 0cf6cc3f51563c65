"""Groups of tables that do not pay for the road, fence and cable that only they need."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from layoutopt.arrays import Array, spread
from layoutopt.civil.axes import table_axes
from layoutopt.civil.premises import Premises, piece_of
from layoutopt.model.plant import Plant

_CELL_M = 40.0  # tables in cells that touch are one group


class AccessPrices(NamedTuple):
    """Zero for what the plant does not have."""

    road_per_m2: float
    link_per_m: float
    cable_per_m: float
    fence_per_m: float
    gate: float


def _groups(plant: Plant, piece: Array) -> tuple[Array, Array, Array]:
    """Each table's group; and points along the tables, with their groups."""
    from scipy import ndimage

    axes = table_axes(plant)
    counts = np.ceil(axes.length_m / _CELL_M).astype(np.intp) + 1
    table, place = spread(counts)
    points = axes.ends[table, 0] + axes.along[table] * (place * axes.length_m[table] / (counts[table] - 1))[:, None]
    cell_m = max(_CELL_M, plant.rows.pitch_m, np.ptp(points, axis=0).max() / 2000)
    cells = tuple(((points - points.min(axis=0)) // cell_m).astype(np.intp).T)
    grid = np.zeros([each.max() + 1 for each in cells], bool)
    grid[cells] = True
    label = ndimage.label(grid, np.ones((3, 3)))[0][cells][place == 0]
    group = np.unique(label * (piece.max() + 1) + piece, return_inverse=True)[1]
    return group, points, group[table]


def unpaying_groups(plant: Plant, premises: Premises, table_worth: Array, prices: AccessPrices) -> list[Array]:
    """The tables of each group to leave out.

    The largest always stays, and so does one on the way to others that pay for both.
    `table_worth` is what each table earns over its life beyond its own cost.
    """
    centres = plant.tables.centre
    group, points, point_group = _groups(
        plant, piece_of(premises.track if prices.road_per_m2 else premises.open_land, centres)
    )
    if not (count := group.max() + 1) > 1:
        return []
    worth, cost = np.bincount(group, table_worth), np.zeros(count)
    first = np.unique(group, return_index=True)[1]
    # The road and the fence round a piece of land are charged to the largest group on it.
    if prices.road_per_m2:
        piece = piece_of(premises.track, centres[first])
        for road in (road for road in plant.roads if road.kind != "own"):
            own = piece == piece_of(premises.track, shapely.get_coordinates(road.area.point_on_surface()))[0]
            cost[np.where(own, worth, -np.inf).argmax()] += road.area.area * prices.road_per_m2 * own.any()
    yard = piece_of(premises.fence_limit, centres[first])
    for index in np.unique(yard):
        hull = shapely.convex_hull(shapely.multipoints(points[np.isin(point_group, np.flatnonzero(yard == index))]))
        fence_m = hull.buffer(premises.fence.clearance_m + plant.width_m / 2).length
        cost[np.where(yard == index, worth, -np.inf).argmax()] += fence_m * prices.fence_per_m + prices.gate

    apart_m = np.zeros((count, count))
    for index in range(count):
        apart_m[index] = np.inf
        np.minimum.at(apart_m[index], point_group, KDTree(points[point_group == index]).query(points)[0] + 1e-3)
    land = piece_of(premises.outline, centres[first])
    link = apart_m * (prices.cable_per_m + prices.link_per_m * (land[:, None] == land) + 1e-6)
    np.fill_diagonal(link, 0)
    order, parent = csgraph.breadth_first_order(csgraph.minimum_spanning_tree(coo_array(link)), worth.argmax(), False)
    members, found = [[index] for index in range(count)], []
    for index in order[:0:-1]:
        cost[index] += link[index, parent[index]]
        if cost[index] > max(worth[index], 0):
            found.append(np.flatnonzero(np.isin(group, members[index])))
        else:
            worth[parent[index]] += worth[index]
            cost[parent[index]] += cost[index]
            members[parent[index]] += members[index]
    return found


def without_idle_roads(plant: Plant, premises: Premises) -> Plant:
    """Without the roads of land that no longer has a table."""
    inside = shapely.point_on_surface(np.array([road.area for road in plant.roads], object))
    is_used = np.isin(
        piece_of(premises.track, shapely.get_coordinates(inside)), piece_of(premises.track, plant.tables.centre)
    )
    return replace(
        plant, roads=tuple(road for road, used in zip(plant.roads, is_used, strict=True) if used or road.kind == "own")
    )
