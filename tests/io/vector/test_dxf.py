import math

import ezdxf
import pyproj
import pytest
import shapely

from layoutopt.errors import InputError
from tests.io.vector.support import CORNERS, FIELD, UTM, X, Y, read, said, write

HALF_DISC = math.pi * 100**2 / 2
BULGED = [(*corner, bulge) for corner, bulge in zip(CORNERS, (0, 1, 0, 0), strict=True)]


@pytest.fixture
def doc():
    return ezdxf.new(units=0)


@pytest.fixture
def saved(doc, tmp_path):
    def save(fmt="asc", **options):
        doc.saveas(tmp_path / "a.dxf", fmt=fmt)
        return read(tmp_path / "a.dxf", **{"crs": UTM} | options)

    return save


def loose(space):
    space.add_line(CORNERS[0], CORNERS[1])
    space.add_arc((X + 300, Y + 100), 100, -90, 90)
    space.add_lwpolyline([(X, Y + 0.001), CORNERS[3], CORNERS[2]])


def hatch_of_edges(space):
    path = space.add_hatch().paths.add_edge_path()
    for start, end in ((1, 0), (0, 3), (3, 2)):
        path.add_line(CORNERS[start], CORNERS[end])
    path.add_arc((X + 300, Y + 100), 100, -90, 90, ccw=False)


def mirrored(space):
    points = [(-x, y, -bulge) for x, y, bulge in BULGED]
    space.add_lwpolyline(points, "xyb", close=True, dxfattribs={"extrusion": (0, 0, -1)})


def hatched_polyline(space):
    space.add_lwpolyline(BULGED, "xyb", close=True)
    hatch_of_edges(space)


@pytest.mark.parametrize(
    "draw",
    [
        lambda space: space.add_lwpolyline(BULGED, "xyb", close=True),
        lambda space: space.add_lwpolyline([*BULGED, BULGED[0]], "xyb"),
        lambda space: space.add_polyline2d(BULGED, "xyb", close=True),
        lambda space: space.add_hatch().paths.add_polyline_path(BULGED),
        *(loose, hatch_of_edges, mirrored, hatched_polyline),
    ],
)
def test_ways_to_draw_a_boundary(doc, saved, draw):
    draw(doc.modelspace())
    doc.modelspace().add_text("Lot 1")
    (outline,) = saved().outlines
    assert outline.area == pytest.approx(60_000 + HALF_DISC, abs=0.7)
    assert outline.bounds == pytest.approx((X, Y, X + 400, Y + 200), abs=0.003)


def test_a_hatch_with_a_corner_that_is_no_number(doc, saved):
    hatch_of_edges(doc.modelspace())
    doc.modelspace()[0].paths[0].add_line(CORNERS[0], (math.nan, Y))
    with pytest.raises(InputError, match="not numbers"):
        saved()


def test_round_shapes_and_islands(doc, saved):
    space = doc.modelspace()
    space.add_circle((X, Y - 900), 400)
    space.add_ellipse((X, Y + 900), (200, 0), 0.5)
    paths = space.add_hatch().paths
    paths.add_polyline_path(CORNERS)
    paths.add_polyline_path([(X + 10, Y + 10), (X + 30, Y + 10), (X + 10, Y + 30)], flags=0)
    spline = space.add_spline()
    spline.apply_construction_tool(ezdxf.math.rational_bspline_from_arc((X + 900, Y), 100))
    expected = [math.pi * 400**2, math.pi * 200 * 100, 59_800, math.pi * 100**2]
    assert shapely.area(saved(fmt="bin").outlines) == pytest.approx(expected, rel=5e-5)


def test_blocks_and_layers(doc, saved):
    doc.blocks.new("lot", base_point=(10, 10)).add_lwpolyline([(10, 10), (110, 10), (110, 160), (10, 160)], close=True)
    doc.blocks.new("site").add_blockref("lot", (0, 0), {"xscale": 2, "yscale": -2, "rotation": 90})
    doc.modelspace().add_blockref("site", (X, Y), {"layer": "Límite"})
    doc.modelspace().add_circle((X, Y), 1, {"layer": "marks"})
    with pytest.raises(InputError, match=r"Límite \(1 polygon\), marks \(1 polygon\)"):
        saved()
    assert saved(layer="límite").outlines[0].symmetric_difference(FIELD).area < 1e-4


def test_blocks_within_limits(doc, saved):
    doc.blocks.new("a").add_point((0, 0))
    doc.modelspace().add_blockref("a", (0, 0)).grid((2000, 2000), (1, 1))
    with pytest.raises(InputError, match="over 1,000,000 entities"):
        saved()
    doc.blocks["a"].add_blockref("a", (0, 0))
    with pytest.raises(InputError, match="contain themselves"):
        saved()


@pytest.mark.parametrize(("code", "factor", "note"), [(4, 1000, "converted"), (4, 1, "ignored"), (1, 1, "ignored")])
def test_the_stated_unit_counts_where_the_place_bears_it_out(doc, saved, code, factor, note):
    doc.units = code
    doc.modelspace().add_lwpolyline([(x * factor, y * factor) for x, y in CORNERS], close=True)
    parcels = saved()
    assert parcels.outlines[0].bounds == pytest.approx(FIELD.bounds)
    assert note in said(parcels)


def test_a_doubtful_unit_is_asked_for(doc, saved):
    doc.units = 2  # as metres this is in Egypt, and as feet in Nigeria
    doc.modelspace().add_circle((3e6, 3e6), 100)
    with pytest.raises(InputError, match=r"input\.unit"):
        saved(crs="3857")


def test_the_null_handles_of_a_converter(doc, tmp_path):
    handle = doc.modelspace().add_lwpolyline(CORNERS, close=True).dxf.handle
    doc.saveas(path := tmp_path / "a.dxf")
    write(path, path.read_text().replace(f"LWPOLYLINE\n  5\n{handle}\n", "LWPOLYLINE\n  5\n0\n"))
    assert read(path, crs=UTM).outlines[0].equals(FIELD)


def test_geodata(doc, saved):
    """North is along the drawing's x axis, so its y axis points west."""
    doc.modelspace().add_lwpolyline([(50, 50), (1050, 50), (1050, 550), (50, 550)], close=True)
    geodata = doc.modelspace().new_geodata()
    geodata.coordinate_system_definition = (
        '<Dictionary><Alias id="25830" type="CoordinateSystem"><Namespace>EPSG Code</Namespace></Alias></Dictionary>'
    )
    facts = {"design_point": (50, 50), "reference_point": (X, Y), "north_direction": (1, 0)}
    geodata.update_dxf_attribs(facts | {"coordinate_type": 1, "horizontal_unit_scale": 0.3048})
    assert saved(crs=None).outlines[0].bounds == pytest.approx((X - 152.4, Y, X, Y + 304.8), abs=1e-6)
    geodata.dxf.geo_rss_tag = "<georss:point>51.5 -0.1</georss:point>"
    with pytest.raises(InputError, match="names no CRS"):
        saved(crs=None)


@pytest.mark.parametrize("markers", [("100\nAcDbEntity\n", "100\nAcDbPolyline\n"), ("", "")])
@pytest.mark.parametrize("header", ["", "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n"])
def test_a_bare_file_keeps_its_layer_and_closed_flag(tmp_path, markers, header):
    points = "".join(f"10\n{x}\n20\n{y}\n" for x, y in CORNERS)
    entity = f"0\nLWPOLYLINE\n{markers[0]}8\nfence\n{markers[1]}90\n4\n70\n1\n{points}"
    text = f"{header}0\nSECTION\n2\nENTITIES\n{entity}0\nENDSEC\n0\nEOF\n"
    write(tmp_path / "a.prj", pyproj.CRS(UTM).to_wkt("WKT1_ESRI"))
    assert read(write(tmp_path / "a.dxf", text, "utf-16"), layer="fence").outlines[0].equals(FIELD)
    assert read(write(tmp_path / "a.dxf", text.replace("\n", " \r\n")), layer="fence").outlines[0].equals(FIELD)
    with pytest.raises(InputError, match="cut short"):
        read(write(tmp_path / "a.dxf", text[:-30]))
