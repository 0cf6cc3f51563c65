"""The search's quick estimates, against the full evaluation."""

import numpy as np
import pytest
import shapely

import layoutopt
from layoutopt.designs.build import build
from layoutopt.designs.regrade import best_apart
from layoutopt.designs.search.trial import OrientedSite
from layoutopt.designs.survey import survey
from layoutopt.designs.worth import table_worth
from layoutopt.engine.inputs import Inputs
from layoutopt.packing import ground
from layoutopt.settings import load_settings
from tests.ground.sites import bumps
from tests.lands import on_map, star, write_raster


def plot_on(land, **flags):
    with layoutopt.Session() as session:
        inputs = Inputs(land, load_settings(**flags), {}, session)
        site, mount = survey(inputs.task(0), inputs.job).site, inputs.job.mounts[0]
    return OrientedSite(site, mount, mount.default_tilt_deg(site.lat), mount.default_azimuth_deg(site.lat) + 15)


@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v", "dome-1v"])
def test_on_level_land_the_estimate_is_the_evaluation(mount):
    design = plot_on(on_map(star(4)), mount=mount).usual()
    assert design.score == pytest.approx(build(design).evaluation.score, rel=1e-9)


@pytest.mark.parametrize("mount", ["tracker-1v", "dome-1v"])
def test_at_fixed_power_the_land_that_is_paid_for_is_the_rows_length_times_their_pitch(mount):
    layout = layoutopt.design(on_map(shapely.box(0, 0, 150, 150)), mount=mount, target_mwp=0.5)
    row, land = layout.parcels.iloc[0], layout.costs.set_index("item")["quantity"]["Land"]
    assert land == pytest.approx(layout.tables.area.sum() / np.cos(np.radians(row["tilt_deg"])) / row["gcr"], rel=1e-6)


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    path = tmp_path_factory.mktemp("hillside") / "dem.tif"
    return write_raster(path, lambda x, y: bumps(x, y) - 0.06 * x + 0.05 * y, cell_m=2.5, reach_m=150)


@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v", "dome-1v"])
def test_on_terrain_it_is_near(dem, mount):
    plot = plot_on(on_map(shapely.box(-90, -90, 90, 90)), mount=mount, dem=dem)
    design = plot.usual()
    found = build(design).evaluation
    assert len(found.plant) == len(design.plant)  # whatever the packer takes must stand
    np.testing.assert_allclose(design.poses.across, found.standing.across, atol=1e-3)
    assert np.median(np.abs(design.poses.along - found.standing.along)) < 1e-3
    assert design.energy.kwh_kwp == pytest.approx(found.energy.kwh_kwp, rel=0.01)
    assert plot.at(design.rows.pitch_m, roughly=True).placed.modules == pytest.approx(design.placed.modules, rel=0.12)


def test_probing_in_strides_finds_as_many_modules_as_probing_every_metre(dem, monkeypatch):
    plot = plot_on(on_map(shapely.box(-90, -90, 90, 90)), mount="tracker-1v", dem=dem)
    level = plot.packer.place(5.5)
    quick = ground.place_on_ground([level], plot.ground.accepts)
    monkeypatch.setattr(ground, "_STRIDE", 1)
    assert level.modules > quick.modules >= ground.place_on_ground([level], plot.ground.accepts).modules
    assert ground.accepted(quick, plot.ground.accepts).all()


def test_a_tables_worth_is_its_share_of_the_income_and_what_it_adds_to_the_cost():
    layout = layoutopt.design(land := on_map(shapely.box(-60, -70, 60, 70)), mount="tracker-1v", azimuth=195)
    design, before = plot_on(land, mount="tracker-1v").usual(), layout.parcels["npv"][0]
    worth, flows = table_worth(design.plot.site, design.rows, design.placed.counts, design.sales), layout.cash_flow()
    layout.tables = layout.tables.drop(layout.tables.index[layout.tables["kind"] == "1Vx56"][-1])
    discount, saved = 1.06**-flows.index, flows["cost"] - layoutopt.update(layout).cash_flow()["cost"]
    assert worth.income[0] == pytest.approx(flows["income"] @ discount * 56 / layout.parcels["modules"][0])
    assert worth.cost[0] == pytest.approx(saved @ discount)
    dearer = layoutopt.design(land, mount="tracker-1v", azimuth=195, set={"costs.fixed_sum": 1000})
    assert before - dearer.parcels["npv"][0] == pytest.approx(1000 * worth.outlay_factor)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_intervals_are_those_of_brute_force(seed):
    begin, length, value = np.random.default_rng(seed).uniform([0, 1, -1], [20, 8, 5], (10, 3)).T
    end, sets = begin + length, (np.arange(1024)[:, None] >> np.arange(10)) & 1
    clash = (begin[:, None] < end) & (begin < end[:, None]) & ~np.eye(10, dtype=bool)
    assert value[best_apart(begin, end, value)].sum() == pytest.approx(
        (sets @ value)[((sets @ clash) * sets).sum(axis=1) == 0].max()
    )
