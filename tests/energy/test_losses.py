"""The named losses, against sums by hand and pvlib's models."""

import dataclasses

import numpy as np
import pandas as pd
import pvlib
import pytest

import layoutopt
from layoutopt.energy import annual, hourly, monthly, prepare
from layoutopt.energy.iam import beam_iam, diffuse_iam
from layoutopt.energy.power import inverter_output
from layoutopt.energy.snow import FALLS_PER_H, snow_loss
from layoutopt.energy.timeseries import simulate
from layoutopt.equipment.mounts import build_mount
from layoutopt.model.mount import Rows
from layoutopt.model.production import WiringLosses
from layoutopt.settings import Settings, load_settings
from layoutopt.weather.monthly import builtin_weather

SPAIN, MINNESOTA = builtin_weather(41.23, -1.35), builtin_weather(45.0, -93.5)
WIRING = WiringLosses(1.25, 0.012, 0.01, 0.001, 0.009, 0.004)


def case(*assignments, weather=SPAIN, name="fixed-2v", tilt=25):
    settings = load_settings(None, assignments, preset="utility")
    mount = build_mount(name, settings)
    return prepare(weather, settings), Rows(mount, tilt * (not mount.is_tracker), 180, mount.width_m / 0.4), settings


def losses(*assignments, **keywords):
    return dict(annual(*case(*assignments, **keywords)).losses)


def test_each_flat_loss_has_its_name_and_the_chain_leads_to_the_yield():
    year = annual(*case())
    flat = {"soiling": 0.97, "first-year degradation": 0.985, "mismatch": 0.98, "DC wiring": 0.985}
    flat |= {"other DC losses": 0.98, "AC wiring": 0.992, "transformer": 0.988, "availability": 0.985}
    assert {label: dict(year.losses)[label] for label in flat} == pytest.approx(flat)
    assert year.ghi * np.prod([factor for _, factor in year.losses]) == pytest.approx(year.kwh_kwp)


def test_soiling_by_the_month_takes_from_its_month():
    unclipped = ("energy.dc_ac_ratio=0.5", "energy.inverter_losses=[0, 0, 0]")
    clean, dirty = (monthly(*case(*unclipped, f"energy.soiling={[0] * 7 + [share] + [0] * 4}")) for share in (0, 0.2))
    assert (dirty / clean)["kwh_kwp"].tolist() == pytest.approx([1] * 7 + [0.8] + [1] * 4)


def test_a_designs_wiring_takes_the_place_of_the_flat_shares_hour_by_hour():
    sky, rows, settings = case("energy.soiling=0", "energy.snow=false")
    steps = simulate(sky, rows, settings, layoutopt.energy.ArrayGeometry(), WIRING)
    left = steps.stages_kw_kwp
    assert left["mismatch"] - left["DC wiring"] == pytest.approx(0.012 * (steps.modules.usable / 1000) ** 2)
    assert left["clipping"].max() == pytest.approx(0.8)
    assert left["clipping"] - left["AC wiring"] == pytest.approx(0.8 * 0.01 * (left["clipping"] / 0.8) ** 2)
    copper_kwh = 0.8 * 0.009 * ((left["AC wiring"] / 0.8) ** 2).sum()
    assert (left["AC wiring"] - left["transformer"]).sum() == pytest.approx(copper_kwh + 0.8 * 0.001 * 8760)
    assert left["transformer"] - left["MV wiring"] == pytest.approx(0.8 * 0.004 * (left["transformer"] / 0.8) ** 2)
    other = case("energy.soiling=0", "energy.snow=false", "energy.dc_wiring_loss=0.2", "energy.transformer_loss=0.2")
    for frame in (hourly, monthly):
        assert frame(*other, wiring=WIRING)["kwh_kwp"].sum() == pytest.approx(steps.ac_kwh_kwp.sum())


def test_the_limit_on_export_caps_every_hour_of_a_plant_of_known_size():
    limited = case("energy.export_limit_mw=5", "energy.availability=1")
    free, capped = (hourly(*limited, dc_kwp=size)["kwh_kwp"] for size in (None, 10_000))
    assert free.max() > 0.6 and capped.to_numpy() == pytest.approx(np.minimum(free, 0.5))
    at = {"lat": 41, "lon": -1, "set": ["energy.export_limit_mw=5"]}
    assert "not applied" in layoutopt.simulate(**at).message
    assert layoutopt.simulate(**at, target_mwp=10).losses["export limit"] < 0.9


def test_an_inverters_curve_goes_through_its_points():
    curve = ((0.01, 0.0), (0.1, 0.9), (0.5, 0.98), (1.0, 0.96))
    found = inverter_output(np.array([0.005, 0.1, 0.3, 1.0, 1.2]) / 1.25, 1.25, (0.1, 0.1, 0.1), curve) * 1.25
    assert found == pytest.approx([0, 0.09, 0.29, 0.96, 1.152])


def test_a_modules_own_curves_are_used():
    angles = np.array([0, 30, 50, 60, 70, 75, 80, 85, 90.0])
    curve = tuple(zip(angles.tolist(), pvlib.iam.martin_ruiz(angles, 0.2).tolist(), strict=True))
    between = np.array([15, 65, 78.0])
    assert beam_iam(np.cos(np.radians(between)), curve) == pytest.approx(pvlib.iam.martin_ruiz(between, 0.2), abs=0.002)
    theirs = pvlib.iam.marion_diffuse("martin_ruiz", 30, a_r=0.2)
    assert diffuse_iam(np.cos(np.radians(30)), curve) == pytest.approx((theirs["sky"], theirs["ground"]), abs=0.003)
    assert losses(f"module.iam={[list(point) for point in curve]}")["reflection"] < losses()["reflection"] - 0.015
    assert losses("module.low_light=[[999, 0.9], [1000, 0.9]]")["low irradiance"] == pytest.approx(0.9)


def snowy(**records):
    """Minnesota's year, taken as recorded."""
    return prepare(dataclasses.replace(MINNESOTA, origin="hourly", **records), Settings())


def test_a_fall_slides_off_as_marion_has_it():
    fall, temp_c = np.zeros(8760), np.full(8760, -40.0)
    fall[8700], temp_c[120:] = 10, 5  # late in December; it lies until the thaw on 6 January
    temp_c[8700:] = -40
    depth = np.where((np.arange(8760) >= 8700) | (np.arange(8760) < 300), 10.0, 0)
    hour = snowy().day
    # At 30° it slides 0.0985 of the width an hour: the upper half is clear in the sixth, and all in the eleventh.
    expected = np.select([(hour >= 8700) | (hour < 125), hour < 130], [1, 0.5], 0)
    for record in ({"snowfall_cm": fall}, {"precipitation_mm": fall + (temp_c > 0)}):
        assert snow_loss(snowy(temp_c=temp_c, **record), 30, 2, faces_equator=True) == pytest.approx(expected)
    late = hour > 300
    by_depth = snow_loss(snowy(temp_c=temp_c, snow_depth_cm=depth), 30, 2, faces_equator=True)
    assert by_depth[late] == pytest.approx(expected[late])


def test_the_estimate_is_the_mean_of_pvlibs_model_under_random_falls():
    def share(sky):
        return np.average(snow_loss(sky, 25, 4, faces_equator=True), weights=sky.ghi)

    chance, random = FALLS_PER_H * (MINNESOTA.temp_c < 1), np.random.default_rng(1)
    years = pd.Series([share(snowy(snowfall_cm=5.0 * (random.random(8760) < chance))) for _ in range(40)])
    assert share(snowy()) == pytest.approx(years.mean(), abs=3 * years.sem())


def test_snow_takes_much_in_minnesota_less_from_steep_tables_and_none_in_arizona():
    steep, usual, flat = (1 - losses(weather=MINNESOTA, tilt=tilt)["snow"] for tilt in (45, 27, 10))
    assert 0.02 < steep < usual < flat < 0.2 and usual > 0.05
    assert losses(weather=builtin_weather(33, -112))["snow"] > 0.999
    assert "snow is estimated" in layoutopt.simulate(preset="utility", lat=45, lon=-93.5).message
    assert "snow" not in layoutopt.simulate(preset="utility", lat=33, lon=-112).message


def test_the_performance_ratio_and_p90():
    found = layoutopt.simulate(lat=41, lon=-1)
    assert found.pr == pytest.approx(found.kwh_kwp / found.poa_nominal)
    sigma = (0.07**2 + 2 * 0.035**2) ** 0.5
    expected = [found.kwh_kwp * (1 - z * sigma) for z in (0.6745, 1.2816)]
    assert [found.p75_kwh_kwp, found.p90_kwh_kwp] == pytest.approx(expected, rel=1e-5)
    measured = layoutopt.simulate(weather=pvlib.__path__[0] + "/data/723170TYA.CSV")
    assert measured.p90_kwh_kwp / measured.kwh_kwp > found.p90_kwh_kwp / found.kwh_kwp


@pytest.mark.parametrize(("mount", "sams"), [("tracker-1v", (1725, 1754)), ("fixed-2v", (1519, 1542))])
def test_two_real_files_give_sams_energy(shared, mount, sams):
    """Greensboro, from the two ways of `benchmarks.sam_equipment` with PySAM 7.1.1."""
    pan, ond = (next((shared / "data" / "equipment").glob(name)) for name in ("*.PAN", "*.OND"))
    same = ["energy.dc_loss=0", "energy.snow=false", "energy.availability=1", "energy.transformer_loss=0"]
    same += ["energy.first_year_loss=0", "energy.dc_ac_ratio=1.3055"]
    rows = {"gcr": 0.35} if mount == "tracker-1v" else {"gcr": 0.45, "tilt": 25}
    weather = pvlib.__path__[0] + "/data/723170TYA.CSV"
    found = layoutopt.simulate(
        preset="utility", module=pan, inverter=ond, weather=weather, mount=mount, set=same, **rows
    )
    assert (found.module_w, found.inverter_kw) == (550, 250)
    assert (found.kwh_kwp, found.kwh_kwp) == pytest.approx(sams, rel=0.02)
