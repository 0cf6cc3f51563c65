"""The loss to snow, month by month."""

import functools
from typing import Literal, NamedTuple

import numpy as np
import pvlib

from layoutopt.arrays import Array
from layoutopt.model.mount import Mount
from layoutopt.weather.model import MONTH_OF_DAY, Weather

ASSUMED_PRECIPITATION_MM = 40.0
"""In a month of a continental winter."""
_CM_PER_MM = 1.0  # fresh snow is ten times as deep as its water
_SNOWS_BELOW_C = 1.0
_HALF_SNOW_C, _SPREAD_K = -1.0, 3.0
_EVENT_CM, _USUAL_EVENT_CM = 2.54, 7.0  # Townsend counts the days with over an inch
_HUMIDITY_PCT = 75.0


class Snowfall(NamedTuple):
    """Twelve months of a site."""

    cm: Array
    events: Array
    temp_air_c: Array
    source: Literal["snowfall", "snow depth", "precipitation", "temperature"]


def day_of_step(weather: Weather) -> Array:
    """From 0, by the sun's time."""
    return ((weather.time_h + weather.lon / 15) // 24).astype(np.intp) % len(MONTH_OF_DAY)


def snow_share(month_c: Array) -> Array:
    """The share of a month's precipitation that is assumed to fall as snow, by the month's mean temperature.

    >>> snow_share(np.array([-15, 0, 15])).round(2).tolist()
    [0.99, 0.42, 0.0]
    """
    return 1 / (1 + np.exp((month_c - _HALF_SNOW_C) / _SPREAD_K))


@functools.lru_cache(maxsize=8)
def snowfall(weather: Weather) -> Snowfall:
    """From the best record that the weather has, or else estimated from its temperature."""
    day = day_of_step(weather)
    month = MONTH_OF_DAY[day]
    month_c = np.bincount(month, weather.temp_c, 12) / np.bincount(month, minlength=12)

    def of_days(daily_cm: Array, source: Literal["snowfall", "snow depth", "precipitation"]) -> Snowfall:
        cm, events = (np.bincount(MONTH_OF_DAY, each, 12) for each in (daily_cm, daily_cm > _EVENT_CM))
        return Snowfall(cm, np.maximum(events, cm > _EVENT_CM), month_c, source)

    if weather.snowfall_cm is not None:
        return of_days(np.bincount(day, weather.snowfall_cm, 365), "snowfall")
    if weather.snow_depth_cm is not None:
        depth_cm = np.zeros(365)
        np.maximum.at(depth_cm, day, weather.snow_depth_cm)
        # A typical year's December is not the one before its January, so that step is no fall of snow.
        return of_days(np.maximum(np.diff(depth_cm, prepend=depth_cm[0]), 0), "snow depth")
    if weather.precipitation_mm is not None:
        frozen_mm = weather.precipitation_mm * (weather.temp_c < _SNOWS_BELOW_C)
        return of_days(np.bincount(day, frozen_mm * _CM_PER_MM, 365), "precipitation")
    cm = ASSUMED_PRECIPITATION_MM * _CM_PER_MM * snow_share(month_c)
    return Snowfall(cm, np.maximum(cm / _USUAL_EVENT_CM, 1) * (cm > _EVENT_CM), month_c, "temperature")


def snow_loss(snow: Snowfall, mount: Mount, tilt_deg: float, front_wh_m2: Array, rear_wh_m2: Array) -> Array:
    """The share of each month's DC energy that snow takes, by pvlib's Townsend model.

    A tracker counts as tilted by half its limit, the mean over its sweep. Townsend suggests the limit itself, which
    holds only for a plant that turns there to shed its snow.

    Parameters
    ----------
    front_wh_m2, rear_wh_m2 : each month's irradiation, Wh/m²; the rear's times the bifaciality.

    References
    ----------
    Townsend and Powers (2011). doi:10.1109/PVSC.2011.6186627
    """
    both_wh_m2 = np.maximum(front_wh_m2 + rear_wh_m2, 1.0)
    loss = pvlib.snow.loss_townsend(
        snow.cm,
        snow.events,
        mount.max_angle_deg / 2 if mount.is_tracker else tilt_deg,
        _HUMIDITY_PCT,
        snow.temp_air_c,
        both_wh_m2,
        mount.width_m / 2 if mount.is_tracker else mount.width_m,
        mount.clearance_m,
        string_factor=1.0 if mount.strings_up == 1 else 0.75,
    )
    return loss * (front_wh_m2 / both_wh_m2)  # the rear stays clear
