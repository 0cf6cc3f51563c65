import csv
import json
import re

import numpy as np
import pandas as pd
import pvlib
import pytest

from layoutopt.errors import InputError
from layoutopt.weather.formats import read_site

MIDDLES_UTC_H = np.arange(8760) + 5.5


def assert_is_the_year(weather, year, parts=("ghi", "dni", "dhi")):
    order = np.argsort((weather.time_h - 5) % 8760)
    np.testing.assert_allclose(weather.time_h[order], MIDDLES_UTC_H % 8760, atol=1e-6)
    for part in parts:  # a few W/m² before sunrise count as night
        np.testing.assert_allclose(getattr(weather, part)[order], year[part], atol=15)
    np.testing.assert_allclose(weather.temp_c[order], year.temp_air)


def test_tmy3(read, tmy3, year):
    weather, notes = read(tmy3, None, None)
    assert (weather.lat, weather.lon, weather.utc_offset_h, weather.step_h, notes) == (36.1, -79.95, -5, 1, "")
    assert_is_the_year(weather, year)


@pytest.mark.parametrize(
    ("form", "standard_h"),
    [
        ("epw", -5),
        ("sam", -5),
        ("nsrdb_utc", -5),
        ("pvsyst", -5),
        ("pvgis_csv", None),
        ("pvgis_json", None),
        ("pvgis_epw", None),
        ("tmy2", -5),
        ("solaranywhere", -5),
        ("power", -5),
        ("power_utc", None),
    ],
)
def test_each_format_has_its_own_convention(read, files, year, form, standard_h):
    path = getattr(files, form)()
    weather, notes = read(path.rename(path.with_name("no_suffix")), None, None)
    assert (weather.lat, weather.lon, weather.utc_offset_h, notes) == (36.1, -79.95, standard_h, "")
    assert_is_the_year(weather, year)


@pytest.mark.parametrize(
    ("form", "parts", "said"),
    [
        ("meteonorm", ("ghi", "dhi"), ""),
        ("pv_sol", ("ghi",), "estimated from the global"),
        ("solargis", ("ghi", "dni", "dhi"), "the middle of its step"),
        ("solargis_typical", ("ghi", "dni", "dhi"), "the middle of its step"),
        ("pvgis_series", ("ghi", "dhi"), ""),
        ("pvgis_series_json", ("ghi", "dhi"), ""),
        ("cams", ("ghi", "dni", "dhi"), "air temperature from the built-in"),
    ],
)
def test_formats_that_leave_something_unsaid(read, files, year, form, parts, said):
    weather, notes = read(getattr(files, form)(), None, None)
    assert (weather.lat, weather.lon) == (36.1, -79.95)
    assert said in notes and ";" not in notes and bool(notes) == bool(said)
    assert_is_the_year(weather, year.assign(temp_air=np.roll(weather.temp_c, -5)) if form == "cams" else year, parts)


def test_a_real_tmy2_file(read, tmy3):
    frame = pvlib.iotools.read_tmy2(tmy3.with_name("12839.tm2"))[0]
    weather, notes = read(tmy3.with_name("12839.tm2"), None, None)
    assert (weather.lat, weather.lon, notes) == (25.8, pytest.approx(-80.267, abs=1e-3), "")
    assert weather.ghi.sum() == pytest.approx(frame.GHI.sum(), rel=1e-4)
    assert weather.temp_c.mean() == pytest.approx(24.3, abs=0.05)


@pytest.mark.parametrize("form", ["pvgis_series", "pvgis_series_json"])
def test_a_series_on_a_tilted_plane_is_refused(read, files, form):
    with pytest.raises(InputError, match="slope 0"):
        read(getattr(files, form)(slope=30))


def test_a_minute_with_a_fraction(read, files):
    path = files.nsrdb_utc()
    path.write_text(re.sub(r"(?m)^(2021,\d+,\d+,\d+),30,", r"\1,27.5,", path.read_text()))
    assert read(path)[0].time_h[0] == pytest.approx(27.5 / 60)


@pytest.mark.parametrize(
    ("cells", "site"),
    [
        ("Town,-,-,MN8,999,23.015,72.592,5,5,49", (23.015, 72.592, 5.5)),
        ("Town, North,-,IND,MN8,999,23.015,72.592,5,5", (23.015, 72.592, 5)),
    ],
)
def test_an_epws_place_with_a_comma_too_many(files, cells, site):
    assert read_site(files.write("a.epw", f"LOCATION,{cells}\nDATA PERIODS,1\n2021,1,1,1,0\n")) == site


def month_tables(year):
    sums, days = year.resample("MS").sum() / 1000, year.resample("MS").size() / 24
    names, dates = sums.index.strftime("%b"), sums.index
    columns = {"GHI (kWh/m2)": sums.ghi, "DHI (kWh/m2)": sums.dhi}
    down = pd.DataFrame(columns).set_axis(names)
    return {
        "down": down.to_csv(index_label="Month") + "Year,1566,682",
        "backward": down[::-1].to_csv(index_label="Monat", sep=";", decimal=","),
        "across": down.T.to_csv(index_label="Quantity"),
        "numbered": down.set_axis(range(1, 13)).set_axis(["GHI", "DHI"], axis=1).to_csv(index_label="month"),
        "a mean day": (sums[["ghi", "dhi"]].div(days, axis=0) * 3.6)
        .add_suffix(" (MJ/m2/day)")
        .to_csv(index_label="date"),
        "mean power": (year[["ghi", "dhi"]].resample("MS").mean()).set_axis(dates).add_suffix(" (W/m2)").to_csv(),
        "day first": down.set_axis(dates).to_csv(index_label="date", date_format="%d/%m/%Y"),
        "month first": down.set_axis(dates).to_csv(index_label="date", date_format="%m/%d/%Y"),
        "days": (year[["ghi", "dhi"]].resample("D").sum() / 1000).to_csv(index_label="date"),
    }


def test_tables_of_months_and_of_days(read, files, year):
    for form, text in month_tables(year).items():
        weather, _ = read(files.write(f"{form}.csv", text))
        assert weather.origin == "monthly"
        assert weather.ghi[:744].sum() == pytest.approx(year.ghi[:744].sum(), rel=1e-6), form
        assert weather.dhi.sum() == pytest.approx(year.dhi.sum(), rel=0.01), form


def test_the_reported_cases(read, shared):
    folder = shared / "data" / "cases" / "weather"
    clean = read(folder / "clean.csv")[0]
    for name in ("months_offset", "minute", "no_dni", "monthly", "pvgis_hourly", "power"):
        assert read(folder / f"{name}.csv")[0].ghi.sum() == pytest.approx(clean.ghi.sum(), rel=0.005)


@pytest.mark.parametrize("options", [{"first_hour": 1, "minute": 30}, {"first_hour": 1, "tags": "#Hour Shift;-1\n"}])
def test_pvsyst_hours_from_one(read, files, year, options):
    weather, notes = read(files.pvsyst(**options))
    assert notes == ""
    assert_is_the_year(weather, year)


def test_pvsyst_results_have_no_place_and_no_zone(read, files, year):
    weather, notes = read(files.pvsyst_results())
    assert "UTC-5 fits the sun" in notes
    assert_is_the_year(weather, year, ("ghi", "dhi"))
    assert weather.dni.sum() == pytest.approx(year.dni.sum(), rel=0.02)


@pytest.mark.parametrize(
    ("options", "encoding"),
    [
        ({"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}, "utf-16"),
        ({"sep": "\t", "date_format": "%m/%d/%Y %I:%M %p"}, "utf-8-sig"),
    ],
)
def test_a_spreadsheets_csv(read, files, year, options, encoding):
    frame = year.set_axis(["GHI (W/m²)", "DNI (W/m²)", "DHI (W/m²)", "Air temperature (°C)"], axis=1)
    text = "Mast 2, GHI and more\n\n" + frame.to_csv(index_label="Time", **options) + "\n\n"
    assert_is_the_year(read(files.write("sheet.csv", text, encoding))[0], year)


def test_a_logger_may_state_its_place_and_zone(read, files, year):
    year.index = (year.index + pd.Timedelta("6h")).rename("Time (UTC)")
    weather, notes = read(files.logger(year, "Latitude: 36.1\nLongitude: -79.95\n"), None, None)
    assert notes == "by the sun, each time in logger.csv names the end of its step"
    assert weather.utc_offset_h is None
    assert_is_the_year(weather, year)


def test_a_vague_name_is_noted_and_two_of_one_kind_are_refused(read, files, year):
    assert "'Radiation' was taken as global" in read(files.logger(year[["ghi"]].set_axis(["Radiation"], axis=1)))[1]
    with pytest.raises(InputError, match="Two columns for one quantity"):
        read(files.logger(year.set_axis(["GHI", "GlobHor", "a", "b"], axis=1)))


def test_an_epw_in_half_hours(read, files, year):
    halves = year.reindex(pd.date_range("2021-01-01", periods=17520, freq="30min"), method="ffill")
    weather, _ = read(files.epw(halves, minutes=30))
    assert (weather.step_h, weather.time_h[0]) == (0.5, 5.25)


def test_pvgis_monthly_sums(read, files, year):
    sums = year.resample("MS").sum() / 1000
    rows = [
        {"year": y, "month": t.month, "H(h)_m": round(ghi * scale, 2), "Kd": round(dhi / ghi, 2), "T2m": 12}
        for y, scale in ((2020, 0.9), (2021, 1.1))
        for t, ghi, dhi in sums[["ghi", "dhi"]].itertuples()
    ]
    head = "Latitude (decimal degrees):\t36.1\nLongitude (decimal degrees):\t-79.95\n\n"
    body = pd.DataFrame(rows).to_csv(index=False).replace(",", "\t\t") + "\nPVGIS (c) European Union, 2001-2026"
    reply = {"inputs": {"location": {"latitude": 36.1, "longitude": -79.95}}, "outputs": {"monthly": rows}}
    for path in (files.write("m.csv", head + body), files.write("m.json", json.dumps(reply))):
        weather, notes = read(path)
        assert weather.ghi[:744].sum() == pytest.approx(sums.ghi.iloc[0] * 1000, rel=1e-3)
        assert weather.dhi.sum() == pytest.approx(year.dhi.sum(), rel=0.01)
        assert weather.temp_c.mean() == pytest.approx(12)
        assert notes == "the hours are modelled from monthly sums"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Not a weather file"),
        ("x,y\n1,2\n", "Not a weather file"),
        ("time,poa_global\n2021-01-01 00:00,0\n", "Not a weather file"),
        ('{"type": "FeatureCollection"}', "Not a weather file"),
        ('{"inputs": ', "Broken JSON"),
        ('{"message": "Location over the sea", "status": 400}', "over the sea"),
        ("time,ghi\n", "No data"),
        ("id,ghi\n1,2\n", "No times"),
        ("time,ghi\n2021-01-01,5\n2021-01-02,5\n", "24 hours apart"),
        ("time,ghi\n2021-01-01 00:00,\n2021-01-01 01:00,\n", "missing in every row"),
        ("time,ghi\n2021-01-01 00:00,0\n2021-01-01 01:00,lots\n", "line 3: 'lots'"),
        ("time,ghi\n01/02/2021 00:00,0\n01/02/2021 01:00,0\n", "weather.date_order"),
        ("LOCATION,a,b,c,d,e,95,8,1,0\nDATA PERIODS,1\n2021,1,1,1,0\n", "latitude is '95'"),
        ("Latitude (decimal degrees): 4\nLongitude (decimal degrees): 8\ntime,G(i)\n", "No horizontal irradiance"),
    ],
)
def test_what_is_not_weather_is_refused(read, files, text, cause):
    with pytest.raises(InputError, match=cause):
        read(files.write("file.csv", text))


def test_the_sun_is_that_of_nrels_algorithm(read, tmy3):
    """SPA at the middle of each hour, and at the middle of the lit part of the hour of sunrise."""
    weather, _ = read(tmy3)
    times = pd.date_range("2026-01-01 05:30", periods=8760, freq="h", tz="UTC")
    spa = pvlib.solarposition.spa_python(times, 36.1, -79.95)
    high = spa.elevation.to_numpy() > 8
    np.testing.assert_allclose(np.degrees(np.arcsin(weather.sun[high, 2])), spa.apparent_elevation[high], atol=0.03)
    azimuth_deg = np.degrees(np.arctan2(weather.sun[:, 0], weather.sun[:, 1])) % 360
    np.testing.assert_allclose(azimuth_deg[high], spa.azimuth[high], atol=0.1)
    sunrise = pvlib.solarposition.sun_rise_set_transit_spa(times[7:8], 36.1, -79.95).sunrise.iloc[0]
    middle = pd.DatetimeIndex([sunrise + (sunrise.ceil("h") - sunrise) / 2])
    expected = pvlib.solarposition.spa_python(middle, 36.1, -79.95).apparent_elevation.iloc[0]
    assert np.degrees(np.arcsin(weather.sun[7, 2])) == pytest.approx(expected, abs=0.15)


def test_real_files_give_their_published_sums(read, shared):
    folder = shared / "data" / "weather"
    for row in csv.DictReader((folder / "weather.csv").read_text().splitlines()):
        weather, notes = read(folder / row["file"], None, None)
        assert (weather.lat, weather.lon) == (float(row["lat"]), float(row["lon"]))
        assert weather.ghi.sum() / 1000 == pytest.approx(float(row["ghi_kwh_m2"]), abs=0.1)
        assert weather.dhi.sum() / 1000 == pytest.approx(float(row["dhi_kwh_m2"]), abs=0.1)
        if row["temp_mean_c"]:
            # PVGIS's year really has no light for over two days in May.
            assert "16 May on, which was kept" in notes if "PVGIS" in row["format"] else notes == ""
            assert weather.dni.sum() / 1000 == pytest.approx(float(row["dni_kwh_m2"]), abs=0.1)
            assert weather.temp_c.mean() == pytest.approx(float(row["temp_mean_c"]), abs=0.01)
            assert weather.time_h[0] * 60 % 60 == pytest.approx(10.6 if "PVGIS" in row["format"] else 30, abs=0.1)


def test_the_three_real_forms_of_pvgis_are_one_year(read, shared):
    stem = shared / "data" / "weather" / "tmy_45.000_8.000_2005_2023"
    first, *others = (read(f"{stem}.{suffix}", None, None)[0] for suffix in ("csv", "json", "epw"))
    for other in others:
        for field in ("time_h", "sun", "ghi", "dni", "dhi", "temp_c"):
            np.testing.assert_allclose(getattr(other, field), getattr(first, field), atol=1e-6)
