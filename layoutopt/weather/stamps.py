"""From a file's stamps to one steady clock: the step, and summer time."""

import datetime

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular.dates import NO_YEAR
from layoutopt.weather.clock import offsets_h
from layoutopt.weather.model import REFERENCE_YEAR

_HOUR = np.timedelta64(3600, "s")
_CHANGE_MONTHS = (3, 4, 9, 10, 11)


def step_minutes(name: str, local: Array) -> int:
    """The commonest time between rows."""
    gaps = np.rint(np.diff(np.unique(local)).astype(np.int64) / 60).astype(np.int64)
    if not len(gaps):
        raise InputError(f"Part of a year: {name} has data for one moment at most. Give a whole year.")
    steps, counts = np.unique(gaps, return_counts=True)
    step = int(steps[counts.argmax()])
    if not 1 <= step <= 60:
        apart = f"{step / 60:g} hours" if step else "under a minute"
        raise InputError(
            f"Unusable time step in {name}: its rows are {apart} apart. "
            "Give steps of 1 to 60 minutes, or monthly sums as weather.monthly_ghi."
        )
    return step


def zone_offsets_h(local: Array, zone: datetime.tzinfo) -> Array:
    """Each stamp's hours ahead of UTC on a zone's clock; NaN for a time that the spring change skips."""
    times = pd.DatetimeIndex(local)
    if times[0].year == NO_YEAR:
        times += pd.DateOffset(years=REFERENCE_YEAR - NO_YEAR)
    # The autumn hour that comes twice is summer time the first time.
    placed = times.tz_localize(zone, ambiguous=~pd.DatetimeIndex(local).duplicated(), nonexistent="NaT")
    return (times - placed.tz_convert(None)).to_numpy() / _HOUR


def standard_offset_h(zone: datetime.tzinfo) -> float:
    """A zone's winter time."""
    return float(offsets_h(zone, np.array([f"{REFERENCE_YEAR}-01", f"{REFERENCE_YEAR}-07"], "datetime64[s]")).min())


def summer_hours(local: Array, step_min: int) -> Array | None:
    """1 for each row in summer time, if the stamps show it: by turns they skip an hour of a night and repeat one."""
    jump_h = (np.diff(local) - np.timedelta64(step_min * 60, "s")) / _HOUR
    at = np.flatnonzero(np.abs(np.abs(jump_h) - 1) < 0.01) + 1
    times = pd.DatetimeIndex(local[at])
    at = at[np.isin(times.month, _CHANGE_MONTHS) & ((times.hour <= 4) | (times.hour == 23))]
    turns = np.rint(jump_h[at - 1])
    if len(at) < 2 or (turns[1:] == turns[:-1]).any() or np.diff(local[at]).min() < np.timedelta64(90, "D"):
        return None
    change = np.zeros(len(local))
    change[at] = turns
    summer = np.cumsum(change)
    return summer - summer.min()
