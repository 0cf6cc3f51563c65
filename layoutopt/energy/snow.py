"""The loss to snow: a fall covers the modules, and slides off when air and sun are warm enough.

References
----------
Marion, Schaefer, Caine and Sanchez (2013), as pvlib.snow.coverage_nrel has it. doi:10.1016/j.solener.2013.07.029
"""

import functools
import math

import numpy as np
import pandas as pd
import pvlib

from layoutopt.arrays import Array
from layoutopt.energy.sky import Sky
from layoutopt.weather.model import MONTH_OF_DAY, Weather

_CM_PER_MM = 1.0  # fresh snow is ten times as deep as its water
_SNOWS_BELOW_C = 1.0
_COVERS_CM = 2.0  # in one day
_SLIDE_PER_H, _W_M2_PER_K = 0.197, 80.0  # Marion's: the share of a table's width, times the sine of its tilt
_SNOW_ALBEDO = 0.6
_TILT_STEP_DEG = 5.0
_LEAST_TILT_DEG = 5.0  # on a flatter module snow melts where it lies, which the model does not know
FALLS_PER_H = 5 / 730
"""Our assumption where there is no record: five falls in a month of freezing hours."""
_SPELL_K, _SPELL_H = 7.0, 9.3 * 24  # the cold and warm spells that a year of monthly means lacks


def day_of_step(weather: Weather) -> Array:
    """From 0, by the sun's time."""
    return ((weather.time_h + weather.lon / 15) // 24).astype(np.intp) % len(MONTH_OF_DAY)


def recorded_snowfall_cm(weather: Weather) -> Array | None:
    """In each step, from the best record that the weather has."""
    if weather.snowfall_cm is not None:
        return weather.snowfall_cm
    if weather.snow_depth_cm is not None:
        return np.maximum(np.diff(weather.snow_depth_cm, prepend=weather.snow_depth_cm[0]), 0)
    if weather.precipitation_mm is not None:
        return weather.precipitation_mm * (weather.temp_c < _SNOWS_BELOW_C) * _CM_PER_MM
    return None


def _poa(weather: Weather, tilt_deg: float, *, faces_equator: bool) -> Array:
    """Roughly, over snowy ground. A module that does not face the equator leans east or west, to the sun's side."""
    east, north, up = weather.sun.T
    sin, cos = math.sin(math.radians(tilt_deg)), math.cos(math.radians(tilt_deg))
    ahead = -north * math.copysign(1, weather.lat) if faces_equator else np.abs(east)
    direct = weather.dni * np.maximum(ahead * sin + up * cos, 0)
    return direct + weather.dhi * (1 + cos) / 2 + weather.ghi * _SNOW_ALBEDO * (1 - cos) / 2


def _recorded_loss(weather: Weather, snowfall_cm: Array, poa: Array, tilt_deg: float, bands: int) -> Array:
    day = day_of_step(weather)
    is_falling = (snowfall_cm > 0) & (np.bincount(day, snowfall_cm)[day] >= _COVERS_CM)
    if not is_falling.any():
        return np.zeros(len(day))
    shift = len(day) // 2 if weather.lat > 0 else 0  # from midsummer, so that December's snow lies into January
    times = pd.date_range("2001-01-01", periods=len(day), freq=pd.Timedelta(seconds=round(weather.step_h * 3600)))

    def series(values: Array) -> pd.Series:
        return pd.Series(np.roll(values, shift), times, float)

    depth = None if weather.snow_depth_cm is None else series(weather.snow_depth_cm)
    coverage = pvlib.snow.coverage_nrel(
        series(is_falling), series(poa), series(weather.temp_c), tilt_deg, snow_depth=depth, threshold_snowfall=0
    )
    return np.roll(pvlib.snow.dc_loss_nrel(coverage.to_numpy(), bands), -shift)


def _estimated_loss(weather: Weather, poa: Array, tilt_deg: float, bands: int) -> Array:
    """The same model's mean for falls that come at random: a band is dark unless it has slid clear since the last."""
    temp_c, steps = weather.temp_c, len(weather.temp_c)
    if weather.origin != "hourly":
        temp_c = temp_c + _SPELL_K * np.sin(2 * np.pi * weather.time_h / _SPELL_H)
    falls = (temp_c < _SNOWS_BELOW_C) * (FALLS_PER_H * weather.step_h)
    slide = (temp_c > -poa / _W_M2_PER_K) * (_SLIDE_PER_H * math.sin(math.radians(tilt_deg)) * weather.step_h)
    fallen, slid = (np.append(0, np.tile(each, 2).cumsum()) for each in (falls, slide))  # with the year before
    loss = np.zeros(steps)
    for band in range(1, bands + 1):
        since = np.maximum(np.searchsorted(slid, slid[-steps:] - band / bands, "right") - 1, 0)
        loss -= np.expm1(fallen[since] - fallen[-steps:])
    return loss / bands


@functools.lru_cache(maxsize=64)
def _loss_at(sky: Sky, tilt_deg: float, faces_equator: bool, bands: int) -> Array:
    weather, poa = sky.weather, _poa(sky.weather, tilt_deg, faces_equator=faces_equator)
    if (snowfall_cm := recorded_snowfall_cm(weather)) is None:
        return _estimated_loss(weather, poa, tilt_deg, bands)[sky.day]
    return _recorded_loss(weather, snowfall_cm, poa, tilt_deg, bands)[sky.day]


def snow_loss(sky: Sky, tilt_deg: float, bands: int, *, faces_equator: bool) -> Array:
    """The share of the front side's power that snow takes in each step of `Sky.day`.

    It is worked out every 5° of tilt and interpolated, so that a search finds it cheap and smooth.

    Parameters
    ----------
    bands : the circuits up a table's width, each of which is dark while snow lies on any part of it.
    """
    steps, part = divmod(max(tilt_deg, _LEAST_TILT_DEG) / _TILT_STEP_DEG, 1)
    loss = _loss_at(sky, steps * _TILT_STEP_DEG, faces_equator, bands)
    if part:
        loss = loss * (1 - part) + _loss_at(sky, (steps + 1) * _TILT_STEP_DEG, faces_equator, bands) * part
    return loss
