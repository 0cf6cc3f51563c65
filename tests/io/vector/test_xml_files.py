"""KML, GML and LandXML."""

import math

import pytest
import shapely

from layoutopt.errors import InputError
from tests.io.vector.support import CORNERS, DEGREES, FIELD, UTM, X, Y, read, said, write, zipped


def ring(shape, pattern="{},{},0"):
    text = " ".join(pattern.format(*point) for point in shape.exterior.coords)
    return f"<LinearRing><coordinates>\n{text}\n</coordinates></LinearRing>"


def placemark(name, *shapes, pattern="{},{},0", extra=""):
    polygons = "".join(f"<Polygon><outerBoundaryIs>{ring(s, pattern)}</outerBoundaryIs></Polygon>" for s in shapes)
    return f"<Placemark><name>{name}</name>{extra}<MultiGeometry>{polygons}</MultiGeometry></Placemark>"


def kml(body):
    return f'<?xml version="1.0"?><kml xmlns="http://earth.google.com/kml/2.1"><Document>{body}</Document></kml>'


OTHER = shapely.box(-3.1, 39.75, -3.098, 39.752)
PIN = "<Placemark><name>gate</name><Point><coordinates>-3,39.75</coordinates></Point></Placemark>"


def test_all_folders_count(tmp_path):
    data = '<ExtendedData><Data name="ha"><value>3.5</value></Data><Data name="code"><value>007</value></Data>'
    body = (
        f"<Folder><name>East</name>{placemark('a', DEGREES, extra=data + '</ExtendedData>')}{PIN}</Folder>"
        f"<Folder><name>West</name><Folder>{placemark('b', OTHER, pattern='{}, {}')}</Folder></Folder>"
        "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    )
    parcels = read(write(tmp_path / "a.kml", kml(body), "utf-16"))
    assert parcels.ids == ["a", "b"]
    assert parcels.attributes.iloc[0].to_dict() == {"name": "a", "folder": "East", "ha": 3.5, "code": "007"}
    assert parcels.outlines[1].equals(OTHER)
    assert "1 point" in said(parcels)
    assert "network links in a.kml were not followed (1)" in said(parcels)
    assert read(tmp_path / "a.kml", layer="West").ids == ["b"]


def test_kml_holes_and_slips(tmp_path):
    holes = [shapely.box(-3.0015 + shift, 39.7505, -3.0013 + shift, 39.7507) for shift in (0, 0.001)]
    inner = f"<innerBoundaryIs>{ring(holes[0])}{ring(holes[1])}</innerBoundaryIs></Polygon>"
    good = placemark("Ruiz & Sons", DEGREES, extra="<gx:balloonVisibility/>").replace("</Polygon>", inner)
    parcels = read(write(tmp_path / "a.kml", kml(good + placemark("commas", OTHER).replace(".", ","))))
    assert parcels.ids[0] == "Ruiz & Sons"
    assert parcels.outlines[0].area == pytest.approx(4e-6 - 8e-8)
    assert parcels.problems[1].startswith("Unreadable shape")


def test_kmz(tmp_path):
    link = "<NetworkLink><Link><href>files/b.kml</href></Link></NetworkLink>"
    members = {"doc.kml": kml(placemark("a", DEGREES) + link), "files/b.kml": kml(placemark("b", OTHER)), "i.png": ""}
    parcels = read(zipped(tmp_path / "a.kmz", members))
    assert (parcels.ids, parcels.notes) == (["a", "b"], [[], []])


def gml(points, srs, element="geometry", envelope=""):
    """Laid out as the Spanish cadastre's, with a label point after the outline."""
    positions = " ".join(f"{a} {b}" for a, b in [*points, points[0]])
    srs = f' srsName="{srs}"' if srs else ""
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
    <FeatureCollection xmlns="http://www.opengis.net/wfs/2.0" xmlns:gml="http://www.opengis.net/gml/3.2"
      xmlns:cp="http://inspire.ec.europa.eu/schemas/cp/4.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
      xsi:schemaLocation="http://inspire.ec.europa.eu/schemas/cp/4.0 parcels.xsd">{envelope}
    <member><cp:CadastralParcel gml:id="ES.1"><cp:areaValue uom="m2">60000</cp:areaValue><cp:{element}>
      <gml:MultiSurface{srs}><gml:surfaceMember><gml:Surface><gml:patches><gml:PolygonPatch><gml:exterior>
      <gml:LinearRing><gml:posList srsDimension="2">{positions}</gml:posList></gml:LinearRing>
      </gml:exterior></gml:PolygonPatch></gml:patches></gml:Surface></gml:surfaceMember></gml:MultiSurface>
      </cp:{element}><cp:label>00015</cp:label><cp:place>Peña</cp:place>
      <cp:referencePoint><gml:Point{srs}> <gml:pos>{points[0][0]} {points[0][1]}</gml:pos> </gml:Point>
      </cp:referencePoint>
    </cp:CadastralParcel></member></FeatureCollection>"""


@pytest.mark.parametrize("element", ["geometry", "outline"])
@pytest.mark.parametrize(
    ("srs", "code", "is_north_first"),
    [
        ("http://www.opengis.net/def/crs/EPSG/0/25830", 25830, False),
        ("urn:ogc:def:crs:EPSG::3042", 3042, True),
        ("EPSG:3042", 3042, False),
        ("EPSG:3042", 3042, True),
        ("urn:adv:crs:ETRS89_UTM32", 25832, False),
    ],
)
def test_gml(tmp_path, element, srs, code, is_north_first):
    points = [point[::-1] if is_north_first else point for point in CORNERS]
    parcels = read(write(tmp_path / "a.gml", gml(points, srs, element), "latin-1"))
    assert parcels.crs.to_epsg() == code
    assert parcels.outlines[0].equals(FIELD)
    assert parcels.attributes.loc[0, ["areaValue", "label", "place"]].tolist() == [60000, "00015", "Peña"]
    assert [file.name for file in tmp_path.iterdir()] == ["a.gml"]


def test_gml_with_its_crs_on_the_envelope(tmp_path):
    envelope = '<gml:boundedBy><gml:Envelope srsName="urn:ogc:def:crs:EPSG::4258"/></gml:boundedBy>'
    points = [point[::-1] for point in DEGREES.exterior.coords]
    assert read(write(tmp_path / "a.gml", gml(points, "", envelope=envelope), "latin-1")).outlines[0].equals(DEGREES)


def test_gml_that_breaks_its_own_order_of_axes(tmp_path):
    path = write(tmp_path / "a.gml", gml(CORNERS, "urn:ogc:def:crs:EPSG::3042"), "latin-1")
    with pytest.raises(InputError, match="axis_order = xy"):
        read(path)
    assert read(path, axis_order="xy").outlines[0].equals(FIELD)


def test_a_service_description_is_not_followed(tmp_path):
    with pytest.raises(InputError, match="web service"):
        read(write(tmp_path / "a.gml", '<WFS_Capabilities xmlns:gml="http://www.opengis.net/gml"></WFS_Capabilities>'))


def landxml(geometry, area=60_000):
    points = "".join(f'<CgPoint name="{i}">{y} {x} 5</CgPoint>' for i, (x, y) in enumerate(CORNERS))
    return f"""<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">
    <Units><Metric linearUnit="meter" areaUnit="squareMeter"/></Units><CoordinateSystem epsgCode="25830"/>
    <CgPoints>{points}</CgPoints><Parcels><Parcel name="Estate"><Parcels>
    <Parcel name="12.10" area="{area}"><CoordGeom>{geometry}</CoordGeom></Parcel>
    </Parcels></Parcel></Parcels></LandXML>"""


def line(start, end):
    return f'<Line><Start pntRef="{start}"/><End pntRef="{end}"/></Line>'


def curve(turn):
    return f'<Curve rot="{turn}"><Start pntRef="1"/><Center>{Y + 100} {X + 300}</Center><End pntRef="2"/></Curve>'


IRREGULAR = (
    f'<IrregularLine><Start pntRef="1"/><End pntRef="2"/><PntList2D>{Y + 100} {X + 400}</PntList2D></IrregularLine>'
)


@pytest.mark.parametrize(
    ("side", "extra_m2"),
    [
        (line(2, 1), 0),
        ("<Chain>1 2</Chain>", 0),
        (IRREGULAR, 10_000),
        (curve("ccw"), math.pi * 5000),
        (curve("cw"), -math.pi * 5000),
    ],
)
def test_landxml(tmp_path, side, extra_m2):
    text = landxml(line(0, 1) + side + line(2, 3) + line(3, 0), 60_000 + extra_m2)
    parcels = read(write(tmp_path / "a.xml", text))
    assert (parcels.ids, parcels.notes, parcels.crs.to_epsg()) == (["12.10"], [[]], 25830)
    assert parcels.outlines[0].area == pytest.approx(60_000 + extra_m2, abs=0.5)
    assert parcels.outlines[0].bounds[:2] == (X, Y)


def test_landxml_faults(tmp_path):
    parcels = read(write(tmp_path / "a.xml", landxml(line(0, 1) + line(1, 2))), crs=UTM)
    assert "gap of 360.56 m" in said(parcels)
    assert "50.0% of the area" in said(parcels)
    with pytest.raises(InputError, match="point that it needs is missing"):
        read(write(tmp_path / "a.xml", landxml(line(0, 9))))
