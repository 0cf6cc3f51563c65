"""One typical year from several measured ones (Sánchez-Carbajal and Rodrigo's rule)."""

import calendar

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.weather.gaps import fill_irradiance, longest_gap
from layoutopt.weather.model import MONTH_OF_DAY


def _months(steps: int) -> Array:
    return np.repeat(MONTH_OF_DAY, steps // 365)


def refuse_part_of_a_year(name: str, irradiance: Array) -> None:
    """Stop if some month has no irradiance in any year. `irradiance` is years by steps."""
    known = np.isfinite(irradiance).sum(axis=0) > 0
    days = np.bincount(_months(len(known)), known) * 365 / len(known)
    if absent := [calendar.month_abbr[month + 1] for month in np.flatnonzero(days < 1).tolist()]:
        raise InputError(
            f"Part of a year: {name} has data for {known.reshape(365, -1).any(axis=1).sum()} days, and none for "
            f"{', '.join(absent)}. Give a whole year, or twelve monthly sums as weather.monthly_ghi."
        )


def merged(values: dict[str, Array], key: str) -> dict[str, Array]:
    """For each step, the row of the fullest year of its month that has one."""
    month = _months(values[key].shape[1])
    known = np.isfinite(values[key])
    fullness = np.array([np.bincount(month, line) for line in known])
    line = (known * (1 + fullness[:, month])).argmax(axis=0)
    return {quantity: grid[line, np.arange(len(month))] for quantity, grid in values.items()}


def typical_year(values: dict[str, Array], top_w_m2: Array, step_h: float, max_gap_h: float) -> tuple[Array, int]:
    """For each month, the line of the whole month whose GHI is nearest the mean of the whole ones.

    A month that no year has whole gets -1. Also gives the most years that a month was chosen from.
    """
    ghi, month = values["ghi"], _months(len(top_w_m2))
    chosen, most = np.full(12, -1), 1
    for m in range(12):
        top, lines = top_w_m2[month == m], ghi[:, month == m]
        whole = [i for i, line in enumerate(lines) if _is_whole(line, top > 0, step_h, max_gap_h)]
        if whole:
            sums = np.array([fill_irradiance(lines[i], top, step_h).sum() for i in whole])
            # Rounding makes the earlier of two equally near years win on every machine.
            chosen[m], most = whole[np.abs(sums / max(sums.mean(), 1) - 1).round(9).argmin()], max(most, len(whole))
    return chosen, most


def _is_whole(ghi: Array, is_day: Array, step_h: float, max_gap_h: float) -> bool:
    lost = np.isnan(ghi) & is_day
    is_there = np.isfinite(ghi).any() and lost.sum() <= 0.1 * is_day.sum()
    return bool(is_there and longest_gap(np.isnan(ghi), is_day)[1] * step_h <= max_gap_h)


def picked(values: dict[str, Array], chosen: Array) -> dict[str, Array]:
    """The year of the chosen months. A month with no choice is pieced together from the years that have part of it."""
    pieced = merged(values, "ghi")
    line = chosen[_months(len(pieced["ghi"]))]
    steps = np.arange(len(line))
    return {quantity: np.where(line >= 0, grid[line, steps], pieced[quantity]) for quantity, grid in values.items()}
