"""A study's numbers, against `design`, `simulate`, sweeps and sums by hand."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx

import layoutopt
from layoutopt.report.study.contours import ridge_deg

SMALL = {"study.steps": 3, "study.sensitivity": {}}
SITE = {"lat": 41.23, "lon": -1.35}
LAND = shapely.Polygon([(0, 0), (170, 10), (150, 120), (70, 90), (10, 140)])
PARCELS = gpd.GeoDataFrame(
    {"parcel": ["a", "b", "tiny"]},
    geometry=[
        shapely.affinity.translate(shape, 640_000 + 500 * place, 4_565_000)
        for place, shape in enumerate([LAND, shapely.box(0, 0, 90, 90), shapely.box(0, 0, 12, 12)])
    ],
    crs=25830,
)
SHARED = ["pitch_m", "tilt_deg", "azim_deg", "modules", "kwh_kwp", "capex", "lcoe_mwh", "npv"]


def study(parcels=None, changes=None, **flags):
    return layoutopt.study(parcels, set=SMALL | (changes or {}), **(SITE if parcels is None else {}) | flags)


def designed(changes=None, **flags):
    layout = layoutopt.design(PARCELS[:1], set=changes, summary_only=True, jobs=1, **{"mount": "fixed-2v"} | flags)
    return approx(layout.parcels.iloc[0][SHARED].tolist(), rel=1e-9)


class TestOnParcel:
    @pytest.fixture(scope="class")
    @staticmethod
    def found():
        return study(PARCELS, {"study.steps": 4, "study.sensitivity": {"layout.setback_m": [0, 20]}})

    def test_its_designs_are_those_of_design(self, found):
        assert found.rule[SHARED].tolist() == designed()
        assert found.designs.loc["best pitch", SHARED].tolist() == designed(pitch="best")
        assert found.optimum[SHARED].tolist() == designed(pitch="best", tilt="best")
        assert found.gain == approx(1 - found.optimum["lcoe_mwh"] / found.rule["lcoe_mwh"])

    @pytest.mark.parametrize("name", ["tilt_gcr", "tilt_azimuth"])
    def test_points_of_a_map_are_packed(self, found, name):
        for _, point in found.maps[name][1::5].iterrows():
            flags = {"pitch": point["pitch_m"], "tilt": point["tilt_deg"], "azimuth": point["azim_deg"]}
            assert point[SHARED].tolist() == designed(**flags)

    def test_sensitivity_surveys_the_land_again(self, found):
        last = found.sensitivity.iloc[-1]
        assert found.sensitivity["value"].tolist() == [0, 10, 20]
        assert last[SHARED].tolist() == designed(setback=20, pitch="best", tilt=found.optimum["tilt_deg"])

    def test_it_says_which_parcel_it_took(self, found):
        assert found.parcel == "a" and "the first of 3 parcels" in found.message
        other = study(PARCELS, parcel="b", pitch=9, tilt=25, lat=10)
        assert other.optimum["land_m2"] == approx(8100, rel=2e-3)
        assert "first" not in other.message and "--lat had no effect" in other.message

    def test_on_relief_it_agrees_with_design(self, samples):
        hill = gpd.read_file(samples / "hill.gpkg").centroid.buffer(45)
        flags = {"dem": samples / "hill.tif", "mount": "fixed-2v", "tilt": 25}
        found, best = study(hill, **flags), layoutopt.design(hill, pitch="best", jobs=1, **flags)
        assert found.optimum[SHARED].tolist() == approx(best.parcels.iloc[0][SHARED].tolist(), rel=1e-9)

    def test_a_tracker_with_a_target(self):
        flags = {"mount": "tracker-1v", "target_mwp": 0.2}
        found = study(PARCELS, **flags)
        assert found.optimum[SHARED].tolist() == designed(pitch="best", **flags)
        assert list(found.maps) == ["gcr", "rotation", "azimuth"]
        point = found.maps["rotation"].iloc[3]
        limited = {"tracker.max_angle_deg": point["max_angle_deg"]}
        assert point[SHARED].tolist() == designed(limited, pitch=point["pitch_m"], **flags)


class TestRectangle:
    def test_fixed_power_by_hand(self):
        optimum = study(pitch=10, tilt=25).optimum
        modules, table_m = 1e6 / 430, 28 * 1.052 + 27 * 0.02
        land_m2 = modules / 56 * table_m * 10
        assert (optimum["modules"], optimum["land_m2"]) == approx((modules, land_m2))
        assert optimum["capex"] == approx(1e6 * 0.12 + 1000 * 300 + modules * 2.115 * 1.052 * 25 + land_m2)

    def test_fixed_area_by_hand(self):
        optimum = study(None, {"costs.basis": "fixed-area", "study.area_ha": 3}, mount="dome-1v", pitch=8).optimum
        assert optimum["land_m2"] == approx(30_000)
        assert optimum["modules"] == approx(30_000 / 8 / (28 * 1.052 + 27 * 0.02) * 56)

    @pytest.mark.parametrize("mount", ["fixed-2v", "tracker-1v", "dome-1v"])
    def test_a_vast_one_on_a_slope_yields_as_simulate(self, mount):
        flags = {"mount": mount, "pitch": 9, "tilt": 20, "slope": 8, "aspect": 120}
        vast = study(None, {"study.power_kwp": 1e12}, **flags).optimum["kwh_kwp"]
        assert vast == approx(layoutopt.simulate(**SITE, **flags).kwh_kwp, rel=1e-5)

    @pytest.mark.parametrize(("mount", "name"), [("fixed-2v", "tilt_gcr"), ("tracker-1v", "gcr")])
    def test_no_allowed_point_beats_the_optimum(self, mount, name):
        found = study(None, {"study.steps": 15}, mount=mount)
        assert found.optimum["lcoe_mwh"] < found.maps[name].query("allowed")["lcoe_mwh"].min()

    def test_maps_pass_the_limits_and_the_optimum_keeps_them(self):
        found = study(None, {"costs.basis": "fixed-area", "study.steps": 7}, objective="energy", tilt=20)
        points = found.maps["tilt_gcr"]
        walkway_m = points["pitch_m"] - 4.25 * np.cos(np.radians(points["tilt_deg"]))
        allowed = (walkway_m >= 2.5) & (points["gcr"] >= 0.2) & points["tilt_deg"].between(5, 45)
        assert points["allowed"].tolist() == allowed.tolist()
        assert (points["gcr"].max(), points["tilt_deg"].min()) == approx((1, 0))
        assert found.optimum["pitch_m"] == approx(4.25 * np.cos(np.radians(20)) + 2.5)
        assert "on a limit (the walkway" in found.message

    def test_the_south_faces_north(self):
        optimum = study(lat=-30, lon=25, azimuth="best", tilt=25, pitch=9).optimum
        assert np.cos(np.radians(optimum["azim_deg"])) == approx(1, abs=1e-3)

    @pytest.mark.parametrize("mount", ["fixed-2v", "tracker-1v"])
    def test_a_single_row_has_no_neighbour(self, mount):
        flags, open_ground = {"mount": mount, "tilt": 30}, {"energy.ground": "open"}
        found = study(None, {"study.array": "single-row"} | open_ground, **flags)
        far_apart = layoutopt.simulate(**SITE, pitch=1000, set=open_ground, **flags)
        assert found.optimum["kwh_kwp"] == approx(far_apart.kwh_kwp, rel=1e-3)
        assert np.isnan(found.optimum["pitch_m"]) and not {"gcr", "tilt_gcr", "surface"} & set(found.maps)

    def test_whole_numbers_and_bare_dotted_keys_in_a_range(self):
        runs = study(None, {"study.sensitivity": {"finance": {"life_years": [10, 12]}}}, pitch=9, tilt=25).sensitivity
        assert runs["value"].tolist() == [10, 11, 12]
        assert runs["lcoe_mwh"].is_monotonic_decreasing

    def test_progress_runs_to_its_total(self):
        calls = []
        layoutopt.study(**SITE, mount="tracker-1v", set={"study.steps": 3}, progress=lambda *call: calls.append(call))
        assert calls == sorted(calls) and calls[0][0] == 0 and calls[-1][0] == calls[-1][1]


def test_the_ridge_lies_between_grid_points():
    tilts = np.arange(0, 50, 10.0)
    merit = np.column_stack([-((tilts - 23) ** 2), -tilts, np.ones(5), np.full(5, np.nan)])
    assert ridge_deg(tilts, merit) == approx([23, 0, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("parcels", "changes", "flags", "message"),
    [
        (None, {}, {"lat": None}, "needs a place"),
        (None, {}, {"parcel": "a"}, "Give that file too"),
        (None, {}, {"azimuth": "edge"}, "needs a parcel"),
        (None, {}, {"mount": "best"}, "takes one mount"),
        (None, {}, {"pitch": 1, "tilt": 20}, "would overlap"),
        (None, {}, {"output": "study.gpkg"}, "End it with .html"),
        (None, {"costs.basis": "fixed-area"}, {"target_mwp": 1}, "only one of them"),
        (None, {"study.array": "roof"}, {"mount": "fixed-1v"}, "--mount dome-1v"),
        (None, {"study.figures": "used"}, {}, "finance.load_kw"),
        (
            None,
            {"study.sensitivity": {"costs.land_m2": [1, 2]}},
            {"tilt": 20},
            "sensitivity: .*Did you mean land_per_m2",
        ),
        (None, {"study.sensitivity": {"costs.currency": [1, 2]}}, {"tilt": 20}, "not a number"),
        (None, {"study.sensitivity": {"energy.albedo": [0, 2]}}, {"tilt": 20}, "at most 1"),
        (None, {"study.sensitivity": {"layout.pitch": [1, 9]}}, {"tilt": 20}, "layout.pitch at 1: .*overlap"),
        (PARCELS, {}, {"parcel": "c"}, "no parcel c.*a, b, tiny"),
        (PARCELS, {}, {"parcel": "tiny"}, "No table of fixed-2v fits"),
        (PARCELS, {"study.array": "roof"}, {}, "site with no outline"),
    ],
)
def test_bad_input_gets_its_cure(parcels, changes, flags, message):
    with pytest.raises(layoutopt.LayoutError, match=message):
        study(parcels, changes, **flags)
