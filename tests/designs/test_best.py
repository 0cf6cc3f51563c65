"""The search, against sweeps of single designs."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import layoutopt
from layoutopt.designs.search.level import level_geometry
from layoutopt.designs.search.trial import OrientedSite
from layoutopt.designs.survey import survey
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.session import Session
from layoutopt.settings import load_settings
from tests.lands import on_map, star

LAND = on_map(star(7, radius_m=180))


def plot_on(land, **flags):
    """The land, ready to be laid out at one stated pitch after another."""
    with Session() as session:
        inputs = Inputs(land, load_settings(**flags), {}, session)
        task, job = inputs.task(0), inputs.job
    site, mount = survey(task, job).site, job.mounts[0]
    return OrientedSite(site, mount, mount.default_tilt_deg(site.lat), mount.default_azimuth_deg(site.lat))


def check_against_a_sweep(land, mount, objective, reach_m=np.inf):
    best = layoutopt.design(land, mount=mount, pitch="best", objective=objective, summary_only=True).options.iloc[0]
    plot = plot_on(land, mount=mount, objective=objective)
    least = plot.mount.walkway_pitch_m(plot.tilt_deg)
    pitches = np.arange(least, plot.mount.row_width_m / 0.2, 0.02)
    swept = max(plot.at(pitch).score for pitch in pitches[np.abs(pitches - best["pitch_m"]) < reach_m])
    found = -best["lcoe_mwh"] if objective == "lcoe" else best[objective]
    assert found >= swept - 0.0005 * abs(swept)
    assert found >= plot.usual().score - 1e-9


@pytest.mark.parametrize(("mount", "objective"), [("tracker-1v", "lcoe"), ("tracker-2v", "npv"), ("fixed-2v", "irr")])
def test_the_best_pitch_is_as_good_as_a_sweep_and_never_worse_than_the_rule(mount, objective):
    check_against_a_sweep(LAND, mount, objective)


@pytest.mark.parametrize("index", range(0, 30, 4))
def test_the_best_pitch_on_real_parcels(shared, index):
    parcel = gpd.read_file(shared / "data/parcels/real_parcels.gpkg", rows=slice(20 * index, 20 * index + 1))
    check_against_a_sweep(parcel, ["tracker-1v", "fixed-1v", "tracker-2v"][index % 3], "lcoe")


def test_the_best_tilt_and_azimuth_beat_a_grid_of_stated_ones():
    best = layoutopt.design(LAND, mount="fixed-2v", tilt="best", azimuth="best", objective="npv").parcels.iloc[0]
    start = plot_on(LAND, mount="fixed-2v", objective="npv")
    swept = [
        OrientedSite(start.site, start.mount, tilt, azimuth).usual().score
        for tilt in range(6, 46, 3)
        for azimuth in range(136, 225, 7)
    ]
    assert best["npv"] >= max(swept) * 0.998
    again = layoutopt.design(LAND, mount="fixed-2v", tilt=best["tilt_deg"], azimuth=best["azim_deg"]).parcels
    assert again["npv"][0] == pytest.approx(best["npv"])


def test_a_narrow_strip_turns_the_rows_along_it():
    strip = on_map(shapely.affinity.rotate(shapely.box(-12, -400, 12, 400), -23.3))
    best = layoutopt.design(strip, mount="tracker-1v", azimuth="best", pitch="best", objective="modules").parcels
    assert best["azim_deg"][0] == pytest.approx(203.3, abs=0.2)
    assert best["modules"][0] == 3 * (12 * 56 + 28)


@pytest.mark.parametrize(
    ("changes", "objective", "words"),
    [
        ({}, "modules", "the walkway, fixed.walkway_m"),
        ({"search.max_gcr": 0.3}, "energy", "search.max_gcr"),
        ({"costs.land_per_m2": 0, "costs.rent_per_m2": 0, "search.min_gcr": 0.4}, "lcoe", "search.min_gcr"),
    ],
)
def test_a_best_pitch_on_a_limit_keeps_to_it_and_says_so(changes, objective, words):
    land = on_map(star(7, radius_m=600))
    parcel = layoutopt.design(land, mount="fixed-2v", pitch="best", objective=objective, set=changes).parcels.iloc[0]
    assert f"a limit ({words})" in parcel["message"]
    assert changes.get("search.min_gcr", 0) <= parcel["gcr"] + 1e-9 <= changes.get("search.max_gcr", 1) + 2e-9


def test_limits_on_the_angles_hold():
    changes = {"search.max_tilt_deg": 12, "search.max_turn_deg": 5}
    parcel = layoutopt.design(LAND, mount="fixed-1v", tilt="best", azimuth="best", pitch=8, set=changes).parcels.iloc[0]
    assert parcel["tilt_deg"] == 12
    assert 175 <= parcel["azim_deg"] <= 185
    assert "search.max_tilt_deg" in parcel["message"]


def test_the_message_gives_the_gain_over_the_rule():
    best, rule = (layoutopt.design(LAND, mount="tracker-2v", pitch=pitch).parcels.iloc[0] for pitch in ("best", "rule"))
    assert f"gains {1 - best['lcoe_mwh'] / rule['lcoe_mwh']:.2%} over the rule's" in best["message"]


@pytest.mark.parametrize(
    "objective", ["lcoe", "npv", "irr", "payback", "balance", "yield-per-cost", "energy", "modules"]
)
def test_a_comparison_goes_by_the_objective(objective):
    layout = layoutopt.design(LAND, mount="best", objective=objective)
    column = {"lcoe": "lcoe_mwh", "payback": "payback_yr", "yield-per-cost": "kwh_cost", "energy": "energy_mwh"}
    values = layout.options.set_index("mount")[column.get(objective, objective)]
    assert len(values) == 5
    assert layout.parcels["mount"][0] == (values.idxmin() if objective in ("lcoe", "payback") else values.idxmax())


def test_a_mount_whose_rows_would_overlap_is_left_out_of_a_comparison():
    layout = layoutopt.design(LAND, pitch=3)
    assert layout.options["mount"].tolist() == ["tracker-1v"]
    assert "tracker-2v was left out" in layout.parcels["message"][0]


@pytest.mark.parametrize("flags", [{"packing": "grid"}, {"roads": 120}, {"target_mwp": 1.5}, {"dem": "hill.tif"}])
def test_the_search_works_with_every_option(samples, flags):
    flags = {"dem": samples / flags["dem"]} if "dem" in flags else flags
    best, rule = (
        layoutopt.design(samples / "hill.gpkg", mount="tracker-2v", pitch=p, **flags).parcels for p in ("best", "rule")
    )
    assert best["lcoe_mwh"][0] < rule["lcoe_mwh"][0]


def test_row_length_and_open_fronts_come_from_the_layout():
    field = level_geometry(layoutopt.pack(shapely.box(0, 0, 48, 124), pitch=5)._placed)
    assert (field.row_length_m, field.front_share) == pytest.approx((2 * 61.77 + 0.3, 0.1))
    apart = shapely.MultiPolygon([shapely.box(0, 0, 48, 62), shapely.box(0, 100, 23, 162)])
    field = level_geometry(layoutopt.pack(apart, pitch=5)._placed)
    assert (field.row_length_m, field.front_share) == pytest.approx((61.77, 2 / 15), abs=1e-3)


def test_a_limit_that_the_walkway_rules_out_is_named():
    message = layoutopt.design(LAND, mount="fixed-2v", pitch="best", set={"search.min_gcr": 0.8}).parcels["message"][0]
    assert "within the limits loses" in message
    assert "search.min_gcr cannot be met" in message
