import ezdxf
import numpy as np
import pyproj
import pytest
import shapely

from layoutopt.errors import SettingsError
from layoutopt.layoutfile.contents import Contents
from tests.export.layouts import BUILDING, apart, column, design, drawn, features, field, matched, one, rows, shapes

SURVEY = field(450_000, 210_000)
US_FOOT_M = 1200 / 3937


@pytest.fixture(scope="module")
def british():
    return design([SURVEY], crs=27700)


@pytest.mark.parametrize("stored", [4326, 25830, 23030])
def test_a_survey_returns_to_its_own_crs_with_no_shift(british, tmp_path, caplog, stored):
    design([SURVEY], crs=27700, out_crs=stored).export(["shp", "csv"], tmp_path, out_crs=27700)
    assert apart(shapes(features(tmp_path, "_boundary.shp")), [SURVEY]) < 1e-4
    assert apart(shapes(features(tmp_path, "_tables.shp")), british.tables.geometry) < 1e-4
    assert "Stated accuracy: 0 m" in one(tmp_path, "_csv_notes.txt").read_text("utf-8")
    assert not caplog.messages


def test_a_change_of_datum_is_recorded_and_warned_of_once(tmp_path, caplog):
    layout = design([shapely.box(-1.3, 51.7, -1.2993, 51.701)], crs=4326)
    layout.export(BUILDING, tmp_path, out_crs=27700)
    assert apart(shapes(features(tmp_path, "_tables.shp")), layout.tables.to_crs(27700).geometry) < 1e-3
    (warning,) = caplog.messages
    stated = warning.split(" is ")[1].split(" (")[0]
    assert stated in ("1 m", "2 m")  # with and without the Ordnance Survey's grid
    for ending in ("_csv_notes.txt", "_shp_notes.txt", ".dxf"):
        text = one(tmp_path, ending).read_text("utf-8")
        assert f"Stated accuracy: {stated}" in text and "OSGB36 to WGS 84" in text


def test_an_unknown_accuracy_is_warned_of(british, tmp_path, caplog):
    british.export("csv", tmp_path, out_crs="+proj=tmerc +lon_0=-1 +lat_0=53 +ellps=intl")
    assert "is unknown" in caplog.text
    assert column(rows(tmp_path, "_stakeout.csv", header=False), 1).max() < 0


def test_a_layout_from_a_computer_with_other_grids_is_warned_of(tmp_path, caplog, monkeypatch):
    layout, details = design([SURVEY], crs=27700, out_crs=4326), Contents.details
    monkeypatch.setattr(Contents, "details", lambda *given: details(*given) | {"accuracy_m": 0.03})
    layout.export("shp", tmp_path, out_crs=27700)
    assert "may have shifted" in caplog.text


def test_feet(sloping_package, tmp_path):
    layout, in_metres = sloping_package
    layout.export(["shp", "csv", "dxf"], tmp_path, out_crs="+proj=utm +zone=30 +ellps=GRS80 +units=us-ft")
    feet, metres = (
        np.array([row[1:4] for row in rows(each, "_stakeout.csv", header=False)], float)
        for each in (tmp_path, in_metres)
    )
    assert np.abs(feet * US_FOOT_M - metres).max() < 1e-3
    pile, same = features(tmp_path, "_piles.shp")[0], features(in_metres, "_piles.shp")[0]
    for name in ("post", "ground", "top", "exposed", "length"):
        assert pile[f"{name}_ft"] * US_FOOT_M == pytest.approx(same[f"{name}_m"], abs=1e-3)
    assert column(rows(tmp_path, "_tables.csv"), "z_end_ft") * US_FOOT_M == pytest.approx(
        layout.tables["z_end_m"], abs=1e-3
    )
    assert "elevations and pile lengths: US survey foot" in one(tmp_path, "_csv_notes.txt").read_text("utf-8")
    drawing = ezdxf.readfile(one(tmp_path, ".dxf"))
    assert drawing.units == 21
    assert drawing.modelspace().query("INSERT")[0].dxf.xscale == pytest.approx(1, abs=0.001)
    in_feet = layout.tables.scale(1 / US_FOOT_M, 1 / US_FOOT_M, origin=(0, 0))
    assert matched(drawn(tmp_path, "TABLES"), in_feet) < 1e-3


def test_degrees_are_split_by_zone(tmp_path, caplog):
    places = {"_utm30n": (-1.3, 41.2, 32630), "_utm60s": (179.9996, -16.8, 32760)}
    outlines = [shapely.box(lon, lat, lon + 0.0006, lat + 0.001) for lon, lat, _ in places.values()]
    layout = design(outlines, crs=4326)
    layout.export(BUILDING, tmp_path)
    assert "split by UTM zone (30N, 60S)" in caplog.text
    assert apart(shapes(features(tmp_path, "_tables.shp")), layout.tables.geometry) < 1e-9
    numbers = []
    for parcel, (tag, (_, _, code)) in zip(layout.parcels["parcel"], places.items(), strict=True):
        points = rows(tmp_path, f"_stakeout{tag}.csv", header=False)
        tables = layout.tables[layout.tables["parcel"] == parcel].to_crs(code).union_all()
        assert shapely.contains_xy(tables, column(points, 2), column(points, 1)).all()
        assert one(tmp_path, f"{tag}.dxf")
        numbers += [point[0] for point in points]
    assert len(set(numbers)) == len(numbers) == len(features(tmp_path, "_piles.shp"))


def test_web_mercator_is_not_staked_out_unless_it_is_asked_for(tmp_path, caplog):
    layout = design([field()], out_crs=3857)
    layout.export("csv", tmp_path)
    assert one(tmp_path, "_stakeout_utm30n.csv") and "split by UTM zone" in caplog.text
    layout.export("csv", tmp_path, out_crs=3857)
    assert one(tmp_path, "_stakeout.csv") and "not true to scale" in caplog.text


@pytest.mark.parametrize(("code", "lon", "lat", "northing"), [(2053, 28.2, -26.1, 1), (5513, 15.0, 50.0, 0)])
def test_grids_that_count_south_and_west(tmp_path, code, lon, lat, northing):
    layout = design([shapely.box(lon, lat, lon + 0.0007, lat + 0.001)], crs=4326, mount="fixed-2v", azimuth=150)
    layout.export(["csv", "dxf"], tmp_path, out_crs=code)
    wanted = pyproj.Transformer.from_crs(4326, code).transform(lat, lon)
    assert column(rows(tmp_path, "_stakeout.csv", header=False), 1) == pytest.approx(wanted[northing], abs=150)
    south, west = np.subtract(
        *(
            np.array(pyproj.Transformer.from_crs(4326, code).transform(lat + up, lon))[[northing, 1 - northing]]
            for up in (1e-3, 0)
        )
    )
    north_deg = np.degrees(np.arctan2(-west, -south))
    assert column(rows(tmp_path, "_tables.csv"), "grid_azimuth_deg") == pytest.approx(150 + north_deg, abs=0.01)
    assert matched(drawn(tmp_path, "TABLES"), layout.tables.to_crs(code)) < 1e-3
    assert "southings" in one(tmp_path, "_csv_notes.txt").read_text("utf-8")


@pytest.mark.parametrize(("crs", "words"), [("UTM", "CRS"), ("+proj=ortho +lon_0=180 +datum=WGS84", "has no place in")])
def test_a_crs_that_cannot_serve_is_refused(british, tmp_path, crs, words):
    with pytest.raises(SettingsError, match=words):
        british.export("shp", tmp_path / "out", out_crs=crs)
    assert not (tmp_path / "out").exists()
