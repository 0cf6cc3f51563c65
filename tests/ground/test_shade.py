"""Shade from real neighbours, woods and hills, against rays and brute force."""

import dataclasses

import geopandas as gpd
import numpy as np
import pytest
import shapely

import layoutopt
from layoutopt.civil.horizon import terrain_horizon
from layoutopt.civil.surroundings import AZIMUTHS
from layoutopt.weather.source import WeatherSource
from tests.ground import rays
from tests.ground.sites import designed, ground_named, under
from tests.lands import LAT, LON, on_ground, on_map, write_raster

SUNS = 400


def compared(layout, found, control, dem=None, wood=None, mornings=False):
    """The ray cast's beam loss and the product's: for the plant, and by table."""
    field = rays.Field(
        layout, found.plant.rows.mount.width_m, found.plant.rows.mount.post_height_m(layout.parcels["tilt_deg"][0])
    )
    ground, (suns, dni) = dem and rays.sampler(dem, field.crs), rays.thinned_year(field.place.y, field.place.x, SUNS)
    if mornings:
        suns, dni = suns[suns[:, 0] > 0], dni[suns[:, 0] > 0]
    slopes, (low, high) = field.cross_slopes(ground) if ground else 0, field.neighbour_slopes()
    angles = {
        None: lambda sun: np.full(len(low), np.radians(field.row["tilt_deg"])),
        "flat": lambda sun: field.backtracked(sun, 0, level=True),
        "slope": lambda sun: field.backtracked(sun, slopes),
        "row": lambda sun: field.backtracked(sun, np.where(field.side @ sun > 0, high, low)),
    }
    beam, cast = rays.beam_losses(field, suns, dni, angles[control], ground and rays.on_parcel(field, ground), wood)
    own, weights = under(found, suns, dni), beam * layout.tables["modules"]
    plant = 1 - own.energy.poa_shaded / own.energy.poa_nominal
    return np.average(cast, weights=weights), plant, cast, own.array.beam_losses()


@pytest.mark.parametrize("control", ["flat", "slope", "row", None])
@pytest.mark.parametrize("name", ["bumps", "rolling", "srtm"])
def test_beam_loss_on_terrain_is_that_of_a_ray_cast(request, tmp_path, name, control):
    land, dem = ground_named(name, request, tmp_path)
    flags = (
        {"mount": "tracker-1v", "set": {"tracker.control": control}} if control else {"mount": "fixed-2v", "gcr": 0.6}
    )
    cast, plant, cast_tables, tables = compared(*designed(land, dem=dem, **flags), control, dem)
    assert cast_tables.max() > 0.002 or control == "row"
    assert plant == pytest.approx(cast, abs=0.003)
    np.testing.assert_allclose(tables, cast_tables, atol=0.01)


@pytest.mark.parametrize(("mount", "control"), [("tracker-1v", "slope"), ("fixed-2v", None)])
def test_a_wood_20_m_to_the_south_shades_as_in_a_ray_cast(mount, control):
    wood = {"path": on_map(shapely.box(-40, -130, 70, -85)), "height": 18}
    layout, found = designed(on_map(shapely.box(-60, -70, 60, 70)), mount=mount, exclude=[wood], objective="energy")
    cast, plant, cast_tables, tables = compared(layout, found, control, wood=[-40, -130, 0, 70, -85, 18])
    assert cast_tables.max() > 0.03
    assert plant == pytest.approx(cast, abs=0.003)
    near = ~np.isnan(tables)
    np.testing.assert_allclose(tables[near], cast_tables[near], atol=0.01)
    assert np.corrcoef(layout.tables["kwh_kwp"], cast_tables)[0, 1] < -0.95
    assert np.average(layout.tables["kwh_kwp"], weights=layout.tables["modules"]) == pytest.approx(
        layout.parcels["kwh_kwp"][0]
    )


def test_an_oblique_sun_moves_the_shadow_along_staggered_rows(tmp_path):
    land = on_map(shapely.Polygon([(-100, -50), (-40, -50), (100, 50), (40, 50)]))
    dem = write_raster(tmp_path / "plane.tif", lambda x, y: 500 - 0.1 * y)
    flags = {"mount": "fixed-2v", "gcr": 0.8, "tilt": 35, "setback": 0}
    _, _, cast_tables, tables = compared(*designed(land, dem=dem, **flags), None, mornings=True)
    assert np.ptp(cast_tables) > 0.05
    np.testing.assert_allclose(tables, cast_tables, atol=0.01)


def test_an_ordinary_controller_pays_for_a_cross_slope(tmp_path):
    land, dem = (
        on_map(shapely.box(-150, -100, 150, 100)),
        write_raster(tmp_path / "plane.tif", lambda x, y: 500 + 0.05 * x),
    )
    level = layoutopt.design(land, mount="tracker-1v").parcels["kwh_kwp"][0]
    flat, slope, row = (
        1
        - layoutopt.design(land, mount="tracker-1v", dem=dem, set={"tracker.control": each}).parcels["kwh_kwp"][0]
        / level
        for each in ("flat", "slope", "row")
    )
    assert 0.018 < flat < 0.036
    assert -0.001 < slope < 0.006
    assert row == pytest.approx(slope, abs=0.002)


def test_a_table_that_shade_leaves_unable_to_pay_is_left_out_only_for_money():
    land, wood = (
        on_map(shapely.box(-100, -60, 100, 60)),
        {"path": on_map(shapely.box(-150, -120, 150, -62)), "height": 30},
    )
    money, energy = (
        layoutopt.design(land, mount="fixed-2v", exclude=[wood], objective=each) for each in ("npv", "energy")
    )
    assert "shade-unpaying" in set(money.notes["code"]) - set(energy.notes["code"])
    assert money.parcels["npv"][0] > energy.parcels["npv"][0]
    assert shapely.total_bounds(on_ground(money.tables))[1] > shapely.total_bounds(on_ground(energy.tables))[1] + 5
    assert layoutopt.update(money).parcels["kwh_kwp"][0] == pytest.approx(money.parcels["kwh_kwp"][0], rel=1e-4)


def ridges(east, north):
    far = np.hypot(east, north)
    return (
        400
        + 450 * np.exp(-(((east - 2500) / 700) ** 2 + (north / 2500) ** 2))
        + 0.06 * np.maximum(far - 900, 0) * (1 + np.sin(north / 900))
    )


def test_the_far_horizon_is_that_of_brute_force(tmp_path):
    dem = write_raster(tmp_path / "wide.tif", ridges, reach_m=6000, cell_m=25)
    land = on_map(shapely.box(-60, -60, 60, 60))
    layout, found = designed(land, mount="fixed-2v", dem=dem, horizon="dem")
    azimuth, distance = np.radians(np.arange(AZIMUTHS) * 360 / AZIMUTHS)[:, None], np.arange(300, 8400, 5.0)
    for table in (0, len(found.plant) - 1):
        east, north = found.plant.tables.centre[table, :, None, None] + distance * [np.sin(azimuth), np.cos(azimuth)]
        rise = ridges(east, north) - distance**2 / (2 * 6_371_000) - found.standing.axis_m[table]
        brute = np.degrees(
            np.arctan(np.where(np.maximum(abs(east), abs(north)) < 6000, rise / distance, 0).max(axis=1))
        )
        assert brute.max() > 10
        ours = found.site.surroundings.far_deg(found.plant.tables.centre[[table]], 2)[0]
        np.testing.assert_allclose(ours, brute, atol=0.3)
    assert "reaches at least 5.9 km" in layout.parcels["message"][0]
    assert (
        layout.parcels["kwh_kwp"][0] < 0.997 * layoutopt.design(land, mount="fixed-2v", dem=dem).parcels["kwh_kwp"][0]
    )


def test_the_earth_curves_away_from_the_eye():
    # A ridge 600 m high and 60 km off stands 283 m lower on the horizon.
    found = terrain_horizon(lambda east, north: 600.0 * (north > 0), np.zeros((1, 3)), 2, np.array([60_000.0]))
    assert found[0].tolist() == pytest.approx([np.degrees(np.arctan((600 - 282.5) / 60_000)), 0], abs=1e-3)


def test_weather_that_has_its_horizon_gets_no_second_one(tmp_path, monkeypatch):
    def at(source, lat, lon, real=WeatherSource.at):
        return dataclasses.replace(real(source, lat, lon)[0], has_horizon=True), []

    monkeypatch.setattr(WeatherSource, "at", at)
    (path := tmp_path / "horizon.csv").write_text("azimuth,elevation\n0,15\n90,15\n180,15\n270,15\n")
    plain, again = (layoutopt.design(on_map(shapely.box(0, 0, 60, 60)), horizon=each) for each in (None, path))
    assert again.parcels["kwh_kwp"][0] == plain.parcels["kwh_kwp"][0]
    assert again.notes["code"].tolist() == ["horizon-in-weather"]
    with pytest.raises(layoutopt.SettingsError, match="--dem"):
        layoutopt.design(on_map(shapely.box(0, 0, 60, 60)), horizon="dem")


def test_a_horizon_file_hides_the_sun_on_its_own_side(tmp_path):
    def modules_lost(azimuths):
        (path := tmp_path / f"{azimuths[0]}.csv").write_text(
            "azimuth,elevation\n"
            + "".join(f"{each},{20 * (azimuths[0] <= each <= azimuths[1])}\n" for each in range(0, 360, 5))
        )
        return 1 - layoutopt.design(land, mount="fixed-2v", horizon=path).monthly()["kwh_kwp"] / open_sky

    land = gpd.GeoSeries([shapely.box(LON, LAT, LON + 0.001, LAT + 0.001)], crs=4326)
    open_sky = layoutopt.design(land, mount="fixed-2v").monthly()["kwh_kwp"]
    south, north = modules_lost((120, 240)), modules_lost((0, 50))
    assert south[12] > 0.15 > 0.02 > south[6] > 0
    assert abs(north.mean()) < 0.002
