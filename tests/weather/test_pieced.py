"""Typical years whose months come from several sources, and years that lack a component or clear days."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from layoutopt.weather.model import MONTH_OF_DAY

MONTH = np.repeat(MONTH_OF_DAY, 24)


def clear_year(year, late_min, lat=36.1):
    """A cloudless year whose light belongs to moments this much after the middle of each hour."""
    moments = (year.index + pd.to_timedelta(330 + late_min, "min")).tz_localize("UTC")
    up = np.maximum(np.cos(np.radians(pvlib.solarposition.ephemeris(moments, lat, -79.95).zenith.to_numpy())), 0)
    dni, dhi = 900 * up**0.3, 100 * up**0.5
    return year.assign(ghi=dni * up + dhi, dni=dni, dhi=dhi).round()


@pytest.mark.parametrize(
    ("late_min", "years"),
    [
        ([25, 25, 10, -20, -20, -25, -20, -25, -20, 10, 25, 25], 1),  # nearly the pattern of summer time
        ([0, 0, 0, -60, -60, -60, -60, -60, -60, -60, 0, 0], 12),
        ([30, -30, 0, 15, -45, 30, 0, -30, 45, 0, -15, 30], 12),
        ([0, 15, 0, -15, 15, 0, -15, 15, 0, 0, -15, 0], 12),
    ],
)
def test_each_month_is_put_on_the_suns_clock(read, files, year, late_min, years):
    frame = clear_year(year, np.take(late_min, MONTH))
    frame.index = pd.DatetimeIndex([t.replace(year=2009 + t.month % years) for t in frame.index])
    weather, notes = read(files.epw(frame))
    assert "each month" in notes
    found_min = ((weather.time_h - np.arange(8760) - 5.5 + 12) % 24 - 12) * 60
    np.testing.assert_allclose(found_min, np.take(late_min, MONTH), atol=2.01)


@pytest.mark.parametrize("empty", ["dni", "dhi", "ghi"])
def test_a_column_of_zeros_is_made_from_the_other_two(read, files, year, empty):
    weather, notes = read(files.epw(year.assign(**{empty: 0})))
    assert f"the {empty.upper()} of site.epw held no real values" in notes
    assert getattr(weather, empty).sum() == pytest.approx(year[empty].sum(), rel=0.01)


def test_a_dull_northern_year_keeps_its_unit(read, files, year):
    """Its clearest days have under half the light above the atmosphere, as in some files from Scotland and Norway."""
    ghi = (clear_year(year, 0, lat=60).ghi * 0.65).round()
    weather, _ = read(files.epw(year.assign(ghi=ghi, dni=0, dhi=ghi), place="60,-79.95,-5"), None, None)
    assert weather.ghi.sum() == pytest.approx(ghi.sum(), rel=1e-3)
