"""Tiles, containers, and rasters that are not what they seem."""

import shutil

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from scipy import ndimage

from layoutopt.errors import InputError
from layoutopt.io.terrain import split_source
from layoutopt.site.relief import Relief
from tests.io.terrain.ground import (
    PROBES,
    X0,
    Y0,
    cells,
    error_m,
    frame_of,
    hill,
    listing,
    opened,
    points,
    raster,
    read,
)

X, Y, Z = cells()


@pytest.fixture
def tiles(tmp_path):
    return [
        raster(
            tmp_path / f"tiles/{row}_{column}.tif",
            Z[row : row + 30, column : column + 30],
            4,
            X0 - 120 + 4 * column,
            Y0 + 120 - 4 * row,
        )
        for row in (30, 0)
        for column in (30, 0)
    ]


def test_tiles_read_as_the_raster_that_they_were_cut_from(tmp_path, tiles):
    whole, notes = read(raster(tmp_path / "whole.tif", Z))
    assert not notes
    folder = tiles[0].parent
    (folder / "readme.txt").write_text("Tiles of 2024")
    (folder / "index.csv").write_text("x,y,z\n1,2,3\n")
    raster(folder / "0_greys.tif", np.full(Z.shape, 180, "uint8"))
    archive = shutil.make_archive(tmp_path / "delivery", "zip", tmp_path, "tiles")
    for sources in (tiles, [folder], [archive]):
        heights, notes = read(*sources)
        assert heights == pytest.approx(whole, abs=1e-9)
    assert notes["terrain-files-unread"]["files"] == "index.csv, 0_greys.tif"
    assert [file.name for file in opened(archive).files] == ["delivery.zip"]


def test_a_missing_tile_has_no_height(tiles):
    heights, _ = read(*tiles[1:])
    x, y = (PROBES - (X0, Y0)).T
    assert np.isnan(heights[(x > 0) & (y < 0)]).all()
    assert not np.isnan(heights[(x < -2) | (y > 2)]).any()


def test_a_collar_of_zeros_does_not_hide_the_next_tile(tmp_path):
    west, east = (raster(tmp_path / f"{i}.tif", np.where(own, Z, 0)) for i, own in enumerate((X < X0, X > X0)))
    assert error_m(west, east) < 0.01


def test_the_finer_source_holds_and_the_coarser_fills_in(tmp_path):
    coarse = raster(tmp_path / "coarse.tif", cells(cell_m=20)[2] + 2, 20)
    assert read(coarse, raster(tmp_path / "fine.tif", Z))[1] == {}
    heights, notes = read(coarse, raster(tmp_path / "half.tif", Z[:, :30]))
    off_m = heights - hill(*PROBES.T)
    assert np.abs(off_m[PROBES[:, 0] < X0]).max() < 0.02
    assert off_m[PROBES[:, 0] > X0 + 2] == pytest.approx(2, abs=0.2)
    assert notes.keys() == {"terrain-filled-in", "terrain-sources-differ", "terrain-coarse"}
    assert (notes["terrain-sources-differ"]["by_m"], notes["terrain-coarse"]["cell_m"]) == (2, 20)


def test_the_surroundings_come_from_every_source_and_are_read_once(tmp_path):
    wide = raster(tmp_path / "wide.tif", cells(cell_m=4, reach_m=2200)[2].astype("f4"), 4, X0 - 2200, Y0 + 2200)
    frame, elevations = frame_of(), opened(wide, listing(tmp_path / "spots.csv", points(lambda x, y: hill(x, y) + 1)))
    near, far = found = elevations.surroundings(frame, 5000)
    assert far.heights_m.size <= 1e6
    places = np.array([[X0, Y0], [X0 - 2000, Y0 + 1500]])
    assert Relief(found, frame).height_m(*frame.to_site(places).T) == pytest.approx(
        hill(*places.T) + np.array([1, 0]), abs=0.05
    )
    assert elevations.surroundings(frame_of(), 5000)[0] is near
    assert elevations.tiles(frame)[0] is elevations.tiles(frame_of())[0]


def test_one_raster_of_several_in_a_geopackage(tmp_path):
    path = tmp_path / "both.gpkg"
    for table, rise in (("dsm", 5), ("dtm", 0)):
        raster(path, (Z + rise).astype("f4"), driver="GPKG", RASTER_TABLE=table, APPEND_SUBDATASET="YES")
    with pytest.raises(InputError, match=r"2 rasters \(dsm, dtm\)"):
        opened(path)
    with pytest.raises(InputError, match="Did you mean dtm"):
        opened(f"GPKG:{path}:dtm1")
    for source in (f"GPKG:{path}:dtm", f'GPKG:"{path}":dtm', f"{tmp_path}/GPKG:both.gpkg:dtm", f"{path}|layername=dtm"):
        assert error_m(source) < 0.01
    assert error_m(path, layers="DTM") < 0.01
    assert str(split_source(r"GPKG:C:\maps\both.gpkg:dtm")[0]) == r"C:\maps\both.gpkg"


def test_heights_in_another_unit_get_a_message_and_the_setting_cures_it(tmp_path):
    feet, centimetres = raster(tmp_path / "a.tif", Z / 0.3048), raster(tmp_path / "b.tif", (100 * Z).astype("i4"))
    assert read(feet)[1]["terrain-unit-doubtful"]["units"] == "feet"
    with pytest.raises(InputError, match=r"centimetres \(70\d m\)"):
        read(centimetres)
    for path, unit in ((feet, "ft"), (centimetres, "cm")):
        assert error_m(path, height_unit=unit) < 0.02
        assert not read(path, height_unit=unit)[1]
    with rasterio.open(centimetres, "r+") as dataset:
        dataset.units = ["cm"]
    assert error_m(centimetres) < 0.02


@pytest.mark.parametrize("code", [0, 9999, 32767, 65535, 3.4e38])
def test_an_undeclared_code_for_no_data_is_no_height(tmp_path, code):
    heights, notes = read(raster(tmp_path / "a.tif", np.where(X > X0 - 40, code, Z)))
    assert np.isnan(heights[PROBES[:, 0] > X0 - 40]).all()
    assert np.nanmax(np.abs(heights - hill(*PROBES.T))) < 0.01
    assert ("terrain-zeros" in notes) == (code == 0)


def test_a_parcel_wholly_on_the_zeros_is_not_taken_for_level(tmp_path):
    x, _, z = cells(reach_m=400)
    with pytest.raises(InputError, match="does not cover"):
        read(raster(tmp_path / "a.tif", np.where(x > X0 + 200, z, 0), 4, X0 - 400, Y0 + 400))


@pytest.mark.parametrize(
    "heights", [0 * Z, np.maximum(Z - 700, 0), np.where(X > X0, 3.0, 0)], ids=["level", "shore", "bank"]
)
def test_true_zeros_are_kept(tmp_path, heights):
    found, notes = read(raster(tmp_path / "a.tif", heights))
    assert not np.isnan(found).any()
    assert not notes


def test_a_hillshade_is_refused(tmp_path):
    south, east = np.gradient(Z, 4)
    greys = 255 * (0.5 * east + 0.5 * south + 0.7071) / np.sqrt(1 + east**2 + south**2)
    for name, values in (("a.tif", greys.astype("uint8")), ("hillshade.tif", greys)):
        with pytest.raises(InputError, match="hillshade"):
            read(raster(tmp_path / name, values))
    assert "terrain-like-hillshade" in read(raster(tmp_path / "floats.tif", greys))[1]
    low = raster(tmp_path / "low.tif", (Z - 680).round().astype("uint8"))
    assert "terrain-like-hillshade" in read(low)[1]
    assert "terrain-like-hillshade" not in read(low, height_unit="m")[1]


def bilinear(heights, cell_m=4):
    return ndimage.map_coordinates(
        heights, (np.array([Y0 + 120 - PROBES[:, 1], PROBES[:, 0] - X0 + 120]) / cell_m - 0.5), order=1
    )


@pytest.mark.parametrize(
    ("spoilt", "code"),
    [(Z.round(), "terrain-rounded"), (Z + np.random.default_rng(2).normal(0, 0.15, Z.shape), "terrain-noisy")],
)
def test_rounding_and_noise_do_not_pass_for_relief(tmp_path, spoilt, code):
    path = raster(tmp_path / "a.tif", spoilt)
    (heights, notes), (raw, none) = read(path), read(path, smooth=False)
    assert (list(notes), none) == ([code], {})
    assert raw == pytest.approx(bilinear(spoilt), abs=1e-3)
    assert np.std(heights - hill(*PROBES.T)) < np.std(raw - hill(*PROBES.T)) / 2.5


def test_a_patch_of_rough_ground_is_not_noise(tmp_path):
    x, y, z = cells(reach_m=400)
    z += np.random.default_rng(2).normal(0, 0.002 + 0.15 * (np.hypot(x - X0, y - Y0) < 200))
    assert not read(raster(tmp_path / "a.tif", z, 4, X0 - 400, Y0 + 400))[1]


def test_a_bank_outlasts_the_smoothing_of_noise(tmp_path):
    banked = Z + 2 * (X > X0)
    heights, notes = read(raster(tmp_path / "a.tif", banked + np.random.default_rng(2).normal(0, 0.1, Z.shape)))
    assert notes["terrain-noisy"]["noise_m"] == pytest.approx(0.1, abs=0.015)
    assert np.abs(heights - bilinear(banked)).max() < 0.25


@pytest.mark.parametrize(
    "heights",
    [
        Z,
        Z.round(2),
        Z + 0.3 * np.sin((X + Y) / 3),
        700 + 2.0 * ((X - X0) // 60),
        700 + (X - X0) / 4,
        700.0 + (X > X0) / 2,
    ],
    ids=["hill", "centimetres", "furrows", "terraces", "ramp", "step"],
)
def test_clean_ground_is_read_as_it_is(tmp_path, heights):
    found, notes = read(raster(tmp_path / "a.tif", heights))
    assert not notes
    assert found == pytest.approx(bilinear(heights), abs=1e-3)


@pytest.mark.parametrize("name", ["ro_rolling_5m_stereo70.tif", "br_porto_alegre_srtm_1arcsec.tif"])
def test_real_rasters_keep_every_cell(shared, name):
    elevations = opened(path := shared / "data/terrain" / name)
    with rasterio.open(path) as dataset:
        whole = dataset.read(1, masked=True).astype(float).filled(np.nan)
        for row, column in np.random.default_rng(3).uniform(0.2, 0.8, (6, 2)) * dataset.shape:
            parcel = shapely.Point(dataset.xy(row, column)).buffer(20 * dataset.res[0])
            (tile,) = elevations.tiles(frame_of(parcel, pyproj.CRS(dataset.crs)))
            top, left = dataset.index(*(tile.to_map @ (0.5, 0.5, 1)))
            rows, columns = tile.heights_m.shape
            assert np.array_equal(tile.heights_m, whole[top : top + rows, left : left + columns], equal_nan=True)
