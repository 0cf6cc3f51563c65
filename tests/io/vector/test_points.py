import ezdxf
import pyproj
import pytest
from shapely import Point

from layoutopt.errors import InputError, SettingsError
from layoutopt.io.vector.points import read_point
from layoutopt.settings.input import InputSettings
from tests.io.vector.support import DEGREES, FIELD, UTM, X, Y, frame, write
from tests.io.vector.test_xml_files import PIN, kml, placemark

CRS = pyproj.CRS(UTM)


@pytest.mark.parametrize("text", ["500000,4400000", " 500000.0, 4.4e6 ", "(500000 4400000)"])
def test_two_numbers(text):
    assert read_point(text, CRS, "--gate") == (X, Y)


def test_files(tmp_path):
    frame([Point(X, Y)]).to_crs(4326).to_file(tmp_path / "a.gpkg", layer="gate")
    frame([FIELD]).to_file(tmp_path / "a.gpkg", layer="land")
    for path in (tmp_path / "a.gpkg", write(tmp_path / "a.csv", f"name,easting,northing\ngate,{X},{Y}")):
        assert read_point(path, CRS, "--gate") == pytest.approx((X, Y), abs=1e-3)
    pin = write(tmp_path / "a.kml", kml(placemark("a", DEGREES) + PIN))
    assert read_point(pin, pyproj.CRS(4326), "--gate") == (-3, 39.75)
    frame([Point(X, Y + 9)]).to_file(tmp_path / "a.gpkg", layer="pole")
    with pytest.raises(InputError, match=r"--poi: a\.gpkg has 2 points.*layer="):
        read_point(tmp_path / "a.gpkg", CRS, "--poi")
    assert read_point(f"{tmp_path / 'a.gpkg'},layer=pole", CRS, "--poi") == (X, Y + 9)


def test_a_point_on_the_parcels_local_grid(tmp_path):
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_point((0, 50))
    drawing.saveas(tmp_path / "a.dxf")
    options = InputSettings(crs=UTM, known_point=(X, Y))
    assert read_point(tmp_path / "a.dxf", CRS, "--gate", options) == pytest.approx((X, Y + 50 * 0.9996), abs=1e-3)


@pytest.mark.parametrize(
    ("text", "words"), [("500000,5,4400000,5", "neither"), ("gate.kml", "neither"), ("500000,4400000", "no place")]
)
def test_faults(text, words):
    with pytest.raises(SettingsError, match=f"--gate.*{words}.*longitude,latitude"):
        read_point(text, pyproj.CRS(4326), "--gate")
