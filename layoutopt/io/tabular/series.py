"""Rows with dates, at any step, as the mean of each hour."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError

_MINUTE, _HOUR, _DAY = (np.timedelta64(1, unit) for unit in ("m", "h", "D"))
_LEAP_DAY = 59


def year_seconds(seconds: Array) -> tuple[Array, Array]:
    """For seconds since 1970: the year, and the seconds into a year of 365 days, which are -1 on 29 February."""
    starts = seconds.astype("datetime64[s]").astype("datetime64[Y]")
    year, within = starts.astype(np.int64) + 1970, seconds - starts.astype("datetime64[s]").astype(np.int64)
    day = np.where((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)), within // 86400, 0)
    return year, np.where(day == _LEAP_DAY, -1, within - 86400 * (day > _LEAP_DAY))


def intervals(name: str, written: Array, local: Array) -> tuple[Array, Array]:
    """When each row starts and stops. `local` is the `written` times on the clock that is wanted.

    A time starts its step, unless the rows run from one step after midnight to a midnight, as 01:00 to 24:00 do.
    """
    written, starts = ((times + np.timedelta64(30, "s")).astype("datetime64[m]") for times in (written, local))
    if len(distinct := np.unique(starts)) < 2:
        raise InputError(f"Part of a year: {name} has one date only. Give a whole year, or a number.")
    step = np.sort(np.diff(distinct))[(len(distinct) - 2) // 2]
    if 28 * _DAY <= step <= 31 * _DAY:
        months = starts.astype("datetime64[M]")
        return months.astype(starts.dtype), (months + 1).astype(starts.dtype)
    first, last = (time - time.astype("datetime64[D]") for time in (written.min(), written.max()))
    return (starts - step, starts) if first == step and not last else (starts, starts + step)


def hourly_sums(name: str, starts: Array, stops: Array, values: Array) -> tuple[Array, Array, Array]:
    """Each hour from the first to the last, the sum of its minutes' values, and how many minutes have one."""
    origin = starts.min().astype("datetime64[h]")
    if stops.max() - origin > 368 * _DAY:
        first, last = starts.min().astype("datetime64[D]"), starts.max().astype("datetime64[D]")
        raise InputError(f"More than a year: {name} runs from {first} to {last}. Keep one year of it.")
    hours = origin + np.arange(-((origin - stops.max()) // _HOUR))
    # A row that is there twice counts once.
    begin, end, values = np.unique(
        np.column_stack([(starts - origin) / _MINUTE, (stops - origin) / _MINUTE, values])[np.isfinite(values)], axis=0
    ).T

    def by_hour(weights: Array) -> Array:
        rise, fall = (np.bincount(edge.astype(int), weights, len(hours) * 60 + 1) for edge in (begin, end))
        return np.cumsum(rise - fall)[:-1].reshape(-1, 60).sum(axis=1)

    total, minutes = by_hour(values), by_hour(np.ones(len(values)))
    if (minutes > 60).sum() > 2:  # only the autumn change of the clock repeats an hour
        when = str(hours[(minutes > 60).argmax()]).replace("T", " ")
        raise InputError(f"Repeated times in {name}: {when}:00 has several rows. Keep one for each time.")
    return hours, total, minutes
