"""A good year, spoilt in one way at a time."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from layoutopt.errors import InputError

STATED = {"timezone": "UTC-5", "time_label": "start"}


def noon_utc_h(weather):
    """The centre of the day's light. Greensboro's mean solar noon is at 17.33 h UTC."""
    return np.average((weather.time_h - 5) % 24 + 5, weights=weather.ghi)


def on_summer_time(year):
    return year.tz_localize("Etc/GMT+5").tz_convert("America/New_York")


def clear_year(start, periods, minutes):
    index = pd.date_range(start, periods=periods, freq=f"{minutes}min")
    sun = pvlib.solarposition.ephemeris(
        (index + pd.Timedelta(minutes=300 + minutes / 2)).tz_localize("UTC"), 36.1, -79.95
    )
    ghi = pvlib.clearsky.haurwitz(sun.apparent_zenith).ghi.to_numpy().round()
    return pd.DataFrame({"ghi": ghi, "temp_air": 15}, index)


@pytest.mark.parametrize(
    ("zone", "moved"), [(-6, "60 minutes earlier"), (-4.5, "30 minutes later"), (5, "600 minutes later")]
)
def test_a_wrong_zone_is_mended_by_closure(read, files, zone, moved):
    weather, notes = read(files.epw(place=f"36.1,-79.95,{zone}"))
    assert weather.time_h[0] == pytest.approx(5.5)
    assert f"off the sun's clock, so its times were moved {moved}" in notes


@pytest.mark.parametrize("late_h", [0, 0.5, 1, 6])
def test_ghi_alone_finds_its_clock_by_symmetry(read, files, year, late_h):
    year.index += pd.Timedelta(hours=late_h)
    weather, notes = read(files.logger(year[["ghi", "temp_air"]]))
    assert noon_utc_h(weather) == pytest.approx(17.33, abs=0.1)
    assert "states no time zone" in notes
    assert "Erbs" in notes
    np.testing.assert_allclose(weather.dni * np.maximum(weather.sun[:, 2], 0) + weather.dhi, weather.ghi, atol=1e-6)
    assert weather.dhi.sum() == pytest.approx(year.dhi.sum(), rel=0.08)


def test_summer_time_that_the_stamps_or_the_settings_show(read, files, year):
    summer = on_summer_time(year)
    for frame, settings in (
        (summer, {}),
        (summer.tz_localize(None), {}),
        (summer.tz_localize(None), {"timezone": "America/New_York"}),
    ):
        weather, _ = read(files.logger(frame), **settings)
        np.testing.assert_allclose(weather.ghi, year.ghi, atol=15)
        assert weather.time_h[0] == 5.5


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni", "dhi"]])
def test_summer_time_that_only_the_light_shows(read, files, year, columns):
    summer = on_summer_time(year[columns]).tz_localize(None)
    path = files.logger(summer[~summer.index.duplicated()].reindex(year.index, fill_value=0))
    with pytest.raises(InputError, match=r"summer time.*weather\.timezone"):
        read(path)
    np.testing.assert_allclose(read(path, timezone="America/New_York")[0].ghi, year.ghi, atol=15)


@pytest.mark.parametrize(("minutes", "step_h"), [(10, 1 / 6), (45, 1)])
def test_other_steps(read, files, minutes, step_h):
    frame = clear_year("2021", 525600 // minutes, minutes)
    weather, notes = read(files.logger(frame), **STATED)
    assert (weather.step_h, len(weather.ghi)) == (step_h, round(8760 / step_h))
    assert weather.ghi.sum() * step_h == pytest.approx(frame.ghi.sum() * minutes / 60, rel=1e-3)
    assert noon_utc_h(weather) == pytest.approx(17.33, abs=0.02)
    assert "moved" not in notes


def test_a_leap_day_is_left_out_and_the_year_may_start_anywhere(read, files):
    frame = clear_year("2023-07-15", 8784, 60)
    weather, notes = read(files.logger(frame[::-1]), **STATED)
    assert weather.ghi.sum() == frame.ghi.sum() - frame.ghi["2024-02-29"].sum()
    assert weather.ghi[59 * 24 + 12] == frame.ghi["2024-03-01 12:00"]
    assert "filled" not in notes


def test_each_month_comes_from_the_year_nearest_its_mean(read, files, year):
    scales = np.array([[0.8, 1.0] * 6, [0.95, 0.7] * 6, [1.0, 0.9] * 6])  # the means are 0.917 and 0.867
    years = [
        year[["ghi"]].mul(scale[year.index.month - 1], axis=0).assign(temp_air=10 + i).shift(365 * i, "D")
        for i, scale in enumerate(scales)
    ]
    weather, notes = read(files.logger(pd.concat(years).round(2)), **STATED)
    odd = year.index.month % 2 == 1
    np.testing.assert_allclose(weather.ghi, year.ghi * np.where(odd, 0.95, 0.9), atol=15)
    np.testing.assert_array_equal(weather.temp_c, np.where(odd, 11, 12))
    assert "typical year was made from the 3 years" in notes


def test_a_month_with_a_gap_is_not_chosen(read, files, year):
    second = year.assign(temp_air=20.0).shift(365, "D")
    weather, _ = read(files.logger(pd.concat([year.drop(year.loc["2021-06-10":"2021-06-12"].index), second])), **STATED)
    assert (weather.temp_c[year.index.month == 6] == 20).all()


@pytest.mark.parametrize("code", [np.nan, -999, -9999, 9999])
def test_a_short_gap_is_filled(read, files, year, code):
    true = year.ghi["2021-04-17 11:00":"2021-04-17 12:00"].sum()
    year.loc["2021-04-17 11:00":"2021-04-17 12:00"] = code
    weather, notes = read(files.logger(year), **STATED)
    at = year.index.get_loc("2021-04-17 11:00")
    assert weather.ghi[at : at + 2].sum() == pytest.approx(true, rel=0.1)
    assert np.isfinite([weather.dni, weather.dhi, weather.temp_c]).all()
    assert "2 h of missing daylight" in notes
    assert "2 h of missing temperatures" in notes


@pytest.mark.parametrize("reading", [np.nan, 0, 999, 412])
def test_a_long_gap_is_filled_only_on_request(read, files, year, reading):
    true = year.ghi.sum()
    year.loc["2021-06-10":"2021-06-16", ["ghi", "dni", "dhi"]] = reading
    path = files.logger(year)
    with pytest.raises(InputError, match=r"A gap in logger\.csv.* June.*weather\.max_gap_h"):
        read(path, **STATED)
    weather, _ = read(path, max_gap_h=200, **STATED)
    assert weather.ghi.sum() == pytest.approx(true, rel=0.005)
    assert weather.dhi[year.index.get_loc("2021-06-12 12:00")] > 0


def test_a_few_dark_days_are_kept_and_noted(read, files, year):
    year.loc["2021-05-16":"2021-05-17", ["ghi", "dni", "dhi"]] = 0
    path = files.epw(year)
    weather, notes = read(path)
    assert weather.ghi.sum() == pytest.approx(year.ghi.sum(), rel=1e-5)
    assert "from 16 May on, which was kept" in notes
    assert read(path, max_gap_h=40)[0].ghi.sum() > year.ghi.sum() + 8000


def test_nights_need_no_rows(read, files, year):
    assert read(files.logger(year[year.ghi > 0]), **STATED)[0].ghi.sum() == pytest.approx(year.ghi.sum(), rel=1e-3)


@pytest.mark.parametrize(("column", "reading"), [("ghi", -9999), ("dni", 0), ("dhi", 0), ("dni", np.nan)])
def test_one_dead_sensor_is_filled_from_the_others(read, files, year, column, reading):
    true = year[column].sum()
    year.loc["2021-06", column] = reading
    weather, notes = read(files.logger(year), **STATED)
    assert getattr(weather, column).sum() == pytest.approx(true, rel=0.015)
    assert "from the other two" in notes


def test_ghi_from_its_parts(read, files, year):
    assert read(files.logger(year.drop(columns="ghi")))[0].ghi.sum() == pytest.approx(year.ghi.sum(), rel=0.005)


@pytest.mark.parametrize(
    ("name", "factor", "note"),
    [("ghi", 1e-3, "kW/m2"), ("ghi", 3.6, "kJ/m2"), ("GHI (MJ/m²)", 0.0036, ""), ("ghi_j_cm2", 0.36, "")],
)
def test_units_of_light(read, files, year, name, factor, note):
    weather, notes = read(files.logger((year.ghi * factor).to_frame(name)), **STATED)
    assert weather.ghi.sum() == pytest.approx(year.ghi.sum(), rel=1e-3)
    assert (f"read as {note}" in notes) == bool(note)


def test_a_stated_unit_that_is_wrong_is_refused_until_it_is_set(read, files, year):
    path = files.logger((year.ghi / 1000).to_frame("GHI (W/m2)"))
    with pytest.raises(InputError, match=r"Wrong unit of irradiance.*weather\.irradiance_unit, perhaps to kW/m2"):
        read(path)
    assert read(path, irradiance_unit="kW/m2")[0].ghi.max() == pytest.approx(year.ghi.max())


@pytest.mark.parametrize(("name", "scale", "zero"), [("temp", 1.8, 32), ("temp", 1, 273.15), ("Temp (°F)", 1.8, 32)])
def test_units_of_temperature(read, files, year, name, scale, zero):
    weather, notes = read(files.logger(year[["ghi"]].assign(**{name: year.temp_air * scale + zero})), **STATED)
    np.testing.assert_allclose(weather.temp_c, year.temp_air, atol=1e-9)
    assert ("were read as" in notes) == (name == "temp")


def test_missing_temperatures_come_from_the_climate(read, files, year):
    weather, notes = read(files.epw(year.assign(temp_air=99.9)))
    assert weather.temp_c.mean() == pytest.approx(year.temp_air.mean(), abs=2)
    assert notes == "air temperature from the built-in climate"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda y: y[:"2021-09"], "Part of a year.*273 days.*Oct, Nov, Dec"),
        (lambda y: y[:"2021-12-20"], "A gap.*21 December"),
        (lambda y: y.assign(dni=y.dhi, dhi=y.dni), "does not add up"),
        (lambda y: y.assign(dni=y.dni / 1000), "does not add up"),
        (lambda y: y.assign(ghi=0, dni=0, dhi=0), "No irradiance"),
        (lambda y: y.assign(temp_air=y.temp_air * 10), "Wrong unit of temperature"),
        (lambda y: pd.concat([y, y.loc["2021-06-01"] / 2]), "Repeated times.*2021-06-01"),
        (lambda y: y.rename({y.index[99]: y.index[99] + pd.Timedelta("25min")}), "Uneven time step.*01-05 03:25"),
        (lambda y: pd.concat([y[:"2021-06"], y["2021-07":].shift(3, "h")]), "drifts or was reset"),
    ],
)
def test_what_cannot_be_mended_is_refused(read, files, year, spoil, cause):
    with pytest.raises(InputError, match=cause):
        read(files.logger(spoil(year)))


@pytest.mark.parametrize("lat", [-36.1, 55, 65])
def test_light_from_another_latitude_is_refused(read, files, year, lat):
    with pytest.raises(InputError, match="place"):
        read(files.logger(year[["ghi"]]), lat)


def test_components_a_little_apart_are_noted(read, files, year):
    assert "% more than its global" in read(files.logger(year.assign(dni=year.dni * 1.1)), **STATED)[1]
