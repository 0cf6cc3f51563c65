"""The shade-free pitch of fixed rows on any plane.

References
----------
Copper, Sproul and Bruce (2016), Applied Energy 161, 11–23.
"""

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.geo.vectors import SOLSTICE_DEG, direction, sun_vector, winter_declination_deg


def window_suns(lat: float, hours: float, azimuth_deg: float) -> Array:
    """The suns, as rows, that cast the longest shadows within `hours` of noon on the solstice.

    That is the winter solstice. In the tropics, rows that face the pole have the sun before them only on the other.
    """
    faces_pole = np.cos(np.radians(azimuth_deg)) * (1 if lat >= 0 else -1) > 1e-9
    days = [winter_declination_deg(lat)]
    if faces_pole and abs(lat) < SOLSTICE_DEG:
        days.append(-days[0])
    return np.concatenate([sun_vector(lat, day, np.linspace(12 - hours, 12 + hours, 17)) for day in days])


def pitch_ratio(modules: Array, ground: Array, suns: Array) -> Array:
    """Pitch along the ground over slant width, for unit normals of modules and ground (arrays of them too).

    It is infinite where the ground itself is in shade. The pitch is c + k·max(0, −(s·b)/(s·n)), with c = m·n and
    k·b = c·n − m, and that is max(c, (s·m)/(s·n)).
    """
    on_ground = ground @ suns.T
    lit = (on_ground > 1e-9) & (suns[:, 2] > 0)
    needed = np.where(lit, (modules @ suns.T) / np.where(lit, on_ground, 1), np.inf)
    return np.maximum(needed.max(axis=-1), (modules * ground).sum(axis=-1))


def plan_pitch_ratio(tilt_deg: float, azimuth_deg: float, along: ArrayLike, across: ArrayLike, suns: Array) -> Array:
    """Pitch on the plan over slant width, for rows that keep their direction and follow the ground along it.

    `along` and `across` are the ground's rise per metre; the modules face toward growing `across`.
    """
    rise_y, rise_x = (np.asarray(rise, float)[..., None] for rise in (along, across))
    x, y, z = direction(90, azimuth_deg), direction(90, azimuth_deg - 90), direction(0, 0)
    stretch = np.sqrt(1 + rise_y**2)
    tilt = np.radians(tilt_deg)
    modules = np.sin(tilt) * x + np.cos(tilt) * (z - rise_y * y) / stretch
    steepness = np.sqrt(1 + rise_x**2 + rise_y**2)
    ground = (z - rise_x * x - rise_y * y) / steepness
    return pitch_ratio(modules, ground, suns) * (stretch / steepness)[..., 0]
