"""Layouts on land that is not flat, checked with heights that are sampled here."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from scipy import ndimage

import layoutopt
from layoutopt.equipment.mounts import build_mount
from tests.lands import LAT, LON, assert_lawful, local_crs, on_ground, on_map, star, write_raster

SQUARE = shapely.box(-150, -150, 150, 150)
TEN_DEG = np.tan(np.radians(10))
ANY_PITCH = {"fixed.walkway_m": 0}


def on_plane(tmp_path, east, north, mount="fixed-2v", **flags):
    dem = write_raster(tmp_path / f"plane{east}{north}.tif", lambda x, y: 500 + east * x + north * y)
    return layoutopt.design(on_map(SQUARE), mount=mount, dem=dem, **flags)


def beyond_limits(layout, dem, limits):
    """Which tables break the limits of slope along, slope across, and pile length. Gives their piles' ground too."""
    mount = build_mount(layout.parcels["mount"][0], layout.settings)
    with rasterio.open(dem) as dataset:
        heights, grid = dataset.read(1, masked=True).astype(float).filled(np.nan), dataset.transform
        to_raster = pyproj.Transformer.from_crs(layout.tables.crs, dataset.crs, always_xy=True)

    def ground(points):
        row, column = np.array(rasterio.transform.rowcol(grid, *to_raster.transform(*points.T), op=lambda x: x))
        return ndimage.map_coordinates(heights, [row - 0.5, column - 0.5], order=1, cval=np.nan)

    bad = []
    for kind, outline in zip(layout.tables["kind"], layout.tables.geometry, strict=True):
        a, b, c, _ = shapely.get_coordinates(outline)[:4]
        places, length, width = np.array([0, 1, *mount.table(kind).pile_places]), np.hypot(*(c - b)), np.hypot(*(b - a))
        left, middle, right = (ground(start + places[:, None] * (c - b)) for start in (a, (a + b) / 2, b))
        line = np.polyval(np.polyfit(places[2:], np.nan_to_num(middle[2:]), 1), places[2:])
        found = abs(middle[1] - middle[0]) / length, np.abs(right - left).max() / width, np.abs(middle[2:] - line).max()
        bad.append(not (np.array(found) <= np.array(limits) * 1.005).all())
    return np.array(bad)


@pytest.mark.parametrize("packing", ["slide", "grid"])
@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v", "dome-1v"])
def test_a_flat_raster_gives_the_flat_result(tmp_path, mount, packing):
    flags = {"mount": mount, "packing": packing}
    flat = layoutopt.design(on_map(star(5)), **flags)
    high = layoutopt.design(on_map(star(5)), dem=write_raster(tmp_path / "flat.tif", lambda x, y: 884.3), **flags)
    assert high.tables.geometry.geom_equals_exact(flat.tables.geometry, 1e-6).all()
    for column in ("pitch_m", "kwh_kwp", "lcoe_mwh", "usable_ha"):
        assert high.parcels[column][0] == pytest.approx(flat.parcels[column][0], rel=1e-9)
    assert high.parcels["message"][0] == flat.parcels["message"][0]
    assert not high.tables["slope_pct"].any()


@pytest.mark.parametrize(
    ("east", "north", "ratio"),
    [(0, TEN_DEG, 1.4836 * 0.98481), (0, -TEN_DEG, 3.7480 * 0.98481), (-TEN_DEG, 0, 2.5087 * 0.98481)],
)
def test_the_pitch_follows_coppers_rule(tmp_path, east, north, ratio):
    parcel = on_plane(tmp_path, east, north, tilt=30, set=ANY_PITCH).parcels.iloc[0]
    along_ground = 1 if north else 1 / 0.98481  # across a slope, the plan and the ground agree
    assert parcel["pitch_m"] / 4.25 == pytest.approx(ratio * along_ground, abs=1e-3)


def test_a_slope_that_faces_the_equator_holds_more(tmp_path):
    south, level, north = (on_plane(tmp_path, 0, rise).parcels["modules"][0] for rise in (0.08, 0, -0.08))
    assert south > level > north


@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v", "dome-1v"])
def test_east_and_west_slopes_mirror_each_other(tmp_path, mount):
    east, west = (on_plane(tmp_path, rise, 0.02, mount) for rise in (-0.1, 0.1))
    assert east.parcels["modules"][0] == west.parcels["modules"][0]
    west.tables = east.tables.set_geometry(east.tables.scale(-1, 1, origin=(0, 0)))  # the packer favours one side
    east, west = (each.parcels.iloc[0] for each in (east, layoutopt.update(west)))
    assert east[["pitch_m", "kwh_kwp"]].tolist() == pytest.approx(west[["pitch_m", "kwh_kwp"]].tolist(), rel=1e-5)


def test_a_sloping_table_is_shorter_on_the_plan_and_gains_from_facing_the_sun(tmp_path):
    layout = on_plane(tmp_path, 0, 0.12, "tracker-1v")
    long = layout.tables[layout.tables["kind"] == "1Vx56"]
    _, bottom, _, top = shapely.bounds(on_ground(long)).T
    assert np.allclose(long["slope_pct"], 12, atol=1e-3)
    assert np.allclose(np.hypot(top - bottom, long["z_end_m"] - long["z_start_m"]), 61.77, atol=1e-3)
    assert np.allclose(long["z_start_m"], 500 + 0.12 * bottom + 1.314, atol=2e-3)
    assert layout.parcels["kwh_kwp"][0] > 1.02 * on_plane(tmp_path, 0, 0, "tracker-1v").parcels["kwh_kwp"][0]


@pytest.mark.parametrize(
    ("east", "north", "mount", "cause"), [(0, 0.2, "tracker-1v", "along"), (0, 0.4, "fixed-2v", "across")]
)
def test_ground_that_is_too_steep_is_empty_and_says_why(tmp_path, east, north, mount, cause):
    parcel = on_plane(tmp_path, east, north, mount).parcels.iloc[0]
    assert parcel["status"] == "empty"
    assert f"8.41 ha lost to slope {cause} the row" in parcel["message"]


def check_rough_land(land, dem, mount, packing, limits):
    layout = layoutopt.design(land, mount=mount, packing=packing, dem=dem)
    pitch = layout.parcels["pitch_m"][0]
    flat = layoutopt.design(land, mount=mount, packing=packing, pitch=pitch)
    assert not beyond_limits(layout, dem, limits).any()
    deleted = beyond_limits(flat, dem, limits)
    assert deleted.any()
    assert layout.parcels["modules"][0] > flat.tables["modules"][~deleted].sum()
    centre = land.to_crs(4326).geometry[0].centroid
    outline, tables = (on_ground(each, centre.y, centre.x) for each in (land, layout.tables))
    assert_lawful(tables, outline[0].buffer(-5), pitch, 0.3, 0 if mount.startswith("tracker") else 90, 5e-3)
    return layout


MOUNTS = pytest.mark.parametrize(("mount", "limits"), [("tracker-1v", (0.15, 1, 0.4)), ("fixed-2v", (0.25, 0.35, 0.4))])


@MOUNTS
@pytest.mark.parametrize("packing", ["slide", "grid"])
def test_the_packer_works_round_a_hill(samples, mount, limits, packing):
    layout = check_rough_land(gpd.read_file(samples / "hill.gpkg"), samples / "hill.tif", mount, packing, limits)
    if mount == "fixed-2v":
        assert 0 < layout.tables["shaded"].mean() <= 0.1
    else:
        assert "ha lost to slope along the row" in layout.parcels["message"][0]
        assert not shapely.intersects(layout.lost.union_all().buffer(-0.01), layout.tables.geometry).any()


@MOUNTS
@pytest.mark.parametrize("name", ["ro_rolling_5m_stereo70.tif", "br_porto_alegre_srtm_1arcsec.tif"])
def test_the_packer_works_round_real_ground(shared, name, mount, limits):
    dem = shared / "data/terrain" / name
    with rasterio.open(dem) as dataset:
        lon, lat = dataset.lnglat()
    check_rough_land(on_map(shapely.box(-300, -200, 300, 200), lat=lat, lon=lon, crs=4326), dem, mount, "slide", limits)


@pytest.mark.parametrize(("code", "declared"), [(-9999, -9999), (-32768, None), (np.nan, None)])
def test_land_with_no_height_is_left_out_and_reported(tmp_path, code, declared):
    dem = write_raster(tmp_path / "gap.tif", lambda x, y: np.where(x > 50, code, 100.0), nodata=declared)
    layout = layoutopt.design(on_map(SQUARE), mount="tracker-1v", dem=dem)
    assert (
        "3.07 ha has no height" in layout.parcels["message"][0]
        or "3.08 ha has no height" in layout.parcels["message"][0]
    )
    assert 40 < shapely.total_bounds(on_ground(layout.tables))[2] <= 50
    assert layout.lost["cause"].tolist() == ["no height"]


def test_a_parcel_off_the_raster_fails_alone(tmp_path):
    dem = write_raster(tmp_path / "small.tif", lambda x, y: 100)
    parcels = layoutopt.design(on_map(SQUARE, shapely.affinity.translate(SQUARE, 5000)), dem=dem).parcels
    assert parcels["status"].tolist() == ["ok", "failed"]
    assert "does not cover" in parcels["message"][1]


def test_a_raster_in_feet_must_say_what_its_heights_are_in(tmp_path):
    feet = pyproj.CRS(proj="tmerc", lat_0=LAT, lon_0=LON, datum="WGS84", units="ft")
    dem = write_raster(tmp_path / "feet.tif", lambda x, y: 1000 + 0.1 * y, reach_m=900, cell_m=15, crs=feet)
    with pytest.raises(layoutopt.SettingsError, match=r"terrain\.height_unit"):
        layoutopt.design(on_map(SQUARE), dem=dem)
    layout = layoutopt.design(on_map(SQUARE), mount="tracker-1v", dem=dem, set={"terrain.height_unit": "ft"})
    assert np.allclose(layout.tables["slope_pct"], 10, atol=1e-3)


def test_parts_far_apart_are_read_in_windows_of_their_own(tmp_path):
    dem = write_raster(tmp_path / "wide.tif", lambda x, y: 900 + 0.02 * y, reach_m=9000, cell_m=50)
    land = shapely.MultiPolygon([shapely.affinity.translate(SQUARE, shift, shift) for shift in (-7000, 7000)])
    tables = layoutopt.design(on_map(land), mount="tracker-1v", dem=dem).tables
    assert np.allclose(tables["z_start_m"], 900 + 0.02 * shapely.bounds(on_ground(tables))[:, 1] + 1.314, atol=5e-3)
    assert np.ptp(tables["z_start_m"]) > 280


def test_files_that_are_not_local_heights_are_refused(tmp_path):
    (tmp_path / "notes.tif").write_text("not a raster")
    (tmp_path / "remote.vrt").write_text(
        '<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        "<SourceFilename>/vsimem/elsewhere.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with rasterio.open(
        tmp_path / "photo.tif", "w", "GTiff", 9, 9, 3, local_crs().to_wkt(), rasterio.Affine.scale(9), "uint8"
    ):
        pass
    cases = {
        "notes.tif": "not a raster",
        "remote.vrt": "on this machine",
        "photo.tif": "picture",
        "no.tif": "Check the path",
    }
    for name, words in cases.items():
        with pytest.raises(layoutopt.InputError, match=words):
            layoutopt.design(on_map(SQUARE), dem=tmp_path / name)
