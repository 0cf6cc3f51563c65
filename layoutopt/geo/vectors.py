"""The sun and the ground as vectors: east, north, up, along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array

SOLSTICE_DEG = 23.45


def direction(from_vertical_deg: ArrayLike, azimuth_deg: ArrayLike) -> Array:
    """The unit normal of a surface with this tilt, facing this azimuth."""
    tilt, azimuth = np.broadcast_arrays(np.radians(from_vertical_deg), np.radians(azimuth_deg))
    return np.stack([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)], axis=-1)


def sun_vector(lat: float, declination_deg: ArrayLike, hour: ArrayLike) -> Array:
    """The unit vector toward the sun at a solar hour."""
    phi, delta, omega = np.radians(lat), np.radians(declination_deg), np.radians(15 * (np.asarray(hour) - 12))
    meridian = np.cos(delta) * np.cos(omega)
    north = np.cos(phi) * np.sin(delta) - np.sin(phi) * meridian
    up = np.sin(phi) * np.sin(delta) + np.cos(phi) * meridian
    return np.stack([-np.cos(delta) * np.sin(omega), north, up], axis=-1)


def winter_declination_deg(lat: float) -> float:
    return -SOLSTICE_DEG if lat >= 0 else SOLSTICE_DEG


def ground_slopes(slope_deg: float, aspect_deg: float, row_bearing_deg: float) -> tuple[float, float]:
    """A plane's rise per metre of plan along the rows (y) and across them (x)."""
    turn, fall = np.radians(aspect_deg - row_bearing_deg), np.tan(np.radians(slope_deg))
    return float(-fall * np.cos(turn)), float(-fall * np.sin(turn))
