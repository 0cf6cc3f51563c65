import re
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

from layoutopt.export import kmz
from tests.export.layouts import NAMES, UTM, apart, features, one


def document(folder):
    with zipfile.ZipFile(one(folder, ".kmz")) as archive:
        return ElementTree.fromstring(archive.read("doc.kml"))


def read(folder, title):
    path = one(folder, ".kmz")
    layers = [
        pyogrio.read_dataframe(path, layer=name) for name, _ in pyogrio.list_layers(path) if name.startswith(title)
    ]
    return gpd.GeoDataFrame(pd.concat([layer for layer in layers if len(layer)])).to_crs(UTM)


def test_gdal_finds_everything_within_a_centimetre(flat_package):
    layout, folder = flat_package
    assert apart(read(folder, "Tables").geometry, layout.tables.geometry) < 0.01
    assert apart(read(folder, "Roads").geometry, layout.roads.geometry) < 0.01
    assert apart(read(folder, "Boundary").geometry[:6], layout.parcels.geometry[:6]) < 0.01


def test_styles_exist_and_names_stay_text(flat_package):
    root = document(flat_package[1])
    styles = {f"#{style.get('id')}" for style in root.findall(".//{*}Style")}
    assert {each.findtext("{*}styleUrl") for each in root.findall(".//{*}Placemark")} <= styles
    assert [each.text for each in root.find(".//{*}Folder").findall("{*}Placemark/{*}name")] == NAMES
    balloons = "".join(each.text for each in root.findall(".//{*}description"))
    assert set(re.findall("<[^>]*>", balloons)) == {"<br>"} and "&lt;script&gt;" in balloons


def test_balloons_list_the_piles_on_terrain(sloping_package):
    folder = sloping_package[1]
    balloons = " ".join(each.text for each in document(folder).findall(".//{*}description"))
    levels = [float(level) for level in re.findall(r"top (\S+) m", balloons)]
    assert levels == pytest.approx([pile["top_m"] for pile in features(folder, "_piles.shp")], abs=0.001)


def test_a_large_batch_draws_only_the_parcels_in_view(flat_package, tmp_path, monkeypatch):
    monkeypatch.setattr(kmz, "_ALWAYS_DRAWN", 3)
    layout = flat_package[0]
    layout.export("kmz", tmp_path)
    boxes = document(tmp_path).findall(".//{*}LatLonAltBox")
    found = [float(boxes[0].findtext(f"{{*}}{side}")) for side in ("west", "south", "east", "north")]
    assert len(boxes) == 5
    assert found == pytest.approx(
        layout.tables[layout.tables["parcel"] == NAMES[0]].to_crs(4326).total_bounds, abs=1e-7
    )
