"""The horizon that hills, woods and buildings make. Azimuths are even steps clockwise from north."""

from collections.abc import Callable

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.model.ground import Surface

EARTH_RADIUS_M = 6_371_000.0
_LOWEST_TAN = 1 / 20  # an obstacle that is lower than this, about 3°, hides next to nothing
_LONGEST_EDGE_M = 50.0
_POINTS_AT_ONCE = 512


def terrain_horizon(height_m: Callable[[Array, Array], Array], eyes: Array, count: int, distances_m: Array) -> Array:
    """The elevation of the ground, in degrees, from each eye (rows) at each azimuth (columns).

    Parameters
    ----------
    height_m : the ground at places east and north, m; NaN where it is not to count.
    eyes : east, north and height, m.
    count : the number of azimuths.
    distances_m : where the ground is looked at along each, m. It falls away with the earth's curvature.
    """
    azimuth = np.arange(count)[:, None] * (2 * np.pi / count)
    east_m, north_m = np.sin(azimuth) * distances_m, np.cos(azimuth) * distances_m
    fall_m, found = distances_m**2 / (2 * EARTH_RADIUS_M), np.zeros((len(eyes), count), np.float32)
    size = max(20_000 // east_m.size, 1)
    for start in range(0, len(eyes), size):
        east, north, eye_m = eyes[start : start + size].T[..., None, None]
        slopes = (height_m(east + east_m, north + north_m) - fall_m - eye_m) / distances_m
        found[start : start + size] = np.degrees(np.arctan(np.fmax.reduce(slopes, axis=2, initial=0)))
    return found


def _edges(shapes: Array) -> tuple[Array, Array, Array]:
    """The two ends of each edge of some areas, and whose it is."""
    parts, shape = shapely.get_parts(
        shapely.segmentize(shapely.simplify(shapes, 0.25), _LONGEST_EDGE_M), return_index=True
    )
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = np.flatnonzero(ring[1:] == ring[:-1])
    return points[joined], points[joined + 1], shape[part[ring[joined]]]


def obstacle_horizon(
    shapes: Array, heights_m: Array, ground: Surface | None, eyes: Array, eye_m: float, count: int
) -> Array:
    """The elevation of prisms that stand on the ground, in degrees, from each eye (rows) at each azimuth (columns).

    Parameters
    ----------
    shapes, heights_m : their outlines in the site frame, and their heights above the ground, m.
    eyes : east, north and height, m.
    eye_m : the eyes' height above their own ground, m. An obstacle on unknown ground stands as high as that ground.
    """
    start, end, owner = _edges(shapes)
    found, step = np.zeros((len(eyes), count), np.float32), 2 * np.pi / count
    feet_m = np.array([ground.height_m(*each.T) if ground else np.full(len(each), np.nan) for each in (start, end)])
    middle, reach_m = (start + end) / 2, heights_m[owner] / _LOWEST_TAN + _LONGEST_EDGE_M / 2
    for first in range(0, len(eyes), _POINTS_AT_ONCE):
        some = eyes[first : first + _POINTS_AT_ONCE]
        outside = np.maximum(np.maximum(some[:, :2].min(axis=0) - middle, middle - some[:, :2].max(axis=0)), 0)
        near = np.flatnonzero(np.hypot(*outside.T) < reach_m)
        eye, edge = np.nonzero(np.hypot(*(middle[near, i] - some[:, i, None] for i in (0, 1))) < reach_m[near])
        edge = near[edge]
        a, b = start[edge] - some[eye, :2], end[edge] - some[eye, :2]
        from_a = np.arctan2(a[:, 0], a[:, 1])
        sweep = np.arctan2(a[:, 1] * b[:, 0] - a[:, 0] * b[:, 1], (a * b).sum(axis=1))
        low = np.ceil(np.minimum(from_a, from_a + sweep) / step).astype(np.int64)
        pair, place = spread(np.floor(np.maximum(from_a, from_a + sweep) / step).astype(np.int64) - low + 1)
        ray, eye, edge, a, b = low[pair] + place, eye[pair], edge[pair], a[pair], b[pair]
        sin, cos = np.sin(ray * step), np.cos(ray * step)
        off_a, off_b = (each[:, 0] * cos - each[:, 1] * sin for each in (a, b))
        share = np.divide(off_a, off_a - off_b, out=np.zeros(len(ray)), where=off_a != off_b)
        distance_m = np.hypot(*(a + (b - a) * share[:, None]).T)
        foot_m = feet_m[0, edge] + (feet_m[1, edge] - feet_m[0, edge]) * share - some[eye, 2]
        above_m = np.where(np.isnan(foot_m), -eye_m, foot_m) + heights_m[owner[edge]]
        np.maximum.at(found, (first + eye, ray % count), np.degrees(np.arctan2(above_m, distance_m)).astype(np.float32))
    return found
