"""Telling a raster's rounding and noise from relief, and taking them out."""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import linalg, ndimage

from layoutopt.arrays import Array
from layoutopt.io.terrain.cells import averaged, cell_m, extended, regridded
from layoutopt.io.terrain.tile import Tile
from layoutopt.model.note import note

MAX_CELL_M = 26.0
"""Between the cells of the global models, real ground differs by as much as their rounding and noise."""
LEAST_NOISE_M = 0.04
_WIDER_CELLS = 120
_STEPS_M = (1.0, 0.5, 0.3048, 0.25, 0.2)
_MAX_CELLS = 1_500_000
_BLOCK = 16
_SCALES = (0.5, 1, 2, 4, 8)


def smoothed(tile: Tile, name: str, wider: Callable[[float], Tile]) -> Tile:
    """A tile without its rounding or noise, or the same tile. `wider` gives it with so many metres more all round."""
    if min(tile.heights_m.shape) < 8 or cell_m(tile) > MAX_CELL_M:
        return tile
    every = math.ceil(math.sqrt(tile.heights_m.size / _MAX_CELLS))
    some = tile.heights_m[::every, ::every]
    if step_m := rounding_step_m(some):
        to_map = regridded(tile.to_map, (1 - every) / 2, (1 - every) / 2, every, every)
        rough = tile._replace(heights_m=some, to_map=to_map)
        heights_m, code, values = unrounded(some, step_m), "terrain-rounded", {"step_m": step_m}
    else:
        noise_m, is_white = noise_of(some)
        if not is_white or noise_m < LEAST_NOISE_M:
            return tile
        # A patch of rough ground can look like noise, but noise goes on all over the raster.
        around_m = _block_noise_m(wider(_WIDER_CELLS * cell_m(tile)).heights_m, 1)
        if len(around_m) and np.percentile(around_m, 10) < max(LEAST_NOISE_M, 0.6 * noise_m):
            return tile
        rough = averaged(tile, every)
        left_m = noise_m if every == 1 else noise_of(rough.heights_m)[0]
        heights_m, code, values = denoised(rough.heights_m, left_m), "terrain-noisy", {"noise_m": round(noise_m, 2)}
    most_m = round(float(np.nanmax(np.abs(heights_m - rough.heights_m))), 2)
    return rough._replace(heights_m=heights_m, notes=(*tile.notes, note(code, name=name, most_m=most_m, **values)))


def rounding_step_m(heights_m: Array) -> float | None:
    """The coarse step that heights were rounded to, if they were.

    A drawn ramp or a single bank can have round heights too. Only rounding makes a stair of many lone steps.
    """
    levels = np.unique(heights_m[~np.isnan(heights_m)])
    if len(levels) < 2 or (len(levels) == 2 and (levels % 1).any()):
        return None
    least_m = np.diff(levels).min()
    step_m = next((each for each in _STEPS_M if abs(least_m - each) < 2e-3), None)
    if not step_m:
        return None
    counts = (levels - levels[0]) / step_m
    if np.abs(counts - counts.round()).max() > 0.02:
        return None
    lone = kinks = 0
    for grid in (heights_m, heights_m.T):
        bend = np.nan_to_num(np.diff(grid, 2) / step_m).round()
        lone, kinks = lone + (bend[:, 1:] * bend[:, :-1] < 0).sum(), kinks + int(np.count_nonzero(bend))
    return step_m if lone > 0.25 * kinks else None


def noise_of(heights_m: Array) -> tuple[float, bool]:
    """The standard deviation of the noise in the quieter parts of a grid, and whether it is white noise.

    Mixed second differences leave almost nothing of smooth ground, and six times the deviation of white noise
    (Immerkær 1996). Such noise is the same in every part, and between cells two or three apart as between
    neighbours. Furrows, terraces and rough ground are neither.
    """
    found = [_block_noise_m(heights_m, lag) for lag in (1, 2, 3)]
    if min(map(len, found)) == 0:
        return 0.0, False
    quiet, usual = np.percentile(found[0], [10, 50])
    apart = [np.percentile(each, 25) for each in found]
    is_white = usual < 1.5 * quiet and max(apart[:2]) < 1.45 * min(apart[:2]) and 0.7 < apart[2] / apart[0] < 2.2
    return float(usual), bool(is_white and len(found[0]) >= 4)


def _block_noise_m(heights_m: Array, lag: int) -> Array:
    for _ in range(2):
        heights_m = heights_m[lag:] - heights_m[:-lag]
        heights_m = heights_m[:, lag:] - heights_m[:, :-lag]
    size = max(min(_BLOCK, min(heights_m.shape) // 2), 1)
    rows, columns = (count // size for count in heights_m.shape)
    blocks = np.abs(heights_m[: rows * size, : columns * size]).reshape(rows, size, columns, size)
    found = blocks.mean(axis=(1, 3)).ravel() * math.sqrt(math.pi / 2) / 6
    return found[found > 1e-6]  # water is often made level


@functools.lru_cache(maxsize=64)
def _factor(count: int, scale: float) -> Array:
    """The Cholesky factor of I + scale⁴·DᵀD, where D takes second differences."""
    bands, ones = np.zeros((3, count)), np.ones(count - 2)
    bands[0], bands[1, :-1], bands[2, :-2] = np.convolve(ones, [1, 4, 1]), np.convolve(ones, [-2, -2]), ones
    return linalg.cholesky_banded(bands * scale**4 + [[1], [0], [0]], lower=True)


def _smooth(heights: Array, scale: float) -> Array:
    """Whittaker's smoother (Eilers 2003) both ways, over about `scale` cells. It leaves a plane be, to its edges."""
    for _ in range(2):
        heights = linalg.cho_solve_banded((_factor(len(heights), scale), True), heights, check_finite=False).T
    return heights


def denoised(heights_m: Array, noise_m: float) -> Array:
    """Heights without white noise of this standard deviation.

    The grid is split into details of five sizes. Each is kept only where it stands out from what the noise alone
    would give, so a bank or a gully stays sharp while the field beside it becomes smooth.
    """
    ground, kept = extended(heights_m), np.zeros(heights_m.shape)
    pulse = np.pad([[1.0]], 64)
    whole, single = ground, pulse
    for scale in _SCALES:
        smoother, spread = _smooth(whole, scale), _smooth(single, scale)
        detail, variance = ground - smoother, noise_m**2 * ((pulse - spread) ** 2).sum()
        power = ndimage.gaussian_filter(detail**2, 1 + scale)
        kept += detail * np.clip(1 - (2.5 * variance / np.maximum(power, 1e-18)) ** 2, 0, 1)
        ground, pulse = smoother, spread
    return np.where(np.isnan(heights_m), np.nan, ground + kept)


def unrounded(heights_m: Array, step_m: float) -> Array:
    """A smooth surface that rounds to these heights.

    It starts smooth over the widest tread. Wherever it rounds to another height than the file's, the difference is
    added to it, spread ever more narrowly. What is left then is noise, or sharp relief that is put back as it is.
    """
    missing, level_m = np.isnan(heights_m), np.nanmin(heights_m)
    stair = extended(heights_m - level_m) / step_m

    is_tread = ndimage.maximum_filter(stair, 3) == ndimage.minimum_filter(stair, 3)
    widest = ndimage.distance_transform_cdt(is_tread).max()
    scales = 2 ** (np.arange(math.ceil(2 * math.log2(4 + widest)), 0, -1) / 2)
    ground = _smooth(stair, scales[0])
    for scale in scales.repeat(2):
        # On a gentle slope a small error moves a step a long way, so there it counts for less.
        rise = scale * np.hypot(*np.gradient(ground))
        excess = _excess(stair - ground)
        misfit = np.clip(rise, 0, 1) * (stair - ground.round()) + np.clip(1 - rise, 0, 1) * excess
        ground += _smooth(np.where(missing, 0, misfit), scale)
    excess = _excess(stair - ground)
    ground += excess * np.clip(ndimage.gaussian_filter(np.abs(excess), 1) / 0.05 - 1, 0, 1)
    return np.where(missing, np.nan, level_m + step_m * ground)


def _excess(difference: Array) -> Array:
    """What rounding cannot account for, in steps."""
    return difference - np.clip(difference, -0.5, 0.5)
