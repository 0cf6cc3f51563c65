"""Whole plants, judged from their layers alone."""

import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import affinity
from typer.testing import CliRunner

import layoutopt
from benchmarks.power_flow import agreement
from layoutopt.cli import app
from layoutopt.errors import SettingsError

EAST, NORTH = 500_000, 4_400_000  # on the central meridian, where the grid is true to 0.04 %
FIELD = shapely.Polygon([(0, 0), (520, 30), (470, 400), (250, 330), (30, 420)])
STREAM = shapely.LineString([(300, -50), (280, 150), (330, 450)]).buffer(10)


def placed(*shapes):
    return gpd.GeoDataFrame(geometry=[affinity.translate(each, EAST, NORTH) for each in shapes], crs=25830)


def design(land=FIELD, output=None, settings=(), **flags):
    flags = {"preset": "utility", "mount": "tracker-1v", "jobs": 1} | flags
    return layoutopt.design(placed(land), output, set={"electrical.min_temp_c": -10, **dict(settings)}, **flags)


def codes(layout):
    return list(layout.notes["code"])


def of_kind(layer, *kinds):
    return layer[layer["kind"].isin(kinds)]


def check_network(layout):
    strings, equipment, cables = layout.strings, layout.equipment, layout.cables
    feeds = pd.concat([strings.set_index("string_id")["feeds"], equipment.set_index("equip_id")["feeds"]])
    assert feeds.index.is_unique
    assert (feeds == "").sum() == 1
    assert dict(zip(cables["from_id"], cables["to_id"], strict=True)) == dict(feeds[feeds != ""])
    assert set(equipment["equip_id"]) <= set(feeds)
    modules = strings.groupby("table_id")["modules"].sum()
    assert modules.to_dict() == layout.tables.set_index("table_id")["modules"].to_dict()
    cables, drops = cables.set_index("from_id"), pd.DataFrame(0.0, strings.index, ["string", "dc", "ac", "mv"])
    node = strings["string_id"]
    for _ in range(20):
        if (node := node[node.isin(cables.index)]).empty:
            break
        for kind in drops:
            drops.loc[node.index, kind] += (cables["drop_pct"] * (cables["kind"] == kind))[node].to_numpy()
        node = node.map(feeds)
    assert node.empty
    assert max((drops["string"] + drops["dc"]).max(), drops["ac"].max(), 1.5 * drops["mv"].max()) <= 1.5 + 1e-9
    shapes = pd.Series([*strings.geometry, *equipment.geometry], feeds.index)
    for ends in (cables.index, cables["to_id"]):
        assert shapely.dwithin(cables.geometry.to_numpy(), shapes[ends].to_numpy(), 0.01).all()
    assert (cables["length_m"] > 1.03 * cables.length).all()


def check_ground(layout):
    land, tables = layout.parcels.geometry[0].buffer(0.03), shapely.STRtree(layout.tables.buffer(-0.02).to_numpy())
    pads, fence = of_kind(layout.equipment, "station", "substation").geometry.to_numpy(), layout.fence
    assert not tables.query(np.append(pads, layout.roads.geometry), "intersects").size
    assert shapely.covers(land, np.append(pads, fence.geometry)).all()
    assert shapely.dwithin(layout.roads.union_all(), pads, 0.5).all()
    for network in shapely.get_parts(layout.roads.buffer(0.02).union_all()):
        assert of_kind(fence, "gate").intersects(network).any()
    yards = shapely.union_all(shapely.get_parts(shapely.polygonize(fence.geometry.to_numpy())))
    assert layout.tables.within(yards).all()
    assert not tables.query(fence.geometry.to_numpy(), "dwithin", 2.97).size
    trenches = layout.trenches
    assert trenches.length.sum() == pytest.approx(trenches.union_all().length, rel=2e-3)
    buried = of_kind(layout.cables, "dc", "ac", "mv").union_all()
    assert (buried - trenches.buffer(3).union_all()).length < 0.005 * buried.length + 1


def check(layout):
    assert not layout.notes[layout.notes["severity"] == "error"]["text"].tolist()
    check_network(layout)
    check_ground(layout)
    costs = layout.costs
    assert costs["cost"].sum() == pytest.approx(layout.parcels["capex"][0])
    assert costs[costs["item"].str.contains("cable", case=False)]["cost"].sum() == pytest.approx(
        layout.cables["cost"].sum()
    )


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return design(output=tmp_path_factory.mktemp("plant") / "plant.gpkg", exclude=placed(STREAM))


@pytest.fixture(scope="module")
def central():
    return design(electrical="central", mount="fixed-2v")


def test_a_plant_across_a_stream_is_whole_and_crosses_it_once(plant):
    check(plant)
    assert shapely.get_num_geometries(plant.roads.buffer(0.02).union_all()) == 1
    stream = placed(STREAM).geometry[0]
    assert (plant.trenches.union_all() & stream).length == pytest.approx(20, abs=3)
    for code in ("cable-crossing", "road-crossing"):
        assert plant.notes[plant.notes["code"] == code].within(stream).tolist() == [True]
    assert not plant.fence.intersects(stream.buffer(-0.05)).any()


def test_inverters_are_loaded_to_the_ratio_and_tables_stay_whole(plant, central):
    for inverters in (of_kind(plant.equipment, "inverter"), of_kind(central.equipment, "station")):
        assert (inverters["dc_kwp"] / inverters["ac_kva"]).max() <= 1.1 * 1.3
    inverters = of_kind(plant.equipment, "inverter")
    assert inverters["dc_kwp"].sum() / inverters["ac_kva"].sum() == pytest.approx(1.3, rel=0.05)
    assert (plant.strings.groupby("table_id")["feeds"].nunique() == 1).mean() > 0.95
    assert central.strings.groupby("feeds").size().max() <= 24
    check(central)


def test_no_trench_passes_a_pile(plant):
    corners = shapely.get_coordinates(plant.tables.geometry).reshape(-1, 5, 2)
    start, stop = corners[:, :2].mean(axis=1), corners[:, 2:4].mean(axis=1)
    assert not shapely.intersects(
        plant.trenches.union_all(),
        shapely.linestrings(np.stack([0.99 * start + 0.01 * stop, 0.01 * start + 0.99 * stop], axis=1)),
    ).any()


def test_pads_cost_at_most_a_few_strings_each(plant):
    bare = design(exclude=placed(STREAM), electrical="none", settings={"roads.connect": False})
    lost = bare.parcels["modules"][0] - plant.parcels["modules"][0]
    assert 0 <= lost <= 28 * (len(of_kind(plant.equipment, "station")) + 2)


@pytest.mark.parametrize("kind", ["ac", "mv"])
def test_pandapower_agrees_on_losses_and_voltages(plant, kind):
    found = agreement(plant.cables, plant.equipment, kind)
    assert abs(found.loss_share) < 0.02
    assert found.voltage_points < 0.1


def test_the_outside_checker_finds_no_fault(plant, shared):
    path = plant._contents.path
    done = subprocess.run(
        [sys.executable, "-B", shared / "check_electrical.py", path, "--cold-voc", "52.9"],
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == "0 faults"


def test_a_summary_estimates_the_investment_and_says_so(plant):
    summary = design(exclude=placed(STREAM), summary_only=True)
    assert summary.parcels["capex"][0] == pytest.approx(plant.parcels["capex"][0], rel=0.02)
    assert summary.parcels["kwh_kwp"][0] == pytest.approx(plant.parcels["kwh_kwp"][0], rel=0.005)
    assert "works-estimated" in set(codes(summary)) - set(codes(plant))


def test_an_update_of_an_untouched_plant_changes_nothing(plant):
    again = layoutopt.update(plant)
    assert again.parcels["capex"][0] == pytest.approx(plant.parcels["capex"][0], rel=1e-9)
    assert again.cables["to_id"].tolist() == plant.cables["to_id"].tolist()
    assert sorted(codes(again)) == sorted(codes(plant))


def edited(layout, **layers):
    copy = layoutopt.update(layout)
    for name, frame in layers.items():
        setattr(copy, name, frame)
    return layoutopt.update(copy)


def test_a_moved_station_stays_and_gets_a_road(plant):
    equipment, spot = plant.equipment.copy(), shapely.Point(EAST + 150, NORTH + 90)
    index = of_kind(equipment, "station").index[0]
    equipment.loc[index, "geometry"] = pad = affinity.translate(shapely.box(-4, -6, 4, 6), spot.x, spot.y)
    equipment.loc[index, "equip_id"] = "North & <1>"
    assert {"pad-on-table"} <= set(codes(edited(plant, equipment=equipment)))
    tables = plant.tables[~plant.tables.intersects(shapely.box(EAST + 135, NORTH, EAST + 165, NORTH + 120))]
    new = edited(plant, equipment=equipment, tables=tables)
    check(new)
    assert new.equipment.set_index("equip_id").geometry["North & <1>"].equals_exact(pad, 1e-6)
    assert new.tables["table_id"].tolist() == tables["table_id"].tolist()


def test_turned_and_shifted_tables_are_wired(plant):
    tables = plant.tables.copy()
    near = tables.centroid.distance(shapely.Point(EAST + 140, NORTH + 110)).sort_values().index
    one = tables.loc[near[:1]].assign(geometry=lambda own: own.rotate(4))
    tables = pd.concat([one, tables[~tables.intersects(one.buffer(6).union_all())]])
    check_network(edited(plant, tables=tables))


def test_stations_that_lose_their_tables_are_left_out(central):
    new = edited(central, tables=central.tables[central.tables.centroid.x < EAST + 130])
    check_network(new)
    assert "station-idle" in codes(new)


def test_an_update_wires_a_plant_that_had_no_electrics():
    bare = design(electrical="none", settings={"roads.connect": False, "fence.enabled": False})
    new = layoutopt.update(bare, electrical="string", set={"fence.enabled": True})
    assert new.tables.geom_equals_exact(bare.tables, 1e-6).all()
    check(new)
    assert layoutopt.update(new, electrical="none").equipment.empty


def test_a_small_plant_has_one_station_and_smaller_inverters():
    small = design(shapely.box(0, 0, 110, 85), electrical="central")
    check(small)
    assert sorted(set(small.equipment["kind"])) == ["inverter", "station"]
    inverters = of_kind(small.equipment, "inverter")
    assert inverters["dc_kwp"].sum() / inverters["ac_kva"].sum() == pytest.approx(1.3, rel=0.1)
    assert {"small-plant", "smaller-inverters"} <= set(codes(small))


def test_the_gate_and_the_point_of_interconnection_are_where_they_were_given():
    gate, poi = shapely.Point(EAST + 260, NORTH + 15), shapely.Point(EAST + 120, NORTH + 250)
    layout = design(gate=(gate.x, gate.y), poi=f"{poi.x},{poi.y}", mount="dome-1v", target_mwp=14)
    check(layout)
    assert layout.roads.distance(gate).min() < 0.5
    assert of_kind(layout.equipment, "substation").distance(poi).min() < 25
    assert not {"gate-chosen", "poi-away", "target-missed"} & set(codes(layout))
    assert 14_000 <= layout.parcels["dc_kwp"][0] < 14_200


def test_a_point_of_interconnection_off_the_land_is_noted_and_priced():
    layout = design(shapely.box(0, 0, 200, 200), poi=(EAST + 1200, NORTH + 100))
    line = layout.costs.set_index("item").loc["Line to the point of interconnection"]
    assert line["quantity"] == pytest.approx(1000, abs=15)
    assert "poi-away" in codes(layout)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"poi": "-3.0,39.75"}, "km from the land.*easting,northing"),
        ({"gate": (NORTH, EAST)}, "exchanged"),
        ({"settings": {"inverter.mppt_min_v": 1400}}, "No string length suits"),
        ({"electrical": "micro"}, "string"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(flags, words):
    with pytest.raises(SettingsError, match=words):
        design(**flags)


def test_each_piece_of_land_has_its_fence_and_one_that_does_not_pay_is_left_out():
    near, far = shapely.box(230, 0, 400, 150), shapely.box(3000, 0, 3024, 48)
    land = shapely.MultiPolygon([shapely.box(0, 0, 200, 200), near, far])
    layout = design(land)
    check(layout)
    assert len(of_kind(layout.fence, "gate")) == 2
    island = placed(far).geometry[0]
    assert layout.notes[layout.notes["code"] == "group-unpaying"].within(island).tolist() == [True]
    assert not layout.roads.intersects(island).any()
    assert (layout.trenches.union_all() - layout.parcels.geometry[0]).length == pytest.approx(30, abs=2)
    assert design(land, settings={"roads.paying_groups_only": False}).tables.intersects(island).any()


@pytest.mark.parametrize("flags", [{"roads": 0}, {"setback": 0, "settings": {"roads.perimeter": False}}])
def test_roads_without_a_perimeter_are_joined_and_have_turning_places(flags):
    layout = design(**flags)
    check(layout)
    wide = layout.roads.union_all().buffer(-5.9)
    assert not wide.is_empty
    assert ("fence-setback" in codes(layout)) == ("setback" in flags)


@pytest.mark.parametrize("turn_deg", [0, 29, 71])
def test_a_fence_on_the_boundary_has_its_gate_on_the_entrance_after_an_update_too(turn_deg):
    land = affinity.rotate(shapely.Polygon([(0, 0), (150, 10), (140, 120), (10, 110)]), turn_deg)
    layout = design(land, setback=0, roads=0)
    check_ground(layout)
    assert len(of_kind(layout.fence, "gate")) == 1
    fence = layoutopt.update(layout).fence
    assert of_kind(fence, "gate").geom_equals_exact(of_kind(layout.fence, "gate").geometry, 1e-3).all()
    assert fence["length_m"].tolist() == pytest.approx(layout.fence["length_m"].tolist(), rel=1e-4)


def test_the_fence_keeps_off_the_road_when_most_tables_are_deleted():
    layout = design(shapely.box(0, 0, 300, 200))
    layout.tables = layout.tables[:2]
    check_ground(fresh := layoutopt.update(layout))
    assert not of_kind(fresh.fence, "fence").intersects(fresh.roads.union_all().buffer(-0.1)).any()


def test_the_search_pays_for_cable_and_its_choice_is_wired_in_full():
    land, flags = shapely.box(0, 0, 700, 700), {"pitch": "best", "target_mwp": 4, "mount": "fixed-2v"}
    dear = design(land, settings={"prices.lv_trench_per_m": 2000, "prices.fence_per_m": 2000}, **flags)
    usual = design(land, **flags)
    assert dear.parcels["pitch_m"][0] < usual.parcels["pitch_m"][0]
    assert "works-estimated" not in codes(usual)
    assert usual.fence.length.sum() < 1300
    check(usual)


def test_the_reference_plant_has_no_works():
    layout = layoutopt.design(placed(FIELD), mount="tracker-1v", roads=200, gate=(EAST, NORTH))
    assert not {"Roads", "Fence"} & set(layout.costs["item"])
    assert "link" not in set(layout.roads["kind"])
    assert "settings-unused" in codes(layout)


def test_the_cables_losses_take_the_place_of_the_flat_shares(plant):
    flat = layoutopt.update(plant, set={"energy.dc_wiring_loss": 0.1, "energy.ac_wiring_loss": 0.1})
    assert flat.parcels["kwh_kwp"][0] == pytest.approx(plant.parcels["kwh_kwp"][0], rel=1e-9)
    thick = layoutopt.update(plant, set={"electrical.dc_drop_pct": 0.3})
    saved = (plant.cables["loss_kw"].sum() - thick.cables["loss_kw"].sum()) / plant.parcels["dc_kwp"][0]
    # The loss goes with the square of the current, and the mean hour of output is well below the rating.
    assert 0.3 * saved < thick.parcels["kwh_kwp"][0] / plant.parcels["kwh_kwp"][0] - 1 < 0.9 * saved


@pytest.mark.parametrize("kept", [(), ("station",), ("substation",)])
def test_deleted_pads_are_placed_again_on_free_land(plant, kept):
    new = edited(plant, equipment=of_kind(plant.equipment, *kept))
    check(new)
    assert len(new.tables) == len(plant.tables)
    assert len(of_kind(new.equipment, "substation")) == 1


def test_a_copied_pad_gets_its_own_name_and_too_few_stations_a_warning(central):
    stations, substation = (of_kind(central.equipment, kind) for kind in ("station", "substation"))
    copies = pd.concat([stations[:1], substation]).assign(geometry=lambda own: own.translate(0, 0.2))
    new = edited(central, equipment=pd.concat([substation, stations[:1], copies]))
    check_network(new)
    assert {"substation-twice", "station-overloaded"} <= set(codes(new))


def test_the_flags_reach_the_design(tmp_path):
    placed(shapely.box(0, 0, 200, 200)).to_file(tmp_path / "land.gpkg")
    placed(shapely.Point(0, 60)).to_crs(4326).to_file(tmp_path / "gate.geojson")
    flags = ["--electrical", "central", "--gate", tmp_path / "gate.geojson", "--poi", f"{EAST + 200},{NORTH + 150}"]
    call = ["design", tmp_path / "land.gpkg", "-o", tmp_path / "out.gpkg", "--preset", "utility", "--mount", "fixed-2v"]
    assert CliRunner().invoke(app, list(map(str, call + flags))).exit_code == 0
    layout = layoutopt.load(tmp_path / "out.gpkg")
    assert "combiner" in set(layout.equipment["kind"])
    assert of_kind(layout.fence, "gate").distance(shapely.Point(EAST, NORTH + 60)).min() < 1
    assert of_kind(layout.equipment, "substation").distance(shapely.Point(EAST + 200, NORTH + 150)).min() < 10
