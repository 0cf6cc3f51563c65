"""The packers against brute force, and against each other."""

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import layoutopt
from layoutopt.packing.sequence import best_sequence
from layoutopt.packing.stock import Stock
from tests.lands import assert_lawful, star

WIDTH, LONG, SHORT, GAP = 2.11, 61.77, 30.98, 0.3


def brute_mix(room, lengths, modules, gap):
    """The most modules, and for those the fewest tables, by trying every mix."""
    mixes = itertools.product(*(range(int((room + gap) / (length + gap)) + 1) for length in lengths))
    fitting = [mix for mix in mixes if np.dot(mix, np.add(lengths, gap)) - gap <= room + 1e-9]
    return max((int(np.dot(mix, modules)), -sum(mix)) for mix in fitting)


def brute_row(land, x):
    """Modules in one row: cut the strip that it would cover, and see what the outside blocks."""
    _, bottom, _, top = land.bounds
    blocked = shapely.bounds(shapely.get_parts(shapely.box(x, bottom - 1, x + WIDTH, top + 1) - land))[:, [1, 3]]
    total, reached = 0, bottom - 1
    for low, high in sorted(blocked.tolist()):
        if low - reached >= SHORT:
            total += brute_mix(low - reached, (LONG, SHORT), (56, 28), GAP)[0]
        reached = max(reached, high)
    return total


def brute_plant(land, pitch, offset):
    left, _, right, _ = land.bounds
    return sum(brute_row(land, x) for x in np.arange(left + (offset - left) % pitch, right, pitch))


@pytest.mark.parametrize("seed", range(6))
def test_slide_equals_brute_force(seed):
    land, pitch = star(seed, radius_m=75, corners=9), 5.055 + seed
    packed = layoutopt.pack(land, pitch=pitch)
    swept = max(brute_plant(land, pitch, offset) for offset in np.linspace(0, pitch, 120, endpoint=False))
    assert packed.modules >= swept > 0
    assert packed.modules == brute_plant(land, pitch, packed.footprints[0].bounds[0])


@given(st.integers(0, 10_000), st.floats(2.2, 12), st.sampled_from(["1x1", "2x10", "5x7"]))
def test_slide_never_holds_less_than_the_grid(seed, pitch, offsets):
    land = star(seed)
    slide = layoutopt.pack(land, pitch=pitch)
    grid = layoutopt.pack(land, pitch=pitch, packing="grid", offsets=offsets)
    assert slide.modules >= grid.modules
    assert (slide.modules_at(pitch), grid.modules_at(pitch)) == (slide.modules, grid.modules)


@pytest.mark.parametrize("seed", range(4))
def test_the_grid_has_a_long_table_in_every_cell_that_holds_one(seed):
    land = star(seed, radius_m=220)
    packed = layoutopt.pack(land, pitch=6, packing="grid", offsets="1x1")
    left, bottom, right, top = land.bounds
    x, y = np.meshgrid(np.arange(left, right, 6), np.arange(bottom, top, LONG + GAP))
    cells = shapely.box(x, y, x + WIDTH, y + LONG).ravel()
    expected = sorted(shapely.bounds(cells[shapely.contains(land, cells)]).round(5).tolist())
    assert sorted(shapely.bounds(packed.footprints[packed.kinds == "1Vx56"]).round(5).tolist()) == expected
    assert "1Vx28" in packed.kinds


@given(st.lists(st.integers(8, 60), min_size=1, max_size=4, unique=True), st.floats(0, 3), st.floats(0, 200))
def test_the_mix_is_exact_for_any_lengths(sizes, overhead, room):
    modules = sorted(sizes, reverse=True)
    lengths = tuple(1.07 * count + overhead for count in modules)
    mixes = Stock(2, lengths, tuple(modules), GAP).mixes(room)
    counts = mixes.counts[mixes.best(np.array([room]))[0]]
    assert (counts @ modules, -counts.sum()) == brute_mix(room, lengths, modules, GAP)


def test_longest_first_is_not_taken_for_best():
    own = {"mounts": {"odd": {"type": "fixed", "tables": [20, 12]}}}
    packed = layoutopt.pack(shapely.box(0, 0, 27, 2.5), mount="odd", pitch=5, tilt=0, config=own)
    assert packed.kinds.tolist() == ["1Vx12", "1Vx12"]


@given(st.integers(0, 10_000))
def test_a_sequence_in_ranges_equals_a_search_of_all_places(seed):
    allowed = np.random.default_rng(seed).random((2, 40)) < 0.4
    stock = Stock(2, (7, 4), (8, 4), 1)
    best = [0] * 60
    for y in range(39, -1, -1):
        best[y] = max(
            [best[y + 1]] + [stock.modules[k] + best[y + stock.lengths_m[k] + 1] for k in (0, 1) if allowed[k, y]]
        )
    found = best_sequence(stock, [(np.flatnonzero(row).tolist(),) * 2 for row in allowed])
    assert sum(stock.modules[kind] for _, kind in found) == best[0]
    assert all(allowed[kind, int(y)] for y, kind in found)


@pytest.mark.parametrize("packing", ["slide", "grid"])
@pytest.mark.parametrize("shift", [(0, 0), (612_345.678, 4_567_890.123)])
def test_tables_that_fit_exactly_are_kept(packing, shift):
    def modules(lack_x, lack_y):
        land = shapely.box(0, 0, 9 * 5.055 + WIDTH - lack_x, 3 * LONG + 2 * GAP - lack_y)
        return layoutopt.pack(shapely.affinity.translate(land, *shift), pitch=5.055, packing=packing).modules

    assert modules(0, 0) == 10 * 3 * 56
    assert modules(1e-4, 0) == 9 * 3 * 56
    assert modules(0, 1e-4) == 10 * (2 * 56 + 28)


@pytest.mark.parametrize("angle", [17, 90, 133.3])
def test_an_edge_along_the_rows_is_used_to_the_last(angle):
    land = shapely.affinity.rotate(shapely.box(0, 0, 9 * 5 + WIDTH, 2 * LONG + GAP), -angle, origin=(0, 0))
    packed = layoutopt.pack(land, pitch=5, azimuth=angle)
    assert packed.modules == 10 * 2 * 56
    assert_lawful(packed.footprints, land, 5, bearing_deg=angle)


@pytest.mark.parametrize("packing", ["slide", "grid"])
def test_tables_keep_their_gap_across_a_hairline_notch(packing):
    land = shapely.box(0, 0, 30, 2 * LONG + 0.1) - shapely.box(-1, LONG + 0.04, 29.9, LONG + 0.06)
    packed = layoutopt.pack(land, pitch=5, packing=packing)
    assert_lawful(packed.footprints, land, 5)
    assert packed.modules == 6 * (56 + 28)


def test_parts_far_apart_each_get_their_tables():
    near = shapely.box(0, 0, 52.5, 130)
    land = shapely.MultiPolygon([near, shapely.affinity.translate(near, 50_000, 30_000)])
    assert layoutopt.pack(land, pitch=5).modules == 2 * 11 * 2 * 56


def test_real_parcels_hold_the_reference_counts(shared):
    parcels = gpd.read_file(shared / "data/parcels/real_parcels.gpkg")
    reference = pd.read_csv(shared / "data/parcels/module_counts.csv").sum(numeric_only=True)
    totals = np.zeros(3)
    for outline in parcels.geometry:
        project = pyproj.Proj(proj="tmerc", lat_0=outline.centroid.y, lon_0=outline.centroid.x, ellps="WGS84")
        land = shapely.transform(outline, project, interleaved=False)
        totals += [
            layoutopt.pack(land, pitch=5.055).modules,
            layoutopt.pack(land, mount="tracker-2v", pitch=7.194).modules,
            layoutopt.pack(land, pitch=5.055, packing="grid").modules,
        ]
    assert (totals >= reference[["slide_1v", "slide_2v", "grid_1v"]] * [0.999, 0.999, 0.995]).all()
