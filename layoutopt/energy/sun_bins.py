"""A year's daylight, gathered by where the sun stands, so that thousands of tables can each be given their own."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.sky import Sky

# Rows shade each other under a low sun, so the bins are finest there.
_FINE = (0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 27, 30, 34, 38, 44, 50, 58, 68), 8
_COARSE = (0, 4, 8, 12, 16, 20, 25, 31, 40, 55), 20


class SunBins(NamedTuple):
    """Bins of the sun's elevation and azimuth."""

    sky: Sky
    """With one step for each bin: its mean irradiance, and the sun where its beam comes from on the whole."""
    of_step: Array
    """The bin of each step of the year's `Sky.day`."""
    steps: Array
    """How many steps each bin holds."""
    azimuth_deg: Array
    elevation_deg: Array
    height_deg: Array
    """The range of elevation over which each bin's beam is spread."""


@functools.lru_cache(maxsize=4)
def sun_bins(sky: Sky, *, coarse: bool = False) -> SunBins:
    """Some 350 bins, or with `coarse` a quarter as many."""
    edges_deg, sector_deg = _COARSE if coarse else _FINE
    elevation_deg = np.degrees(np.arcsin(np.clip(sky.sun[2], -1, 1)))
    sector = np.floor(np.degrees(np.arctan2(sky.sun[0], sky.sun[1])) / sector_deg).astype(np.int64)
    _, of_step, steps = np.unique(
        np.searchsorted(edges_deg, elevation_deg) * 1000 + sector, return_inverse=True, return_counts=True
    )
    weight = sky.dni + sky.circumsolar + 1e-3
    weight = weight / np.bincount(of_step, weight)[of_step]
    sun = np.array([np.bincount(of_step, axis * weight) for axis in sky.sun])
    sun = sun / np.linalg.norm(sun, axis=0)
    middle_deg = np.degrees(np.arcsin(sun[2]))
    height_deg = np.sqrt(12 * np.bincount(of_step, (elevation_deg - middle_deg[of_step]) ** 2 * weight))
    names = ("ghi", "dni", "circumsolar", "isotropic", "horizon", "temp_c")
    means = {name: np.bincount(of_step, getattr(sky, name)) / steps for name in names}
    azimuth_deg = np.degrees(np.arctan2(sun[0], sun[1])) % 360
    binned = replace(sky, day=np.arange(len(steps)), sun=sun, **means)  # type: ignore[arg-type]
    return SunBins(binned, of_step, steps, azimuth_deg, middle_deg, np.maximum(height_deg, 0.5))


def some_steps(sky: Sky, steps: slice) -> Sky:
    """A part of a sky."""
    names = ("day", "ghi", "dni", "circumsolar", "isotropic", "horizon", "temp_c")
    return replace(sky, sun=sky.sun[:, steps], **{name: getattr(sky, name)[steps] for name in names})
