"""Where the ground takes a table, quickly enough to try one at every metre of every row. Here y runs along the rows."""

import math

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.civil.axis import nearest_axis
from layoutopt.civil.standing import EDGE_MARGIN_M, EDGE_STEP_M, Fit, GroundDemand, Places, fit, pile_offsets_m
from layoutopt.geo.shapes import areas, turning
from layoutopt.model.ground import LIMITS, Surface
from layoutopt.model.mount import Mount
from layoutopt.site.relief import mask_outline

_BATCH = 2048  # tables at a time: larger arrays leave the cache, and are mapped afresh each time
_BLOCK = 128  # samples of a row in which tables share one look at the ground
_POOL = 8  # samples of an edge that count as their worst, where the axis must be tilted
_MARGIN_M = 0.015  # beyond that of the full check, so that whatever passes here passes there
_ROUNDING_M = 1e-5
_LOSS_CELL_M = 3.0
_LOSS_CELLS = 150_000


class Probe:
    """A parcel's ground as one mount meets it, in one direction.

    A table passes if the least-squares line through the ground keeps the limits of slope and reveal, and if its axis
    can be raised or tilted from there until its edges are clear.
    """

    def __init__(self, surface: Surface, mount: Mount, tilt_deg: float, bearing_deg: float) -> None:
        self._surface, self._mount, self._turn = surface, mount, turning(bearing_deg)
        self._profile = GroundDemand.of(mount, tilt_deg)
        width_m = self._profile.width_m
        self._centres_m = width_m / 2 + np.arange(mount.sides) * (width_m + mount.ridge_gap_m)

    def _places(self, x: Array, y: Array) -> Places:
        return Places(self._surface, np.column_stack([x, y]) @ self._turn.T, *self._turn.T)

    def fit(self, x: Array, y: Array, kind: int) -> Fit:
        """Tables of a kind with their centres at x and y."""
        table = self._mount.tables[kind]
        return fit(self._places(x, y), self._profile, pile_offsets_m(table), table.length_m)

    def _too_low(self, x: Array, y: Array, kind: int, line: Fit, sense: int) -> Array:
        """Whether no lawful axis clears the ground. Tables of one row share their samples of it."""
        mount, profile, half_m = self._mount, self._profile, self._mount.tables[kind].length_m / 2
        count = math.ceil((2 * half_m / EDGE_STEP_M + 2) / _POOL) * _POOL
        block, first = np.divmod(np.floor((y - half_m) / EDGE_STEP_M).astype(np.int64), _BLOCK)
        starts, which = np.unique(x + 1j * block, return_inverse=True)
        places = self._places(starts.real, starts.imag * _BLOCK * EDGE_STEP_M)
        along_m = np.arange(_BLOCK + count) * EDGE_STEP_M
        touching_m = np.max([places.ground_m(sense * edge_x, along_m) + drop for edge_x, drop in profile.edges], axis=0)
        base_m = np.nan_to_num(touching_m[:, :1])  # from there, single precision is enough, and twice as quick
        windows = np.lib.stride_tricks.sliding_window_view((touching_m - base_m).astype(np.float32), count, axis=1)

        first_y, along_m = (block * _BLOCK + first) * EDGE_STEP_M - y, along_m[:count]
        margin_m = min(EDGE_MARGIN_M + _MARGIN_M, (mount.clearance_m - profile.clearance_m) / 2)
        leaning_m = profile.edges[0][1] * (np.hypot(1, line.along) - 1)
        spare_m = line.level_m + profile.post_m - leaning_m - profile.short_of_limit_m(line.steepest_across)
        allowed_m = spare_m - profile.clearance_m - margin_m - base_m[which, 0] + line.along * first_y
        above_m = windows[which, first]
        above_m -= np.multiply.outer(line.along.astype(np.float32), along_m.astype(np.float32))
        beyond = first_y[:, None] + along_m[-_POOL - 2 :] > half_m + EDGE_STEP_M
        above_m[:, -_POOL - 2 :][beyond] = -np.inf
        extra_m = line.level_m[:, None] + line.along[:, None] * line.piles_y - line.grounds_m
        play_m, worst_m = mount.pile_tolerance_m - _MARGIN_M, above_m.max(axis=1) - allowed_m
        fails = ~((worst_m <= _ROUNDING_M) | (worst_m <= play_m - extra_m.max(axis=1)))
        if len(own := np.flatnonzero(fails & (worst_m < 2.5 * play_m))):
            pooled_m = above_m[own].reshape(len(own), -1, _POOL).max(axis=2) - allowed_m[own, None]
            pooled_m, ends_y = np.maximum(pooled_m, -2 * play_m), (first_y[own, None] + along_m).clip(-half_m, half_m)
            floor_m = np.hstack([pooled_m, pooled_m, -play_m - extra_m[own]])
            floor_y = np.hstack([ends_y[:, ::_POOL], ends_y[:, _POOL - 1 :: _POOL], line.piles_y[own]])
            slopes = -mount.max_slope_pct / 100 - line.along[own], mount.max_slope_pct / 100 - line.along[own]
            fails[own] = nearest_axis(floor_m, floor_y, play_m - extra_m[own], line.piles_y[own], slopes, 8)[2] > 0
        return fails

    def faults(self, x: Array, y: Array, kind: int) -> Array:
        """The limits that a row's table, or either of a dome's, breaks with its corner at x and y."""
        found = np.zeros((len(x), len(LIMITS)), bool)
        middle = y + self._mount.tables[kind].length_m / 2
        for start in range(0, len(x), _BATCH):
            some = slice(start, start + _BATCH)
            for centre_m, sense in zip(self._centres_m, (-1, 1)[-self._mount.sides :], strict=True):
                line = self.fit(x[some] + centre_m, middle[some], kind)
                found[some, :-1] |= line.faults
                if len(own := np.flatnonzero(~line.faults.any(axis=1))):
                    passed = Fit(*(column[own] for column in line))
                    found[start + own, -1] |= self._too_low(
                        x[some][own] + centre_m, middle[some][own], kind, passed, sense
                    )
        return found

    def accepts(self, x: Array, y: Array, kind: int) -> Array:
        return np.asarray(~self.faults(x, y, kind).any(axis=1))

    def sample(self, land: shapely.Geometry, count: int) -> tuple[Array, Array]:
        """The slopes, along and across, of short tables that could stand at places spread over the land."""
        parts = shapely.get_parts(land)
        bounds = shapely.bounds(parts)
        sizes = bounds[:, 2:] - bounds[:, :2]
        part, place = spread(np.ceil(sizes.prod(axis=1) / land.area * count).astype(np.int64).clip(max=100 * count))
        x, y = (bounds[part, :2] + (0.5 + place[:, None] * [0.7548776662, 0.5698402910]) % 1 * sizes[part]).T
        inside = shapely.contains_xy(land, x, y)
        standing = self.fit(x[inside], y[inside], len(self._mount.tables) - 1)
        good = ~standing.faults.any(axis=1)
        return standing.along[good], standing.across[good]

    def lost(self, land: shapely.Geometry) -> dict[str, shapely.Geometry]:
        """The land that not even the shortest table can cover, by the first limit that a table centred there breaks."""
        from scipy import ndimage

        kind = len(self._mount.tables) - 1
        length_m, width_m = self._mount.tables[kind].length_m, self._centres_m[-1] + self._profile.width_m / 2
        groups = shapely.get_parts(shapely.union_all(shapely.envelope(shapely.get_parts(land))))
        cell_m = max(_LOSS_CELL_M, math.sqrt(shapely.area(shapely.envelope(groups)).sum() / _LOSS_CELLS))
        pieces: dict[str, list[shapely.Geometry]] = {limit: [] for limit in LIMITS[1:]}
        for group in groups:
            left, bottom, right, top = group.bounds
            x, y = np.meshgrid(np.arange(left, right, cell_m) + cell_m / 2, np.arange(bottom, top, cell_m) + cell_m / 2)
            faults = self.faults(x.T.ravel() - width_m / 2, y.T.ravel() - length_m / 2, kind)
            faults = faults.reshape(*x.T.shape, len(LIMITS)).swapaxes(0, 1)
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
