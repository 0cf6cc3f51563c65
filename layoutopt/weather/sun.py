"""Where the sun is at each step of the reference year.

References
----------
pvlib.solarposition.ephemeris, and Spencer (1971), Search 2(5), 172, for the checks.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

from layoutopt.arrays import Array
from layoutopt.geo.vectors import direction
from layoutopt.weather.clock import moments
from layoutopt.weather.model import YEAR_H

_SUNRISE_DEG = -0.833  # the upper rim on the horizon, with refraction


class SunPath(NamedTuple):
    """The sun's daily circle: cos(zenith) = level + swing·cos(hour angle), without refraction."""

    level: Array
    swing: Array
    hour_angle: Array
    """Radians after solar noon, from -π to π."""
    top_w_m2: Array
    """The beam above the atmosphere."""

    @property
    def up(self) -> Array:
        """The cosine of the zenith angle, negative at night."""
        return self.level + self.swing * np.cos(self.hour_angle)


def equation_of_time_h(time_h: Array) -> Array:
    """How far true solar time is ahead of mean solar time."""
    days = np.arange(367)
    return np.interp(time_h % YEAR_H / 24 + 0.5, days, pvlib.solarposition.equation_of_time_spencer71(days)) / 60


def course(lat: float, lon: float, time_h: Array) -> SunPath:
    """The sun's course by Spencer's series: good to a minute, which serves for checks, and cheap."""
    days = np.arange(367)
    day = time_h % YEAR_H / 24 + 0.5
    declination = np.interp(day, days, pvlib.solarposition.declination_spencer71(days))
    solar_h = time_h + lon / 15 + equation_of_time_h(time_h)
    return SunPath(
        np.sin(np.radians(lat)) * np.sin(declination),
        np.cos(np.radians(lat)) * np.cos(declination),
        (solar_h % 24 - 12) * np.pi / 12,
        np.interp(day, days, pvlib.irradiance.get_extra_radiation(days)),
    )


def lit_part(sun: SunPath, step_h: float) -> tuple[Array, Array]:
    """The share of each step in which the sun is up, and the hours from the step's middle to that part's."""
    sunset = np.arccos(np.clip((np.sin(np.radians(_SUNRISE_DEG)) - sun.level) / np.maximum(sun.swing, 1e-9), -1, 1))
    sunset = np.where(sunset < np.pi, sunset, np.inf)  # under the midnight sun no step is cut
    half = step_h * np.pi / 24
    start, stop = np.maximum(sun.hour_angle - half, -sunset), np.minimum(sun.hour_angle + half, sunset)
    share = np.maximum(stop - start, 0) / (2 * half)
    return share, np.where(share > 0, (start + stop) / 2 - sun.hour_angle, 0) * 12 / np.pi


def sun_vectors(lat: float, lon: float, time_h: Array, step_h: float = 0) -> Array:
    """Unit vectors toward the sun as it is seen, as rows of east, north and up.

    For means over `step_h`, a step that holds sunrise or sunset has the sun of the middle of its lit part, as in SAM.
    """
    if step_h:
        time_h = time_h + lit_part(course(lat, lon, time_h), step_h)[1]
    position = pvlib.solarposition.ephemeris(pd.DatetimeIndex(moments(time_h), tz="UTC"), lat, lon)
    return direction(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy())
