import ezdxf
import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon

from layoutopt.errors import InputError
from layoutopt.io.vector.obstacles import read_obstacles
from layoutopt.settings.input import InputSettings
from tests.io.vector.support import CORNERS, DEGREES, FIELD, UTM, X, Y, frame, write


def read(source, layer=None, crs=None, **parcel_options):
    return read_obstacles(source, layer=layer, crs=crs, parcel_options=InputSettings(**parcel_options))


def test_all_layers_in_one_crs(tmp_path):
    path = tmp_path / "a.gpkg"
    frame([LineString(CORNERS)], clear_m=[12.5]).to_file(path, layer="cables")
    frame([Point(X, Y)], CLEAR_M=[3]).to_crs(4326).to_file(path, layer="trees")
    found, notes = read(path, layer=None, id_field="unrelated", axis_order="yx")
    assert (found.crs.to_epsg(), found["clear_m"].tolist(), notes) == (25830, [12.5, 3], [])
    assert found.geometry[1].distance(Point(X, Y)) < 1e-3
    assert len(read(path, layer="trees")[0]) == 1


def test_shapes_are_valid_flat_and_unmixed():
    bowtie = Polygon(sorted(CORNERS))
    sliver = Polygon([(X, Y), (X + 1, Y), (X + 2, Y)])
    mixed = shapely.GeometryCollection([Point(X, Y, 1), shapely.force_3d(FIELD)])
    found, notes = read(frame([bowtie, None, mixed, sliver, FIELD.boundary], n=range(5)))
    assert found.is_valid.all()
    assert not found.has_z.any()
    assert found.groupby("n").geometry.agg(lambda shapes: shapes.area.sum()).to_dict() == {0: 3e4, 2: 6e4, 3: 0, 4: 0}
    assert "GeometryCollection" not in set(found.geom_type)
    assert len(notes) == 3


def test_no_shapes():
    found, notes = read(gpd.GeoSeries([], crs=UTM))
    assert (len(found), len(notes), found.crs is None) == (0, 1, False)


def test_whose_crs(tmp_path):
    bare = frame([FIELD], None)
    with pytest.raises(InputError, match="names no CRS"):
        read(bare)
    assert read(bare, crs="25831", unit="ft")[0].crs.to_epsg() == 25831
    options = InputSettings(crs=UTM)
    assert read_obstacles(bare, layer=None, crs=None, parcel_options=options)[0].crs.to_epsg() == 25830
    for source in (frame([DEGREES], None), write(tmp_path / "a.json", shapely.to_geojson(Point(-3, 39.75)))):
        for options in (InputSettings(crs=UTM), InputSettings(crs=UTM, known_point=(X, Y))):
            assert read_obstacles(source, layer=None, crs=None, parcel_options=options)[0].crs.to_epsg() == 4326


def test_a_drawing_on_the_parcels_local_grid(tmp_path):
    doc = ezdxf.new(units=6)
    doc.blocks.new("pole").add_text("P")
    doc.modelspace().add_blockref("pole", (10, 20))
    doc.modelspace().add_line((0, 0), (100, 0), {"layer": "ditch"})
    doc.saveas(tmp_path / "a.dxf")
    options = InputSettings(crs=UTM, known_point=(X, Y), axis_order="yx")
    found, _ = read_obstacles(tmp_path / "a.dxf", layer=None, crs=None, parcel_options=options)
    assert shapely.get_coordinates(found.geometry) - (X, Y) == pytest.approx(
        0.9996 * np.array([(10, 20), (0, 0), (100, 0)]), abs=1e-3
    )


def test_lists(tmp_path):
    text = "\n".join(f"{x},{y},4" for x, y in CORNERS)
    trees, notes = read(write(tmp_path / "a.csv", "x,y,buffer\n" + text), crs=UTM)
    assert (trees.geom_type.tolist(), trees["buffer"].tolist()) == (["Point"] * 4, [4] * 4)
    assert "single points" in notes[0].text
    area, notes = read(write(tmp_path / "a.csv", "x,y,z\n" + text), crs=UTM)
    assert area.area.tolist() == [60_000]
    assert "corners of an area" in notes[0].text
    assert read(tmp_path / "a.csv", "line", UTM)[0].length.tolist() == [800]
    assert len(read(write(tmp_path / "a.csv", f"{X},{Y}"), crs=UTM)[0]) == 1


def test_an_obstacle_is_never_lost_in_silence(tmp_path):
    with pytest.raises(InputError, match="Unreadable"):
        read(write(tmp_path / "a.json", {"type": "Polygon", "coordinates": [[[1, 2]]]}))
    with pytest.raises(InputError, match="Swap them in the file"):
        read(frame([Point(35, -110)], 4326))
