"""Wind, precipitation and snow."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from layoutopt.weather.extras import complete, converted, extra_unit
from layoutopt.weather.place import mirrored

COLD, WARM = np.full(8760, -5.0), np.full(8760, 20.0)


def test_a_tmy3_has_wind_and_its_impossible_rain_is_left_out(read, tmy3):
    weather, _ = read(tmy3)
    np.testing.assert_array_equal(weather.wind_m_s, pvlib.iotools.read_tmy3(tmy3)[0].wind_speed)
    assert (weather.precipitation_mm, weather.snow_depth_cm, weather.snowfall_cm) == (None, None, None)
    assert (weather.origin, weather.has_horizon) == ("hourly", False)
    np.testing.assert_array_equal(mirrored(weather).wind_m_s, np.roll(weather.wind_m_s, 182 * 24))


def test_a_loggers_columns_in_half_hours(read, files, year):
    halves = year[["ghi"]].reindex(pd.date_range("2021-01-01", periods=17520, freq="30min"), method="ffill")
    names = {"wind_speed_10m (km/h)": 18, "Rain (mm)": 0.05, "snow_depth (m)": 0.2, "snowfall_cm": 0.01}
    weather, _ = read(files.logger(halves.assign(**names)))
    assert (weather.wind_m_s.mean(), weather.snow_depth_cm.mean()) == pytest.approx((5, 20))
    assert (weather.precipitation_mm.sum(), weather.snowfall_cm.sum()) == pytest.approx((876, 175.2))


@pytest.mark.parametrize(
    ("quantity", "header", "expected"),
    [
        ("wind_m_s", "Wind (knots)", 1852 / 3600),
        ("wind_m_s", "ws_mph", 1609.344 / 3600),
        ("wind_m_s", "WS [m s-1]", 1),
        ("precipitation_mm", "Rain (in)", 25.4 * 4),
        ("precipitation_mm", "Rain (mm/h)", 1),
        ("precipitation_mm", "PRECTOTCORR (mm/day)", 1 / 24),
        ("snow_depth_cm", "Snow depth (mm)", 0.1),
    ],
)
def test_units_of_a_quarter_hour(quantity, header, expected):
    assert converted(quantity, np.ones(1), extra_unit(quantity, header), 0.25) == pytest.approx(expected, rel=1e-5)


def test_zeros_and_codes_are_no_record():
    zeros = dict.fromkeys(["wind_m_s", "precipitation_mm", "snow_depth_cm"], np.zeros(8760))
    assert list(complete(zeros, COLD, 1)) == []
    assert list(complete(zeros, WARM, 1)) == ["snow_depth_cm"]
    assert complete({name: converted(name, v + 999, None, 1) for name, v in zeros.items()}, WARM, 1) == {}


def test_gaps_are_bridged_or_dry():
    values = np.resize([0.2, np.nan, 0.4, 0.4, 0.2], 8760)
    found = complete({"wind_m_s": values, "precipitation_mm": values}, WARM, 1)
    assert (found["wind_m_s"][1], found["precipitation_mm"][1]) == pytest.approx((0.3, 0))
