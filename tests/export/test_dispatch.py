import subprocess
import sys

import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import layoutopt
from layoutopt.errors import OutputError, SettingsError
from layoutopt.export import check_formats, pvc
from layoutopt.export.names import distinct_names
from tests.export.layouts import BUILDING, design, features, field, rows


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_all_is_every_format():
    assert check_formats(["kmz", "all"], summary_only=False) == [
        "kmz",
        "shp",
        "dxf",
        "csv",
        "pvc",
        "png",
        "html",
        "xlsx",
        "sld",
        "pdf",
    ]


@pytest.mark.parametrize(
    ("formats", "words"), [(["kml"], "Did you mean kmz"), (["html", "dxf"], "without --summary-only"), ([], "Say what")]
)
def test_formats_that_cannot_be_written(formats, words):
    with pytest.raises(SettingsError, match=words):
        check_formats(formats, summary_only=True)


def test_checking_formats_loads_no_heavy_library():
    code = "import sys, layoutopt.export; assert not {'pandas', 'ezdxf', 'pyproj', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_file_names_are_plain(flat_package):
    names = sorted(path.name for path in flat_package[1].glob("*.pvc"))
    assert names == [f"plant_{name}.pvc" for name in ("Peñón_北", "X", "cmd", "script", "x-2")]


@given(st.lists(st.text("aA/_-2ß", max_size=4) | st.just("北" * 90), unique=True, max_size=30))
def test_file_names_differ_in_more_than_case(ids):
    names = distinct_names(ids).values()
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(len(name.encode()) < 120 for name in names)


def test_a_failure_leaves_the_good_files(flat_package, tmp_path, monkeypatch):
    def fill_the_disk(package, folder, stem):
        (folder / f"{stem}_X.pvc").write_text("half")
        raise OSError(28, "No space left on device")

    flat_package[0].export(["csv", "pvc"], tmp_path, parcel="X")
    before = snapshot(tmp_path)
    monkeypatch.setattr(pvc, "write", fill_the_disk)
    with pytest.raises(OutputError, match="No space left"):
        flat_package[0].export(["csv", "pvc"], tmp_path)
    assert snapshot(tmp_path) == before


def test_only_the_products_own_files_are_replaced(flat_package, tmp_path):
    for parcel in ("X", "../x"):
        (path,) = flat_package[0].export("dxf", tmp_path, parcel=parcel)
    path.write_text("the engineer's own")
    before = snapshot(tmp_path)
    with pytest.raises(OutputError, match="left alone"):
        flat_package[0].export(["kmz", "dxf"], tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("parcel", ["tiny", "nowhere"])
@pytest.mark.parametrize("out_crs", [None, 4326])
def test_a_layout_with_no_tables(flat_package, tmp_path, caplog, parcel, out_crs):
    flat_package[0].export(BUILDING, tmp_path, parcel=parcel, out_crs=out_crs)
    assert "no tables" in caplog.text
    assert features(tmp_path, "_tables.shp") == features(tmp_path, "_piles.shp") == []
    assert [each["parcel"] for each in features(tmp_path, "_boundary.shp")] == [parcel]
    assert rows(tmp_path, "_bill_of_materials.csv") == []


def test_a_failed_parcel_off_the_globe_stops_nothing(tmp_path):
    layout = design([field(), field(x=9e9)])
    assert layout.parcels["status"].tolist() == ["ok", "failed"]
    layout.export(BUILDING, tmp_path, out_crs=25831)
    assert [each["geometry"] is None for each in features(tmp_path, "_boundary.shp")] == [False, True]


def edited(layout, folder, change):
    path = layout.save(folder / "edited.gpkg")
    pyogrio.write_dataframe(change(layout.tables.copy()), path, layer="tables")
    return layoutopt.load(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda tables: tables.set_geometry(tables.reverse()),
        lambda tables: tables.set_geometry(shapely.segmentize(tables.geometry, 9)),
        lambda tables: tables.assign(kind="9Vx9"),
    ],
)
def test_tables_that_were_only_redrawn_keep_their_piles(flat_package, tmp_path, change):
    edited(flat_package[0], tmp_path, change).export("csv", tmp_path / "edited")
    flat_package[0].export("csv", tmp_path / "designed")
    now, then = (pd.read_csv(next((tmp_path / name).glob("*_piles.csv"))) for name in ("edited", "designed"))
    pd.testing.assert_frame_equal(now, then, rtol=0, atol=1e-3)


def test_deleted_tables_lose_their_piles_and_their_price_with_a_warning(flat_package, tmp_path, caplog):
    layout = edited(flat_package[0], tmp_path, lambda tables: tables[tables["table_id"] > 1])
    layout.export("csv", tmp_path)
    assert "layoutopt update" in caplog.text
    assert "1" not in {pile["table_id"] for pile in rows(tmp_path, "_piles.csv")}
    modules = [float(line["quantity"]) for line in rows(tmp_path, "_materials.csv") if line["group"] == "Modules"]
    assert sum(modules) == layout.tables["modules"].sum() < layout.parcels["modules"].sum()
