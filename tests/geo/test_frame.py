"""The same land gives the same plant, in ground metres and true north, from any CRS."""

import numpy as np
import pyproj
import pytest
import shapely

import layoutopt
from tests.lands import assert_lawful, boxes, on_ground, on_map, star

TEXAS = {"lat": 31.2, "lon": -101.9}


@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v"])
def test_degrees_utm_web_mercator_and_feet_give_the_same_plant(mount):
    land = star(3, radius_m=250)
    layouts = [layoutopt.design(on_map(land, crs=crs, **TEXAS), mount=mount) for crs in (4326, 32614, 3857, 2277)]
    assert [each.tables.crs.to_epsg() for each in layouts] == [32614, 32614, 32614, 2277]
    first, inexact = layouts[0], ["geometry", "kwh_kwp"]
    for other in layouts[1:]:
        assert other.tables.drop(columns=inexact).equals(first.tables.drop(columns=inexact))
        assert other.tables["kwh_kwp"].tolist() == pytest.approx(first.tables["kwh_kwp"].tolist(), rel=1e-6)
        assert shapely.equals_exact(on_ground(other.tables, **TEXAS), on_ground(first.tables, **TEXAS), 1e-3).all()
        assert other.parcels["lcoe_mwh"][0] == pytest.approx(first.parcels["lcoe_mwh"][0], rel=1e-6)


@pytest.mark.parametrize(
    ("lat", "lon", "crs"), [(62.5, 23.9, 4326), (-33.9, 150.1, 7856), (52.2, -1.5, 27700), (47, 2, 27572)]
)
def test_tables_have_their_true_size_and_point_to_true_north(lat, lon, crs):
    land = shapely.box(-100, -150, 100, 150)
    layout = layoutopt.design(on_map(land, lat=lat, lon=lon, crs=crs), mount="tracker-1v", pitch=6)
    footprints = on_ground(layout.tables, lat, lon)
    assert_lawful(footprints, land.buffer(-5), 6, tolerance_m=2e-3)
    found = boxes(footprints[layout.tables["kind"] == "1Vx56"])
    assert np.allclose(found[:, 2:] - found[:, :2], [2.11, 61.77], atol=1e-3)
    assert layout.parcels["area_ha"][0] == pytest.approx(6, rel=1e-5)


def test_a_survey_in_another_datum_comes_back_with_no_shift():
    land = on_map(shapely.box(0, 0, 100, 200), lat=52.2, lon=-1.5, crs=27700)
    layout = layoutopt.design(land, mount="tracker-1v", setback=0)
    assert shapely.hausdorff_distance(layout.usable.geometry[0], land.geometry[0]) < 1e-4


def test_grid_azimuth_runs_the_rows_along_the_result_grid():
    layout = layoutopt.design(on_map(star(1), lat=52.5, lon=0.2, crs=25831), mount="tracker-1v", azimuth="grid")
    convergence = pyproj.Proj(25831).get_factors(0.2, 52.5).meridian_convergence
    assert layout.parcels["azim_deg"][0] == pytest.approx(180 + convergence, abs=1e-3)
    assert np.ptp(shapely.bounds(layout.tables.geometry)[:, ::2], axis=1).max() < 2.12


def test_parcels_in_several_zones_come_out_in_degrees(samples):
    layout = layoutopt.design(samples / "dozen.gpkg", mount="fixed-1v")
    assert layout.tables.crs.to_epsg() == 4326
    assert (layout.parcels["azim_deg"] == np.where(layout.parcels.bounds["miny"] > 0, 180, 0)).all()


def test_a_parcel_on_the_antimeridian_is_whole():
    place, land = {"lat": -16.8, "lon": 180}, shapely.box(-100, -100, 100, 100)
    layout = layoutopt.design(on_map(land, crs=4326, **place), mount="tracker-1v", pitch=5, out_crs=4326)
    assert layout.parcels["modules"][0] == 38 * 3 * 56
    assert np.ptp(layout.tables.total_bounds[::2]) < 0.01


@pytest.mark.parametrize(("lat", "lon"), [(21.4, -158.0), (28.2, -16.6), (-20.3, 57.6)])
def test_an_island_that_the_climate_lacks_is_laid_out_and_says_so(lat, lon):
    parcel = layoutopt.design(on_map(star(1), lat=lat, lon=lon, crs=4326), mount="fixed-1v").parcels.iloc[0]
    assert parcel["status"] == "ok"
    assert "lacks this island" in parcel["message"]


@pytest.mark.parametrize(("lat", "lon", "crs", "toward"), [(-26, 29.1, 2053, 0), (49.8, 15.5, 5513, 173)])
def test_a_grid_that_counts_south_and_west_leaves_the_modules_facing_the_equator(lat, lon, crs, toward):
    layout = layoutopt.design(on_map(star(1), lat=lat, lon=lon, crs=crs), mount="fixed-2v", azimuth="grid")
    assert abs((layout.parcels["azim_deg"][0] - toward + 180) % 360 - 180) < 0.5
