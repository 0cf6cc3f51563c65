"""The papers' published results, from the settings files in examples/. docs/papers.md discusses each."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from pvlib import solarposition
from pytest import approx

import layoutopt
from layoutopt.energy import annual, prepare
from layoutopt.equipment.mounts import build_mount
from layoutopt.finance.figures import Appraisal
from layoutopt.finance.market import Prices, Sales
from layoutopt.model.mount import Rows
from layoutopt.settings import load_settings
from layoutopt.studies.points import table
from layoutopt.studies.rectangle import Rectangle, Shape
from layoutopt.weather.monthly import builtin_weather

EXAMPLES = Path(__file__).parents[1] / "examples"
DOMES = {"mounts.shed.type": "dome"}
FIXED_AREA = {"costs.basis": "fixed-area"}


def study(name, changes=None, **flags):
    small = {"study.steps": 3, "study.sensitivity": {}}
    return layoutopt.study(config=EXAMPLES / f"{name}.toml", set=small | (changes or {}), **flags)


def rectangle(name, changes=None, **flags):
    settings = load_settings(EXAMPLES / f"{name}.toml", changes, **flags)
    weather = builtin_weather(settings.site.lat, settings.site.lon, settings.weather.climate)
    return Rectangle(settings, weather, Prices.read(settings))


def test_every_example_loads_and_is_listed():
    listed = (EXAMPLES / "README.md").read_text("utf-8")
    for path in EXAMPLES.glob("*.toml"):
        load_settings(path)
        assert f"--config examples/{path.name}" in listed


class TestBarbon:
    """Barbón et al. (2023): the tables, light and costs of its three layouts at Granjera."""

    @staticmethod
    def plant(mount_name, large, small, light_gwh, changes=None):
        settings = load_settings(EXAMPLES / "barbon.toml", changes)
        mount = build_mount(mount_name, settings)
        area_m2 = (large * mount.tables[0].modules + small * mount.tables[1].modules) * 2.115 * 1.052
        # The paper gives both mounts one performance factor, which cancels in their ratio.
        sales = Sales(0.8 * light_gwh * 1e6 / area_m2, 0)
        return Appraisal(mount, np.array([[large, small]]), np.array([354_414]), sales, settings)

    @pytest.mark.parametrize(
        ("layout", "modules", "cost"),
        [
            (("tracker-1v", 717, 54, 181.88), 41_664, 12_336_892.22),
            (("tracker-1v", 1006, 119, 260.46), 59_668, 17_694_299.63),
            (("tracker-2v", 703, 84, 347.73), 83_440, 21_569_019.35),
        ],
    )
    def test_costs(self, layout, modules, cost):
        plant = self.plant(*layout)
        assert plant.modules == [modules]
        assert plant.capex == approx([cost], abs=0.005 * sum(layout[1:3]))  # its prices are printed to the cent

    def test_lcoe_efficiency(self):
        one, two = self.plant("tracker-1v", 1006, 119, 260.46), self.plant("tracker-2v", 703, 84, 347.73)
        assert one.figure("lcoe") / two.figure("lcoe") == approx(
            [(17_694_299.63 / 260.46) / (21_569_019.35 / 347.73)], rel=1e-6
        )
        assert one.figure("lcoe") / two.figure("lcoe") == approx([1.095], abs=5e-4)

    def test_steel_for_the_whole_table_turns_the_verdict(self):
        whole = self.plant("tracker-2v", 703, 84, 347.73, {"mounts": {}})
        assert self.plant("tracker-1v", 1006, 119, 260.46).figure("lcoe") < whole.figure("lcoe")

    def test_the_example_on_the_sample_parcel(self, samples):
        options = layoutopt.design(samples / "granjera.gpkg", config=EXAMPLES / "barbon.toml", jobs=1).options
        assert options["pitch_m"].tolist() == approx([5.05, 7.19], abs=0.01)
        assert options["lcoe_mwh"][0] / options["lcoe_mwh"][1] == approx(1.09, abs=0.01)


class TestSanchezCarbajal:
    """Sánchez-Carbajal and Rodrigo (2019), tables 2 and 4."""

    @pytest.fixture(scope="class")
    @staticmethod
    def found():
        return layoutopt.study(config=EXAMPLES / "sanchez-carbajal.toml", set={"study.steps": 3})

    def test_base_case(self, found):
        assert found.optimum["gap_ratio"] == approx(0.383, abs=0.03)
        assert found.rule["gap_ratio"] == approx(1.533 / 3.968, abs=5e-4)

    @pytest.mark.parametrize(
        ("key", "least", "most"),
        [
            ("layout.tilt", 196, 560),
            ("costs.land_per_m2", 302, 429),
            ("study.width_to_length", 330, 388),
            ("module.power_w", 362, 395),
            ("costs.plant_per_kwp", 370, 401),
            ("study.row_length_ratio", 370, 388),
            ("layout.azimuth", 383, 401),
            ("costs.structure_per_m2", 382, 385),
            ("energy.dc_loss", 382, 384),
            ("module.temp_coefficient", 383, 384),
            ("energy.ac_loss", 384, 384),
        ],
    )
    def test_table_2(self, found, key, least, most):
        """In the thousandths of d/l that the paper prints. Its weather is not ours, which moves every row alike.

        Most rows span less than that shift, so the span is held too: an input that had no effect would fail.
        """
        gaps = found.sensitivity.query("setting == @key")["gap_ratio"] * 1000
        assert [round(gaps.min()), round(gaps.max())] == approx([least, most], abs=30)
        assert 0.6 * (most - least) <= gaps.max() - gaps.min() <= 1.65 * (most - least) + 0.5

    def test_table_2_as_the_papers_equations_give_it_on_this_climate(self, found):
        """The values were worked out from equations 4 to 18 by a separate program."""
        gaps = found.sensitivity.groupby("setting")["gap_ratio"]
        low, high = gaps.first(), gaps.last()
        assert found.optimum["gap_ratio"] == approx(0.395, abs=0.002)
        assert [low["layout.tilt"], high["layout.tilt"]] == approx([0.200, 0.574], rel=0.01)
        assert [low["costs.land_per_m2"], high["costs.land_per_m2"]] == approx([0.459, 0.290], rel=0.01)
        assert high["study.width_to_length"] == approx(0.329, rel=0.01)

    def test_each_input_moves_the_gap_the_papers_way(self, found):
        gaps = found.sensitivity.groupby("setting")["gap_ratio"]
        moves = gaps.last() - gaps.first()
        assert (moves[["layout.tilt", "module.power_w", "costs.plant_per_kwp", "study.row_length_ratio"]] > 0).all()
        assert (moves[["costs.land_per_m2", "study.width_to_length"]] < 0).all()
        assert moves.abs().nlargest(3).index.tolist() == ["layout.tilt", "costs.land_per_m2", "study.width_to_length"]

    @pytest.mark.parametrize(
        ("gap_m", "area_m2", "kwh_kwp", "gamma"),
        [(1.432, 799.4, 1690, 1.2764), (1.533, 812.7, 1692, 1.2761), (1.825, 851.0, 1695, 1.2737)],
    )
    def test_worked_example_from_its_printed_yields(self, gap_m, area_m2, kwh_kwp, gamma):
        plant = rectangle("sanchez-carbajal-104kwp")
        rows = Rows(plant.mount, 20, 180, plant.mount.footprint_m(20) + gap_m)
        assert Shape(5, 32.8).outline_m2(rows) == approx(area_m2, abs=0.05 + 4 * 32.8 * 0.0005)  # as area and d round
        printed = plant.trial(rows)._replace(sales=Sales(kwh_kwp, 0))
        assert table([printed], plant.settings)["kwh_cost"][0] == approx(gamma, rel=0.5 / kwh_kwp)  # as Y rounds

    def test_worked_examples_best_gap(self):
        assert study("sanchez-carbajal-104kwp").optimum["gap_ratio"] == approx(1.432 / 3.968, abs=0.03)


class TestWittmer:
    """The seven findings of Wittmer and Mermoud."""

    @staticmethod
    def best_tilts(plant, gcr, *columns):
        trials = [plant.trial(Rows(plant.mount, tilt, 180, plant.mount.width_m / gcr)) for tilt in range(56)]
        return table(trials, plant.settings)[list(columns)].idxmax().tolist()

    @staticmethod
    def two_sided(array, tilts, changes=None):
        """Yield by tilt, and by the azimuth of one side from east to south, with rows that touch."""
        plant = rectangle("wittmer", DOMES | {"study.array": array} | (changes or {}))
        mount = plant.mount
        rows = [[Rows(mount, tilt, face, mount.footprint_m(tilt)) for face in range(90, 181, 15)] for tilt in tilts]
        return np.array([[plant.trial(each).sales.kwh_kwp for each in line] for line in rows])

    def test_1_at_fixed_power_the_lowest_gcr_wins_and_the_best_tilt_falls_to_zero(self):
        found, alone = (
            study("wittmer", {"study.array": array}, objective="energy") for array in ("rows", "single-row")
        )
        assert found.optimum["gcr"] == approx(0.05)
        assert "on a limit (search.min_gcr)" in found.message
        assert found.optimum["tilt_deg"] == approx(alone.optimum["tilt_deg"], abs=2)
        plant = rectangle("wittmer")
        ridge = [self.best_tilts(plant, gcr, "energy_mwh")[0] for gcr in (0.2, 0.4, 0.6, 0.8, 1)]
        assert (np.diff(ridge) < 0).all()
        assert ridge[-1] == 0

    def test_2_on_a_fixed_area_level_modules_cover_the_land(self):
        optimum = study("wittmer", FIXED_AREA, objective="energy").optimum
        assert (optimum["gcr"], optimum["tilt_deg"]) == approx((1, 0))

    def test_3_the_best_balance_lies_between_and_closes_up_with_the_horizon(self):
        """No point of a sweep may do better, by a balance worked out here from the paper's table I."""
        plant = rectangle("wittmer")
        sweep = [(gcr / 100, tilt) for gcr in range(10, 81, 2) for tilt in range(15, 40, 3)]

        def yearly(gcr, tilt):
            return gcr, plant.trial(Rows(plant.mount, tilt, 180, plant.mount.width_m / gcr)).sales.kwh_kwp

        def balance(gcr, kwh_kwp, years, is_by_area):
            land_m2 = 1.64 * 0.992 / 0.250 / gcr
            return (years * (0.13 * kwh_kwp - 29 - 0.03 * land_m2) - 1500 - 8 * land_m2) / land_m2**is_by_area

        swept, best = np.array([yearly(*point) for point in sweep]).T, []
        for case in ((12, True), (16, False), (16, True), (18, True)):
            changes = {"finance.life_years": case[0]} | (FIXED_AREA if case[1] else {})
            rows = rectangle("wittmer", changes, pitch="best", tilt="best").chosen()[0]
            found, most = balance(*yearly(rows.gcr, rows.tilt_deg), *case), balance(*swept, *case).max()
            assert most <= found <= most + 0.01 * abs(most)
            best.append(rows.gcr)
        assert (np.diff([0.1, *best, 0.8]) > 0.05).all()

    @pytest.mark.parametrize("gcr", [0.1, 0.4])
    def test_4_used_energy_peaks_at_a_steeper_tilt_only_under_a_large_load(self, gcr):
        """A small load is met whenever the sun is out. It goes short under cloud, where flatter modules do better."""
        office_kw = np.array([0] * 8 + [400, 1100, 1700, 2000, 2000, 1700, 1100, 400] + [0] * 8)
        (used, sold), (used_small, sold_small) = (
            self.best_tilts(
                rectangle("wittmer", {"finance.load_kw": load_kw, "finance.weekend_load_kw": 0}),
                *(gcr, "used_mwh", "sold_mwh"),
            )
            for load_kw in (office_kw, office_kw / 4)
        )
        assert used > sold
        assert used_small < sold_small

    def test_5_domes_yield_almost_the_same_at_any_azimuth(self):
        yields = self.two_sided("rows", [5, 10, 15, 20, 30, 45])
        assert (np.ptp(yields, axis=1) < 0.01 * yields.min(axis=1)).all()

    def test_5_domes_yield_most_when_flat_but_for_the_bright_horizon_of_perez(self):
        tilts = [0, 1, 2, 3, 5, 10, 20, 30]
        assert (np.diff(self.two_sided("rows", tilts, {"energy.sky": "isotropic"})[:, 0]) < 0).all()
        perez = self.two_sided("rows", tilts)[:, 0]
        assert perez[0] < perez.max() < 1.001 * perez[0]
        plant = rectangle("wittmer", DOMES)
        sky = prepare(builtin_weather(46.25, 6.13, "gldas"), plant.settings)
        dull = dataclasses.replace(sky, horizon=0 * sky.horizon)
        rows = [Rows(plant.mount, tilt, 90, plant.mount.footprint_m(tilt)) for tilt in tilts]
        assert (np.diff([annual(dull, each, plant.settings).kwh_kwp for each in rows]) < 0).all()

    def test_6_a_roof_does_best_facing_east_and_west_and_more_so_when_steep(self):
        yields = self.two_sided("roof", [10, 20, 30, 45, 60])
        assert (yields.argmax(axis=1) == 0).all()
        assert (np.diff(yields[:, 0] / yields[:, -1]) > 0).all()

    def test_7_a_tariff_by_the_hour_turns_the_best_azimuth(self):
        morning, flat, afternoon = (
            study("wittmer", {"finance.tariff": tariff}, azimuth="best", gcr=0.4, tilt=25).optimum["azim_deg"]
            for tariff in ([260] * 12 + [130] * 12, 130, [130] * 12 + [260] * 12)
        )
        assert flat == approx(180, abs=1)
        assert morning < 170 and afternoon > 190


@pytest.mark.parametrize(
    ("lat", "lon", "slope", "aspect", "ratio"),
    [
        (-33.9, 151.2, 0, 0, 1.7500),
        (-33.9, 151.2, 15, 135, 3.8846),
        (41.23, -1.35, 10, 180, 1.4836),
        (41.23, -1.35, 10, 0, 3.7480),
        (41.23, -1.35, 10, 90, 2.8016),
        (41.23, -1.35, 25, 0, None),
    ],
)
def test_coppers_map_has_the_recomputed_pitches(lat, lon, slope, aspect, ratio):
    """Pitch over slant width at a tilt of 30°. With no ratio, the ground itself is in shade."""
    found = study("copper", {"study.steps": 9}, lat=lat, lon=lon, pitch="rule")
    point = found.maps["surface"].set_index(["slope_deg", "aspect_deg"]).loc[slope, aspect]
    assert point["capped"] == (ratio is None)
    if ratio:
        assert point["ground_pitch_m"] / 2.115 == approx(ratio, abs=1e-4)
        assert point["power_kwp_m2"] == approx(0.430 / (2.115 * 1.052) / ratio, rel=1e-4)


def pointing(from_zenith_deg, azimuth_deg):
    lean, turn = np.radians([from_zenith_deg, azimuth_deg])
    return np.array([np.sin(lean) * np.sin(turn), np.sin(lean) * np.cos(turn), np.cos(lean)])


def cast_pitch(lat, azimuth, slope, aspect):
    """How far along the ground the shadow of a row's top edge falls, in slant widths; infinite on shaded ground."""
    # Noon itself is left out, as pvlib's formula then puts the sun in the south wherever it is.
    hours, declination = np.radians(np.linspace(-30, 30, 60)), np.radians(-23.45 * np.sign(lat))
    zenith = solarposition.solar_zenith_analytical(np.radians(lat), hours, declination)
    turn = solarposition.solar_azimuth_analytical(np.radians(lat), hours, declination, zenith)
    suns = pointing(np.degrees(zenith), np.degrees(turn)).T
    modules, ground = pointing(30, azimuth), pointing(slope, aspect)
    if (suns @ ground).min() <= 0:
        return np.inf
    along = np.cross(modules, ground) / np.linalg.norm(np.cross(modules, ground))
    top = np.cross(along, modules)  # up the row's face, away from the ground
    shadows = top - suns * ((top @ ground) / (suns @ ground))[:, None]
    return max(top @ np.cross(along, ground), (shadows @ np.cross(along, ground)).max())


@pytest.mark.parametrize(("lat", "lon", "azimuth"), [(-33.9, 151.2, 20), (41.23, -1.35, 160)])
def test_coppers_whole_map_against_cast_rays(lat, lon, azimuth):
    """The rows are turned off the meridian, so that a slope to the east differs from one to the west."""
    surface = study("copper", {"study.steps": 5}, lat=lat, lon=lon, azimuth=azimuth, pitch="rule").maps["surface"]
    cast = np.array([cast_pitch(lat, azimuth, *point) for point in surface[["slope_deg", "aspect_deg"]].to_numpy()])
    is_free = cast < 1 / 0.2
    assert 25 < is_free.sum() < len(cast)
    assert surface["capped"].tolist() == (~is_free).tolist()
    assert (surface["ground_pitch_m"][is_free] / 2.115).tolist() == approx(cast[is_free], rel=1e-3)
