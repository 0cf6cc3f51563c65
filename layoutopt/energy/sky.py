"""All that a year's weather gives before any row is known.

References
----------
Perez et al. (1990), through pvlib. doi:10.1016/0038-092X(90)90055-H
"""

import functools
from dataclasses import dataclass

import numpy as np
import pvlib

from layoutopt.arrays import Array
from layoutopt.settings import Settings
from layoutopt.weather.model import Weather
from layoutopt.weather.monthly import EXTRATERRESTRIAL_W_M2

_LEAST_DIVISOR = np.cos(np.radians(85))  # Perez's own bound on the cosine of the zenith
_LOWEST_SUN = np.cos(np.radians(87.5))
"""Below this the sky is taken as isotropic, as in SAM. The bound above makes Perez's parts fall short of DHI there."""


@dataclass(frozen=True, eq=False)
class Sky:
    """The steps of a `Weather` that have daylight, in W/m². DHI is split as by Perez et al. (1990)."""

    weather: Weather
    day: Array
    """The indices of these steps in the weather."""
    sun: Array
    """The unit vector toward the sun, as three rows: east, north and up."""
    ghi: Array
    dni: Array
    circumsolar: Array
    """The diffuse irradiance from about the sun, on a plane that faces it."""
    isotropic: Array
    """That from the even sky, on a level plane."""
    horizon: Array
    """That from the band at the horizon, on an upright plane. It is negative under overcast."""
    temp_c: Array


def _perez(dhi: Array, dni: Array, up: Array, time_h: Array) -> tuple[Array, Array]:
    """DHI·F1 and DHI·F2, read off pvlib's result for an upright plane that faces the sun."""
    zenith = np.degrees(np.arccos(np.minimum(up, 1)))
    top = EXTRATERRESTRIAL_W_M2.take((time_h / 24).astype(np.intp), mode="wrap")
    airmass = pvlib.atmosphere.get_relative_airmass(zenith)
    found = pvlib.irradiance.perez(90, 0, dhi, dni, top, zenith, 0, airmass, return_components=True)
    parts = {name.removeprefix("poa_"): part for name, part in found.items()}  # newer pvlib adds the prefix
    return np.where(parts["sky_diffuse"] > 0, dhi - 2 * parts["isotropic"], 0), parts["horizon"]


@functools.lru_cache(maxsize=8)
def _prepare(weather: Weather, model: str) -> Sky:
    day = np.flatnonzero((weather.ghi > 0) | (weather.dhi > 0) | (weather.dni > 0))
    sun = np.ascontiguousarray(weather.sun.take(day, axis=0).T)
    dhi, dni = weather.dhi[day], weather.dni[day] * (sun[2] > 0)
    from_sun, horizon = np.zeros((2, len(day)))
    if model == "perez":
        lit = np.flatnonzero((sun[2] > _LOWEST_SUN) & (dhi > 0))
        from_sun[lit], horizon[lit] = _perez(dhi[lit], dni[lit], sun[2, lit], weather.time_h[day[lit]])
    circumsolar = from_sun / np.maximum(sun[2], _LEAST_DIVISOR)
    return Sky(weather, day, sun, weather.ghi[day], dni, circumsolar, dhi - from_sun, horizon, weather.temp_c[day])


def prepare(weather: Weather, settings: Settings) -> Sky:
    """The sky of this weather under `energy.sky`. The last few are kept, by the weather's identity."""
    return _prepare(weather, settings.energy.sky)
