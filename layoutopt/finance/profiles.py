"""Prices and loads, in any of their forms, as one value for each hour of the reference year on the local clock."""

import datetime
import functools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array, runs
from layoutopt.errors import InputError, SettingsError
from layoutopt.finance.units import Kind, Unit, UnknownUnitError, named_unit, remark, titled_unit
from layoutopt.io.tabular import Stamps, Table, cycles, headers, is_number, month_number, read_rows, series
from layoutopt.model.note import Note, note
from layoutopt.weather.clock import offsets_h, parse_timezone
from layoutopt.weather.model import MONTH_DAYS, MONTH_OF_DAY, REFERENCE_YEAR, YEAR_H

_FORMS = "one number, 24 hours, 12 months, 12 lists of 24, or the 8760 hours of a year"
_PRICE = r"pri[cx]|preis|precio|prezzo|pre[cç]o|tarif|\brate|(/|per) ?[kmg] ?w ?h"
_LOAD = r"load|last\b|demand|consum|power|verbrauch|leistung|\b[kmg]?wh?(el?|ac)?\b"
_UNITS = r"units?|uom|unit of measure(ment)?|einheit|unidad(es)?|unite|unita"
_KNOWN_UNITS = {"price": "money/MWh, money/kWh or cents/kWh", "load": "kW, MW, kWh or MWh"}
_MAX_VALUE = 1e15
_WEEK = r"week ?days?|work(ing)? ?days?|mon(day)? (to )?fri(day)?", r"week ?ends?|sat(urday)? sun(day)?"
_MAX_GAP_H = 3
_LEAP_DAY = 59
_USUAL_PRICE = (10.0, 2000.0)  # below the cheapest contracts lie prices in cents for each kWh
_USUAL_PEAK_KW = (0.2, 5e6)


class Profile(NamedTuple):
    """A value for each hour, and the words of its header that had to be guessed at."""

    hours: Array
    doubt: str = ""


def is_weekend() -> Array:
    """For each hour of the reference year, whether it is on a Saturday or a Sunday."""
    return (np.arange(YEAR_H) // 24 + datetime.date(REFERENCE_YEAR, 1, 1).weekday()) % 7 >= 5


def _year_of(values: Array) -> Array | None:
    """The year that values of one of the known shapes stand for."""
    if values.shape in ((12, 24), (24, 12)):
        return (values if len(values) == 12 else values.T)[MONTH_OF_DAY].ravel()
    if values.size not in (1, *values.shape) and values.shape not in ((365, 24), (366, 24)):
        return None
    values = values.ravel()
    if len(values) in (1, 12):
        return np.repeat(np.resize(values, 12)[MONTH_OF_DAY], 24)
    for days in (1, 365, 366):
        if len(values) in (days * 24, days * 48, days * 96):
            hours = values.reshape(days, 24, -1).mean(axis=2)
            return np.resize(np.delete(hours, _LEAP_DAY, axis=0) if days == 366 else hours, YEAR_H)
    return None


def _name(table: Table, column: int) -> str:
    return table.header[column].lower().replace("_", " ") if column < len(table.header) else ""


def _unit(table: Table, columns: list[int], kind: Kind) -> Unit:
    """By the first of the columns whose name states one, else by a column of units, the table's corner or a title."""
    names = [table.header[column] for column in columns if column < len(table.header)]
    for column in (i for i, name in enumerate(table.header) if re.fullmatch(_UNITS, headers.words(name))):
        if len(stated := set(table.texts(column)) - {""}) > 1:
            raise InputError(f"Mixed units in {table.name}: {' and '.join(sorted(stated)[:2])[:80]}. Use one for all.")
        names += [f"({text})" for text in stated if not is_number(text)]
    corner = table.header[:1] if cycles.is_label(table, 0) else []
    places: list[tuple[str, Callable[[str, Kind], Unit | None]]]
    places = [(name, named_unit) for name in names + corner * (len(columns) >= 12)]
    for text, parse in places + [(line, titled_unit) for line in corner + [" ".join(row) for row in table.title[::-1]]]:
        try:
            if unit := parse(text, kind):
                return unit
        except UnknownUnitError:
            raise InputError(
                f"Unknown unit in {table.name}: '{text[:80]}' is not one that a {kind} can be converted from. "
                f"Give the values in {_KNOWN_UNITS[kind]}, and name that in the header."
            ) from None
    return Unit(doubt=next(filter(None, (remark(name, kind) for name in names)), ""))


def _converted(values: Array, unit: Unit, row_h: Array | float) -> Array:
    return values * (unit.factor / row_h if unit.is_energy else unit.factor)


def _numbers(table: Table, column: int, *, gaps: bool = False) -> Array:
    values = table.numbers(column, gaps=gaps)
    if (huge := np.abs(values) > _MAX_VALUE).any():
        raise table.fault(int(huge.argmax()), f"{values[huge][0]:g} is no price or load. Correct it.")
    return values


def _value_columns(table: Table, labels: Sequence[int]) -> list[int]:
    some, parts = table.cut(0, 200), headers.part_columns(table)
    labels = [*labels, *(column for part, column in parts.items() if part != "year" or table.width > 1)]
    return [i for i in range(table.width) if i not in labels and any(map(is_number, some.texts(i)))]


def _value_column(table: Table, columns: list[int], kind: Kind) -> int:
    prices = [i for i in columns if re.search(_PRICE, _name(table, i))]
    loads = [i for i in columns if re.search(_LOAD, _name(table, i)) and i not in prices]
    if len(found := columns if len(columns) == 1 else prices if kind == "price" else loads) == 1:
        return found[0]
    raise InputError(
        f"No single {kind} in {table.name}: it has {len(table.rows)} rows and {len(columns)} columns of values. "
        f"Keep one column and name it {kind}, or two named weekday and weekend, or give 12 rows of 24."
    )


def _wall_clock(table: Table, stamps: Stamps, timezone: str | None) -> Array:
    ahead_h = stamps.offset_h if stamps.offset_h is not None else headers.stated_offset_h(table)
    if ahead_h is None or (timezone is None and np.any(ahead_h)):
        return stamps.local
    if timezone is None:
        raise InputError(
            f"Times in UTC: {table.name} is not on the local clock. Set site.timezone, or write local times."
        )
    utc = stamps.local - np.rint(np.multiply(ahead_h, 3600)).astype("timedelta64[s]")
    return utc + np.rint(offsets_h(parse_timezone(timezone, "site.timezone"), utc) * 3600).astype("timedelta64[s]")


def _dated(table: Table, stamps: Stamps, kind: Kind, timezone: str | None) -> Profile:
    """Rows that each hold for one step, laid on the reference year by their dates."""
    column = _value_column(table, _value_columns(table, headers.time_columns(table)), kind)
    starts, stops = series.intervals(table.name, stamps.local, _wall_clock(table, stamps, timezone))
    unit = _unit(table, [column], kind)
    values = _converted(_numbers(table, column, gaps=True), unit, (stops - starts) / np.timedelta64(1, "h"))
    hours, total, minutes = series.hourly_sums(table.name, starts, stops, values)
    slot = series.year_seconds(hours.astype("datetime64[s]").astype(np.int64))[1] // 3600
    if len(hours) == 24 and minutes.all():
        return Profile(np.tile((total / minutes)[np.argsort(hours.astype(np.int64) % 24)], 365).round(9), unit.doubt)
    total, minutes = (np.bincount(slot[slot >= 0], part[slot >= 0], YEAR_H) for part in (total, minutes))
    for start, stop in zip(*runs(minutes == 0), strict=True):
        if stop - start > _MAX_GAP_H:
            when = datetime.datetime(REFERENCE_YEAR, 1, 1) + datetime.timedelta(hours=int(start))
            raise InputError(
                f"Part of a year: {table.name} has no {kind} for {stop - start} hours from {when:%d %B %H:%M}. "
                "Give a whole year, or the 24 hours of one day."
            )
    known = np.flatnonzero(minutes)
    # Adding zero turns the -0.0 that rounding may leave into 0.0.
    means = (total[known] / minutes[known]).round(7) + 0.0
    return Profile(np.interp(np.arange(YEAR_H), known, means, period=YEAR_H), unit.doubt)


def _undated(table: Table, kind: Kind) -> Profile:
    if table.width > 12 >= len(table.rows) and any(re.search(_WEEK[1], text.lower()) for text in table.texts(0)):
        table = cycles.transposed(table)
    order, labels = cycles.row_order(table)
    columns = _value_columns(table, labels)

    def year(chosen: list[int], fellows: list[int]) -> Profile:
        values = np.column_stack([_numbers(table, column) for column in chosen])[order]
        months = [month_number(headers.words(_name(table, column))) or 0 for column in chosen]
        if sorted(months) == list(range(1, 13)):
            values = values[:, np.argsort(months)]
        if values.shape == (288, 1) and len(labels) == 2:
            values = values.reshape(12, 24)
        if (hours := _year_of(values)) is None:
            raise InputError(
                f"Unknown shape: {table.name} has {values.size} values in {len(table.rows)} rows, from line "
                f"{table.lines[0]} on. Give {_FORMS}, or put dates on the rows."
            )
        # Twelve energies are the months' totals, and any other is that of one step.
        per_hour = next((n for n in (2, 4) if values.size / n in (24, YEAR_H, YEAR_H + 24)), 1)
        row_h = np.repeat(MONTH_DAYS[MONTH_OF_DAY] * 24.0, 24) if values.size == 12 else 1 / per_hour
        unit = _unit(table, chosen + fellows, kind)
        return Profile(_converted(hours, unit, row_h), unit.doubt)

    weekday, weekend = (
        [i for i in range(table.width) if re.search(days, headers.words(_name(table, i)))] for days in _WEEK
    )
    if len(weekday) == len(weekend) == 1 and weekday != weekend:
        rest, work = year(weekend, weekday), year(weekday, weekend)
        return Profile(np.where(is_weekend(), rest.hours, work.hours), work.doubt)
    is_grid = (len(columns) >= 12 and len(table.rows) == 1) or len(columns) in (12, 24)
    return year(columns if is_grid else [_value_column(table, columns, kind)], [])


def from_rows(rows: Table, kind: Kind, timezone: str | None = None) -> Profile:
    """The year that the rows of a file hold."""
    table = cycles.body(rows)
    if not table.rows:
        raise InputError(f"No data in {rows.name}: there are no rows under its header. Give {_FORMS}.")
    stamps = headers.find_stamps(table)
    if stamps is not None and len(table.rows) in (365, 366) and table.width >= 25:  # a row of hours for each day
        days = series.year_seconds(stamps.local.astype(np.int64))[1]
        if len(np.unique(days[days >= 0] // 86400)) == 365:
            return _undated(cycles.picked(table, np.argsort(days)[-365:], headers.time_columns(table)), kind)
    return _undated(table, kind) if stamps is None else _dated(table, stamps, kind, timezone)


@functools.lru_cache(maxsize=16)
def _from_file(path: Path, version: tuple[int, int], kind: Kind, timezone: str | None) -> Profile:
    """`version` is the file's time and size, so that an edited file is read again."""
    return from_rows(read_rows(path), kind, timezone)


def _from_numbers(value: object, setting_name: str) -> Array:
    try:
        values = np.array(value, float)
    except (ValueError, TypeError):
        raise SettingsError(f"Unknown shape: the lists of {setting_name} are uneven. Give {_FORMS}.") from None
    if not np.isfinite(values).all():
        raise SettingsError(f"Not a number: {setting_name} holds NaN or infinity. Give every value.")
    if (hours := _year_of(values)) is None:
        size = " lists of ".join(map(str, values.shape))
        raise SettingsError(f"Unknown shape: {setting_name} has {size} values. Give {_FORMS}.")
    return hours


def read_profile(
    value: float | Sequence[float] | Sequence[Sequence[float]] | str | Path,
    setting_name: str,
    kind: Kind,
    timezone: str | None = None,
) -> tuple[Array, list[Note]]:
    """A price in money/MWh or a load in kW for each of the year's 8760 hours, from numbers or from a CSV file.

    `timezone` is the site's. It is needed only for a file whose times are in UTC or state their offset from it.

    >>> read_profile([40] * 8 + [90] * 16, "finance.tariff", "price")[0][[7, 8, 31, 32]].tolist()
    [40.0, 90.0, 40.0, 90.0]
    """
    if isinstance(value, str | Path) and not re.fullmatch(r"[+-]?\d+(\.\d*)?", str(value).strip()):
        path = Path(value).expanduser()
        if not path.is_file():
            raise InputError(f"No such file: {setting_name} is '{value}'. Give a CSV file, or {_FORMS}.")
        hours, doubt = _from_file(path.resolve(), (path.stat().st_mtime_ns, path.stat().st_size), kind, timezone)
        said = {"file": path.name, "words": doubt.replace(";", ","), "unit": "MW" if doubt == "MVA" else "kW"}
        notes = [note("price-unit-assumed" if kind == "price" else "load-unit-assumed", **said)] if doubt else []
    else:
        hours, notes = _from_numbers(value, setting_name), []
    if kind == "load" and hours.min() < 0:
        raise (InputError if isinstance(value, str | Path) else SettingsError)(
            f"A negative load: {setting_name} goes down to {hours.min():g} kW. Give the power drawn, zero or more."
        )
    return hours.copy(), notes + profile_notes(hours, setting_name, kind)


def profile_notes(values: Array, setting_name: str, kind: Kind) -> list[Note]:
    """A note if a profile looks like another unit than money/MWh or kW. All zeros is no slip.

    >>> profile_notes(np.full(8760, 0.12), "finance.tariff", "price")[0].text
    'finance.tariff averages 0.12 for each MWh, which looks like a price for each kWh'
    """
    if kind == "load":
        peak_kw = float(values.max())
        if peak_kw == 0 or _USUAL_PEAK_KW[0] <= peak_kw <= _USUAL_PEAK_KW[1]:
            return []
        return [note("load-implausible", name=setting_name, peak_kw=peak_kw, size="little" if peak_kw < 1 else "much")]
    size, mean = float(np.abs(values).mean()), float(values.mean())
    if size == 0 or _USUAL_PRICE[0] <= size <= _USUAL_PRICE[1]:
        return []
    return [note("price-implausible" if size < _USUAL_PRICE[0] else "price-very-high", name=setting_name, mean=mean)]
