"""A file's rows laid on the steps of the reference year, one line for each of its years."""

import math
from dataclasses import dataclass

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular.series import year_seconds
from layoutopt.model.note import Note, note
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather.clock import parse_timezone
from layoutopt.weather.extras import EXTRAS, converted
from layoutopt.weather.model import YEAR_H
from layoutopt.weather.record import LIGHT, Record
from layoutopt.weather.stamps import standard_offset_h, step_minutes, summer_hours, zone_offsets_h
from layoutopt.weather.units import without_codes

_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5, None: 0.0}
_MAX_STEPS = 40_000_000


@dataclass(frozen=True)
class Timeline:
    """Values as the file gives them (the extras in our units), as years by steps, with NaN where it has none."""

    values: dict[str, Array]
    step_h: float
    row_h: float
    """The file's own step, which differs where it does not divide the hour."""
    clock_h: float | None
    """The hours ahead of UTC of the clock that the steps are on, if known."""
    middle_h: Array
    """Each step's middle on that clock."""
    is_labelled: bool
    """Whether it is known which part of its interval a stamp names."""
    notes: tuple[Note, ...]
    is_pieced: bool
    """Whether it is one year whose months were taken from several."""


def _steady(record: Record, settings: WeatherSettings, step_min: int) -> tuple[Array, float | None, list[Note]]:
    """Each row's hours of summer time (NaN if its time does not exist), the standard clock, and notes."""
    local, ahead_h = record.stamps
    if ahead_h is not None:
        return ahead_h - ahead_h.min(), float(ahead_h.min()), []
    clock_h = record.clock_h
    if settings.timezone:
        zone = parse_timezone(settings.timezone, "weather.timezone")
        clock_h = standard_offset_h(zone)
        if np.nanmax(np.abs(summer_h := zone_offsets_h(local, zone) - clock_h), initial=0) > 0:
            return summer_h, clock_h, []
    if (summer := summer_hours(local, step_min)) is not None:
        return summer, clock_h, [note("weather-summer-time", file=record.name)]
    return np.zeros(len(local)), clock_h, []


def _phase_s(name: str, seconds: Array, step_s: int) -> int:
    """Where in the step the stamps fall. A logger's few seconds of delay do not matter."""
    phases, counts = np.unique((seconds + 15) // 30 * 30 % step_s, return_counts=True)
    phase_s = int(phases[counts.argmax()])
    if (astray := np.abs((seconds - phase_s + step_s / 2) % step_s - step_s / 2) > step_s / 4).any():
        raise InputError(
            f"Uneven time step in {name}: the row of {_when(seconds[astray][0])} is off the steps of "
            f"{step_s // 60} minutes that most rows keep. Resample the file to one step."
        )
    return phase_s


def _when(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")


def _refuse_repeats(name: str, seconds: Array, columns: dict[str, Array]) -> None:
    """A row that is there twice does no harm. Two different rows for one time do."""
    order = np.argsort(seconds, kind="stable")
    repeats = np.flatnonzero(np.diff(seconds[order]) == 0)
    first, second = order[repeats], order[repeats + 1]
    for quantity, values in columns.items():
        # In the dark, as when a clock is put back, the air's temperature alone is not worth a refusal.
        if quantity in LIGHT and (differ := np.abs(values[first] - values[second]) > np.nanmax(values) / 100).any():
            raise InputError(
                f"Repeated times in {name}: {_when(seconds[first[differ][0]])} has two rows with different irradiance. "
                "Keep one row for each time, with hours from 0 to 23."
            )


def lay_out(record: Record, settings: WeatherSettings) -> Timeline:
    """Put each row in its step, on the file's standard time and without 29 February."""
    row_min = step_minutes(record.name, record.stamps.local)
    summer_h, clock_h, notes = _steady(record, settings, row_min)
    exists = np.isfinite(summer_h)
    seconds = record.stamps.local[exists].astype(np.int64) - np.rint(summer_h[exists] * 3600).astype(np.int64)
    columns = {quantity: column.values[exists] for quantity, column in record.columns.items()}
    columns = {quantity: without_codes(v) if quantity in LIGHT else v for quantity, v in columns.items()}
    for quantity in EXTRAS.keys() & columns.keys():
        columns[quantity] = converted(quantity, columns[quantity], record.columns[quantity].unit, row_min / 60)
    columns = {quantity: values for quantity, values in columns.items() if np.isfinite(values).any()}

    label, row_s, step_s = settings.time_label or record.label, row_min * 60, math.gcd(row_min, 60) * 60
    phase_s = _phase_s(record.name, seconds, step_s)
    seconds = (seconds - phase_s + step_s // 2) // step_s * step_s
    _refuse_repeats(record.name, seconds, columns)
    # A stamp that ends its interval belongs to the day before midnight. With no label, the first row shows which.
    is_end = label == "end" or (label is None and phase_s == 0 and seconds.min() % 86400 == row_s)
    seconds = seconds - row_s * is_end
    # Steps that do not divide the hour are cut into pieces that do, and those are averaged to hours.
    pieces = row_s // step_s
    year, within = year_seconds((seconds[:, None] + np.arange(pieces) * step_s).ravel())
    kept, values = within >= 0, {}
    # Where no day and time comes twice the file is one year, whatever years its months were taken from.
    years, line = np.unique(year * (np.bincount(within[kept] // step_s).max(initial=0) > 1), return_inverse=True)
    if len(years) * YEAR_H * 3600 // step_s > _MAX_STEPS:
        raise InputError(f"Too much data in {record.name}: it has dates in {len(years)} years. Check its dates.")
    for quantity, column in columns.items():
        grid = np.full((len(years), YEAR_H * 3600 // step_s), np.nan)
        known = kept & np.isfinite(spread := np.repeat(column, pieces))
        grid[line[known], within[known] // step_s] = spread[known]
        values[quantity] = grid if pieces == 1 else grid.reshape(len(years), YEAR_H, -1).mean(axis=2)
    step_h, row_h = (step_s / 3600 if pieces == 1 else 1.0), row_min / 60
    first_h = phase_s / 3600 + (is_end + _TO_MIDDLE[label] - 0.5) * row_h + step_h / 2 + record.shift_h
    middle_h = first_h + np.arange(round(YEAR_H / step_h)) * step_h
    is_pieced = len(years) == 1 and len(np.unique(year)) > 3
    return Timeline(values, step_h, row_h, clock_h, middle_h, label is not None, tuple(notes), is_pieced)
