from dataclasses import replace

import numpy as np
import pytest

from layoutopt.errors import SettingsError
from layoutopt.weather.clock import check_timezone, clock_hours
from layoutopt.weather.monthly import builtin_weather

HOURS = np.arange(8760)


@pytest.fixture(scope="module")
def weather(read, tmy3):
    return read(tmy3)[0]


def test_unset_is_the_files_standard_time_else_the_longitudes(weather):
    hours, name = clock_hours(weather, None)
    assert (hours.tolist(), name) == (HOURS.tolist(), "UTC-5")
    assert clock_hours(replace(weather, utc_offset_h=None, lon=-91), None)[1] == "UTC-6"


def test_summer_time(weather):
    """In 2026 New York changes at 02:00 on 8 March (day 66) and on 1 November (day 304)."""
    hours, name = clock_hours(weather, "america/new york")
    assert name == "America/New_York"
    np.testing.assert_array_equal(hours - HOURS, (HOURS >= 66 * 24 + 2) & (HOURS < 304 * 24 + 1))


@pytest.mark.parametrize(
    ("zone", "name", "first"),
    [
        ("UTC", "UTC", 5),
        ("utc+1", "UTC+1", 6),
        ("GMT-06:00", "UTC-6", 8759),
        ("+5.5", "UTC+5:30", 11),
        ("2", "UTC+2", 7),
    ],
)
def test_fixed_offsets(weather, zone, name, first):
    hours, found = clock_hours(weather, zone)
    assert (found, hours[0]) == (name, first)


def test_weather_from_another_continent_keeps_its_noon(weather):
    assert clock_hours(weather, "Europe/Madrid")[0][[12, 180 * 24 + 12]].tolist() == [12, 180 * 24 + 13]


def test_the_built_in_climate_is_on_the_clock_too():
    """In July the sun is highest over Madrid at about 14:20."""
    weather = builtin_weather(40.4, -3.7)
    july = slice(181 * 24, 212 * 24)
    hours = clock_hours(weather, "Europe/Madrid")[0][july] % 24 + 0.5
    assert np.average(hours, weights=weather.ghi[july]) == pytest.approx(14.33, abs=0.5)


@pytest.mark.parametrize("name", ["", "Mars", "UTC+15", "../etc/passwd", "Europe"])
def test_unknown_zones(name):
    with pytest.raises(SettingsError, match=r"Unknown time zone: site\.timezone"):
        check_timezone(name, "site.timezone")


def test_a_city_is_answered_with_its_zone():
    with pytest.raises(SettingsError, match="Did you mean Europe/Madrid"):
        check_timezone("Madrid", "site.timezone")
