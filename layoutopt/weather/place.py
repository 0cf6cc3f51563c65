"""A file's weather used at another place than its own."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.model.note import Note, note
from layoutopt.weather.extras import EXTRAS
from layoutopt.weather.model import YEAR_H, Weather

FAR_KM = 100.0
_EARTH_RADIUS_KM = 6371.0
_EQUATOR_BELT_DEG = 5.0
_HALF_YEAR_H = 182 * 24


def distance_km(lat: float, lon: float, other_lat: ArrayLike, other_lon: ArrayLike) -> Array:
    """Along the great circle."""
    north, other, east = np.radians(lat), np.radians(other_lat), np.radians(np.subtract(other_lon, lon))
    half_chord = np.sin((other - north) / 2) ** 2 + np.cos(north) * np.cos(other) * np.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half_chord, 1)))


@functools.lru_cache(maxsize=16)
def mirrored(weather: Weather) -> Weather:
    """The same year across the equator: the sun in the other half of the sky, and the seasons half a year on."""
    steps = round(_HALF_YEAR_H / weather.step_h)

    def later(values: Array) -> Array:
        return np.roll(values, steps, axis=0)

    extras: dict[str, Any] = {name: later(v) for name in EXTRAS if (v := getattr(weather, name)) is not None}
    return replace(
        weather,
        lat=-weather.lat,
        time_h=later(weather.time_h + _HALF_YEAR_H) % YEAR_H,
        sun=later(weather.sun * [1, -1, 1]),
        ghi=later(weather.ghi),
        dni=later(weather.dni),
        dhi=later(weather.dhi),
        temp_c=later(weather.temp_c),
        notes=(*weather.notes, note("weather-mirrored", file=weather.name)),
        **extras,
    )


def moved(weather: Weather, lat: float, lon: float) -> tuple[Weather, list[Note]]:
    """The weather to use at a place, and all its notes."""
    km = float(distance_km(lat, lon, weather.lat, weather.lon))
    if lat * weather.lat < 0 and abs(lat) > _EQUATOR_BELT_DEG:
        weather = mirrored(weather)
    far = [note("weather-far", file=weather.name, distance_km=km)] if km > FAR_KM else []
    return weather, [*far, *weather.notes]
