"""The units of irradiance and temperature, and the codes that stand for a missing value."""

import re
import unicodedata

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.weather.model import YEAR_H

_POWERS_W = {"W/m2": 1.0, "kW/m2": 1000.0}
_ENERGIES_WH = {"Wh/m2": 1, "kWh/m2": 1e3, "J/m2": 1 / 3600, "kJ/m2": 1 / 3.6, "MJ/m2": 1e3 / 3.6, "J/cm2": 10 / 3.6}
_CODES = (6999, 7999, 9999, 9999.9, 99999, 999999)
_CLEAR_DAY = (0.5, 0.92)  # a clear day's share of the irradiance above the atmosphere, anywhere on land
_DULL_DAY, _CLEAR_NOON = 0.25, 0.5
_MAX_SEASON_RATIO = 1.8
_MAX_W_M2 = 2000.0
_AIR_C = (-70.0, 60.0)
TEMP_NAMES = {"F": "°F", "K": "kelvin"}


def irradiance_unit(header: str) -> str | None:
    """The unit that a column's name states.

    >>> tuple(map(irradiance_unit, ["GHI (W/m^2)", "ghi_kwh_m2", "G [MJ m-2]", "GHI"]))
    ('W/m2', 'kWh/m2', 'MJ/m2', None)
    >>> irradiance_unit("Ghi (K W h/M2)")
    'kWh/m2'
    """
    text = re.sub(r"w[-. ]?hr?\b", "wh", header.lower()).replace("mj/hr", "mj/m2")  # as NASA POWER spells them
    text = re.sub(r"(?<![a-z/])([km]) (?=wh?\b|j\b)", r"\1", text)
    match = re.search(r"(?<![a-z])([km]?(?:wh|w|j))[ /_.·*]*(c?m)(?![a-z])", text)
    return next((u for u in _POWERS_W | _ENERGIES_WH if match and u.lower() == f"{match[1]}/{match[2]}2"), None)


def temp_unit(header: str) -> str | None:
    """C, F or K, if a column's name states one."""
    text = unicodedata.normalize("NFKC", header).lower()
    match = re.search(r"(?:[^a-z]|deg)(c|f|k|celsius|fahrenheit|kelvin)[)\] ]*$", text)
    return match[1][0].upper() if match else None


def factor(unit: str, step_h: float) -> float:
    """The mean W/m² that one of this unit in each step amounts to."""
    return _POWERS_W.get(unit) or _ENERGIES_WH[unit.removesuffix("/day")] / (24 if unit.endswith("/day") else step_h)


def without_codes(irradiance: Array) -> Array:
    """NaN in place of -999, 9999 and the like."""
    return np.where((irradiance <= -90) | np.isin(irradiance, _CODES), np.nan, irradiance)


def in_range(irradiance_w_m2: Array) -> Array:
    """NaN for what no sky gives, and zero for a sensor's slight negative reading at night."""
    return (
        np.where((irradiance_w_m2 > _MAX_W_M2) | (irradiance_w_m2 < -50), np.nan, np.maximum(irradiance_w_m2, 0)) + 0.0
    )


def checked_irradiance_unit(name: str, ghi: Array, top_w_m2: Array, stated: str | None, step_h: float) -> str:
    """The unit in which the clearest days of `ghi` (years by steps) are as bright as clear days are."""
    per_day = ghi.shape[1] * 24 // YEAR_H
    days, top = ghi.reshape(len(ghi), 365, per_day), np.maximum(top_w_m2, 0).reshape(365, per_day).sum(axis=1)
    usable = (np.isfinite(days).mean(axis=2) > 0.25) & (top > top.max() / 3)
    clearness = np.nansum(days, axis=2) / np.maximum(top, 1)
    usable &= clearness > 0
    clear = float(np.quantile(clearness[usable], 0.9)) if usable.any() else 0.0
    if clear <= 0:
        raise InputError(
            f"No irradiance in {name}: its global irradiance is zero or missing on most days. Check the column."
        )
    # A wrong latitude could pass for a wrong unit, but it changes the seasons unequally.
    season = (np.arange(365) + 56) * 4 // 365 % 4
    seasons = [np.quantile(found, 0.9) for i in range(4) if len(found := clearness[usable & (season == i)]) >= 20]
    if seasons and max(seasons) > _MAX_SEASON_RATIO * min(seasons):
        raise InputError(
            f"The irradiance in {name} does not fit the latitude: its clear days are {max(seasons) / min(seasons):.1f} "
            "times as clear in one season as in another. Check the place and its sign, the dates, and that the unit "
            "is the same all year."
        )
    fits = [u for u in _POWERS_W | _ENERGIES_WH if _CLEAR_DAY[0] <= clear * factor(u, step_h) <= _CLEAR_DAY[1]]
    unit = stated or "W/m2"
    # Where no whole day is clear, some noons still are. An hourly unit cannot be an energy taken for a power.
    noons = np.nan_to_num(days).max(axis=2) / np.maximum(top_w_m2.reshape(365, per_day).max(axis=1), 1)
    has_clear_noons = np.quantile(noons[usable], 0.98) * factor(unit, step_h) >= _CLEAR_NOON
    least = _DULL_DAY if has_clear_noons else 0.34 if stated and step_h == 1 else _CLEAR_DAY[0]
    if least <= clear * factor(unit, step_h) <= _CLEAR_DAY[1]:
        return unit
    if not stated and len({round(factor(u, step_h), 6) for u in fits}) == 1:
        return fits[0]
    cure = f"Set weather.irradiance_unit, perhaps to {' or '.join(fits)}" if fits else "Check its unit and its place"
    raise InputError(
        f"Wrong unit of irradiance in {name}: read as {unit}, its clear days have a clearness index of "
        f"{clear * factor(unit, step_h):.3g}, where about 0.7 is usual. {cure}."
    )


def _celsius(values: Array, unit: str) -> Array:
    return {"C": values, "F": (values - 32) / 1.8, "K": values - 273.15}[unit]


def air_temperature_c(name: str, values: Array, stated: str | None, usual_c: float | None) -> tuple[Array, str]:
    """Temperatures in °C with NaN for codes, and the unit that they had. `usual_c` is the place's yearly mean."""
    values = np.where((values <= -99) | (values >= 999) | ((values == 99.9) & (stated != "F")), np.nan, values)
    known = values[np.isfinite(values)]
    if not len(known):
        return values, stated or "C"

    def fits(unit: str) -> bool:
        low, middle, high = _celsius(np.quantile(known, [0.02, 0.5, 0.98]), unit)
        # A mountain is much colder than its cell of the climate, but no valley is that much warmer.
        is_usual = usual_c is None or unit == stated or -25 < middle - usual_c < 16
        return bool(low > _AIR_C[0] and high < _AIR_C[1] and middle < 40 and is_usual)

    unit = next(filter(fits, [stated] if stated else "CFK"), None)
    if unit is None:
        raise InputError(
            f"Wrong unit of temperature in {name}: its median is {np.median(known):.4g}, which as "
            f"{stated or 'C, F or K'} is not the air's there. Set weather.temp_unit, or correct the column."
        )
    air_c = _celsius(values, unit)
    return np.where((air_c < _AIR_C[0]) | (air_c > _AIR_C[1]), np.nan, air_c), unit
