"""One typical year of weather, whatever it came from."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from layoutopt.arrays import Array
from layoutopt.model.note import Note

REFERENCE_YEAR = 2026
"""The calendar on which every typical year is laid: 365 days, and midway between two leap years."""
YEAR_H = 8760
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)


@dataclass(frozen=True, eq=False)
class Weather:
    """A whole year in equal steps, nights included, with no gaps. Light is the mean of each step, in W/m²."""

    name: str
    """What the `weather` column shows: a file's name, `pvgis`, `monthly` or `builtin`."""
    lat: float
    lon: float
    utc_offset_h: float | None
    """The site's standard time, where the source states it."""
    step_h: float
    """One hour, or a whole fraction of it."""
    time_h: Array
    """The moment that each step stands for, in hours from 1 January 00:00 UTC, modulo a year."""
    sun: Array
    """The unit vector toward the sun at each step, as rows of east, north and up."""
    ghi: Array
    dni: Array
    dhi: Array
    temp_c: Array
    notes: tuple[Note, ...] = ()
    """What was estimated or mended."""
    origin: Literal["builtin", "monthly", "hourly"] = "hourly"
    """What the year was made from. Only an hourly file has real extremes."""
    has_horizon: bool = False
    """Whether the terrain's far shade is already in the irradiance, as it is in PVGIS's."""
    wind_m_s: Array | None = None
    """At the height of the source, usually 10 m. This and the next three are None where they were not recorded."""
    precipitation_mm: Array | None = None
    """The water that falls in each step, as rain or as snow."""
    snow_depth_cm: Array | None = None
    snowfall_cm: Array | None = None
    """The fresh snow of each step."""
