"""`update` takes the tables and roads as they stand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import layoutopt
from tests.ground import rays
from tests.ground.sites import ground_named
from tests.lands import on_map, star, write_raster
from tests.update.support import FIGURES, LAND, faults, moved, rewrite, with_shapes

POND = shapely.box(30, 30, 60, 60)


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    land = on_map(shapely.box(-80, -130, 80, 80))
    path = tmp_path_factory.mktemp("edits") / "plant.gpkg"
    layoutopt.design(land, path, mount="tracker-1v", roads=120, exclude=[on_map(POND)])
    return path


def updated(path, change, **flags):
    layout = layoutopt.load(path)
    layout.tables = change(layout.tables)
    return layoutopt.update(layout, **flags)


@pytest.mark.parametrize(
    ("crs", "flags"),
    [
        (None, {"roads": 150}),
        (4326, {"mount": "dome-1v", "azimuth": 70}),
        (25830, {"mount": "fixed-2v", "azimuth": 200, "out_crs": 4326, "target_mwp": 2}),
        (23030, {"mount": "tracker-2v", "out_crs": 3857, "packing": "grid"}),
    ],
)
def test_an_untouched_plant_keeps_every_figure_and_table(crs, flags):
    layout = layoutopt.design(on_map(star(3), crs=crs), **flags)
    fresh = layoutopt.update(layout)
    pd.testing.assert_frame_equal(fresh.parcels[FIGURES], layout.parcels[FIGURES], rtol=1e-6)
    pd.testing.assert_frame_equal(fresh.options, layout.options, rtol=1e-6)
    pd.testing.assert_frame_equal(fresh.tables, layout.tables, rtol=1e-6)
    assert fresh.parcels["message"][0] == layout.parcels["message"][0]


@pytest.mark.parametrize(("name", "mount"), [("bumps", "dome-1v"), ("rolling", "tracker-1v"), ("srtm", "fixed-2v")])
def test_so_does_one_on_terrain(request, tmp_path, name, mount):
    land, dem = ground_named(name, request, tmp_path)
    layout = layoutopt.design(land, mount=mount, dem=dem)
    fresh = layoutopt.update(layout)
    pd.testing.assert_frame_equal(fresh.parcels[FIGURES], layout.parcels[FIGURES], rtol=1e-4)
    pd.testing.assert_frame_equal(fresh.piles, layout.piles, rtol=0, atol=2e-3)
    assert faults(fresh).empty


@pytest.mark.parametrize("name", ["bumps", "rolling"])
def test_piles_stand_on_the_ground_after_tables_are_swapped_deleted_and_copied(request, tmp_path, name):
    land, dem = ground_named(name, request, tmp_path, (90, 110))
    layoutopt.design(land, path := tmp_path / "plant.gpkg", mount="tracker-1v", dem=dem)

    def change(tables):
        first, *_, gone, last = tables.index[tables["kind"] == "1Vx56"]
        tables.loc[[first, last], "geometry"] = tables.geometry[[last, first]].to_numpy()
        step = shapely.get_coordinates(tables.centroid[[gone, first]])
        return pd.concat([tables.drop([gone, 5]), moved(tables, [first], *(step[0] - step[1])).loc[[first]]])

    rewrite(path, change)
    for layout in (layoutopt.load(path), layoutopt.update(path, tmp_path / "new.gpkg")):
        piles = gpd.read_file(next(each for each in layout.export("shp", tmp_path) if each.name.endswith("piles.shp")))
        ground_m = rays.sampler(dem, piles.crs)(shapely.get_coordinates(piles.geometry))
        np.testing.assert_allclose(piles["ground_m"], ground_m, atol=0.01)
        assert piles["table_id"].nunique() == len(layout.tables)
    assert np.ptp(ground_m) > 2


def test_totals_follow_deleted_copied_and_drawn_tables(designed):
    old = layoutopt.load(designed)
    first, second, third = old.tables.index[old.tables["kind"] == "1Vx56"][3:6]
    short = shapely.clip_by_rect(
        old.tables.geometry[second], -1e3, -1e3, 1e3, old.tables.bounds["miny"][second] + 30.98
    )

    def change(tables):
        copy = tables.loc[[0]].set_geometry([tables.geometry[first]])
        tables = with_shapes(pd.concat([tables.drop([first, second, third]), copy]), shapely.MultiPolygon([short]))
        return tables.assign(kind=tables["kind"].mask(tables["table_id"] == 2, "1Vx1"))

    new = updated(designed, change)
    row, kept = new.parcels.iloc[0], old.tables.drop([first, second, third])
    assert faults(new).empty
    assert (row["tables"], row["modules"]) == (len(old.tables) - 1, old.parcels["modules"][0] - 2 * 56 + 28)
    assert new.tables["table_id"].tolist() == [*kept["table_id"], len(old.tables) + 1, len(old.tables) + 2]
    assert new.tables["kind"].tolist() == [*kept["kind"], "1Vx56", "1Vx28"]
    assert new.tables["row"].tolist() == [*kept["row"], *old.tables["row"][[first, second]]]
    assert new.costs["cost"].sum() == pytest.approx(row["capex"])
    assert row["capex"] < old.parcels["capex"][0]


def test_a_feature_of_several_parts_is_several_tables(designed):
    new = updated(designed, lambda tables: tables.dissolve("row", as_index=False))
    assert new.parcels["modules"][0] == layoutopt.load(designed).parcels["modules"][0]
    assert new.tables["table_id"].is_unique


def only(*shapes):
    return lambda tables: with_shapes(tables.iloc[:0], *shapes)


def table_at(east, north, turn_deg=0, length_m=30.98):
    box = shapely.box(east - 1.055, north - length_m / 2, east + 1.055, north + length_m / 2)
    return shapely.affinity.rotate(box, turn_deg)


@pytest.mark.parametrize(
    ("code", "shapes"),
    [
        ("table-overlap", [table_at(-20, 30), table_at(-19, 40)]),
        ("table-overlap", [table_at(-20, 30), table_at(-20, 30, 90)]),
        ("off-land", [table_at(-200, 30)]),
        ("in-exclusion", [table_at(29.5, 50)]),
        ("rows-too-near", [table_at(-20, 30), table_at(-17, 40)]),
        ("tables-too-near", [table_at(-20, 20), table_at(-20, 51.1)]),
        ("table-size", [table_at(-20, 30, length_m=40)]),
        ("table-size", [table_at(-20, 30).buffer(0.2, join_style="mitre")]),
        ("table-size", [shapely.Polygon(table_at(-20, 30).exterior.coords[:3])]),
    ],
)
def test_each_fault_is_one_note_at_its_place(designed, code, shapes):
    found = faults(updated(designed, only(*shapes)))
    assert found["code"].tolist() == [code]
    assert found.distance(shapes[-1]).max() < 0.6


def test_a_table_in_the_setback_or_on_a_road(designed):
    assert set(faults(updated(designed, only(table_at(-74.1, 30))))["code"]) == {"in-setback", "on-road"}
    assert faults(updated(designed, only(table_at(-73.9, 30), table_at(-73.9 + 5.055, 30)))).empty


def test_a_shape_that_is_no_table_stays_in_the_file_and_counts_for_nothing(designed, tmp_path):
    odd = [table_at(-20, 30, length_m=12), shapely.Point(0, 0).buffer(2), None]
    new = updated(designed, only(table_at(10, 30), *odd), output=tmp_path / "new.gpkg", to="all")
    assert new.tables["modules"].tolist() == [28, 0, 0, 0]
    assert new.tables.geometry[1:3].geom_equals(gpd.GeoSeries(odd[:2], [1, 2], new.tables.crs)).all()
    assert (new.parcels["tables"][0], len(gpd.read_file(tmp_path / "new_tables.shp"))) == (1, 1)


def test_a_table_that_crosses_itself_has_its_note_on_it(designed):
    bow = shapely.Polygon(shapely.get_coordinates(table_at(-20, 30))[[0, 2, 1, 3]])
    (place,) = faults(updated(designed, only(table_at(10, 30), bow))).geometry
    assert bow.convex_hull.contains(place)


def test_a_plant_with_no_table_left_is_empty(designed):
    new = updated(designed, only())
    assert (new.parcels["status"][0], new.parcels["capex"][0], len(new.costs)) == ("empty", 0, 0)
    assert new.parcels["message"][0].startswith("No tables")


@pytest.mark.parametrize(
    ("code", "height"),
    [
        ("table-slope", lambda x, y: 0.2 * y),
        ("pile-reveal", lambda x, y: 0.008 * (y - 30) ** 2 * (np.abs(y - 30) < 25)),
        ("ground-clearance", lambda x, y: 1.6 * np.exp(-((x + 20.6) ** 2 / 0.05 + (y - 33.3) ** 2 / 2))),
        ("table-no-height", lambda x, y: np.where(x < -15, np.nan, 0)),
    ],
)
def test_ground_beyond_the_limits_is_a_fault(designed, tmp_path, code, height):
    dem = write_raster(tmp_path / "dem.tif", lambda x, y: 500 + height(x, y), cell_m=0.25, reach_m=60)
    new = updated(designed, only(table_at(-20, 30)), dem=dem, set={"terrain.smooth": False})
    assert faults(new)["code"].tolist() == [code]
    assert np.isfinite(new.parcels["kwh_kwp"][0])


def test_a_tables_yield_follows_its_real_neighbours_and_its_bearing():
    layout = layoutopt.design(LAND, mount="fixed-2v", gcr=0.7)
    tables, usual = layout.tables, layout.tables["kwh_kwp"]
    middle = tables.index[tables["row"] == 10]
    south = tables.index[
        np.isclose(tables.bounds["miny"], tables.bounds["miny"][middle[0]] - layout.parcels["pitch_m"][0])
    ]
    layout.tables = tables.drop(south)
    alone = layoutopt.simulate(config=layout.settings, lat=41.23, lon=-1.35, gcr=0.01).kwh_kwp
    np.testing.assert_allclose(
        layoutopt.update(layout).tables.set_index("table_id")["kwh_kwp"][middle + 1], alone, rtol=0.01
    )
    assert usual[middle].max() < 0.96 * alone

    layout.tables = moved(tables, south, north=1)
    assert (layoutopt.update(layout).tables["kwh_kwp"][middle] < 0.98 * usual[middle]).all()
    layout.tables = tables.loc[middle[1:2]].set_geometry(tables.geometry[middle[1:2]].rotate(-60))
    facing = layoutopt.simulate(config=layout.settings, lat=41.23, lon=-1.35, gcr=0.01, azimuth=240).kwh_kwp
    assert layoutopt.update(layout).parcels["kwh_kwp"][0] == pytest.approx(facing, rel=0.01)


def test_a_road_that_is_drawn_or_deleted_changes_the_usable_land(designed):
    layout = layoutopt.load(designed)
    before_ha = layout.parcels["usable_ha"][0]
    layout.roads = with_shapes(layout.roads, shapely.box(-70, 0, -20, 4))
    new = layoutopt.update(layout)
    assert new.roads.iloc[-1][["kind", "length_m"]].tolist() == ["own", pytest.approx(50)]
    assert new.parcels["usable_ha"][0] == pytest.approx(before_ha - 0.02, abs=1e-4)
    assert set(faults(new)["code"]) == {"on-road"}


def test_a_table_belongs_to_the_parcel_that_it_stands_on():
    land = on_map(shapely.box(-80, -40, -5, 40), shapely.box(5, -40, 80, 40), None, id=["west", "east", "broken"])
    layout = layoutopt.design(land, mount="tracker-1v")
    tables, counts = layout.tables, layout.parcels["tables"]
    layout.tables = tables.assign(
        parcel=tables["parcel"].mask(tables.index == 0, "east").mask(tables.index == tables.index[-1], None)
    )
    new = layoutopt.update(layout)
    assert new.parcels["tables"].tolist() == counts.tolist()
    assert new.parcels["status"].tolist() == ["ok", "ok", "failed"]
    assert new.tables["parcel"].tolist() == tables["parcel"].tolist()


def test_new_prices_apply_and_a_new_pitch_does_not(designed):
    old, new = (
        layoutopt.load(designed),
        layoutopt.update(layoutopt.load(designed), set={"costs.fixed_sum": 1000, "layout.pitch": 9}),
    )
    assert new.parcels["capex"][0] == pytest.approx(old.parcels["capex"][0] + 1000)
    assert (new.parcels["pitch_m"][0], new.settings.layout.pitch) == (old.parcels["pitch_m"][0], "rule")
    assert "layout.pitch had no effect" in new.parcels["message"][0]
