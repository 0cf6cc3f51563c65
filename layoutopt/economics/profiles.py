"""Prices and loads, in any of their forms, as one value for each hour of the reference year on the local clock."""

import datetime
import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from layoutopt.arrays import Array, runs
from layoutopt.errors import InputError, SettingsError
from layoutopt.tabular import (
    Stamps,
    Table,
    cycles,
    find_stamps,
    is_number,
    month_number,
    read_rows,
    time_columns,
    words,
)
from layoutopt.weather.clock import offsets_h, parse_timezone
from layoutopt.weather.model import MONTH_OF_DAY, REFERENCE_YEAR, YEAR_H

Kind = Literal["price", "load"]
_FORMS = "one number, 24 hours, 12 months, 12 lists of 24, or the 8760 hours of a year"
_NAMES = {"price": r"pri[cx]|preis|precio|tarif|rate|/ ?[km]wh", "load": r"load|last|demand|consum|power|\b[km]?wh?\b"}
_WEEKDAY, _WEEKEND = r"week ?days?|work(ing)? ?days?|mon(day)? (to )?fri(day)?", r"week ?ends?|sat(urday)? sun(day)?"
_MAX_GAP_H = 3
_LEAP_DAY = 59


def is_weekend() -> Array:
    """For each hour of the reference year, whether it is on a Saturday or a Sunday."""
    return (np.arange(YEAR_H) // 24 + datetime.date(REFERENCE_YEAR, 1, 1).weekday()) % 7 >= 5


def _year_of(values: Array) -> Array | None:
    """The year that values of one of the known shapes stand for."""
    if values.shape in ((12, 24), (24, 12)):
        return (values if len(values) == 12 else values.T)[MONTH_OF_DAY].ravel()
    if values.size not in (1, *values.shape):
        return values.ravel() if values.shape == (365, 24) else None
    values = values.ravel()
    if len(values) == 1:
        return np.full(YEAR_H, values[0])
    if len(values) == 12:
        return np.repeat(values[MONTH_OF_DAY], 24)
    for days in (1, 365, 366):
        if len(values) in (days * 24, days * 48, days * 96):
            hours = values.reshape(days, 24, -1).mean(axis=2)
            return np.resize(np.delete(hours, _LEAP_DAY, axis=0) if days == 366 else hours, YEAR_H)
    return None


def _scale(table: Table, column: int | None, kind: Kind, step_h: Array | float) -> Array | float:
    """From the unit that a column's name states, or else the line above the table, to money/MWh or kW."""
    own = table.header[column] if column is not None and column < len(table.header) else ""
    others = [*table.header[:1], *(cell for row in table.title for cell in row)]
    for name in (own, *others):
        text = name.lower().replace("_", " ")
        if kind == "price" and (match := re.search(r"([km])wh\b", text)):
            is_cents = re.search(r"(\b(c|ct|cts|p|pence|cents?|öre|øre)|¢|c€|€ct?) ?(/|per)? ?[km]wh", text)
            return (1000 if match[1] == "k" else 1) / (100 if is_cents else 1)
        # In a title, an energy is more likely the year's total than the unit.
        if kind == "load" and (match := re.search(r"(?<![\d.] )\b([km]?)w(h?)\b", text)):
            return {"": 1e-3, "k": 1.0, "m": 1e3}[match[1]] / (step_h if match[2] else 1)
    return 1.0


def _value_column(table: Table, columns: list[int], kind: Kind) -> int:
    named = [i for i in columns if i < len(table.header) and re.search(_NAMES[kind], table.header[i].lower())]
    if kind == "load":
        named = [i for i in named if not re.search(_NAMES["price"], table.header[i].lower())]
    if len(found := columns if len(columns) == 1 else named) == 1:
        return found[0]
    raise InputError(
        f"No single {kind} in {table.name}: it has {len(table.rows)} rows and {len(columns)} columns of numbers. "
        f"Keep one column and name it {kind}, or two named weekday and weekend, or give 12 rows of 24."
    )


def _numeric_columns(table: Table, labels: Sequence[int]) -> list[int]:
    some = table.cut(0, 200)
    return [i for i in range(table.width) if i not in labels and any(map(is_number, some.texts(i)))]


def _wall_clock(table: Table, stamps: Stamps, timezone: str | None) -> Array:
    local, ahead_h = stamps
    if ahead_h is None and any(
        re.search(r"\b(utc|gmt)\b(?! ?[+-])", table.header[i].replace("_", " "), re.I)
        for i in time_columns(table)
        if table.header
    ):
        ahead_h = np.zeros(len(local))
    if ahead_h is None or (timezone is None and ahead_h.any()):
        return local
    if timezone is None:
        raise InputError(
            f"Times in UTC: {table.name} is not on the local clock. Set site.timezone, or write local times."
        )
    utc = local - np.rint(ahead_h * 3600).astype("timedelta64[s]")
    return utc + np.rint(offsets_h(parse_timezone(timezone, "site.timezone"), utc) * 3600).astype("timedelta64[s]")


def _dated(table: Table, stamps: Stamps, kind: Kind, timezone: str | None) -> Array:
    """Rows that each hold from their time for one step, laid on the reference year by their dates."""
    column = _value_column(table, _numeric_columns(table, time_columns(table)), kind)
    starts = (_wall_clock(table, stamps, timezone) + np.timedelta64(30, "s")).astype("datetime64[m]")
    distinct = np.unique(starts)
    if len(distinct) < 2:
        raise InputError(f"Part of a year: {table.name} has one date only. Give a whole year, or a number.")
    step = np.timedelta64(int(np.median(np.diff(distinct).astype(int))), "m")
    first, last = pd.Timestamp(stamps.local.min()), pd.Timestamp(stamps.local.max())
    if step <= np.timedelta64(1, "h") and last == last.normalize() and first - first.normalize() == step:
        starts = starts - step  # from 01:00 to 24:00, the times end their intervals
    if step >= np.timedelta64(28, "D") and step <= np.timedelta64(31, "D"):
        starts = starts.astype("datetime64[M]").astype("datetime64[m]")
        stops = (starts.astype("datetime64[M]") + 1).astype("datetime64[m]")
    else:
        stops = starts + step
    origin = starts.min().astype("datetime64[h]")
    begin, end = (starts - origin).astype(int), (stops - origin).astype(int)
    if end.max() > 368 * 1440:
        raise InputError(f"More than a year: {table.name} runs from {first:%F} to {last:%F}. Keep one year of it.")
    values = table.numbers(column, gaps=True) * _scale(table, column, kind, (end - begin) / 60)
    known, minutes = np.isfinite(values), -(-end.max() // 60) * 60

    def by_hour(weights: Array) -> Array:
        change = np.bincount(begin[known], weights, minutes + 1) - np.bincount(end[known], weights, minutes + 1)
        return np.cumsum(change)[:-1].reshape(-1, 60).sum(axis=1)

    total, cover = by_hour(values[known]), by_hour(np.ones(known.sum()))
    if (cover > 60).sum() > 2:  # only the autumn change repeats an hour
        when = origin + int((cover > 60).argmax())
        raise InputError(f"Repeated times in {table.name}: {when}:00 has several rows. Keep one for each time.")
    hours = pd.DatetimeIndex((origin + np.arange(len(cover))).astype("datetime64[s]"))
    if len(cover) == 24 and cover.all():
        return np.tile((total / cover)[np.argsort(hours.hour)], 365)
    day = hours.dayofyear.to_numpy() - 1
    kept = ~(hours.is_leap_year & (day == _LEAP_DAY))
    slot = ((day - (hours.is_leap_year & (day > _LEAP_DAY))) * 24 + hours.hour.to_numpy())[kept]
    total, cover = (np.bincount(slot, part[kept], YEAR_H) for part in (total, cover))
    for start, stop in zip(*runs(cover == 0), strict=True):
        if stop - start > _MAX_GAP_H:
            when = datetime.datetime(REFERENCE_YEAR, 1, 1) + datetime.timedelta(hours=int(start))
            raise InputError(
                f"Part of a year: {table.name} has no {kind} for {stop - start} hours from {when:%d %B %H:%M}. "
                "Give a whole year, or the 24 hours of one day."
            )
    has = np.flatnonzero(cover)
    return np.interp(np.arange(YEAR_H), has, (total[has] / cover[has]).round(9), period=YEAR_H)


def _in_order(table: Table) -> tuple[Array, list[int], float]:
    """The order of rows that are labelled by month or time of day, the labels' columns, and a row's hours."""
    months, minutes, labels = None, None, []
    for column in range(min(table.width - 1, 3)):
        if months is None and (found := cycles.month_labels(table, column)) is not None:
            months, labels = found, [*labels, column]
        elif minutes is None and (found := cycles.minute_labels(table, column)) is not None:
            minutes, labels = found, [*labels, column]
    if not labels and table.width > 1 and cycles.is_counter(table, 0):
        labels.append(0)
    count, key = len(table.rows), np.zeros(len(table.rows), int)
    per_day = 1 if minutes is None else len(np.unique(minutes))
    if minutes is not None:
        step = 1440 // per_day
        key = (minutes - step * (minutes.max() == 1440)) // step  # up to 24:00, the times end their intervals
        if per_day % 24 or len(np.unique(minutes % step)) > 1 or (months is None and count > per_day):
            key = key + np.arange(count) // per_day * per_day if count >= YEAR_H else key * 0
    if months is not None:
        key = key + months * per_day
    if months is None and minutes is None:
        return np.arange(count), labels, 24 / count if count < YEAR_H else 1 / (count // YEAR_H)
    if not np.array_equal(np.sort(key), np.arange(count)) or (months is not None and count != 12 * per_day):
        raise InputError(
            f"Missing or repeated rows in {table.name}: its {count} rows do not name each "
            f"{'hour of the day' if months is None else 'month' if minutes is None else 'hour of each month'} once. "
            "Give one row for each."
        )
    return np.argsort(key), labels, 24 / max(per_day, 24)


def _undated(table: Table, kind: Kind) -> Array:
    order, labels, step_h = _in_order(table)
    columns = _numeric_columns(table, labels)
    names = [words(name) for name in table.header] + [""] * table.width

    def year(chosen: list[int]) -> Array:
        values = np.column_stack([table.numbers(column) for column in chosen])[order]
        if all(months := [month_number(names[column]) or 0 for column in chosen]) and len(set(months)) == 12:
            values = values[:, np.argsort(months)]
        if len(values) == 288 and len(labels) == 2:
            values = values.reshape(12, 24)
        # Twelve energies are each month's total; any other is that of one step.
        row_h = np.bincount(MONTH_OF_DAY)[MONTH_OF_DAY].repeat(24) * 24.0 if values.size == 12 else step_h
        if (hours := _year_of(values)) is None:
            raise InputError(
                f"Unknown shape: {table.name} has {len(table.rows)} rows and {len(chosen)} columns of values. "
                f"Give {_FORMS}, or put dates on the rows."
            )
        return hours * _scale(table, chosen[0], kind, row_h if len(chosen) == 1 or values.size == 12 else 1.0)

    week = [[i for i in columns if re.search(pattern, names[i])] for pattern in (_WEEKDAY, _WEEKEND)]
    if len(week[0]) == len(week[1]) == 1 and week[0] != week[1]:
        return np.where(is_weekend(), year(week[1]), year(week[0]))
    is_grid = len(table.rows) == 1 or (len(table.rows), len(columns)) in ((12, 24), (24, 12), (365, 24))
    return year(columns if is_grid and columns else [_value_column(table, columns, kind)])


@functools.lru_cache(maxsize=16)
def _from_file(path: Path, version: tuple[int, int], kind: Kind, timezone: str | None) -> Array:
    """`version` is the file's time and size, so that an edited file is read again."""
    table = cycles.with_labelled_header(read_rows(path))
    if not table.rows:
        raise InputError(f"No data in {path.name}: there are no rows under its header. Give {_FORMS}.")
    stamps = find_stamps(table)
    return _undated(table, kind) if stamps is None else _dated(table, stamps, kind, timezone)


def hourly_profile(
    value: float | Sequence[float] | Sequence[Sequence[float]] | str | Path,
    setting_name: str,
    kind: Kind,
    timezone: str | None = None,
) -> Array:
    """A price in money/MWh or a load in kW for each of the year's 8760 hours, from numbers or from a CSV file.

    `timezone` is the site's. It is needed only for a file whose times are in UTC.

    >>> hourly_profile([40] * 8 + [90] * 16, "finance.tariff", "price")[[7, 8, 31, 32]].tolist()
    [40.0, 90.0, 40.0, 90.0]
    """
    if isinstance(value, str | Path) and not re.fullmatch(r"[+-]?\d+(\.\d*)?", str(value).strip()):
        path = Path(value).expanduser()
        if not path.is_file():
            raise InputError(f"No such file: {setting_name} is '{value}'. Give a CSV file, or {_FORMS}.")
        hours = _from_file(path.resolve(), (path.stat().st_mtime_ns, path.stat().st_size), kind, timezone).copy()
    else:
        try:
            values = np.array(value, float)
        except (ValueError, TypeError):
            raise SettingsError(f"Unknown shape: the lists of {setting_name} are uneven. Give {_FORMS}.") from None
        if (year := _year_of(values)) is None or not np.isfinite(year).all():
            size = " lists of ".join(map(str, values.shape))
            raise SettingsError(f"Unknown shape: {setting_name} has {size} finite values. Give {_FORMS}.")
        hours = year
    if kind == "load" and hours.min() < 0:
        raise (InputError if isinstance(value, str | Path) else SettingsError)(
            f"A negative load: {setting_name} goes down to {hours.min():g} kW. Give the power drawn, zero or more."
        )
    return hours
