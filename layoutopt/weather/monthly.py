"""An hourly year from twelve monthly sums, and the built-in climate, which starts from one yearly sum.

Each month's days follow Bendt's distribution of clearness. Each day is shaped by Collares-Pereira and Rabl, and is
split by Erbs's diffuse fraction with Liu and Jordan's hourly shape (Duffie and Beckman, chapter 2).

References
----------
Collares-Pereira and Rabl (1979). doi:10.1016/0038-092X(79)90100-2
Erbs, Klein and Duffie (1982). doi:10.1016/0038-092X(82)90302-4
"""

import functools
from dataclasses import replace

import numpy as np
import pvlib
from numpy.typing import ArrayLike

from layoutopt.arrays import Array, spread
from layoutopt.errors import InputError
from layoutopt.geo import atlas
from layoutopt.geo.vectors import sun_vector
from layoutopt.model.note import note
from layoutopt.settings.weather import ClimateName
from layoutopt.weather.climate import fitted_ghi_kwh_m2, monthly_clearness
from layoutopt.weather.model import MONTH_DAYS, MONTH_OF_DAY, YEAR_H, Weather

_DAYS = np.arange(1, 366)
_HOURS = np.arange(24) + 0.5
_DECLINATION_DEG = np.degrees(pvlib.solarposition.declination_spencer71(_DAYS))
_EQUATION_OF_TIME_H = pvlib.solarposition.equation_of_time_spencer71(_DAYS) / 60
EXTRATERRESTRIAL_W_M2 = pvlib.irradiance.get_extra_radiation(_DAYS)
_LINKE_TURBIDITY = 3.0
_MAX_CLEARNESS = 0.85
_DAILY_SWING_C = 4.0
_MERRA_WEIGHT = 0.75  # its seasons, from five years only, are rougher than real ones, and a clear sky's are too smooth


def _by_month(daily: Array) -> Array:
    return np.bincount(MONTH_OF_DAY, daily)


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole > 0)


def _shaped(daily: Array, shape: Array) -> Array:
    return _share(daily, shape.sum(axis=1))[:, None] * shape


def _daily_clearness(mean: Array) -> Array:
    """Each day's clearness: the quantiles of Bendt's distribution, in an order that mixes clear and dull days."""
    mean = np.clip(mean, 0.1, 0.75)
    low, high = 0.05, np.maximum(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.05)
    xi = (high - low) / (high - mean)
    gamma = -1.498 + (1.184 * xi - 27.182 * np.exp(-1.5 * xi)) / (high - low)  # Herzog's fit
    month, day = spread(MONTH_DAYS)
    quantile = (day * 11 % MONTH_DAYS[month] + 0.5) / MONTH_DAYS[month]  # 11 shares no factor with 28, 30 or 31
    return low + np.log1p(quantile * np.expm1(gamma * (high - low))[month]) / gamma[month]


def _erbs_daily(clearness: Array, sunset: Array) -> Array:
    short_day = np.where(clearness < 0.715, np.polyval([9.3879, -11.9514, 2.4495, -0.2727, 1], clearness), 0.143)
    long_day = np.where(clearness < 0.722, np.polyval([0.8448, -2.5557, 0.2832, 1], clearness), 0.175)
    return np.minimum(np.where(sunset <= np.radians(81.4), short_day, long_day), 1)


def _erbs_scaled(ghi: Array, up: Array, monthly_wh: Array) -> Array:
    zenith = np.degrees(np.arccos(up.ravel()))
    dhi = pvlib.irradiance.erbs(ghi.ravel(), zenith, np.repeat(_DAYS, 24))["dhi"].reshape(ghi.shape)
    for _ in range(8):  # an hour cannot be more than all diffuse, so what is cut off goes round again
        dhi = np.minimum(dhi * _share(monthly_wh, _by_month(dhi.sum(axis=1)))[MONTH_OF_DAY, None], ghi)
    return dhi


def climate_of(lat: float, lon: float) -> atlas.Climate:
    """The built-in climate's cell for a place, or the reason why it has none."""
    if climate := atlas.climate_at(lat, lon) or atlas.island_climate(lat, lon):
        return climate
    swapped = " Latitude and longitude may be swapped: see input.axis_order." if atlas.on_land(lon, lat) else ""
    raise InputError(
        f"The built-in climate has no land there: latitude {lat:.3f}, longitude {lon:.3f}.{swapped} "
        "Check the CRS, or give --weather."
    )


def monthly_temperatures_c(climate: atlas.Climate) -> Array:
    """Twelve means about the year's, coldest a month after the winter solstice."""
    swing_c = climate.season_c * np.clip(climate.lat / 20, -1, 1)
    return climate.temp_c - swing_c * np.cos(np.arange(12) * np.pi / 6)


def _sun(lat: float) -> Array:
    return sun_vector(lat, _DECLINATION_DEG[:, None], _HOURS)


def extraterrestrial_kwh_m2(lat: float) -> Array:
    """Each month's irradiance on a level plane above the atmosphere."""
    return _by_month(EXTRATERRESTRIAL_W_M2 * np.maximum(_sun(lat)[..., 2], 0).sum(axis=1)) / 1000


def from_monthly(
    name: str,
    lat: float,
    lon: float,
    ghi_kwh_m2: ArrayLike,
    dhi_kwh_m2: ArrayLike | None = None,
    temp_c: ArrayLike | None = None,
) -> Weather:
    """The hourly year that has these twelve sums. Its hours are solar, so each day is symmetric about noon."""
    sun = _sun(lat)
    up = np.maximum(sun[..., 2], 0)
    top_wh = EXTRATERRESTRIAL_W_M2 * up.sum(axis=1)
    monthly_wh = np.asarray(ghi_kwh_m2, float) * 1000
    if (too_bright := monthly_wh > _MAX_CLEARNESS * _by_month(top_wh) + 3000).any() or monthly_wh.sum() < 300e3:
        fault = (
            f"month {too_bright.argmax() + 1} has more than the sun gives"
            if too_bright.any()
            else "the year is too dark"
        )
        raise InputError(
            f"The monthly sums do not fit latitude {lat:.1f}: {fault}. Give kWh/m² for each whole month, January first."
        )
    if dhi_kwh_m2 is not None and (np.asarray(dhi_kwh_m2) * 1000 > monthly_wh + 1).any():
        raise InputError(
            "A month's diffuse irradiance is more than its global irradiance. Check that the two are not swapped."
        )

    daily_wh = _daily_clearness(_share(monthly_wh, _by_month(top_wh))) * top_wh
    daily_wh *= _share(monthly_wh, _by_month(daily_wh))[MONTH_OF_DAY]
    sunset = np.arccos(np.clip(-np.tan(np.radians(lat)) * np.tan(np.radians(_DECLINATION_DEG)), -1, 1))
    season, noon = np.sin(sunset - np.pi / 3)[:, None], np.cos(np.radians(15 * (_HOURS - 12)))
    ghi = _shaped(daily_wh, (0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * noon) * up)
    if dhi_kwh_m2 is None:
        dhi = np.minimum(_shaped(daily_wh * _erbs_daily(_share(daily_wh, top_wh), sunset), up), ghi)
    else:
        dhi = _erbs_scaled(ghi, up, np.asarray(dhi_kwh_m2, float) * 1000)
    dni = np.minimum(_share(ghi - dhi, up), _MAX_CLEARNESS * EXTRATERRESTRIAL_W_M2[:, None])

    notes = [note("weather-monthly")]
    if temp_c is None:
        temp_c = monthly_temperatures_c(climate_of(lat, lon))
        notes.append(note("weather-temperature-estimated"))
    air_c = np.asarray(temp_c, float)[MONTH_OF_DAY, None] + _DAILY_SWING_C * noon
    time_h = (np.arange(YEAR_H) + 0.5 - np.repeat(_EQUATION_OF_TIME_H, 24) - lon / 15) % YEAR_H
    dhi = np.maximum(ghi - dni * up, 0)
    return Weather(
        name,
        lat,
        lon,
        None,
        1.0,
        time_h,
        sun.reshape(-1, 3),
        ghi.ravel(),
        dni.ravel(),
        dhi.ravel(),
        air_c.ravel(),
        tuple(notes),
        "monthly",
    )


@functools.cache
def _clear_sky_shares(lat: float) -> Array:
    up = _sun(lat)[..., 2]
    day, hour = np.nonzero(up > 0)
    zenith = np.degrees(np.arccos(up[day, hour]))
    airmass = pvlib.atmosphere.get_relative_airmass(zenith)
    clear = pvlib.clearsky.ineichen(zenith, airmass, _LINKE_TURBIDITY, dni_extra=EXTRATERRESTRIAL_W_M2[day])["ghi"]
    return np.bincount(MONTH_OF_DAY[day], clear, 12) / clear.sum()


def _fitted_months_kwh_m2(cell: atlas.Climate) -> Array:
    clearness, top_kwh_m2 = monthly_clearness(cell), extraterrestrial_kwh_m2(cell.lat)
    shares = _clear_sky_shares(cell.lat)
    if clearness is not None:
        shares = shares + _MERRA_WEIGHT * (clearness * top_kwh_m2 / (clearness @ top_kwh_m2) - shares)
    return np.minimum(fitted_ghi_kwh_m2(cell) * shares, _MAX_CLEARNESS * top_kwh_m2)


@functools.lru_cache(maxsize=16)
def _cell_year(cell: atlas.Climate, climate: ClimateName) -> Weather:
    ghi = cell.ghi_kwh_m2 * _clear_sky_shares(cell.lat) if climate == "gldas" else _fitted_months_kwh_m2(cell)
    notes = [note("climate-estimate")]
    if cell.is_borrowed:
        notes.append(note("climate-borrowed"))
    year = from_monthly("builtin", cell.lat, cell.lon, ghi, None, monthly_temperatures_c(cell))
    return replace(year, notes=tuple(notes), origin="builtin")


def builtin_weather(lat: float, lon: float, climate: ClimateName = "fitted") -> Weather:
    """The built-in climate. With `gldas` the GHI is uncorrected, and is shared among the months as a clear sky's."""
    return _cell_year(climate_of(lat, lon), climate)
