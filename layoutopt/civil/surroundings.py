"""All that makes a site's horizon: its own ground, the terrain beyond, a measured horizon, and tall exclusions."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.horizon import obstacle_horizon, terrain_horizon
from layoutopt.model.ground import Surface

AZIMUTHS = 72
_NEAR_M = 300.0  # the ground beyond this looks alike from tables that stand near each other
_NEAR_STEP, _FAR_STEP = 1.2, 1.015
_FAR_EYES, _QUICK_EYES = 40, 800
_MASK_CELLS = 40_000
_PLACES = np.array([-1, 0, 1]) / 3


def _distances_m(first_m: float, last_m: float, step: float) -> Array:
    return np.geomspace(first_m, last_m, max(math.ceil(math.log(last_m / first_m, step)), 0) + 1)


def _nearest(known: Array, places: Array) -> Array:
    from scipy.spatial import KDTree

    return KDTree(known[:, :2]).query(places[:, :2])[1]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Horizons are elevations in degrees, at `AZIMUTHS` even steps clockwise from north."""

    outline: shapely.Geometry
    ground: Surface | None = None
    beyond: Surface | None = None
    """The terrain round the parcel, where that is to count."""
    reach_m: float = 0.0
    """How far it is searched."""
    measured_deg: Array | None = None
    obstacles: Array = field(default_factory=lambda: np.array([], object))
    heights_m: Array = field(default_factory=lambda: np.zeros(0))
    _known: dict[object, tuple[Array, Array]] = field(default_factory=dict)

    @cached_property
    def _mask(self) -> tuple[Array, Array, float]:
        left, bottom, right, top = self.outline.bounds
        cell_m = max(math.sqrt((right - left) * (top - bottom) / _MASK_CELLS), 2.0)
        east, north = (
            np.arange(left - cell_m, right + 2 * cell_m, cell_m),
            np.arange(bottom - cell_m, top + 2 * cell_m, cell_m),
        )
        shapely.prepare(self.outline)
        return (
            shapely.contains_xy(self.outline, east[:, None], north),
            np.array([east[0], north[0]]) - cell_m / 2,
            cell_m,
        )

    def _skyline_m(self, east: Array, north: Array, post_m: float) -> Array:
        """The parcel's ground with the tables on it, and the terrain beyond where that counts."""
        assert self.ground is not None
        mask, corner, cell_m = self._mask
        cells = (
            ((each - corner[i]) / cell_m).astype(np.intp).clip(0, mask.shape[i] - 1)
            for i, each in enumerate((east, north))
        )
        inside, found = mask[tuple(cells)], np.full(east.shape, np.nan)
        found[inside] = self.ground.height_m(east[inside], north[inside]) + post_m
        if self.beyond is not None:
            found[~inside] = self.beyond.height_m(east[~inside], north[~inside])
        return found

    def _spread_eyes(self, count: int, post_m: float) -> Array:
        """About so many places on the parcel, at the height of the tables."""
        mask, corner, cell_m = self._mask
        step = max(round(math.sqrt(mask.sum() / count)), 1)
        places = corner + (np.argwhere(mask[step // 2 :: step, step // 2 :: step]) * step + step // 2 + 0.5) * cell_m
        places = np.vstack([places, shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(self.outline)))])
        ground_m = self.ground.height_m(*places.T) if self.ground else np.zeros(len(places))
        if np.isnan(ground_m).all():
            ground_m = np.full(len(places), np.inf)  # from there nothing is in the way
        return np.column_stack([places, ground_m + post_m])[~np.isnan(ground_m)]

    def _terrain_deg(self, eyes: Array, post_m: float, distances_m: Array) -> Array:
        return terrain_horizon(lambda east, north: self._skyline_m(east, north, post_m), eyes, AZIMUTHS, distances_m)

    def far_deg(self, places: Array, post_m: float) -> Array:
        """The horizon of the distant terrain and the measured one, from places on the parcel."""
        found = np.zeros((len(places), AZIMUTHS), np.float32)
        left, bottom, right, top = self.outline.bounds
        reach_m = math.hypot(right - left, top - bottom) + self.reach_m
        if self.ground is not None and reach_m > _NEAR_M:
            if (key := ("far", post_m := round(post_m))) not in self._known:
                eyes = self._spread_eyes(_FAR_EYES, post_m)
                self._known[key] = eyes, self._terrain_deg(eyes, post_m, _distances_m(_NEAR_M, reach_m, _FAR_STEP))
            eyes, horizons_deg = self._known[key]
            found = horizons_deg[_nearest(eyes, places)]
        return found if self.measured_deg is None else np.maximum(found, self.measured_deg)

    def _horizon_deg(self, eyes: Array, post_m: float, from_m: float) -> Array:
        middle = eyes[:, eyes.shape[1] // 2]
        found = self.far_deg(middle, post_m)
        if self.ground is not None and from_m < _NEAR_M:
            found = np.maximum(found, self._terrain_deg(middle, post_m, _distances_m(from_m, _NEAR_M, _NEAR_STEP)))
        if not len(self.obstacles):
            return found[:, None]
        tall = obstacle_horizon(self.obstacles, self.heights_m, self.ground, eyes.reshape(-1, 3), post_m, AZIMUTHS)
        return np.maximum(found[:, None], tall.reshape(len(eyes), -1, AZIMUTHS))

    def horizon_deg(self, middles: Array, spans: Array, post_m: float, from_m: float) -> Array:
        """Each table's, by place along it and by azimuth.

        Parameters
        ----------
        middles, spans : the middle of each axis, and the way from one of its ends to the other; east, north and up, m.
        post_m : the axes' height above the ground, m.
        from_m : nearer ground than this is left to the model of row shading, m.
        """
        return self._horizon_deg(middles[:, None] + spans[:, None] * _PLACES[:, None], post_m, from_m)

    def quick_horizon_deg(self, places: Array, post_m: float) -> Array:
        """The same for a search, from the nearest of a grid of places that is worked out once."""
        if (key := ("quick", post_m := round(post_m))) not in self._known:
            eyes = self._spread_eyes(_QUICK_EYES, post_m)
            self._known[key] = eyes, self._horizon_deg(eyes[:, None], post_m, 30.0)
        eyes, horizons_deg = self._known[key]
        return horizons_deg[_nearest(eyes, places)]
