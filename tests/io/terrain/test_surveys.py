"""One surface in each form that a surveyor delivers, read back against its formula."""

import contextlib
import csv
import shlex
import sqlite3
import struct

import ezdxf
import geopandas as gpd
import laspy
import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from ezdxf.render import MeshBuilder

import layoutopt
from layoutopt.errors import InputError
from layoutopt.settings.input import InputSettings
from layoutopt.site.relief import Relief
from tests.io.terrain.ground import (
    CRS,
    PARCEL,
    PROBES,
    X0,
    Y0,
    cells,
    contours,
    error_m,
    frame_of,
    hill,
    listing,
    opened,
    points,
    raster,
    read,
    triangles,
)

SPOTS = points()
FACES = SPOTS[triangles(SPOTS)]
PILE_M = 0.05
FOOT = 0.3048


@pytest.mark.parametrize(
    ("pattern", "head"),
    [
        ("{0} {1} {2}", ""),
        ("{1}\t{0}\t{2}", ""),
        ("{3},{1},{0},{2},GND", ""),
        ("P{3},{0},{1},{2},12", ""),
        ("{0} {1} {2} 80 120 40", "900\n"),
        ("{3},{1},{0},{2},GND", "Point,Northing,Easting,Elevation,Code\n"),
        ("{2};{0};{1};1.8", "Aufmaß 2024\n\nHöhe [m];Rechtswert;Hochwert;Prisma\n"),
        ("{1},{0},{2}", "X,Y,Z\n"),
        ('"POINT Z ({0} {1} {2})",{3}', "WKT,id\n"),
    ],
)
def test_point_lists(tmp_path, pattern, head):
    assert error_m(listing(tmp_path / "a.txt", SPOTS, pattern, head)) < PILE_M


def test_lists_in_degrees_and_in_feet(tmp_path):
    lonlat = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(*SPOTS.T[:2])
    rows = np.column_stack([*lonlat, SPOTS[:, 2] / FOOT])
    assert error_m(listing(tmp_path / "a.csv", rows, "{1},{0},{2}", "lat,lon,elevation (ft)\n")) < PILE_M
    in_feet = listing(tmp_path / "b.csv", SPOTS / FOOT)
    with pytest.raises(InputError, match=r"names no CRS.*terrain\.crs"):
        read(in_feet)
    crs = "+proj=utm +zone=30 +ellps=GRS80 +units=ft"
    assert error_m(in_feet, crs=crs) < PILE_M
    assert "survey-unit-assumed" in read(in_feet, crs=crs)[1]


def test_a_survey_on_the_parcels_local_grid(tmp_path):
    x, y = (SPOTS[:, :2] - (X0, Y0)).T
    rows = np.column_stack([1000 - y, 5000 + x, SPOTS[:, 2]])  # the local y axis points east
    grid = InputSettings(crs="EPSG:25830", known_point=(X0, Y0), local_point=(1000, 5000), rotation_deg=90)
    assert error_m(listing(tmp_path / "a.csv", rows), parcels=grid) < PILE_M


def test_a_grid_written_as_lists_is_read_as_its_raster(tmp_path):
    x, y, z = cells(cell_m=1, reach_m=130)
    rows = np.column_stack([x.ravel(), y.ravel(), z.ravel().round(2)])
    parts = [listing(tmp_path / f"{i}.xyz", part, "{0} {1} {2}") for i, part in enumerate(np.split(rows, [50_000]))]
    whole = raster(tmp_path / "a.tif", z.round(2), 1, X0 - 130, Y0 + 130)
    assert read(*parts)[0] == pytest.approx(read(whole)[0], abs=1e-4)


def test_slips_and_missing_heights_are_left_out_with_a_note(tmp_path):
    rows = SPOTS.copy()
    rows[[430, 465, 500, 520], 2] = 0, np.nan, 70.1, 712
    path = listing(tmp_path / "a.csv", rows, head="x,y,z\n")
    assert error_m(path) < 2 * PILE_M  # triangles twice as large span the gaps
    notes = read(path)[1]
    assert (notes["survey-no-height"]["count"], notes["survey-spikes"]["count"]) == (2, 2)


def test_land_that_was_not_surveyed_has_no_height(tmp_path):
    away_m = np.hypot(*(PROBES - (X0, Y0)).T)
    heights, _ = read(listing(tmp_path / "a.csv", SPOTS[np.hypot(*(SPOTS[:, :2] - (X0, Y0)).T) > 50]))
    assert np.isnan(heights[away_m < 25]).all()
    assert not np.isnan(heights[away_m > 60]).any()


def test_a_survey_that_stops_at_the_boundary_covers_the_parcel(tmp_path):
    inside = SPOTS[shapely.contains_xy(PARCEL.buffer(1), *SPOTS.T[:2])]
    assert error_m(listing(tmp_path / "a.csv", inside)) < 0.15


def test_coarse_surveys_and_surveys_that_disagree_say_so(tmp_path):
    assert 33 < read(listing(tmp_path / "a.csv", points(cell_m=40)))[1]["survey-sparse"]["spacing_m"] < 47
    assert read(drawing(tmp_path / "a.dxf", "contours", interval_m=2))[1]["contours-coarse"]["interval_m"] == 2
    notes = read(
        listing(tmp_path / "b.csv", SPOTS), listing(tmp_path / "c.csv", points(lambda x, y: hill(x, y) + 1.5, 10))
    )[1]
    assert notes["terrain-sources-differ"]["by_m"] == 1.5


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("x,y\n1,2\n3,4\n", "no column that is named as heights"),
        ("x,y,z\n1,2,3\n4,five,6\n7,8,9\n", "line 3"),
        ("x,y,z\n1,2,0\n4,5,0\n7,9,0\n", "has no heights"),
        ("Dear all", "no three columns"),
    ],
)
def test_bad_lists_are_refused(tmp_path, text, says):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=says):
        read(tmp_path / "a.csv")


def drawing(path, form, scale=1, interval_m=0.25):
    document = ezdxf.new(units=4)  # millimetres, which is so only where `scale` is 1000
    space, ground = document.modelspace(), {"layer": "V-TOPO"}
    space.add_lwpolyline(np.array(PARCEL.exterior.coords) * scale, dxfattribs=ground)
    space.add_line(np.array([X0 - 90, Y0, 720]) * scale, np.array([X0 + 90, Y0, 720]) * scale, {"layer": "Wires"})
    if form == "faces":
        for face in FACES * scale:
            space.add_3dface(face, ground)
    elif form == "polyface":
        builder = MeshBuilder()
        builder.add_mesh(SPOTS.tolist(), triangles(SPOTS).tolist())
        builder.render_polyface(space, ground)
    elif form == "mesh in a block":
        with document.blocks.new("surface").add_mesh().edit_data() as mesh:
            mesh.vertices, mesh.faces = (SPOTS - (X0, Y0, 600)).tolist(), triangles(SPOTS).tolist()
        space.add_blockref("surface", (X0, Y0, 600), ground)
    elif form == "symbols":
        document.blocks.new("cross").add_line((-1, 0), (1, 0))
        for spot in SPOTS:
            space.add_blockref("cross", spot, ground)
    for level, line in contours(interval_m) if "contours" in form else []:
        if form == "mirrored contours":
            space.add_lwpolyline(line * (-1, 1), dxfattribs=ground | {"elevation": -level, "extrusion": (0, 0, -1)})
        elif form == "old contours":
            space.add_polyline2d(line, dxfattribs=ground | {"elevation": (0, 0, level)})
        elif form == "3-D contours":
            space.add_polyline3d(np.insert(line, 2, level, axis=1), dxfattribs=ground)
        else:
            space.add_lwpolyline(line * scale, dxfattribs=ground | {"elevation": level * scale})
    document.saveas(path)
    return path


@pytest.mark.parametrize(
    "form", ["faces", "polyface", "mesh in a block", "symbols", "mirrored contours", "old contours", "3-D contours"]
)
def test_drawings(tmp_path, form):
    heights, notes = read(drawing(tmp_path / "a.dxf", form))
    assert heights == pytest.approx(hill(*PROBES.T), abs=PILE_M)
    assert notes["survey-layers-unread"]["left"] == "Wires"


def test_a_drawing_in_millimetres_and_the_choice_of_layers(tmp_path):
    path = drawing(tmp_path / "a.dxf", "contours", 1000)
    assert error_m(path, layers=["v-*"]) < PILE_M
    with pytest.raises(InputError, match="Did you mean V-TOPO"):
        opened(path, layers=["V-TOP"])


def test_a_summit_is_not_cut_off_at_its_last_contour(tmp_path):
    above_m = hill(*PROBES.T).max() - 703
    assert error_m(drawing(tmp_path / "a.dxf", "contours", interval_m=1)) < above_m / 2


def landxml(path, surfaces, unit="meter", hidden=()):
    text = f'<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="{unit}"/></Units>'
    text += '<CoordinateSystem epsgCode="25830"/><Surfaces>'
    for name, spots in surfaces.items():
        text += f'<Surface name="{name}"><Definition surfType="TIN"><Pnts>'
        text += "".join(f'<P id="{i + 7}">{y} {x} {z}</P>' for i, (x, y, z) in enumerate(spots)) + "</Pnts><Faces>"
        text += "".join(
            f'<F i="{int(i in hidden)}">{a} {b} {c}</F>' for i, (a, b, c) in enumerate(triangles(SPOTS) + 7)
        )
        text += "</Faces></Definition></Surface>"
    path.write_text(text + "</Surfaces></LandXML>")
    return path


def test_landxml(tmp_path):
    path, raised = tmp_path / "a.xml", SPOTS + np.array([0, 0, 2])
    assert error_m(landxml(path, {"Proposed": raised / FOOT, "EG": SPOTS / FOOT}, "foot")) < PILE_M
    with pytest.raises(InputError, match=r"2 surfaces \(One, Two\)"):
        opened(landxml(path, {"One": raised, "Two": SPOTS}))
    assert error_m(path, layers="Two") < PILE_M
    with pytest.raises(InputError, match=r"lie over one another, up to 2\.0 m"):
        read(path, layers="*")
    heights, _ = read(landxml(path, {"EG": SPOTS}, hidden=set(np.flatnonzero(FACES[:, :, 0].min(axis=1) > X0))))
    assert np.isnan(heights[PROBES[:, 0] > X0 + 15]).all()
    assert not np.isnan(heights[PROBES[:, 0] < X0]).any()


@pytest.mark.parametrize(
    ("form", "suffix"),
    [("column", each) for each in ("gpkg", "shp", "geojson")]
    + [("points", each) for each in ("fgb", "geojson", "kml", "gml", "parquet")]
    + [("triangles", each) for each in ("gpkg", "shp")],
)
def test_gis_files(tmp_path, form, suffix):
    if form == "column":
        levels, lines = zip(*contours(), strict=True)
        frame = gpd.GeoDataFrame(
            {"ID": range(len(levels)), "ELEV": levels}, geometry=[*map(shapely.LineString, lines)], crs=CRS
        )
    else:
        frame = gpd.GeoDataFrame(
            geometry=shapely.points(SPOTS) if form == "points" else shapely.polygons(FACES), crs=CRS
        )
    path = tmp_path / f"a.{suffix}"
    frame = frame.to_crs(4326) if suffix in ("geojson", "kml", "gml") else frame
    frame.to_parquet(path) if suffix == "parquet" else frame.to_file(path, driver={"kml": "KML"}.get(suffix))
    assert path.is_file()
    before = set(tmp_path.iterdir())
    assert error_m(path) < PILE_M
    assert set(tmp_path.iterdir()) == before


def write_tin(path, **options):
    triangle = struct.pack("<BIII", 1, 1017, 1, 4)
    tin = struct.pack("<BII", 1, 1016, len(FACES)) + b"".join(triangle + face[[0, 1, 2, 0]].tobytes() for face in FACES)
    pyogrio.raw.write(path, np.array([tin], object), [], [], geometry_type="Unknown", crs="EPSG:25830", **options)


def test_a_tin_in_a_multipatch_shapefile(tmp_path):
    write_tin(path := tmp_path / "a.shp", SHPT="MULTIPATCH")
    assert error_m(path) < PILE_M


@pytest.mark.filterwarnings("ignore:Registering non-standard")
@pytest.mark.parametrize(("kind", "m"), [("TIN", 0), ("GEOMETRY", 0), ("GEOMETRY", 1)])
def test_a_geopackage_with_a_layer_of_3d_surfaces_or_mixed_shapes_gives_its_ground_and_its_parcels(kind, m, tmp_path):
    land = shapely.box(X0 - 50, Y0 - 50, X0 + 50, Y0 + 50)
    gpd.GeoDataFrame(geometry=[land], crs=CRS).to_file(path := tmp_path / "a.gpkg", layer="land")
    write_tin(path, layer="ground")
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        change = "update gpkg_geometry_columns set geometry_type_name = ?, z = 1, m = ? where table_name = 'ground'"
        database.execute(change, (kind, m))
    assert error_m(path) < PILE_M
    assert layoutopt.design(path, layer="land", mount="fixed-2v").parcels["area_ha"].tolist() == pytest.approx(
        [1], rel=0.01
    )


def test_a_column_of_heights_with_another_name_must_be_named(tmp_path):
    frame = gpd.GeoDataFrame({"messwert": SPOTS[:, 2].astype(str)}, geometry=shapely.points(SPOTS[:, :2]), crs=CRS)
    frame.to_file(path := tmp_path / "a.gpkg")
    with pytest.raises(InputError, match=r"\(messwert\).*terrain\.height_field"):
        opened(path)
    assert error_m(path, height_field="Messwert") < PILE_M


def test_a_breakline_keeps_its_ditch(tmp_path):
    def ditch(x, y):
        return 700 - np.clip(1 - np.abs(y - Y0) / 5, 0, 1)

    spots = points(ditch, 20)
    edges = [shapely.LineString([(x, y, ditch(x, y)) for x in (X0 - 120, X0 + 120)]) for y in (Y0 - 5, Y0, Y0 + 5)]
    shapes = [*shapely.points(spots), *edges]
    gpd.GeoDataFrame(geometry=shapes, crs=CRS).to_file(tmp_path / "a.gpkg")
    assert error_m(tmp_path / "a.gpkg", surface=ditch) < 2 * PILE_M  # its floor is a crease between two cells


def cloud(path, classes=(2, 5), crs="EPSG:25830+5782", unit_m=1.0):
    random = np.random.default_rng(4)
    x, y = random.uniform(-100, 100, (2, 40_000)) + np.array([[X0], [Y0]])
    is_tree = random.random(len(x)) < 0.3
    data = laspy.LasData(laspy.LasHeader(point_format=6, version="1.4"))
    data.header.offsets = data.points.offsets = np.array([X0, Y0, 0.0])
    data.header.add_crs(pyproj.CRS(crs))
    data.x, data.y, data.z = x, y, (hill(x, y) + random.normal(0, 0.02, len(x)) + 8 * is_tree) / unit_m
    data.classification = np.where(is_tree, classes[1], classes[0])
    data.write(path)
    return path


def test_only_the_ground_of_a_cloud_is_read(tmp_path):
    assert error_m(cloud(tmp_path / "a.laz")) < PILE_M
    assert error_m(cloud(tmp_path / "b.las", crs="EPSG:25830+8228", unit_m=FOOT)) < PILE_M
    assert "cloud-unclassified" in read(cloud(tmp_path / "c.las", (0, 1)))[1]
    with pytest.raises(InputError, match="No ground points"):
        read(cloud(tmp_path / "d.las", (1, 5)))
    for name in ("a.laz", "b.las"):
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:50_000])
        with pytest.raises(InputError, match="Damaged point cloud"):
            read(tmp_path / name)


def test_a_parcel_in_another_crs_needs_the_surveys_own(tmp_path):
    path = listing(tmp_path / "a.csv", SPOTS)
    frame = frame_of(gpd.GeoSeries([PARCEL], crs=CRS).to_crs(4326)[0], pyproj.CRS(4326))
    with pytest.raises(InputError, match=r"terrain\.crs"):
        opened(path).tiles(frame)
    path.with_suffix(".prj").write_text(CRS.to_wkt())
    assert Relief(opened(path).tiles(frame), frame).height_m(np.zeros(1), np.zeros(1)) == pytest.approx(
        hill(X0, Y0), abs=PILE_M
    )


def test_every_form_gives_the_same_plant(tmp_path):
    forms = [
        raster(tmp_path / "a.tif", cells()[2]),
        listing(tmp_path / "a.csv", SPOTS),
        drawing(tmp_path / "a.dxf", "contours"),
        landxml(tmp_path / "a.xml", {"EG": SPOTS}),
    ]
    land = gpd.GeoDataFrame(geometry=[PARCEL], crs=CRS)
    first, *others = (layoutopt.design(land, mount="tracker-1v", dem=each).parcels["energy_mwh"][0] for each in forms)
    assert others == pytest.approx([first] * 3, rel=0.01)


def test_the_reference_deliveries(shared, monkeypatch):
    monkeypatch.chdir(shared / "data/cases/ground")
    frame = frame_of(gpd.read_file("site.geojson").geometry[0])
    places = shapely.get_coordinates(frame.outline.buffer(-30).segmentize(5)).T

    def relief(call):
        words = shlex.split(call)
        return Relief(opened(*(words[i + 1] for i, word in enumerate(words) if word == "--dem")).tiles(frame), frame)

    for case in csv.DictReader((shared / "data/cases/ground/cases.csv").read_text().splitlines()):
        try:
            found = relief(case["call"])
            said = " ".join(each.text for each in found.notes)
        except InputError as error:
            found, said = None, str(error)
        assert case["or_says"] in said
        if case["same_as"]:
            assert np.abs(found.height_m(*places) - relief(case["same_as"]).height_m(*places)).mean() < PILE_M
