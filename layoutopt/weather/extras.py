"""Wind, precipitation and snow. A file need not have them, so what is doubtful is left out and never refused."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array


class Extra(NamedTuple):
    """One quantity, in the unit of its field of `Weather`."""

    units: dict[str, float]
    """What one of each unit amounts to. The first is assumed."""
    most: float
    """The most that is credible in an hour. Above it lie the codes for a missing value."""
    most_a_year: float | None = None
    """For what falls: the most that is credible in a year."""


_LENGTHS_MM = {"mm": 1.0, "kg/m2": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_RATES_MM = {"mm/h": 1.0, "mm/day": 1 / 24}
_DEPTHS_CM = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}
EXTRAS = {
    "wind_m_s": Extra({"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 0.514444}, 75),
    # Many TMY3 files give tenths of a millimetre as millimetres: Greensboro's has 8,345 mm in its year.
    "precipitation_mm": Extra(_LENGTHS_MM | _RATES_MM, 200, 5000),
    "snow_depth_cm": Extra(_DEPTHS_CM, 900),
    # A mass of snow is ten times as deep as its water.
    "snowfall_cm": Extra(_DEPTHS_CM | {"kg/m2": 1.0}, 50, 3000),
}
_SPELLINGS = {
    "m/s": "m ?/ ?s(ec)?|m s-1|ms|mps",
    "km/h": "km ?/? ?hr?|kph",
    "mph": "mp/?h",
    "kn": "kn|kts?|knots",
    "mm/h": "mm ?/ ?h(r|our)?",
    "mm/day": "mm ?/ ?d(ay)?",
    "kg/m2": r"kg ?[/ ] ?m\^?-?2",
    "in": "in|inch(es)?",
}
_CODES = (99.9, 999, 999.9, 9999)
_LEAST_KNOWN = 0.75
_THAW_C = 3.0
_SNOWY_H = 1000.0


def extra_unit(quantity: str, header: str) -> str | None:
    """The unit that a column's name states.

    >>> extra_unit("wind_m_s", "wind_speed_10m (km/h)"), extra_unit("snow_depth_cm", "Snow Depth (m)")
    ('km/h', 'm')
    """
    text = unicodedata.normalize("NFKC", header).lower().replace("_", " ").replace("m s", "m/s")
    for unit in sorted(EXTRAS[quantity].units, key=len, reverse=True):
        if re.search(rf"[ (\[]({_SPELLINGS.get(unit, unit)})(-1)?[)\] ]*$", text):
            return unit
    return None


def converted(quantity: str, values: Array, unit: str | None, row_h: float) -> Array:
    """In the field's unit, with NaN for codes. What falls is given for each hour."""
    extra = EXTRAS[quantity]
    scaled = values * (extra.units[unit] if unit else 1.0)
    if extra.most_a_year and unit not in _RATES_MM:
        scaled = scaled / row_h
    return np.where((values < 0) | np.isin(values, _CODES), np.nan, scaled)


def _whole(extra: Extra, values: Array, step_h: float) -> Array | None:
    known = np.isfinite(values) & ((values <= extra.most) | bool(extra.most_a_year))
    if known.mean() < _LEAST_KNOWN:
        return None
    if extra.most_a_year is None:
        return np.interp(np.arange(len(values)), np.flatnonzero(known), values[known], period=len(values))
    fallen = np.where(known, values, 0.0) * step_h
    return fallen if fallen.max() <= extra.most and fallen.sum() <= extra.most_a_year else None


def complete(year: dict[str, Array], air_c: Array, step_h: float) -> dict[str, Array]:
    """Those that the year has on record, with no gaps.

    A year of zeros is no record of wind or precipitation, nor of snow where it is often cold enough for some.
    """
    is_snowless = (air_c < _THAW_C).sum() * step_h < _SNOWY_H
    found = {name: _whole(extra, year[name], step_h) for name, extra in EXTRAS.items() if name in year}
    return {
        name: values
        for name, values in found.items()
        if values is not None and (values.any() or (name.startswith("snow") and is_snowless))
    }
