"""Gaps in the irradiance and the temperature: finding them, and filling those that may be filled."""

import calendar

import numpy as np
from scipy.ndimage import gaussian_filter1d

from layoutopt.arrays import Array, runs
from layoutopt.errors import InputError
from layoutopt.weather.model import MONTH_DAYS, MONTH_OF_DAY

_SHORT_H = 3.0  # beyond this, the hours on either side say less than the days on either side
_STUCK_H = 8.0
_MAX_DARK_H = 72.0
_MAX_LOST_SHARE = 0.2


def longest_gap(missing: Array, counts: Array) -> tuple[int, int]:
    """Where the run of missing steps with the most that count starts, and how many count."""
    starts, stops = runs(missing)
    total = np.concatenate([[0], np.cumsum(counts)])
    lengths = total[stops] - total[starts]
    return (int(starts[lengths.argmax()]), int(lengths.max())) if len(starts) else (0, 0)


def without_false_readings(irradiance: Array, top_w_m2: Array, step_h: float) -> Array:
    """NaN for what only looks like data: a value that is stuck into the night, or a code such as 999."""
    irradiance = irradiance.copy()
    for code in (99.9, 999, 999.9):
        if ((irradiance == code) & (top_w_m2 <= 0)).any():
            irradiance[irradiance == code] = np.nan
    for start, stop in zip(*runs((np.diff(irradiance) == 0) & (irradiance[1:] > 20)), strict=True):
        if (stop + 1 - start) * step_h >= _STUCK_H and top_w_m2[start : stop + 1].min() <= 0:
            irradiance[start : stop + 1] = np.nan
    return irradiance


def dark_runs(ghi: Array, top_w_m2: Array, step_h: float) -> list[tuple[slice, float]]:
    """The runs of zeros through hours in which the sun is well up, each with its hours of daylight."""
    starts, stops = runs(~(ghi > 0))
    sunny_h = np.concatenate([[0], np.cumsum((top_w_m2 > 250) & (ghi == 0))]) * step_h
    is_dark = sunny_h[stops] - sunny_h[starts] > _SHORT_H
    spans = map(slice, starts[is_dark], stops[is_dark])
    return [(span, float((top_w_m2[span] > 0).sum() * step_h)) for span in spans]


def without_outages(ghi: Array, top_w_m2: Array, step_h: float, max_gap_h: float) -> Array:
    """NaN for days of zeros that may be filled, and for those that are too many to accept.

    A few dark days stay, since snow gives them and published years have them too.
    """
    ghi = ghi.copy()
    for span, hours in dark_runs(ghi, top_w_m2, step_h):
        if not max_gap_h < hours <= _MAX_DARK_H:
            ghi[span] = np.nan
    return ghi


def day_name(step: int, step_h: float) -> str:
    """The date of a step.

    >>> day_name(32 * 24, 1.0)
    '2 February'
    """
    day = int(step * step_h // 24)
    return f"{day - MONTH_DAYS[: MONTH_OF_DAY[day]].sum() + 1} {calendar.month_name[MONTH_OF_DAY[day] + 1]}"


def _long_runs(missing: Array, counts: Array, step_h: float) -> Array:
    mask = np.zeros(len(missing), bool)
    for start, stop in zip(*runs(missing), strict=True):
        mask[start:stop] = counts[start:stop].sum() * step_h > _SHORT_H
    return mask


def _nearby_days(values: Array, step_h: float) -> Array:
    """The sum over the days around each step, at its time of day, with the nearer days weighing more."""
    days = values.reshape(-1, round(24 / step_h))
    return gaussian_filter1d(days, 5.0, axis=0, mode="wrap", truncate=12).ravel()


def fill_irradiance(ghi: Array, top_w_m2: Array, step_h: float) -> Array:
    """Gaps filled by clearness: that on either side of a short gap, and that of the nearby days for a long one."""
    missing, is_day = np.isnan(ghi), top_w_m2 > 0
    known = ~missing & (top_w_m2 > 50)
    if not (missing & is_day).any() or not known.any():
        return np.nan_to_num(ghi)
    clearness = np.interp(np.arange(len(ghi)), np.flatnonzero(known), ghi[known] / top_w_m2[known])
    if (long := _long_runs(missing, is_day, step_h)).any():
        top = _nearby_days(np.where(known, top_w_m2, 0), step_h)
        np.divide(_nearby_days(np.where(known, ghi, 0), step_h), top, out=clearness, where=long & (top > 0))
    return np.where(missing, np.minimum(clearness, 0.9) * np.maximum(top_w_m2, 0), ghi)


def checked_gaps_h(name: str, ghi: Array, is_day: Array, step_h: float, max_gap_h: float) -> float:
    """The hours of daylight that are missing, or an error if they are too many to fill."""
    start, steps = longest_gap(np.isnan(ghi), is_day)
    lost_h = float((np.isnan(ghi) & is_day).sum() * step_h)
    if lost_h > _MAX_LOST_SHARE * is_day.sum() * step_h:
        raise InputError(
            f"Part of a year: {name} lacks {lost_h:.0f} of the year's {is_day.sum() * step_h:.0f} hours of daylight. "
            "Give a whole year, or twelve monthly sums as weather.monthly_ghi."
        )
    if steps * step_h > max_gap_h + 1e-9:
        day = day_name(start + int(is_day[start:].argmax()), step_h)
        raise InputError(
            f"A gap in {name}: {steps * step_h:.4g} hours of daylight are missing, marked as missing or all zero "
            f"from {day} on. Fill it, or raise "
            f"weather.max_gap_h (now {max_gap_h:g}) to have it filled from the days around it."
        )
    return lost_h


def fill_temperature(temp_c: Array, step_h: float) -> Array:
    """Short gaps filled in a straight line, and long ones from the same hour of the nearby days."""
    missing = np.isnan(temp_c)
    if not missing.any():
        return temp_c
    filled = np.interp(np.arange(len(temp_c)), np.flatnonzero(~missing), temp_c[~missing], period=len(temp_c))
    weight = _nearby_days((~missing).astype(float), step_h)
    long = _long_runs(missing, missing, step_h) & (weight > 0)
    return np.divide(_nearby_days(np.nan_to_num(temp_c), step_h), weight, out=filled, where=long)
