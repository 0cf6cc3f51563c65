"""The yield by the hour and by the month, on the site's clock."""

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.energy.field import LARGE_PLANT, ArrayGeometry
from layoutopt.energy.section import cross_section
from layoutopt.energy.sky import Sky
from layoutopt.energy.steps import TimeSeries, simulate
from layoutopt.energy.tracking import track
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings
from layoutopt.spacing.tracker import MODES
from layoutopt.weather.clock import clock_hours
from layoutopt.weather.model import MONTH_OF_DAY, REFERENCE_YEAR, YEAR_H

_MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)


def _light(sky: Sky, steps: TimeSeries) -> dict[str, Array]:
    modules = steps.modules
    return {
        "ghi": sky.ghi,
        "poa_nominal": modules.nominal,
        "poa_shaded": modules.shaded,
        "poa_effective": modules.effective,
    }


def _hourly_mean(hour: Array, values: Array) -> Array:
    """The mean in each hour. The hour that summer time skips has no steps, and is filled from its neighbours."""
    counts = np.bincount(hour, minlength=YEAR_H)
    held = np.flatnonzero(counts)
    return np.interp(np.arange(YEAR_H), held, np.bincount(hour, values)[held] / counts[held])


def _tracker_columns(sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry, hour: Array) -> dict[str, Array]:
    """Each hour's mean angle and commonest mode, for the largest group of tables."""
    sun = sky.weather.sun.T
    cut, sun_up = cross_section(sun, rows, max(field.slopes, key=lambda slope: slope.share)), sun[2] > 0
    turn, backtracking, at_limit = track(cut, sun_up, rows.mount.max_angle_deg, backtrack=settings.tracker.backtrack)
    mode = np.select([~sun_up, backtracking, at_limit], [0, 1, 2], 3)
    votes = np.bincount(hour * len(MODES) + mode, minlength=YEAR_H * len(MODES)).reshape(YEAR_H, -1)
    return {
        "angle_deg": _hourly_mean(hour, -np.degrees(np.arctan2(turn.sin, turn.cos))),  # x points to the east side
        "mode": np.array(MODES)[votes.argmax(axis=1)],
    }


def hourly(sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry = LARGE_PLANT) -> pd.DataFrame:
    """The 8760 hours of the year, each labelled by its start on the clock that `attrs["clock"]` names.

    Light is the hour's mean in W/m², and `kwh_kwp` its energy. A tracker's `angle_deg` is negative toward the east.
    """
    weather, steps = sky.weather, simulate(sky, rows, settings, field)
    hour, clock = clock_hours(weather, settings.site.timezone)
    day_hour = hour[sky.day]
    cell_c = weather.temp_c.astype(float)
    cell_c[sky.day] = steps.modules.cell_c
    columns: dict[str, Array] = {
        name: np.bincount(day_hour, watts, YEAR_H) * weather.step_h for name, watts in _light(sky, steps).items()
    }
    columns["temp_air_c"], columns["temp_cell_c"] = _hourly_mean(hour, weather.temp_c), _hourly_mean(hour, cell_c)
    columns["kwh_kwp"] = np.bincount(day_hour, steps.ac_kwh_kwp, YEAR_H)
    if rows.mount.is_tracker:
        columns |= _tracker_columns(sky, rows, settings, field, hour)
    frame = pd.DataFrame(columns, index=pd.date_range(f"{REFERENCE_YEAR}-01-01", periods=YEAR_H, freq="h", name="time"))
    frame.attrs["clock"] = clock
    return frame


def monthly(sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry = LARGE_PLANT) -> pd.DataFrame:
    """The sums of the months 1 to 12: light in kWh/m², and `kwh_kwp`."""
    weather, steps = sky.weather, simulate(sky, rows, settings, field)
    month = _MONTH_OF_HOUR[clock_hours(weather, settings.site.timezone)[0][sky.day]]
    sums: dict[str, Array] = {
        name: np.bincount(month, watts, 12) * (weather.step_h / 1000) for name, watts in _light(sky, steps).items()
    }
    sums["kwh_kwp"] = np.bincount(month, steps.ac_kwh_kwp, 12)
    return pd.DataFrame(sums, index=pd.RangeIndex(1, 13, name="month"))
