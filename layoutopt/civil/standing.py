"""How a straight table stands on the ground, and whether its mount allows that. Here y runs along the rows."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.geo.shapes import areas, turning
from layoutopt.model.mount import Mount
from layoutopt.site.relief import Relief, mask_outline

NO_HEIGHT = "no height"
LIMITS = (NO_HEIGHT, "slope along the row", "slope across the row", "pile length")
_BATCH = 1024  # tables at a time: larger arrays leave the cache, and are mapped afresh each time
_LOSS_CELL_M = 3.0
_LOSS_CELLS = 150_000


class Standing(NamedTuple):
    """For each table: the least-squares line through the ground at its piles, and the ground about that line."""

    along: Array
    across: Array
    """The rise per metre of plan, toward growing y and x."""
    level_m: Array
    """The line's height at the table's centre."""
    grounds_m: Array
    """The ground at each pile."""
    faults: Array
    """Whether it breaks each of `LIMITS`."""


class Ground:
    """A parcel's relief as one mount meets it, in one direction."""

    def __init__(self, relief: Relief, mount: Mount, tilt_deg: float, bearing_deg: float) -> None:
        self._relief, self._mount, self._turn = relief, mount, turning(bearing_deg)
        self._width_m = mount.width_m * math.cos(math.radians(tilt_deg))
        self._centres_m = self._width_m / 2 + np.arange(mount.sides) * (self._width_m + mount.ridge_gap_m)

    def _height_m(self, x: Array, y: Array) -> Array:
        (cos, sin), _ = self._turn
        return self._relief.height_m(x * cos + y * sin, y * cos - x * sin)

    def stand(self, x: Array, y: Array, kind: int) -> Standing:
        """Tables of a kind with their centres at x and y."""
        mount, table = self._mount, self._mount.tables[kind]
        x, y = x[:, None], y[:, None]
        piles_m = (np.array(table.pile_places) - 0.5) * table.length_m
        apart_m = piles_m - piles_m.mean()
        along = (self._height_m(x, y + piles_m) * apart_m).sum(axis=1, keepdims=True) / (apart_m @ apart_m)
        along = along.round(7)
        # A sloping table is shorter on the plan, which moves its piles.
        places_m = np.append(piles_m, [-table.length_m / 2, table.length_m / 2]) / np.hypot(1, np.nan_to_num(along))
        heights_m = self._height_m(x, y + places_m)
        grounds_m = heights_m[:, :-2]
        offsets_m = grounds_m - along * places_m[:, :-2]
        level_m = offsets_m.mean(axis=1)
        end_to_end = (heights_m[:, -1] - heights_m[:, -2]) / (places_m[:, -1] - places_m[:, -2])
        left_m, right_m = (self._height_m(x + side * self._width_m / 2, y + places_m) for side in (-1, 1))
        across = (right_m - left_m) / self._width_m
        # The piles' true places give a slightly different line, and the limits hold for both.
        deviations_m = offsets_m - level_m[:, None]
        refitted_m = deviations_m - (deviations_m * apart_m).sum(axis=1, keepdims=True) / (apart_m @ apart_m) * apart_m
        within = [
            ~np.isnan(along + heights_m + across).any(axis=1),
            np.maximum(np.abs(along[:, 0]), np.abs(end_to_end)) <= mount.max_slope_pct / 100,
            np.abs(across).max(axis=1) <= mount.max_cross_slope_pct / 100,
            np.maximum(np.abs(deviations_m), np.abs(refitted_m)).max(axis=1) <= mount.pile_tolerance_m,
        ]
        return Standing(along[:, 0], across.mean(axis=1).round(7), level_m, grounds_m, ~np.column_stack(within))

    def faults(self, x: Array, y: Array, kind: int) -> Array:
        """The limits that a row's table, or either of a dome's, breaks with its corner at x and y."""
        found = np.zeros((len(x), len(LIMITS)), bool)
        middle = y + self._mount.tables[kind].length_m / 2
        for start in range(0, len(x), _BATCH):
            some = slice(start, start + _BATCH)
            for centre_m in self._centres_m:
                found[some] |= self.stand(x[some] + centre_m, middle[some], kind).faults
        return found

    def accepts(self, x: Array, y: Array, kind: int) -> Array:
        return self.faults(x, y, kind).sum(axis=1) == 0

    def sample(self, land: shapely.Geometry, count: int) -> tuple[Array, Array]:
        """The slopes, along and across, of short tables that could stand at places spread over the land."""
        parts = shapely.get_parts(land)
        bounds = shapely.bounds(parts)
        sizes = bounds[:, 2:] - bounds[:, :2]
        part, place = spread(np.ceil(sizes.prod(axis=1) / land.area * count).astype(np.int64).clip(max=100 * count))
        x, y = (bounds[part, :2] + (0.5 + place[:, None] * [0.7548776662, 0.5698402910]) % 1 * sizes[part]).T
        inside = shapely.contains_xy(land, x, y)
        standing = self.stand(x[inside], y[inside], len(self._mount.tables) - 1)
        good = ~standing.faults.any(axis=1)
        return standing.along[good], standing.across[good]

    def lost(self, land: shapely.Geometry) -> dict[str, shapely.Geometry]:
        """The land that not even the shortest table can cover, by the first limit that a table centred there breaks."""
        from scipy import ndimage

        kind = len(self._mount.tables) - 1
        length_m, width_m = self._mount.tables[kind].length_m, self._centres_m[-1] + self._width_m / 2
        groups = shapely.get_parts(shapely.union_all(shapely.envelope(shapely.get_parts(land))))
        cell_m = max(_LOSS_CELL_M, math.sqrt(shapely.area(shapely.envelope(groups)).sum() / _LOSS_CELLS))
        pieces: dict[str, list[shapely.Geometry]] = {limit: [] for limit in LIMITS[1:]}
        for group in groups:
            left, bottom, right, top = group.bounds
            x, y = np.meshgrid(np.arange(left, right, cell_m) + cell_m / 2, np.arange(bottom, top, cell_m) + cell_m / 2)
            faults = self.faults(x.ravel() - width_m / 2, y.ravel() - length_m / 2, kind).reshape(*x.shape, len(LIMITS))
            reach = 2 * math.floor(length_m / 2 / cell_m) + 1
            bad = ndimage.minimum_filter1d(faults.any(axis=2), reach, axis=0)
            for index, limit in enumerate(LIMITS[1:], 1):
                if (mask := bad & (faults.argmax(axis=2) == index)).any():
                    cells = shapely.affinity.affine_transform(mask_outline(mask), [cell_m, 0, 0, cell_m, left, bottom])
                    pieces[limit].append(shapely.intersection(cells, group))
        lost = {
            limit: areas(shapely.intersection(areas(shapely.union_all(own)), land)) for limit, own in pieces.items()
        }
        return {limit: area for limit, area in lost.items() if not area.is_empty}
