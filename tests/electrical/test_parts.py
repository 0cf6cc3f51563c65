"""The pieces of a wiring, each against a figure worked by hand, brute force or an exact program."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from benchmarks.exact_feeders import least_cost, tree_cost
from layoutopt.electrical.assignment import assign, kept_whole
from layoutopt.electrical.feeders import behind, feeder_tree
from layoutopt.electrical.rules import wiring_rules
from layoutopt.electrical.sizing import line_current_a, sized, sized_in_series
from layoutopt.electrical.stringing import lawful_lengths, string_length
from layoutopt.equipment.cables import built_in_cables, read_cables
from layoutopt.equipment.mounts import build_mount
from layoutopt.equipment.strings import MILD_SITE, DesignTemperatures
from layoutopt.errors import InputError, SettingsError
from layoutopt.settings import Settings

UTILITY = Settings(project={"preset": "utility"}, electrical={"layout": "string"})
CABLES = built_in_cables(UTILITY.prices)
RULES = wiring_rules(UTILITY, build_mount("tracker-1v", UTILITY), MILD_SITE)
HEADER = "kind,material,size_mm2,ohm_km,current_a\n"


@pytest.mark.parametrize(("length_m", "size_mm2", "runs"), [(100, 300, 1), (240, 300, 1), (245, 185, 2), (490, 240, 3)])
def test_an_inverters_cable_is_sized_for_current_and_then_for_drop(length_m, size_mm2, runs):
    # 330 kVA at 800 V is 238.2 A, and 1.25 times that needs 300 mm², which drops 1.5 % in 242 m.
    # Two runs of 150 mm² reach only 235 m, and two of 300 mm² 484 m.
    cable = sized(CABLES["ac"], np.array([length_m]), 800, line_current_a(np.array([330]), 800), 1.5)
    assert (cable.sizes.size_mm2[cable.size[0]], cable.runs[0]) == (size_mm2, runs)


def test_drop_loss_and_cost_of_a_string_cable():
    cable = sized(CABLES["string"], np.array([50.0]), 1125.6, np.array([15.42]), 1.5)
    assert cable.drop_pct[0] == pytest.approx(0.8343, abs=1e-4)  # 2 × 15.42 A × 0.3045 Ω over 1,125.6 V
    assert cable.loss_kw[0] == pytest.approx(0.14481, abs=1e-5)
    assert cable.cost[0] == pytest.approx(60)


def test_a_dc_cable_carries_the_short_circuit_current():
    at_imp, at_isc = (sized(CABLES["dc"], np.ones(1), 1100, np.array([300.0]), 1, peak) for peak in (1, 1.06))
    assert (at_imp.runs[0], at_isc.runs[0]) == (1, 2)  # 375 and 398 A, against 386


def test_a_chain_of_feeders_is_thickened_just_until_its_whole_drop_is_lawful():
    own = sized(CABLES["mv"], np.array([900.0, 800, 700, 50]), 20_000, np.array([285.0, 190, 95, 95]), 1.0)
    assert own.drop_pct[:3].sum() > 1
    chain = sized_in_series(own, np.array([-1, 0, 1, -1]), 1.0)
    assert 0.9 < chain.drop_pct[:3].sum() <= 1
    assert chain.size[3] == own.size[3]


def test_a_users_cables_replace_their_kind_only(tmp_path):
    path = tmp_path / "cables.csv"
    path.write_text(
        "Kind;Material;size_mm2;ohm_km;current_a;price_per_m\nac;cu;240;0,0754;400;31,5\nac;Al;95;0,32;172;\n"
    )
    own = read_cables(str(path), UTILITY.prices)
    assert own["ac"].material.tolist() == ["Al", "Cu"]
    assert own["ac"].price_per_m.tolist() == pytest.approx([2.7, 31.5])
    assert own["mv"] is CABLES["mv"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("kind,size_mm2\nac,95\n", "no column material"),
        (HEADER, "lists no cable"),
        (HEADER + "hv,Al,95,0.32,172\n", "line 2: 'hv, Al' is no cable"),
        (HEADER + "ac,Al,95,0.00032,172\n", "in Ω/km"),
        (HEADER + "ac,Al,95,0.32,0\n", "above 0"),
        (HEADER + "ac,Al,95,0.32,172\nac,Al,120,0.253,19\n", "line 3: this ac cable carries less"),
    ],
)
def test_a_wrong_cable_file_is_refused(tmp_path, text, words):
    (path := tmp_path / "cables.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_cables(str(path), UTILITY.prices)


def test_given_tables_take_the_longest_string_that_divides_them():
    settings = Settings()
    mount = build_mount("tracker-1v", settings)
    assert string_length(mount, lawful_lengths(settings, MILD_SITE)) == 28
    assert string_length(mount, range(10, 28)) == 14
    with pytest.raises(SettingsError, match=r"tables=\[54, 27\]"):
        string_length(mount, lawful_lengths(settings, DesignTemperatures(-25, 70)))


def test_an_inverter_that_no_string_suits_is_named():
    with pytest.raises(SettingsError, match=r"No string length suits.*inverter\.mppt_min_v"):
        lawful_lengths(Settings(inverter={"mppt_min_v": 1200}), MILD_SITE)


@given(st.lists(st.integers(1, 900), min_size=1, max_size=12), st.booleans())
def test_inverters_keep_to_the_dc_ac_ratio(strings, is_central):
    rules, strings = replace(RULES, is_central=is_central), np.array(strings) * (1 + 5 * is_central)
    counts = rules.inverter_counts(strings)
    loads = np.concatenate([(own + np.arange(count)) // count for own, count in zip(strings, counts, strict=True)])
    kwp, kva = loads * 28 * 0.62, rules.ratings_kva(loads)
    assert (kwp / kva <= 1.1 * 1.3 + 1e-9).all()
    assert (kva <= (4400 if is_central else 330)).all()
    if len(kva) >= 10:
        assert kwp.sum() / kva.sum() == pytest.approx(1.3, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_the_assignment_is_the_cheapest(seed):
    random = np.random.default_rng(seed)
    supply, way_m = random.integers(1, 4, 30), random.uniform(0, 900, (30, 5))
    most = supply.sum() // 5 + 1

    def reach(limit_m):
        return *np.nonzero(way_m < limit_m), way_m[way_m < limit_m]

    flows = assign(reach, 100, supply, np.full((5, 1), most), np.zeros(1))
    slots = way_m.repeat(supply, axis=0).repeat(most, axis=1)
    assert flows.amount @ flows.distance_m <= 1.02 * slots[linear_sum_assignment(slots)].sum()
    for own in (flows, kept_whole(flows, np.full(5, most))):
        assert np.bincount(own.giver, own.amount).tolist() == supply.tolist()
        assert np.bincount(own.taker, own.amount).max() <= most


def price_per_m(load):
    return 39 + 16 * (load > 176) + 6 * (load > 255)


def stations(count, seed):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 1200, (count + 1, 2))
    return np.abs(places[:, None] - places).sum(axis=2), random.choice([58.0, 77, 115, 150], count)


def test_the_exact_program_agrees_with_brute_force():
    way_m, loads = stations(5, 0)

    def is_lawful(parent):
        node = np.arange(1, 6)
        for _ in loads:
            node = np.append(0, parent)[node]
        return not node.any() and behind(parent, loads).max() <= 337

    trees = filter(is_lawful, map(np.array, itertools.product(range(6), repeat=5)))
    least = min(tree_cost(parent, way_m, loads, price_per_m) for parent in trees)
    assert least_cost(way_m, loads, 337, price_per_m) == pytest.approx(least)


@pytest.mark.parametrize("count", [1, 2, 7, 11, 14])
def test_feeders_are_lawful_and_within_two_percent_of_the_least_cost(count):
    way_m, loads = stations(count, count)
    parent = feeder_tree(way_m, loads, 337, price_per_m)
    assert behind(parent, loads).max() <= 337
    assert tree_cost(parent, way_m, loads, price_per_m) <= 1.02 * least_cost(way_m, loads, 337, price_per_m)


def test_a_station_above_a_feeders_current_has_its_own():
    way_m, loads = stations(30, 1)
    loads[3] = 500
    parent = feeder_tree(way_m, loads, 337, price_per_m)
    assert parent[3] == 0
    assert np.sort(behind(parent, loads))[-2] <= 337
    assert behind(parent, loads)[parent == 0].sum() == loads.sum()
