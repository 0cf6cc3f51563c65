"""Clearance, piles and earthwork, against heights that are sampled here and a linear program."""

import json
from types import SimpleNamespace
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from scipy import optimize, sparse

import layoutopt
from layoutopt.civil.axis import least_earthwork
from layoutopt.civil.finished import FinishedGround
from tests.ground import rays
from tests.ground.sites import bumps, designed, ground_named
from tests.lands import on_map, write_raster

TIGHT = {"tracker.pile_tolerance_m": 0.2, "fixed.pile_tolerance_m": 0.2}


def clearances_m(layout, mount, ground_path):
    field = rays.Field(layout, mount.width_m)
    angles_deg = (-60, -45, 45, 60) if mount.is_tracker else (layout.parcels["tilt_deg"][0],)
    edges, ground = (
        np.concatenate([field.edges(angle) for angle in np.radians(angles_deg)], axis=1),
        rays.sampler(ground_path, field.crs),
    )
    return (edges[..., 2] - ground(edges)).min(axis=(1, 2))


@pytest.mark.parametrize("grade", [False, True])
@pytest.mark.parametrize(
    ("name", "mount"),
    [
        ("bumps", "tracker-2v"),
        ("bumps", "dome-1v"),
        ("rolling", "tracker-1v"),
        ("rolling", "fixed-2v"),
        ("srtm", "tracker-2v"),
    ],
)
def test_no_edge_is_too_low_and_no_pile_out_of_range(request, tmp_path, name, mount, grade):
    land, dem = ground_named(name, request, tmp_path, (70, 70) if name == "bumps" else (110, 110))
    layout, found = designed(land, mount=mount, dem=dem, grade=grade, set=TIGHT if name != "bumps" else {})
    own = found.plant.rows.mount
    written = layout.export("shp", tmp_path / "out")
    ground = next(path for path in written if path.suffix == ".tif") if grade else dem
    sampled_m = clearances_m(layout, own, ground)
    assert sampled_m.min() >= own.clearance_m - own.pile_tolerance_m - 1e-3
    np.testing.assert_allclose(layout.tables["clear_m"], sampled_m, atol=0.05)
    near = layout.notes["data"][layout.notes["code"] == "edges-near-ground"]
    assert (sampled_m < 0.05).sum() <= sum(json.loads(each)["count"] for each in near) <= (sampled_m < 0.15).sum()

    piles = gpd.read_file(next(path for path in written if path.name.endswith("_piles.shp")))
    under_m = rays.sampler(ground, piles.crs)(shapely.get_coordinates(piles.geometry))
    np.testing.assert_allclose(piles["ground_m"], under_m, atol=0.03)
    assert (piles["exposed_m"] - piles["post_m"]).abs().max() <= own.pile_tolerance_m + 2e-3


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graded")
    dem, land = (
        write_raster(folder / "bumps.tif", bumps, cell_m=2.5, reach_m=150),
        on_map(shapely.box(-60, -80, 100, 80), crs=25830),
    )
    flags = {"mount": "tracker-1v", "dem": dem, "exclude": [on_map(shapely.box(40, -20, 60, 10))]}
    layout = layoutopt.design(land, folder / "graded.gpkg", grade=True, to=["dxf", "html"], **flags)
    return layout, layoutopt.design(land, **flags), folder


def test_grading_buys_tables_that_pay_for_it(graded):
    layout, plain, folder = graded
    row, costs = layout.parcels.iloc[0], layout.costs.set_index("item")
    assert row["modules"] > 1.1 * plain.parcels["modules"][0]
    assert row["npv"] > plain.parcels["npv"][0]
    assert costs["quantity"][["Cut", "Fill"]].tolist() == pytest.approx([row["cut_m3"], row["fill_m3"]])
    assert costs["cost"].sum() == pytest.approx(row["capex"])
    assert f"{row['dc_kwp'] - plain.parcels['dc_kwp'][0]:,.0f} kWp" in (folder / "graded.html").read_text("utf-8")
    dear = layoutopt.design(
        layout.parcels[["geometry"]],
        config=layout.settings.model_copy(update={"exclude": ()}),
        set={"costs.cut_per_m3": 1e5, "costs.fill_per_m3": 1e5},
    )
    assert dear.parcels["cut_m3"][0] + dear.parcels["fill_m3"][0] < 0.01 * (row["cut_m3"] + row["fill_m3"])


def test_the_power_that_each_limit_took_adds_up(graded):
    _, plain, _ = graded
    flat = layoutopt.design(
        plain.parcels[["geometry"]], mount="tracker-1v", exclude=[on_map(shapely.box(40, -20, 60, 10))]
    )
    lost = (
        plain.notes[plain.notes["code"] == "power-lost"]["text"].str.replace(",", "").str.split().str[0].astype(float)
    )
    assert lost.sum() == pytest.approx(flat.parcels["dc_kwp"][0] - plain.parcels["dc_kwp"][0], abs=2)


def test_volumes_are_the_difference_of_the_two_surfaces_and_keep_out_of_exclusions(graded):
    layout, _, folder = graded
    with rasterio.open(folder / "graded_finished_ground.tif") as finished:
        heights, cell_m = finished.read(1, masked=True), finished.res[0]
        row, column = np.nonzero(~heights.mask)
        points = np.column_stack(
            [finished.bounds.left + (column + 0.5) * cell_m, finished.bounds.top - (row + 0.5) * cell_m]
        )
    change_m = heights.compressed() - rays.sampler(folder / "bumps.tif", 25830)(points)
    volumes = [np.maximum(sign * change_m, 0).sum() * cell_m**2 for sign in (-1, 1)]
    assert layout.grading[["cut_m3", "fill_m3"]].sum().tolist() == pytest.approx(volumes, rel=0.02)
    assert -1.5 - 1e-3 <= change_m.min() < 0 < change_m.max() <= 1 + 1e-3
    moved = points[np.abs(change_m) > 0.005]
    assert shapely.contains_xy(layout.grading.union_all(), *moved.T).all()
    assert not shapely.contains_xy(layout.exclusions.union_all(), *moved.T).any()
    assert shapely.contains_xy(layout.parcels.geometry[0], *moved.T).all()


def test_a_cut_runs_out_at_the_side_slope():
    level = SimpleNamespace(height_m=lambda east, north: 0 * east)
    ground, middle = FinishedGround(level, np.array([shapely.box(-1, -1, 1, 1)]), 20, 10), np.zeros(1)
    ground.bound(middle, middle, middle - np.inf, middle - 1)
    ground.settle(0.2, 1.5, 1, shapely.box(-50, -50, 50, 50))
    assert ground.height_m(middle, middle) == pytest.approx(-1)
    assert np.diff(ground.height_m(np.array([2.0, 4]), np.zeros(2))) == pytest.approx(0.4, rel=0.1)
    assert ground.height_m(middle + 7.5, middle) == 0


def test_the_landxml_surface_is_the_finished_ground(graded):
    layout, _, folder = graded
    root = ElementTree.parse(folder / "graded_finished_ground.xml").getroot()
    points = np.array([each.text.split() for each in root.iterfind(".//{*}P")], float)[:, [1, 0, 2]]
    faces = points[np.array([each.text.split() for each in root.iterfind(".//{*}F")], int) - 1]
    assert root.find("{*}CoordinateSystem").get("epsgCode") == "25830"
    assert shapely.area(shapely.polygons(faces[..., :2])).sum() == pytest.approx(layout.parcels.area[0], rel=1e-3)
    middles = faces.mean(axis=1)
    off_m = np.abs(middles[:, 2] - rays.sampler(folder / "graded_finished_ground.tif", 25830)(middles))
    assert off_m.mean() < 0.005
    assert off_m.max() < 0.2  # two triangles cannot follow a twisted cell


def test_an_untouched_graded_plant_updates_to_itself(graded):
    layout = graded[0]
    columns = ["modules", "cut_m3", "fill_m3", "kwh_kwp", "capex", "npv"]
    fresh = layoutopt.update(layout)
    np.testing.assert_allclose(fresh.parcels[columns].astype(float), layout.parcels[columns].astype(float), rtol=1e-4)
    assert not (fresh.notes["severity"] == "error").any()


def test_the_earthwork_is_that_of_a_linear_program():
    random, y = np.random.default_rng(4), np.linspace(-30, 30, 31)
    waves = random.uniform(0.2, 1, (200, 1)) * np.sin(
        y / random.uniform(4, 15, (200, 1)) + random.uniform(0, 6, (200, 1))
    )
    ground = waves + y * random.uniform(-0.2, 0.2, (200, 1))
    low, high, most = ground - random.uniform(0, 0.3, ground.shape), ground + 0.3, np.full(200, 0.15)
    a, b = least_earthwork(low, high, y, (-most, most))
    lines = a[:, None] + b[:, None] * y
    ours = np.maximum(low - lines, 0).sum() + np.maximum(lines - high, 0).sum()

    line, slack = sparse.kron(sparse.eye(200), np.column_stack([y**0, y])), sparse.eye(ground.size)
    rows = sparse.block_array([[-line, -slack, None], [line, None, -slack]])
    bounds = [(None, None), (-0.15, 0.15)] * 200 + [(0, None)] * 2 * ground.size
    best = optimize.linprog(np.arange(rows.shape[1]) >= 400, rows, np.append(-low, high), bounds=bounds)
    assert ours == pytest.approx(best.fun, rel=0.01)
