"""The yield by the hour and by the month, on the site's clock."""

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.energy.even_rows import plane_tracking
from layoutopt.energy.geometry import LARGE_PLANT, ArrayGeometry
from layoutopt.energy.sky import Sky
from layoutopt.energy.timeseries import TimeSeries, simulate
from layoutopt.model.mount import Rows
from layoutopt.model.production import WiringLosses
from layoutopt.settings import Settings
from layoutopt.spacing.tracker import MODES
from layoutopt.weather.clock import clock_hours
from layoutopt.weather.model import MONTH_OF_DAY, REFERENCE_YEAR, YEAR_H

_MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)


def _irradiances(sky: Sky, steps: TimeSeries) -> dict[str, Array]:
    modules = steps.modules
    return {
        "ghi": sky.ghi,
        "poa_nominal": modules.poa_nominal,
        "poa_shaded": modules.poa_shaded,
        "poa_effective": modules.poa_effective,
    }


def _hourly_mean(hour: Array, values: Array) -> Array:
    """The mean in each hour. The hour that summer time skips has no steps, and is filled from its neighbours."""
    counts = np.bincount(hour, minlength=YEAR_H)
    held = np.flatnonzero(counts)
    return np.interp(np.arange(YEAR_H), held, np.bincount(hour, values)[held] / counts[held])


def _tracker_columns(
    sky: Sky, rows: Rows, settings: Settings, geometry: ArrayGeometry, hour: Array
) -> dict[str, Array]:
    """Each hour's mean angle and commonest mode."""
    sun = sky.weather.sun.T
    rotation, backtracking, at_limit = plane_tracking(sun, rows, geometry, settings.tracker)
    mode = np.select([sun[2] <= 0, backtracking, at_limit], [0, 1, 2], 3)
    votes = np.bincount(hour * len(MODES) + mode, minlength=YEAR_H * len(MODES)).reshape(YEAR_H, -1)
    return {
        "angle_deg": _hourly_mean(
            hour, -np.degrees(np.arctan2(rotation.sin, rotation.cos))
        ),  # x points to the east side
        "mode": np.array(MODES)[votes.argmax(axis=1)],
    }


def hourly(
    sky: Sky,
    rows: Rows,
    settings: Settings,
    geometry: ArrayGeometry = LARGE_PLANT,
    wiring: WiringLosses | None = None,
    dc_kwp: float | None = None,
) -> pd.DataFrame:
    """The 8760 hours of the year, each labelled by its start on the clock that `attrs["clock"]` names.

    Irradiance is the hour's mean in W/m², and `kwh_kwp` its energy. A tracker's `angle_deg` is negative to the east.
    """
    weather, steps = sky.weather, simulate(sky, rows, settings, geometry, wiring, dc_kwp)
    hour, clock = clock_hours(weather, settings.site.timezone)
    day_hour = hour[sky.day]
    cell_c = weather.temp_c.astype(float)
    cell_c[sky.day] = steps.modules.cell_c
    columns: dict[str, Array] = {
        name: np.bincount(day_hour, watts, YEAR_H) * weather.step_h for name, watts in _irradiances(sky, steps).items()
    }
    columns["temp_air_c"], columns["temp_cell_c"] = _hourly_mean(hour, weather.temp_c), _hourly_mean(hour, cell_c)
    columns["kwh_kwp"] = np.bincount(day_hour, steps.ac_kwh_kwp, YEAR_H)
    if rows.mount.is_tracker:
        columns |= _tracker_columns(sky, rows, settings, geometry, hour)
    frame = pd.DataFrame(columns, index=pd.date_range(f"{REFERENCE_YEAR}-01-01", periods=YEAR_H, freq="h", name="time"))
    frame.attrs["clock"] = clock
    return frame


def monthly(
    sky: Sky,
    rows: Rows,
    settings: Settings,
    geometry: ArrayGeometry = LARGE_PLANT,
    wiring: WiringLosses | None = None,
    dc_kwp: float | None = None,
) -> pd.DataFrame:
    """The sums of the months 1 to 12: irradiation in kWh/m², and `kwh_kwp`."""
    weather, steps = sky.weather, simulate(sky, rows, settings, geometry, wiring, dc_kwp)
    month = _MONTH_OF_HOUR[clock_hours(weather, settings.site.timezone)[0][sky.day]]
    sums: dict[str, Array] = {
        name: np.bincount(month, watts, 12) * (weather.step_h / 1000)
        for name, watts in _irradiances(sky, steps).items()
    }
    sums["kwh_kwp"] = np.bincount(month, steps.ac_kwh_kwp, 12)
    return pd.DataFrame(sums, index=pd.RangeIndex(1, 13, name="month"))
