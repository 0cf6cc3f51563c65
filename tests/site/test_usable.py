"""Exclusions and roads."""

import ezdxf
import numpy as np
import pytest
import shapely

import layoutopt
from tests.lands import assert_lawful, boxes, on_ground, on_map, star

SQUARE = shapely.box(-200, -200, 200, 200)
PACKERS = pytest.mark.parametrize("packing", ["slide", "grid"])


@pytest.mark.parametrize("distance", [1, 12, 80])
def test_a_buffer_is_never_cut_short_by_its_chords(distance):
    shapes = [
        shapely.Point(3, 4),
        shapely.LineString([(-250, -150), (-120, -100), (-130, -250)]),
        shapely.box(140, 140, 150, 160),
    ]
    layout = layoutopt.design(on_map(SQUARE), mount="fixed-1v", exclude={"path": on_map(*shapes), "buffer": distance})
    away = shapely.distance(on_ground(layout.usable)[0], shapes)
    assert (away >= distance - 1e-5).all()
    assert (away < distance + 0.03).all()


def test_the_setback_holds_at_dents_and_holes():
    land = star(4)
    layout = layoutopt.design(on_map(land), mount="fixed-1v", setback=8)
    assert 8 - 1e-5 <= on_ground(layout.usable)[0].distance(land.boundary) < 8.02


@PACKERS
@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v"])
def test_each_source_has_its_own_crs_layer_and_buffer(tmp_path, packing, mount):
    stream, trees = shapely.LineString([(-900, -700), (900, 800)]), [shapely.Point(-100, 100), shapely.Point(100, -100)]
    on_map(stream, crs=4326).to_file(tmp_path / "site.gpkg", layer="stream")
    on_map(SQUARE).to_file(tmp_path / "site.gpkg", layer="everything")
    on_map(*trees, crs=3857, keep=[25, None]).to_file(tmp_path / "trees.shp")
    exclude = [f"{tmp_path}/site.gpkg,layer=stream,buffer=15", f"{tmp_path}/trees.shp,buffer_field=keep,buffer=9"]
    layout = layoutopt.design(on_map(SQUARE, crs=25830), mount=mount, packing=packing, exclude=exclude)
    usable = on_ground(layout.usable)[0]
    assert shapely.distance(usable, [stream, *trees]) == pytest.approx([15.01, 25.01, 9.01], abs=0.015)
    assert shapely.contains(usable.buffer(1e-3), on_ground(layout.tables)).all()
    assert layout.parcels["usable_ha"][0] == pytest.approx(usable.area / 1e4)


def test_a_line_with_no_buffer_is_still_missed_and_far_exclusions_are_pointed_out():
    line = shapely.LineString([(-300, 3), (300, 40)])
    layout = layoutopt.design(on_map(SQUARE), mount="tracker-1v", exclude=[on_map(line), on_map(SQUARE, lat=45)])
    assert not shapely.intersects(line, on_ground(layout.tables)).any()
    assert "have no buffer" in layout.parcels["message"][0]
    assert "nothing in <exclusion 2> is near any parcel" in layout.parcels["message"][0]


@pytest.mark.parametrize(
    ("field", "words"), [("note", "holds 'wide', which is not a distance"), ("nte", "Did you mean note")]
)
def test_a_bad_buffer_column_is_explained(field, words):
    with pytest.raises(layoutopt.InputError, match=words):
        layoutopt.design(
            on_map(SQUARE), exclude={"path": on_map(shapely.Point(0, 0), note=["wide"]), "buffer_field": field}
        )


def test_an_exclusion_that_takes_all_leaves_the_parcel_empty():
    parcel = layoutopt.design(on_map(SQUARE), exclude=on_map(SQUARE.buffer(20_000))).parcels.iloc[0]
    assert (parcel["status"], parcel["modules"], parcel["usable_ha"]) == ("empty", 0, 0)
    assert parcel["message"].startswith("No usable land")


@PACKERS
@pytest.mark.parametrize(("mount", "azimuth", "bearing"), [("tracker-1v", 180, 0), ("fixed-2v", 200, 110)])
def test_service_roads_cross_the_rows_and_join_the_perimeter(packing, mount, azimuth, bearing):
    land = shapely.Polygon([(-300, -280), (320, -310), (280, 300), (-250, 330)]) - shapely.box(-30, -120, 30, 120)
    layout = layoutopt.design(on_map(land), mount=mount, azimuth=azimuth, packing=packing, roads=150)
    roads, tables = on_ground(layout.roads), on_ground(layout.tables)
    network = shapely.union_all(roads)
    assert network.buffer(0.01).geom_type == "Polygon"
    assert land.buffer(1e-3).contains(network)
    assert_lawful(tables, land.buffer(-5) - network, layout.parcels["pitch_m"][0], 0.3, bearing, 5e-3)
    assert np.allclose(shapely.area(roads), layout.roads["length_m"] * 4, rtol=0.01, atol=13)
    found = boxes(roads[layout.roads["kind"] == "service"], bearing)
    centres = np.unique((found[found[:, 3] - found[:, 1] < 4.02, 1] + 2).round(1))
    _, bottom, _, top = boxes(roads[layout.roads["kind"] == "perimeter"], bearing)[0]
    assert np.diff([bottom + 2, *centres, top - 2]).max() <= 150.1


@PACKERS
def test_whole_tables_sit_against_the_roads_and_no_even_spacing_does_better(packing):
    land = shapely.box(0, 0, 110, 780)
    layout = layoutopt.design(on_map(land), mount="tracker-1v", pitch=5, roads=200, packing=packing)
    service, tables = on_ground(layout.roads[layout.roads["kind"] == "service"]), on_ground(layout.tables)
    assert all((shapely.distance(road, tables) < 0.01).sum() >= 20 for road in service)

    def modules_between(centres):
        rooms = np.maximum(np.diff([3, *centres, 777]) - 4, 0)
        return 20 * sum(
            max(56 * n + 28 * int((room + 0.3 - n * 62.07) // 31.28) for n in range(int((room + 0.3) // 62.07) + 1))
            for room in rooms
        )

    even = [np.arange(first, 775, step) for step in range(100, 201, 2) for first in range(10, 201, 3)]
    assert layout.parcels["modules"][0] >= max(modules_between(each) for each in even if 777 - each[-1] <= 200)


def test_a_perimeter_road_alone_runs_in_the_setback_or_inside_it():
    def design(**roads):
        return layoutopt.design(on_map(SQUARE), mount="fixed-1v", config={"roads": {"perimeter": True, **roads}})

    outside, inside = design(), design(in_setback=False, width_m=6)
    assert (outside.roads["length_m"][0], outside.parcels["usable_ha"][0]) == pytest.approx((4 * 394, 3.9**2), rel=1e-4)
    assert (inside.roads["length_m"][0], inside.parcels["usable_ha"][0]) == pytest.approx((4 * 384, 3.78**2), rel=1e-3)


@PACKERS
def test_the_users_own_roads_take_the_place_of_service_roads(tmp_path, packing):
    line = shapely.LineString([(-400, -40), (400, 40)])
    on_map(line, crs=4326).to_file(tmp_path / "roads.geojson")
    changes = {"roads.lines": tmp_path / "roads.geojson", "roads.width_m": 6}
    layout = layoutopt.design(on_map(SQUARE), mount="tracker-1v", packing=packing, set=changes)
    assert layout.roads["kind"].tolist() == ["own"]
    assert layout.roads["length_m"][0] == pytest.approx(np.hypot(400, 40), abs=0.01)
    assert shapely.distance(line, on_ground(layout.tables)).min() > 2.99


def test_roads_too_near_for_a_table_are_refused():
    with pytest.raises(layoutopt.SettingsError, match="--roads 36 or more"):
        layoutopt.design(on_map(SQUARE), mount="tracker-1v", roads=30)


def test_a_target_that_does_not_fit_says_how_much_does():
    parcel = layoutopt.design(on_map(SQUARE), mount="tracker-1v", target_mwp=50).parcels.iloc[0]
    assert f"only {parcel['dc_kwp'] / 1000:.3f} MWp fits" in parcel["message"]


def test_a_mount_that_reaches_the_target_wins_over_a_cheaper_one_that_does_not():
    options = layoutopt.design(on_map(SQUARE), mount=["tracker-1v", "tracker-2v"], target_mwp=14).options
    assert options["chosen"].tolist() == [False, True]
    assert options["lcoe_mwh"][0] < options["lcoe_mwh"][1]


def test_rows_and_tables_are_numbered_along_the_ground():
    tables = layoutopt.design(on_map(star(2)), mount="tracker-1v").tables
    left, bottom, _, _ = boxes(on_ground(tables)).T
    assert tables["table_id"].tolist() == list(range(1, len(tables) + 1))
    assert (np.diff(tables["row"]) == (np.diff(left) > 1)).all()
    assert ((np.diff(bottom) > 0) | (np.diff(left) > 1)).all()


@pytest.mark.parametrize("size", [5, 9, 30])
def test_a_parcel_too_small_for_roads_is_empty(size):
    layout = layoutopt.design(on_map(shapely.box(0, 0, size, size)), mount="tracker-1v", roads=80)
    assert (layout.parcels["status"][0], len(layout.roads)) == ("empty", 0)


def test_buffers_hold_on_a_dense_and_jagged_outline():
    def jagged(radius):
        angles = np.linspace(0, 2 * np.pi, 2500, endpoint=False)
        radii = radius + np.random.default_rng(1).uniform(-1, 1, 2500)
        return shapely.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None])

    land, pond = jagged(120), jagged(30)
    layout = layoutopt.design(on_map(land), mount="fixed-1v", exclude={"path": on_map(pond), "buffer": 4})
    usable = on_ground(layout.usable)[0]
    assert shapely.distance(usable, [land.boundary, pond]) == pytest.approx([5.01, 4.01], abs=0.0101)
    assert usable.area == pytest.approx(np.pi * (114.1**2 - 34.95**2), rel=0.01)


def test_roads_drawn_as_closed_lines_are_followed(tmp_path):
    land = on_map(SQUARE, crs=25830)
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_lwpolyline(
        land.geometry[0].buffer(-100, join_style="mitre").exterior.coords[:-1], close=True
    )
    drawing.saveas(tmp_path / "loop.dxf")
    layout = layoutopt.design(land, mount="fixed-1v", set={"roads.lines": tmp_path / "loop.dxf", "roads.crs": 25830})
    assert layout.roads["length_m"].sum() == pytest.approx(800, rel=1e-3)


def test_an_exclusion_by_flag_adds_to_those_of_the_settings(tmp_path):
    on_map(shapely.box(-200, -200, 0, 200)).to_file(tmp_path / "half.gpkg")
    config, corner = {"exclude": [{"path": tmp_path / "half.gpkg"}]}, on_map(shapely.box(100, 100, 200, 200))
    layout = layoutopt.design(on_map(SQUARE), mount="fixed-1v", setback=0, config=config, exclude=corner)
    assert layout.parcels["usable_ha"][0] == pytest.approx(7, rel=1e-5)


@pytest.mark.parametrize("crs", [4326, 3857, 25830])
def test_a_long_straight_line_keeps_its_buffer_from_any_crs(crs):
    line = shapely.LineString([(-90_000, 9000), (-15_000, 0), (15_000, 0), (90_000, 9000)])
    layout = layoutopt.design(on_map(SQUARE), mount="fixed-1v", exclude={"path": on_map(line, crs=crs), "buffer": 20})
    assert line.distance(on_ground(layout.usable)[0]) == pytest.approx(20, abs=0.2)


def test_a_road_in_the_bay_of_a_pond_is_joined_to_the_rest():
    pond = shapely.box(100, 100, 300, 400) - shapely.box(130, 130, 270, 400)
    layout = layoutopt.design(on_map(shapely.box(0, 0, 400, 500) - pond), mount="tracker-1v", roads=100)
    assert shapely.union_all(on_ground(layout.roads)).buffer(0.01).geom_type == "Polygon"


def test_settings_that_have_no_effect_are_pointed_out():
    layout = layoutopt.design(on_map(SQUARE), mount="tracker-1v", tilt=20, offsets="5x5", set={"site.slope_deg": 9})
    assert layout.parcels["message"][0].count("not used") == 3
    with pytest.raises(layoutopt.SettingsError, match="slopes come from dem"):
        layoutopt.design(on_map(SQUARE), slope=9)


def test_land_with_no_table_gets_no_road():
    stream = {"path": on_map(shapely.LineString([(60, -300), (60, 300)])), "buffer": 10}
    layout = layoutopt.design(on_map(SQUARE), mount="fixed-2v", exclude=stream, roads=90, target_mwp=0.5)
    sides = {bool(each.centroid.x > 60) for each in (*on_ground(layout.roads), *on_ground(layout.tables))}
    assert len(sides) == 1
    assert layout.parcels["usable_ha"][0] == pytest.approx(on_ground(layout.usable)[0].area / 1e4)


def test_modules_that_face_the_pole_are_pointed_out():
    assert "at an azimuth of 180" in layoutopt.design(on_map(SQUARE), mount="fixed-2v", azimuth=0).parcels["message"][0]
    assert "at an azimuth of 0" in layoutopt.simulate(lat=-30, lon=24, mount="fixed-2v", azimuth=180).message


def test_a_layer_that_serves_as_the_exclusion_is_not_called_unread(samples):
    path = samples / "obstacles.gpkg"
    alone, used = (layoutopt.design(path, mount="fixed-1v", exclude=each) for each in (None, f"{path},layer=obstacles"))
    assert ["unread" in each.parcels["message"][0] for each in (alone, used)] == [True, False]
