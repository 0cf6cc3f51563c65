import pyproj
import pyproj.network
import pytest

from layoutopt.errors import SettingsError
from layoutopt.geo.crs import parse_crs

UTM30 = pyproj.CRS(25830)


@pytest.mark.parametrize(
    "text",
    ["EPSG:25830", " epsg 25830 ", "25830", "urn:ogc:def:crs:EPSG::25830", "ETRS89 / UTM zone 30N", UTM30.to_wkt()],
)
def test_spellings(text):
    assert parse_crs(text, "input.crs").to_epsg() == 25830


def test_proj_string():
    assert parse_crs("+proj=utm +zone=30 +south +datum=WGS84", "input.crs").to_epsg() == 32730


def test_prj_file_saved_by_notepad(tmp_path):
    (tmp_path / "site.PRJ").write_text(UTM30.to_wkt("WKT1_ESRI"), "utf-16")
    assert parse_crs(str(tmp_path / "site.PRJ"), "input.crs").to_epsg() == 25830


@pytest.mark.parametrize(("text", "code"), [("EPSG:7405", 27700), ("EPSG:4979", 4326)])
def test_heights_are_dropped(text, code):
    assert parse_crs(text, "input.crs").to_epsg() == code


@pytest.mark.parametrize("text", ["", "99999", "UTM", "lambert", "EPSG:5703", "EPSG:4978", "IAU_2015:49900", "no.prj"])
def test_refusals_name_the_setting(text):
    with pytest.raises(SettingsError, match=r"output\.crs"):
        parse_crs(text, "output.crs")


def test_proj_stays_off_the_network():
    assert not pyproj.network.is_network_enabled()
