"""A file's twelve months, in whatever unit, as an hourly year."""

from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo import atlas
from layoutopt.model.note import note
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather import units
from layoutopt.weather.model import MONTH_DAYS, YEAR_H, Weather
from layoutopt.weather.monthly import from_monthly
from layoutopt.weather.record import MonthlyRecord, Station
from layoutopt.weather.sun import course

_YEAR_CLEARNESS = (0.22, 0.82)  # a year's share of the irradiation above the atmosphere, anywhere on land
_USUAL = ("kWh/m2", "kWh/m2/day", "MJ/m2/day", "MJ/m2", "Wh/m2/day", "Wh/m2")
_USUAL_DAILY = ("kWh/m2/day", "MJ/m2/day", "W/m2", "Wh/m2/day")


def _kwh_m2(values: Array, unit: str) -> Array:
    hours = 24.0 * MONTH_DAYS
    return values if unit == "kWh/m2" else values * np.array([units.factor(unit, h) for h in hours]) * hours / 1000


def _meanings(stated: str | None, is_daily: bool) -> tuple[str, ...]:
    """The units that a column may have, the likeliest first. An energy may be a month's or a mean day's."""
    if stated is None:
        return _USUAL_DAILY if is_daily else _USUAL
    if stated.endswith(("W/m2", "/day")):
        return (stated,)
    return (f"{stated}/day",) if is_daily else (stated, f"{stated}/day")


def from_table(record: MonthlyRecord, site: Station, settings: WeatherSettings) -> Weather:
    """The year that a file's months stand for."""
    ghi, dhi, temp = record.columns["ghi"], record.columns.get("dhi"), record.columns.get("temp")
    sun, notes = course(site.lat, site.lon, np.arange(YEAR_H) + 0.5), list(record.notes)
    top_kwh = float(sun.top_w_m2 @ np.maximum(sun.up, 0)) / 1000
    stated = settings.irradiance_unit or ghi.unit
    meanings = _meanings(stated, record.is_daily)
    shares = {unit: _kwh_m2(ghi.values, unit).sum() / top_kwh for unit in meanings}
    unit = next((unit for unit, share in shares.items() if _YEAR_CLEARNESS[0] <= share <= _YEAR_CLEARNESS[1]), None)
    if unit is None:
        raise InputError(
            f"Wrong unit of irradiation in {record.name}: read as {meanings[0]}, its year has a clearness index "
            f"of {shares[meanings[0]]:.3g}, where 0.3 to 0.75 is usual. Check the place, or name the unit, "
            "as in GHI (kWh/m2)."
        )
    if stated is None or unit != meanings[0]:
        notes.append(note("weather-monthly-unit", file=record.name, unit=unit))
    ghi_kwh_m2, dhi_kwh_m2, temp_c = _kwh_m2(ghi.values, unit), None, None
    if dhi is not None and dhi.values.any():
        own = (
            unit
            if settings.irradiance_unit or dhi.unit in (None, ghi.unit)
            else _meanings(dhi.unit, record.is_daily)[0]
        )
        dhi_kwh_m2 = _kwh_m2(dhi.values, own)
        if dhi_kwh_m2.sum() < 0.08 * ghi_kwh_m2.sum():
            raise InputError(
                f"Wrong unit of diffuse irradiation in {record.name}: it is under 8 % of GHI, which no sky gives. "
                "Give both in one unit, not as a share."
            )
    if temp is not None:
        climate, temp_unit = atlas.climate_at(site.lat, site.lon), settings.temp_unit or temp.unit
        air_c, found = units.air_temperature_c(record.name, temp.values, temp_unit, climate and climate.temp_c)
        temp_c = air_c if np.isfinite(air_c).all() else None
        if found != (temp_unit or "C"):
            notes.append(note("weather-temperature-unit", file=record.name, unit=units.TEMP_NAMES[found]))
    year = from_monthly(record.name, site.lat, site.lon, ghi_kwh_m2, dhi_kwh_m2, temp_c)
    return replace(year, notes=(*year.notes, *notes), has_horizon=record.has_horizon)
