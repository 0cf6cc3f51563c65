"""Every option of packing, through `layoutopt.pack`."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import layoutopt
from tests.lands import assert_lawful, boxes, star

OWN = {"mounts": {"wide": {"type": "tracker", "modules_up": 3, "orientation": "H", "tables": [30, 22, 13, 9]}}}
PACKERS = pytest.mark.parametrize("packing", ["slide", "grid"])


@settings(max_examples=120)
@given(
    seed=st.integers(0, 10_000),
    mount=st.sampled_from(["tracker-1v", "tracker-2v", "fixed-1v", "fixed-2v", "dome-1v", "wide"]),
    packing=st.sampled_from(["slide", "grid"]),
    azimuth=st.sampled_from([0, 90, 180]) | st.floats(0, 360),
    pitch=st.floats(5.2, 12),
    setback=st.sampled_from([0, 3, 10]),
    roads=st.sampled_from([None, None, 90]),
    target_mwp=st.sampled_from([None, 0.3]),
    preset=st.sampled_from(["mono-430", "bifacial-700"]),
    strays=st.sampled_from([1, 3]),
    blocky=st.booleans(),
)
def test_any_options_give_a_lawful_plant_that_repeats(seed, preset, strays, blocky, **flags):
    land = star(seed, radius_m=200)
    if blocky:  # every edge lies exactly along a row, or across it
        x, y = np.mgrid[-200:200:25, -200:200:25].reshape(2, -1)
        land = shapely.union_all(shapely.box(x, y, x + 25, y + 25)[shapely.contains_xy(land, x, y)])
    changes = {"module.preset": preset, "layout.min_group_tables": strays}
    packed, again = (layoutopt.pack(land, config=OWN, set=changes, **flags) for _ in range(2))
    bearing = flags["azimuth"] - (90 if flags["mount"][0] in "fd" else 0)
    left, _, right, _ = boxes(packed.footprints, bearing)[0]
    assert_lawful(
        packed.footprints, land, right - left if flags["mount"] == "dome-1v" else flags["pitch"], 0.3, bearing
    )
    assert shapely.distance(land.boundary, packed.footprints).min() >= flags["setback"] - 1e-6
    assert packed.modules == sum(int(kind[0]) * int(kind[3:].split("-")[0]) for kind in packed.kinds)
    assert shapely.equals_exact(packed.footprints, again.footprints, 0).all()


@pytest.mark.parametrize("seed", range(5))
def test_mirrored_land_holds_as_many(seed):
    land = star(seed)
    flips = [shapely.affinity.scale(land, x, y, origin=(0, 0)) for x, y in ((1, 1), (-1, 1), (1, -1))]
    assert len({layoutopt.pack(each, pitch=5.5).modules for each in flips}) == 1


def test_a_rectangle_looks_like_a_grid():
    found = boxes(layoutopt.pack(shapely.box(0, 0, 100, 240), pitch=5).footprints)
    assert len(np.unique(found[:, [1, 3]].round(6), axis=0)) == 4


def test_rows_line_up_along_a_slanting_edge():
    found = boxes(layoutopt.pack(shapely.Polygon([(0, 0), (200, 15), (200, 230), (0, 210)]), pitch=5).footprints)
    assert len(found) == 40 * 3
    assert len(np.unique(found[:, 1].round(6))) == 3


def test_a_dome_is_two_tables_back_to_back():
    found = boxes(layoutopt.pack(shapely.box(0, 0, 12, 31), mount="dome-1v", pitch=7).footprints)
    width = 2.115 * np.cos(np.radians(10))
    assert found[:, 2] - found[:, 0] == pytest.approx([width] * 4)
    assert np.diff(found[:, 0]) == pytest.approx([width + 0.2, 7 - width - 0.2, width + 0.2])


@PACKERS
def test_edge_turns_the_rows_along_the_longest_side(packing):
    land = shapely.segmentize(shapely.affinity.rotate(shapely.box(0, 0, 80, 300), -25), 10)
    assert layoutopt.pack(land, pitch=6, azimuth="edge", packing=packing).azimuth_deg == pytest.approx(205)
    assert layoutopt.pack(land, pitch=6, azimuth="edge", mount="fixed-1v").azimuth_deg == pytest.approx(115)


@PACKERS
@pytest.mark.parametrize("target_mwp", [0.01, 0.5, 3.0, 4.001])
def test_a_target_is_just_reached_by_a_compact_plant(packing, target_mwp):
    packed = layoutopt.pack(shapely.box(0, 0, 900, 1000), pitch=5, target_mwp=target_mwp, packing=packing)
    assert 0 <= packed.modules * 430 - target_mwp * 1e6 < 28 * 430
    left, bottom, right, top = shapely.total_bounds(packed.footprints)
    side = (packed.modules / 56 * 62 * 5) ** 0.5
    assert max(right - left, top - bottom) < side + 2 * 62


@PACKERS
def test_stray_groups_are_dropped(packing):
    land = shapely.MultiPolygon([shapely.box(0, 0, 50, 130), shapely.box(100, 0, 109, 63)])
    counts = [
        len(layoutopt.pack(land, pitch=5, packing=packing, set={"layout.min_group_tables": n}).kinds) for n in (2, 3)
    ]
    assert counts == [22, 20]


@pytest.mark.parametrize("land", [shapely.Polygon(), shapely.box(0, 0, 2, 500), shapely.box(0, 0, 500, 30)])
@PACKERS
def test_land_that_holds_no_table_gives_none(land, packing):
    packed = layoutopt.pack(land, pitch=5, packing=packing)
    assert (packed.modules, len(packed.footprints), packed.modules_at(6)) == (0, 0, 0)


def test_both_halves_of_a_bow_tie_are_used():
    packed = layoutopt.pack(shapely.Polygon([(0, 0), (400, 200), (400, 0), (0, 200)]), pitch=5)
    assert np.ptp(boxes(packed.footprints)[:, 0]) > 380


@pytest.mark.parametrize(
    ("land", "flags", "words"),
    [
        (shapely.box(0, 0, 1e5, 1e5), {"pitch": 5}, "limits of 20,000 ha"),
        (shapely.Point(0, 0), {"pitch": 5}, "not a Point"),
        (shapely.box(0, 0, 99, 99), {}, "needs a pitch"),
        (shapely.box(0, 0, 99, 99), {"pitch": 2}, "would overlap"),
        (shapely.box(0, 0, 99, 99), {"pitch": "best"}, "layoutopt.design"),
        (shapely.box(0, 0, 99, 99), {"pich": 5}, "Did you mean pitch"),
    ],
)
def test_bad_calls_are_explained(land, flags, words):
    with pytest.raises(layoutopt.LayoutError, match=words):
        layoutopt.pack(land, **flags)


def test_a_target_leaves_no_stray_group():
    land = shapely.MultiPolygon([shapely.box(0, 0, 100, 100), shapely.box(130, 0, 230, 100)])
    packed = layoutopt.pack(land, mount="fixed-2v", pitch=8, target_mwp=1, set={"layout.min_group_tables": 10})
    assert packed.modules * 430 >= 1e6
    assert min(np.bincount(boxes(packed.footprints)[:, 0] > 115)) >= 10


def test_a_setback_in_the_settings_counts():
    packed = layoutopt.pack(shapely.box(0, 0, 200, 300), pitch=6, set={"layout.setback_m": 30})
    assert_lawful(packed.footprints, shapely.box(30, 30, 170, 270), 6)
