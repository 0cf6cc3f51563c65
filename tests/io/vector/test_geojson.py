import json

import pytest
import shapely

from layoutopt.errors import InputError
from tests.io.vector.support import CORNERS, DEGREES, UTM, X, Y, read, said, write

SHAPE = shapely.geometry.mapping(DEGREES)
IN_METRES = {"type": "Polygon", "coordinates": [CORNERS]}


def feature(geometry=SHAPE, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [SHAPE, feature(), [feature()], collection(feature({"type": "GeometryCollection", "geometries": [SHAPE]}))],
)
def test_forms(tmp_path, content, encoding):
    parcels = read(write(tmp_path / "a.json", content, encoding))
    assert (parcels.crs.to_epsg(), parcels.notes) == (4326, [[]])
    assert parcels.outlines[0].equals(DEGREES)


def test_one_feature_a_line_and_bad_ones(tmp_path):
    bad = [{"type": "Polygon", "coordinates": [[[1, 2], ["a"]]]}, {"type": "Circle", "coordinates": [1, 2]}, 7, None]
    features = [feature() | {"id": "first"}, *(feature(shape, n=2**60 + 1) for shape in bad)]
    parcels = read(write(tmp_path / "a.geojsonl", "\n".join(map(json.dumps, features))))
    assert parcels.ids[0] == "first"
    assert parcels.attributes["n"][1] == 2**60 + 1
    assert [problem and problem[:8] for problem in parcels.problems] == [None, *["Unreadab"] * 3, "No shape"]


@pytest.mark.parametrize(
    "member",
    [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25830"}},
        {"type": "EPSG", "properties": {"code": 25830}},
        {"type": "link", "properties": {"href": "ref/epsg/25830/proj4/"}},
        UTM,
    ],
)
def test_legacy_crs(tmp_path, member):
    parcels = read(write(tmp_path / "a.json", collection(feature(IN_METRES, crs="mine"), crs=member)))
    assert (parcels.crs.to_epsg(), parcels.outlines[0].area) == (25830, 60_000)
    assert "unclosed" in said(parcels)


def test_a_linked_crs_is_not_opened(tmp_path):
    link = {"type": "link", "properties": {"href": str(write(tmp_path / "a.prj", "+proj=utm +zone=30"))}}
    with pytest.raises(InputError, match="--crs"):
        read(write(tmp_path / "a.json", collection(feature(IN_METRES), crs=link)))


def test_metres_need_a_crs_and_degrees_do_not(tmp_path):
    with pytest.raises(InputError, match="--crs"):
        read(write(tmp_path / "a.json", IN_METRES))
    assert read(tmp_path / "a.json", crs=UTM).crs.to_epsg() == 25830
    assert read(write(tmp_path / "a.json", SHAPE), crs=UTM).crs.to_epsg() == 4326


def test_properties_that_look_like_shapes_are_kept(tmp_path):
    parcels = read(write(tmp_path / "a.json", feature(name="a", type="field", coordinates=[1, 2], paths=["b"])))
    assert parcels.attributes.iloc[0].tolist() == ["a", "field", "[1, 2]", '["b"]']


def test_esri_json(tmp_path):
    hole = [(X + 10, Y + 10), (X + 20, Y + 10), (X + 20, Y + 20), (X + 10, Y + 20)]
    features = [{"attributes": {"NAME": "a"}, "geometry": {"rings": [hole, CORNERS]}}]
    parcels = read(write(tmp_path / "a.json", {"spatialReference": {"wkid": 25830}, "features": features}))
    assert (parcels.ids, parcels.crs.to_epsg(), parcels.outlines[0].area) == (["a"], 25830, 59_900)
