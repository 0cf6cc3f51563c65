"""The least earthwork that lets tables stand, and the one finished surface that it gives."""

from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.axis import least_earthwork
from layoutopt.civil.finished import CELL_M, FinishedGround
from layoutopt.civil.standing import GroundDemand, edge_offsets_m, like_tables, stand
from layoutopt.model.ground import LIMITS, Earthworks, Standing, Surface
from layoutopt.model.plant import Plant
from layoutopt.settings.terrain import TerrainSettings

_MARGIN_M = 0.03  # the ground is brought this far into the band, for what lies between samples
_BEYOND_GRADING = [LIMITS.index("no height"), LIMITS.index("slope across the row")]
_SLOPE_RANGE = 0.1  # the best axis is sought this far from the ground's own slope


class Grading(NamedTuple):
    """Each table's axis with its least earthwork. A table that stands as it is has none."""

    along: Array
    axis_m: Array
    cut_m3: Array
    fill_m3: Array
    """Estimates for the table alone, with its side slopes."""
    is_needed: Array
    is_possible: Array
    """It stands, or can be made to within the greatest cut and fill."""


def graded_axes(plant: Plant, surface: Surface, standing: Standing, given: TerrainSettings) -> Grading:
    """For each table with no lawful axis: the axis that takes the least earthwork to bring the ground into its band."""
    mount, profile = plant.rows.mount, GroundDemand.of(plant.rows.mount, plant.rows.tilt_deg)
    is_hopeless = standing.faults[:, _BEYOND_GRADING].sum(axis=1) > 0
    is_needed, is_possible = standing.fails & ~is_hopeless, ~is_hopeless
    along, axis_m, (cut_m3, fill_m3) = standing.along.copy(), standing.axis_m.copy(), np.zeros((2, len(plant)))
    play_m, most = mount.pile_tolerance_m - min(_MARGIN_M, mount.pile_tolerance_m / 2), mount.max_slope_pct / 100
    for own, places, _, table in like_tables(plant, surface, is_needed):
        y_m = edge_offsets_m(table, 1.0) / np.hypot(1, along[own, None])
        nominal_m = places.ground_m(0, y_m) + profile.post_m
        clear_m = profile.touching_m(places, y_m, along[own]) + profile.clearance_m + _MARGIN_M
        cut_below_m, fill_above_m = np.maximum(nominal_m - play_m, clear_m), nominal_m + play_m
        slopes = np.clip(along[own] - _SLOPE_RANGE, -most, most), np.clip(along[own] + _SLOPE_RANGE, -most, most)
        axis_m[own], along[own] = least_earthwork(cut_below_m, fill_above_m, y_m, slopes)
        line_m = axis_m[own, None] + along[own, None] * y_m
        cut_m, fill_m = np.maximum(cut_below_m - line_m, 0), np.maximum(line_m - fill_above_m, 0)
        for volume_m3, depth_m in ((cut_m3, cut_m), (fill_m3, fill_m)):
            width_m = 2 * CELL_M + depth_m * 100 / given.side_slope_pct
            volume_m3[own] = (depth_m * width_m).mean(axis=1) * table.length_m
        is_possible[own] = (cut_m.max(axis=1) <= given.max_cut_m) & (fill_m.max(axis=1) <= given.max_fill_m)
    return Grading(along, axis_m, cut_m3, fill_m3, is_needed & is_possible, is_possible)


def _bound(ground: FinishedGround, plant: Plant, chosen: Array, grading: Grading, *, whole_line: bool) -> None:
    """Tell the surface how far it may move under these tables: all along their line, or at their piles alone."""
    mount, profile = plant.rows.mount, GroundDemand.of(plant.rows.mount, plant.rows.tilt_deg)
    play_m = mount.pile_tolerance_m - min(_MARGIN_M, mount.pile_tolerance_m / 2)
    for own, places, piles_m, table in like_tables(plant, ground.natural, chosen):
        along, axis_m = grading.along[own, None], grading.axis_m[own, None]
        cos = 1 / np.hypot(1, along)
        edges_y = edge_offsets_m(table) * cos
        line_y = edges_y if whole_line else piles_m * cos
        extra_m = axis_m + along * line_y - places.ground_m(0, line_y) - profile.post_m
        bounds = [(places.points(0, line_y), extra_m - play_m, extra_m + play_m)]
        for x_m, drop_m in profile.edges:
            y_m = edges_y + drop_m * along * cos
            spare_m = axis_m + along * edges_y - drop_m * cos - places.ground_m(x_m, y_m) - profile.clearance_m
            bounds.append((places.points(x_m, y_m), np.full(y_m.shape, -np.inf), spare_m - _MARGIN_M))
        for (east, north), low_m, high_m in bounds:
            if not whole_line:  # a table that stands asks for nothing, and only keeps what it has
                low_m, high_m = np.minimum(low_m, 0), np.maximum(high_m, 0)
            ground.bound(east.ravel(), north.ravel(), low_m.ravel(), high_m.ravel())


def grade(
    plant: Plant, natural: Surface, standing: Standing, allowed: shapely.Geometry, given: TerrainSettings
) -> tuple[Earthworks, Standing]:
    """Grade for every table that needs it, and stand all of them on the finished ground.

    Parameters
    ----------
    standing : the tables on the natural ground.
    allowed : the land on which earth may be moved.
    """
    grading = graded_axes(plant, natural, standing, given)
    if not grading.is_needed.any():
        return Earthworks(natural, (), grading.is_needed), standing
    footprints = shapely.polygons(plant.outlines())
    reach_m = max(given.max_cut_m, given.max_fill_m) * 100 / given.side_slope_pct + 3 * CELL_M
    ground = FinishedGround(natural, footprints[grading.is_needed], plant.rows.bearing_deg, reach_m)
    is_near = np.zeros(len(plant), bool)
    is_near[shapely.STRtree(footprints).query(footprints[grading.is_needed], "dwithin", reach_m)[1]] = True
    _bound(ground, plant, grading.is_needed, grading, whole_line=True)
    _bound(ground, plant, is_near & ~standing.fails, grading, whole_line=False)
    ground.settle(given.side_slope_pct / 100, given.max_cut_m, given.max_fill_m, allowed)

    columns = [column.copy() for column in standing]
    for column, values in zip(columns, stand(plant.keeping(is_near), ground), strict=True):
        column[is_near] = values
    # The side slopes are too short to count as the land's cross slope.
    finished = Standing(*columns)._replace(across=standing.across)
    finished.faults[:, _BEYOND_GRADING] = standing.faults[:, _BEYOND_GRADING]
    return Earthworks(ground, ground.areas(), grading.is_needed), finished
