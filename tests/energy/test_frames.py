"""The hours and the months."""

import dataclasses

import numpy as np
import pytest

from layoutopt.energy import ArrayGeometry, hourly, monthly
from layoutopt.weather.model import YEAR_H
from tests.energy.plants import GRANJERA, MOUNTS, Plant, mirrored

LIGHT = ["ghi", "poa_nominal", "poa_shaded", "poa_effective"]
QUARTERS = dataclasses.replace(
    GRANJERA,
    step_h=0.25,
    time_h=(GRANJERA.time_h[:, None] + [-0.375, -0.125, 0.125, 0.375]).ravel() % YEAR_H,
    **{name: np.repeat(getattr(GRANJERA, name), 4, axis=0) for name in ("sun", "ghi", "dni", "dhi", "temp_c")},
)


@pytest.mark.parametrize("name", MOUNTS)
@pytest.mark.parametrize(("weather", "zone"), [(GRANJERA, None), (GRANJERA, "Europe/Madrid"), (QUARTERS, "UTC+11")])
def test_hours_and_months_add_up_to_the_year(name, weather, zone):
    field = ArrayGeometry(80, 0.1, 0.05, 0.02)
    plant = Plant(name, field=field, changes={"site.timezone": zone} if zone else {})
    year, hours, months = plant.year(), plant.run(hourly, weather), plant.run(monthly, weather)
    assert (len(hours), hours.index.name, hours.index.tz) == (8760, "time", None)
    assert hours.notna().all(axis=None)
    assert ("mode" in hours) == ("angle_deg" in hours) == (name == "tracker-1v")
    assert list(months.index) == list(range(1, 13))
    assert months.sum().to_dict() == pytest.approx({key: getattr(year, key) for key in [*LIGHT, "kwh_kwp"]})
    by_month = hours[months.columns].groupby(hours.index.month).sum() / [1000, 1000, 1000, 1000, 1]
    np.testing.assert_allclose(by_month, months)


def test_the_clock_moves_the_hours():
    utc, later = (Plant("fixed-2v", changes={"site.timezone": zone}).run(hourly) for zone in ("UTC", "UTC+3"))
    np.testing.assert_allclose(np.roll(utc["kwh_kwp"], 3), later["kwh_kwp"])
    assert "3" in later.attrs["clock"]


def test_cells_are_as_warm_as_the_air_at_night_and_follow_the_noct_rule_by_day():
    hours = Plant("fixed-2v").run(hourly, QUARTERS)
    np.testing.assert_allclose(hours["temp_cell_c"] - hours["temp_air_c"], hours["poa_shaded"] / 800 * 25, atol=1e-9)


@pytest.mark.parametrize(("weather", "azimuth"), [(GRANJERA, 180), (mirrored(GRANJERA, 1), 0)])
def test_a_trackers_day_follows_barbons_periods(weather, azimuth):
    """Midwinter at Granjera, 1V at 5.055 m: sunrise 7.490, backtracking to 9.349, at the limit to 9.671."""
    plant = Plant("tracker-1v", 2.11 / 5.055, azimuth=azimuth, changes={"site.timezone": "UTC"})
    day = plant.run(hourly, weather).loc["2026-12-21"]
    morning = ["night"] * 7 + ["backtracking"] * 2 + ["limit"] + ["tracking"] * 2
    assert list(day["mode"]) == morning + morning[::-1]
    assert list(day["angle_deg"].iloc[[0, 9, 14]]) == pytest.approx([0, -60, 60])
