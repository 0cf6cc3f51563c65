"""MapInfo, SpatiaLite, GPX, TopoJSON, workbooks, DWG, and the rest of what GDAL reads."""

import datetime
import os
import sqlite3
import sys

import ezdxf
import openpyxl
import pyogrio
import pytest
import shapely

from layoutopt.errors import InputError
from layoutopt.io.vector.files import source_files
from tests.io.vector.support import CORNERS, DEGREES, FIELD, UTM, X, Y, codes, frame, ground_m2, read, write, zipped

FIELD_M2 = 60_000 / 0.9996**2


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        *[("a.tab", "MapInfo File"), ("a.mif", "MapInfo File"), ("a.sqlite", "SQLite"), ("a.gmt", "OGR_GMT")],
        *[("a.jml", "JML"), ("a.json", "JSONFG"), ("a.xml", "GeoRSS"), ("a.mapml", "MapML"), ("a.dgn", "DGN")],
    ],
)
def test_what_gdal_writes(tmp_path, name, driver):
    folder = tmp_path / "x"
    folder.mkdir()
    columns = {"name": ["a"]} if driver == "MapInfo File" else {}
    source = frame([FIELD], **columns).to_crs(4326 if driver in ("GeoRSS", "MapML") else UTM)
    pyogrio.write_dataframe(source, folder / name, driver=driver)
    files = sorted(folder.iterdir())
    archive = zipped(tmp_path / "a.zip", {file.name: file.read_bytes() for file in files})
    assert source_files(folder / name) and set(source_files(folder / name)) == set(files)
    odd = folder.rename(tmp_path / "lot #1!")
    for path in (archive, odd / name):
        parcels = read(path, crs=UTM if driver == "DGN" else None)
        assert ground_m2(parcels.outlines, parcels.crs) == pytest.approx(FIELD_M2, rel=2e-4)
        assert parcels.lonlat[0] == pytest.approx((-2.99825, 39.7508), abs=1e-4)
    assert len(list(odd.iterdir())) == len(files)


def test_mapinfo_text_and_sidecars(tmp_path):
    pyogrio.write_dataframe(frame([FIELD], name=["Peña"]), tmp_path / "a.tab", encoding="cp1252")
    assert read(tmp_path / "a.dat").ids == ["Peña"]
    (tmp_path / "a.map").unlink()
    with pytest.raises(InputError, match=r"no \.map file"):
        read(tmp_path / "a.tab")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tab", '!table\n!version 300\nOpen Table "b" Hide\ncreate view a as select * from b'),
        ("a.gmt", "# @VGMT1.0\n<OGRVRTDataSource><OGRVRTLayer name='b'><SrcDataSource>b.gpkg</SrcDataSource>"),
    ],
)
def test_pointers_are_not_followed(tmp_path, name, text):
    with pytest.raises(InputError, match="points to other data"):
        read(write(tmp_path / name, text))


@pytest.mark.parametrize("name", ["a.sqlite", "a.gpkg"])
def test_a_database_with_a_virtual_table(tmp_path, name):
    frame([FIELD]).to_file(tmp_path / name, driver="GPKG" if name == "a.gpkg" else "SQLite")

    def add(table, module):
        database = sqlite3.connect(tmp_path / name)
        database.execute("pragma writable_schema = on")
        row = table, table, f"CREATE VIRTUAL TABLE {table} USING {module}"
        database.execute("insert into sqlite_master values ('table', ?, ?, 0, ?)", row)
        database.commit()
        database.close()

    add("SpatialIndex", "VirtualSpatialIndex()")
    assert read(tmp_path / name).outlines[0].equals(FIELD)
    add("b", "VirtualOGR('b.shp')")
    with pytest.raises(InputError, match="points to other data"):
        read(tmp_path / name)


def gpx(tag, points):
    return "".join(f'<{tag} lat="{y}" lon="{x}"><ele>600</ele></{tag}>' for x, y in points)


RING = list(DEGREES.exterior.coords)
SHORT = [*RING[:4], (-3.0002, 39.75)]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (gpx("wpt", RING[:3]) + f"<trk><trkseg>{gpx('trkpt', RING)}</trkseg></trk>", "layers-unread"),
        (
            f"<trk><trkseg>{gpx('trkpt', RING[:2])}</trkseg><trkseg>{gpx('trkpt', SHORT[2:])}</trkseg></trk>",
            "gap-bridged",
        ),
        (f"<rte><name>A</name>{gpx('rtept', RING)}</rte>", "line-as-boundary"),
        (f"<rte>{gpx('rtept', RING[:4])}</rte>", "gap-bridged"),
        (gpx("wpt", RING[:4]), "waypoints-as-corners"),
    ],
)
def test_gpx(tmp_path, body, code):
    parcels = read(write(tmp_path / "a.gpx", f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'))
    assert parcels.outlines[0].equals(DEGREES)
    assert code in codes(parcels)


def test_topojson_as_gdal_reads_it(tmp_path):
    arcs = [[[100, 0], [0, 200]], [[100, 200], [-100, 0], [0, -200], [100, 0]], [[100, 0], [150, 0], [-150, 200]]]
    shapes = [
        {"type": "Polygon", "id": "a", "arcs": [[0, 1]]},
        {"type": "MultiPolygon", "id": "b", "arcs": [[[2, -1]]]},
    ]
    document = {
        "type": "Topology",
        "transform": {"scale": [1e-5, 2e-5], "translate": [-3, 39.75]},
        "arcs": arcs,
        "objects": {
            "lots": {"type": "GeometryCollection", "geometries": shapes},
            "gate": {"type": "Point", "coordinates": [0, 0]},
        },
    }
    parcels = read(path := write(tmp_path / "a.topojson", document))
    assert parcels.ids == ["a", "b"]
    assert (
        shapely.hausdorff_distance(parcels.outlines, pyogrio.read_dataframe(path, layer="lots").geometry).max() < 1e-12
    )
    with pytest.raises(InputError, match="damaged"):
        read(write(path, document | {"arcs": arcs[:1]}))


def book(path, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def test_a_workbook_of_several_sheets(tmp_path):
    survey = [["Survey of 2024"], [], [None, "Corner", "Northing", "Easting"]]
    survey += [[None, i, y + 0.125, x] for i, (x, y) in enumerate(CORNERS)]
    prices = [["year", "rent"], [2024, 900], [2025, 950], [2026, 940]]
    path = book(tmp_path / "a.xlsx", Cover=[["Dear Ana"]], Rent=prices, Survey=survey)
    assert read(path, crs=UTM).outlines[0].bounds == (X, Y + 0.125, X + 300, Y + 200.125)
    with pytest.raises(InputError, match=r"North \(1 polygon\), South"):
        read(book(path, North=survey, South=survey), crs=UTM)
    slipped = [*survey[:4], [None, 1, "44OOOOO", X], *survey[5:]]
    with pytest.raises(InputError, match=r"a\.xlsx, sheet South, line 5"):
        read(book(path, North=survey, South=slipped), crs=UTM)
    assert len(read(path, crs=UTM, layer="north")) == 1
    with pytest.raises(InputError, match="no rows of numbers"):
        read(book(path, Cover=[["Dear Ana"]]))
    with pytest.raises(InputError, match="no workbook"):
        read(zipped(tmp_path / "a.docx", {"[Content_Types].xml": ""}))


def test_angles_that_a_workbook_holds_as_times(tmp_path):
    rows = [[datetime.timedelta(hours=y), datetime.timedelta(hours=-x)] for x, y in RING]
    parcels = read(book(tmp_path / "a.xlsx", Corners=[["Latitude", "Longitude (W)"], *rows]))
    assert parcels.outlines[0].bounds == pytest.approx(DEGREES.bounds, abs=1e-7)


def test_open_document(tmp_path):
    table = frame([None] * 4, x=[x + 0.5 for x, _ in CORNERS], y=[y for _, y in CORNERS]).drop(columns="geometry")
    pyogrio.write_dataframe(table, tmp_path / "a.ods", driver="ODS")
    assert read(tmp_path / "a.ods", crs=UTM).outlines[0].bounds == (X + 0.5, Y, X + 300.5, Y + 200)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for a converter is a script")
@pytest.mark.parametrize(
    ("program", "target"), [("dwg2dxf", "argv[3]"), ("ODAFileConverter", "argv[2] + '/drawing.dxf'")]
)
def test_dwg_goes_through_a_converter(tmp_path, monkeypatch, program, target):
    doc = ezdxf.new()
    doc.modelspace().add_lwpolyline(CORNERS, close=True)
    doc.saveas(tmp_path / "made.dxf")
    path = write(tmp_path / "-a.dwg", "AC1032\0\0")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"no converter is installed.*Save As"):
        read(path)
    made = str(tmp_path / "made.dxf")
    script = f"#!{sys.executable}\nimport shutil\nfrom sys import argv\nshutil.copy({made!r}, {target})"
    write(tmp_path / program, script).chmod(0o755)
    assert read(path, crs=UTM).outlines[0].equals(FIELD)
    (tmp_path / "made.dxf").unlink()
    with pytest.raises(InputError, match=f"{program} could not convert"):
        read(path)
