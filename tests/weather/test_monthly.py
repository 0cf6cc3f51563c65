from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from layoutopt.errors import InputError
from layoutopt.geo import atlas
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather.climate import fitted_ghi_kwh_m2
from layoutopt.weather.model import MONTH_OF_DAY
from layoutopt.weather.monthly import builtin_weather, from_monthly
from layoutopt.weather.source import WeatherSource


def tilted_kwh_m2(weather, tilt_deg=30):
    tilt = np.radians(tilt_deg)
    beam = np.maximum(weather.sun @ [0, -np.sin(tilt), np.cos(tilt)], 0) * (weather.sun[:, 2] > 0)
    return (weather.dni @ beam + weather.dhi.sum() * (1 + np.cos(tilt)) / 2) / 1000


@pytest.mark.parametrize(("with_diffuse", "tolerance"), [(False, 0.03), (True, 0.018)])
def test_monthly_sums_give_nearly_the_light_of_the_real_year(read, tmy3, year, with_diffuse, tolerance):
    sums = year.resample("MS").sum() / 1000
    weather = from_monthly("monthly", 36.1, -79.95, sums.ghi, sums.dhi if with_diffuse else None)
    np.testing.assert_allclose(np.bincount(np.repeat(MONTH_OF_DAY, 24), weather.ghi) / 1000, sums.ghi)
    np.testing.assert_allclose(weather.dni * np.maximum(weather.sun[:, 2], 0) + weather.dhi, weather.ghi, atol=1e-6)
    assert tilted_kwh_m2(weather) == pytest.approx(tilted_kwh_m2(read(tmy3)[0]), rel=tolerance)


def test_the_built_in_climate_is_near_a_real_year(read, tmy3):
    assert tilted_kwh_m2(builtin_weather(36.1, -79.95)) == pytest.approx(tilted_kwh_m2(read(tmy3)[0]), rel=0.04)


def test_the_built_in_climate_has_the_light_of_satellite_data():
    """Yearly GHI of recent weather files, which had no part in the fit. GLDAS alone is 3 to 10 % low at each."""
    known = {(34.85, -116.78): 2129, (45, 8): 1436, (41.65, -0.88): 1695, (40.53, -108.54): 1749}
    for place, kwh_m2 in known.items():
        assert builtin_weather(*place).ghi.sum() / 1000 == pytest.approx(kwh_m2, rel=0.03)


def test_the_shipped_grid_is_the_fit_of_the_sites():
    sites = pd.read_csv(Path(__file__).parents[2] / "scripts" / "climate_sites.csv", comment="#")
    cells = [(atlas.climate_at(lat, lon), kwh_m2) for lat, lon, kwh_m2 in sites.to_numpy()]
    errors = np.array([fitted_ghi_kwh_m2(cell) / kwh_m2 - 1 for cell, kwh_m2 in cells if cell])
    assert abs(errors.mean()) < 0.005 and np.abs(errors).mean() < 0.02


@pytest.mark.parametrize(("lat", "lon", "dry", "wet"), [(19.1, 72.9, 3, 6), (-12.4, 130.9, 9, 1)])
def test_the_monsoon_is_duller_than_the_dry_season(lat, lon, dry, wet):
    """At Mumbai and at Darwin, where a clear sky would give the two months about the same."""
    daily = np.bincount(np.repeat(MONTH_OF_DAY, 24), builtin_weather(lat, lon).ghi) / np.bincount(MONTH_OF_DAY)
    assert daily[wet] < 0.87 * daily[dry]


def test_the_first_releases_climate_is_kept():
    weather = WeatherSource(WeatherSettings(climate="gldas")).at(41.65, -0.88)[0]
    assert (weather.ghi.sum(), weather.dni.sum()) == pytest.approx((1524e3, 1710724), abs=1)


@pytest.mark.parametrize(("lat", "lon"), [(69.6, 19), (78.2, 15.6), (0, 32), (-34, 151), (-54.8, -68.3)])
def test_any_latitude(lat, lon):
    weather = builtin_weather(lat, lon)
    assert np.isfinite([weather.ghi, weather.dni, weather.dhi, weather.temp_c]).all()
    assert not weather.ghi[weather.sun[:, 2] <= 0].any()
    if abs(lat) > 30:
        assert (weather.ghi[:744].sum() > weather.ghi[4344:5088].sum()) == (lat < 0)


def test_sums_that_cannot_be_are_refused(year):
    sums = year.resample("MS").sum() / 1000
    with pytest.raises(InputError, match="more than the sun gives"):
        from_monthly("monthly", -50, -70, sums.ghi)
    with pytest.raises(InputError, match="too dark"):
        from_monthly("monthly", 36, -80, sums.ghi / 30)
    with pytest.raises(InputError, match="swapped"):
        from_monthly("monthly", 36, -80, sums.dhi, sums.ghi)
    with pytest.raises(InputError, match="no land"):
        builtin_weather(30, -40)
