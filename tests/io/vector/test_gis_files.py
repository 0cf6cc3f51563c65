"""GeoPackage, shapefile and their kin, archives, and what is refused."""

import gzip
import math
import sqlite3
import struct

import numpy as np
import pandas as pd
import pyogrio
import pyogrio.raw
import pytest
import shapely

from layoutopt.errors import InputError, LayoutError
from layoutopt.io.vector import archive
from layoutopt.io.vector.parcels import source_files
from tests.io.vector.support import FIELD, UTM, X, Y, fields, frame, read, said, write, zipped


@pytest.fixture
def shp(tmp_path):
    frame(fields(2), name=["Peña", "Łąka"]).to_file(tmp_path / "land.shp")
    return tmp_path / "land.shp"


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", "a.gdb", "a.geojson", "a.gml", "a.parquet"])
def test_formats_whatever_their_name(tmp_path, name):
    holed = FIELD.difference(shapely.box(X + 10, Y + 10, X + 20, Y + 20))
    source, folder = frame([shapely.force_3d(holed)], name=["Peña"], n=np.array([3], "int32")), tmp_path / "plain"
    folder.mkdir()
    if name.endswith("parquet"):
        source.to_parquet(folder / name)
    else:
        source.to_file(folder / name, driver="OpenFileGDB" if name.endswith("gdb") else None)
    folder = folder.rename(tmp_path / "new! #1; ñ")
    path = folder / name if name == "a.shp" else (folder / name).rename(folder / "a.bin")
    before = sorted(tmp_path.rglob("*"))
    parcels = read(path)
    assert (parcels.ids, parcels.crs.to_epsg(), parcels.attributes["n"][0]) == (["Peña"], 25830, 3)
    assert parcels.outlines[0].area == pytest.approx(59_900)
    assert not parcels.outlines[0].has_z
    assert sorted(tmp_path.rglob("*")) == before


def test_layers(tmp_path):
    path = tmp_path / "a.gpkg"
    frame([FIELD.centroid]).to_file(path, layer="trees")
    frame(fields(2)).to_file(path, layer="fields")
    assert "unread (trees)" in said(read(path))
    frame(fields(1)).to_file(path, layer="parcels")
    with pytest.raises(InputError, match=r"fields \(2 polygons\), parcels \(1 polygon\).*--layer"):
        read(path)
    assert len(read(path, layer="FIELDS")) == 2
    with pytest.raises(InputError, match="Did you mean fields"):
        read(path, layer="field")
    with pytest.raises(InputError, match="only 1 point"):
        read(path, layer="trees")
    pyogrio.write_dataframe(pd.DataFrame({"key": ["version"]}), path, layer="layoutopt_info")
    assert read(path).notes == [[]]


def test_a_key_column_named_id(tmp_path):
    frame(fields(2), id=[40, 50]).to_file(tmp_path / "a.gpkg", FID="id")
    assert read(tmp_path / "a.gpkg").ids == ["40", "50"]


def write_wkb(path, wkb):
    pyogrio.raw.write(path, np.array([wkb], object), [], [], geometry_type="Unknown", crs=UTM)
    return path


def test_curves_are_within_a_centimetre(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, X - 2000, Y, X + 2000, Y, X - 2000, Y)
    outline = read(write_wkb(tmp_path / "a.gpkg", circle)).outlines[0]
    assert outline.boundary.distance(shapely.Point(X, Y)) > 1999.99
    assert outline.area == pytest.approx(math.pi * 2000**2, rel=1e-5)
    assert pyogrio.get_gdal_config_option("OGR_ARC_STEPSIZE") is None


def test_an_unclosed_ring(tmp_path):
    ring = struct.pack("<BIII8d", 1, 3, 1, 4, *shapely.get_coordinates(FIELD)[:4].flat)
    parcels = read(write_wkb(tmp_path / "a.gpkg", ring))
    assert parcels.outlines[0].area == 60_000
    assert "unclosed" in said(parcels)


def test_shapefile_sidecars(shp):
    assert {file.suffix for file in source_files(shp.with_suffix(".dbf"))} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    shp.with_suffix(".shx").unlink()
    shp.with_suffix(".cpg").unlink()
    shp.with_suffix(".prj").rename(shp.with_suffix(".PRJ"))
    assert read(shp.with_suffix(".dbf")).ids == read(shp.parent).ids == ["Peña", "Łąka"]
    assert len(source_files(shp)) == len(list(shp.parent.iterdir())) == 3
    shp.with_suffix(".dbf").unlink()
    assert ".dbf file is missing" in said(read(shp))


def test_legacy_code_page(tmp_path):
    frame([FIELD], name=["Łąka"]).to_file(tmp_path / "a.shp", encoding="cp1250")
    assert read(tmp_path / "a.shp").ids == ["Łąka"]
    write(tmp_path / "a.cpg", "UTF-8")
    assert "input.encoding" in said(read(tmp_path / "a.shp"))
    (tmp_path / "a.cpg").unlink()
    assert "input.encoding" in said(read(tmp_path / "a.shp"))
    assert read(tmp_path / "a.shp", encoding="cp1250").ids == ["Łąka"]
    with pytest.raises(LayoutError, match=r"input\.encoding"):
        read(tmp_path / "a.shp", encoding="polish")


@pytest.mark.parametrize("suffix", [".shp", ".dbf", ".shx"])
def test_a_shapefile_cut_short(shp, suffix):
    part = shp.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[: -8 if suffix == ".shx" else -60])
    with pytest.raises(InputError, match="again"):
        read(shp)


@pytest.mark.parametrize("suffix", ["gpkg", "fgb", "parquet", "gml", "geojson"])
def test_other_files_cut_short(tmp_path, suffix):
    path, source = tmp_path / f"a.{suffix}", frame(fields(50))
    source.to_parquet(path) if suffix == "parquet" else source.to_file(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="again"):
        read(path)


def test_archives(shp, tmp_path):
    parts = {f"export\\día 1/{file.name}": file.read_bytes() for file in source_files(shp)}
    litter = {"__MACOSX/._land.shp": b"\0\5", ".DS_Store": b"\0", "readme.txt": "1 2", "land.shp.xml": "<metadata/>"}
    inner = zipped(tmp_path / "inner.zip", parts | litter)
    assert read(inner).ids == read(zipped(tmp_path / "outer.zip", {"a.zip": inner.read_bytes()})).ids
    twice = zipped(tmp_path / "two.zip", parts | {f"old/{file.name}": file.read_bytes() for file in source_files(shp)})
    with pytest.raises(InputError, match=r"old/land\.shp \(2 polygons\)"):
        read(twice)
    assert len(read(twice, layer="old/land.shp")) == 2
    with pytest.raises(InputError, match=r"zones\.gml is empty.*another layer"):
        read(zipped(tmp_path / "some.zip", parts | {"zones.gml": ""}))
    assert len(read(tmp_path / "some.zip", layer="land")) == 2
    (tmp_path / "a.json.gz").write_bytes(gzip.compress(frame([FIELD]).to_json().encode()))
    assert read(tmp_path / "a.json.gz").outlines[0].area == 60_000


def test_archive_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="outside its own folder"):
        read(zipped(tmp_path / "a.zip", {"../a.csv": "1,2"}))
    with pytest.raises(InputError, match="no boundary file"):
        read(zipped(tmp_path / "a.zip", {"a.pdf": "%PDF", "b.png": ""}))
    for _ in range(3):
        zipped(tmp_path / "a.zip", {"a.zip": (tmp_path / "a.zip").read_bytes()})
    with pytest.raises(InputError, match="other archives"):
        read(tmp_path / "a.zip")
    monkeypatch.setattr(archive, "FREE_BYTES", 1000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 10**6))
    for path in (tmp_path / "a.gz", zipped(tmp_path / "a.zip", {"a.csv": "0" * 10**6})):
        with pytest.raises(InputError, match="more than the limit"):
            read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"AC1032\0\0", "DWG"),
        (b"PK\x03\x04 and no more", "damaged"),
        (bytes(range(256)), "cannot be read"),
        (b"<html><body>Not found</body></html>", "not KML, GML, GPX or LandXML"),
        (b"<OGRVRTDataSource><OGRVRTLayer name='b'><SrcDataSource>b.gpkg</SrcDataSource>", "VRT"),
        (b'{"type": "gdal_streamed_alg", "command_line": "gdal vector pipeline ! read b.gpkg"}', "not GeoJSON"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (b"Dear Ana,\nthe survey is attached.", "no rows of numbers"),
    ],
)
def test_content_decides(tmp_path, content, message):
    (tmp_path / "a.gpkg").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.gpkg")


@pytest.mark.parametrize("name", ["a.sqlite", "a.gpkg"])
def test_other_databases_are_refused(tmp_path, name):
    database = sqlite3.connect(tmp_path / name)
    database.execute("create table a (b)")
    database.close()
    with pytest.raises(InputError, match="not a GeoPackage"):
        read(tmp_path / name)


def test_only_local_paths(tmp_path):
    for source in (f"/vsizip/{tmp_path}/a.zip", (tmp_path / "a.gpkg").as_uri()):
        with pytest.raises(InputError, match="local copy"):
            read(source)
    with pytest.raises(InputError, match="does not exist"):
        read(tmp_path / "a.gpkg")
