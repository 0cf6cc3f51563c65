import pytest

from layoutopt import Settings, SettingsError
from layoutopt.equipment.mounts import build_mount
from layoutopt.equipment.strings import DesignTemperatures
from layoutopt.settings import load_settings
from layoutopt.spacing.rule import space_rows


def utility(*assignments, **flags):
    return load_settings(None, assignments, preset="utility", **flags)


def counts(name, settings, min_c=-10):
    return [table.modules for table in build_mount(name, settings, DesignTemperatures(min_c, 70)).tables]


def test_tables_hold_whole_strings_of_the_sites_length():
    assert counts("tracker-1v", utility()) == [84, 56, 28]
    assert counts("tracker-1v", utility(), -20) == counts("tracker-1v", utility("electrical.min_temp_c=-20"))
    assert counts("tracker-1v", utility(), -20) == [81, 54, 27]
    assert (counts("fixed-2v", utility()), counts("fixed-2v", utility(), -20)) == ([56, 28], [54])
    assert counts("tracker-1v", Settings(), -40) == [56, 28]


def test_short_strings_do_not_make_tiny_trackers():
    assert counts("tracker-1v", utility("module.voc_v=225")) == [90, 60, 30]  # strings of 6


def test_a_users_tables_or_strings_beat_the_presets():
    assert counts("tracker-1v", utility("mounts.tracker-1v.tables=[56, 28]"), -20) == [56, 28]
    assert counts("tracker-1v", utility("mounts.tracker-1v.strings=[4, 2]")) == [112, 56]
    assert counts("own", Settings(mounts={"own": {"type": "fixed", "modules_up": 3, "strings": [1]}})) == [84]
    with pytest.raises(SettingsError, match="both strings and tables"):
        counts("tracker-1v", utility("mounts.tracker-1v.strings=[4]", "mounts.tracker-1v.tables=[20]"))


def test_tracker_steel_goes_by_area_unless_a_table_has_its_own_price():
    [table] = build_mount("tracker-1v", utility("mounts.tracker-1v.strings=[1]", "costs.tracker_per_m2=10")).tables
    assert (table.structure_cost, table.parts) == (pytest.approx(28 * 2.382 * 1.134 * 10), None)
    own = utility("mounts.tracker-1v.tables=[{modules_long=28, structure_cost=999}]")
    assert build_mount("tracker-1v", own).tables[0].structure_cost == 999


@pytest.mark.parametrize(("name", "tilt_deg", "gcr"), [("tracker-1v", 0, 0.36), ("fixed-2v", 15, 0.5)])
def test_the_rule_keeps_the_spacing_of_built_plants_and_a_given_one_stands(name, tilt_deg, gcr):
    for settings, expected in ((utility(), gcr), (utility(gcr=0.55), 0.55)):
        assert space_rows(build_mount(name, settings), 25, tilt_deg, 180, settings.layout)[0].gcr == pytest.approx(
            expected
        )


def test_ones_own_roads_take_the_place_of_the_presets():
    settings = utility("roads.lines=roads.shp")
    assert settings.roads.spacing_m is None
    assert load_settings(settings) == settings


def test_an_electrical_design_splits_the_flat_sums_of_reference_and_leaves_a_users_own():
    settings = load_settings(None, ["electrical.layout=string"])
    costs, energy = settings.costs, settings.energy
    assert costs.plant_per_kwp + costs.electrics_per_kwp == 300
    assert (1 - energy.dc_loss) * (1 - energy.dc_wiring_loss) == pytest.approx(0.9, abs=1e-4)
    assert (1 - energy.ac_wiring_loss) * (1 - energy.transformer_loss) == pytest.approx(0.98, abs=1e-4)
    own = load_settings(None, ["electrical.layout=string", "costs.plant_per_kwp=300"])
    assert load_settings(own).costs.plant_per_kwp == 300
