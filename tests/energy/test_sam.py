"""Against NREL SAM (PySAM 7.1.1), on four real years."""

import numpy as np
import pytest

from benchmarks.sam_agreement import bifacial_gains, deviations, string_losses
from layoutopt.settings import load_settings
from layoutopt.weather.source import WeatherSource
from tests.energy.plants import MOUNTS, Plant


@pytest.fixture(scope="module")
def table(shared):
    found = deviations(shared / "data" / "weather")
    assert len(found) == 36
    return found


@pytest.mark.parametrize(
    ("column", "percent", "without_backtracking"),
    [("poa_nominal", 0.5, 0.5), ("poa_shaded", 1.5, 3), ("poa_effective", 2, 3), ("AC, like losses", 3.5, 3.5)],
)
def test_every_linear_row_is_within_tolerance(table, column, percent, without_backtracking):
    allowed = np.where(table["Rows"] == "true tracking", without_backtracking, percent)
    within = table[column].abs() <= allowed
    assert within.all(), table[~within]


def test_bifacial_gain_is_within_a_tenth_of_pvwatts(shared):
    gains = bifacial_gains(shared / "data" / "weather")
    assert len(gains) == 4
    np.testing.assert_allclose(gains["Ours"], gains["PVWatts"], rtol=0.1)


def test_all_that_shade_and_reflection_take_is_within_a_point_and_a_half_of_sam(shared):
    losses = string_losses(shared / "data" / "weather")
    assert (len(losses), losses["SAM's step"].min() < -15) == (12, True)
    np.testing.assert_allclose(losses["Ours in all"], losses["SAM's in all"], atol=1.5)


@pytest.mark.parametrize("name", MOUNTS)
def test_the_three_pvgis_forms_agree(shared, name):
    yields = []
    for form in ("csv", "json", "epw"):
        path = shared / "data" / "weather" / f"tmy_45.000_8.000_2005_2023.{form}"
        weather, _ = WeatherSource(load_settings(None, {"weather.source": str(path)}).weather).at(None, None)
        year = Plant(name).year(weather)
        yields.append([year.poa_nominal, year.poa_effective, year.kwh_kwp])
    assert (np.max(yields, axis=0) / np.min(yields, axis=0) < 1.001).all()
