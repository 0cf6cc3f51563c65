"""tests/qgis checks that QGIS reads these styles as they are meant."""

import contextlib
import sqlite3
from xml.etree import ElementTree

import geopandas as gpd
import pytest
import shapely

import layoutopt
from layoutopt.layoutfile.info import read_info
from layoutopt.layoutfile.schema import COLUMNS, GEOMETRY
from layoutopt.layoutfile.styles import layer_styles


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("styles") / "layout.gpkg"
    land = gpd.GeoSeries([shapely.box(461000, 4377000, 461150, 4377150)], crs=25830)
    layoutopt.design(land, path, jobs=1, set={"costs.currency": "<'&\\\"\x01>"})
    return path


@pytest.fixture(scope="module")
def styles(path):
    return {name: ElementTree.fromstring(qml) for name, qml in layer_styles(read_info(path)).items()}


def test_every_layer_with_shapes_has_a_style_on_columns_that_it_has(styles):
    kinds = {"Polygon": "fill", "LineString": "line", "Point": "marker"}
    assert set(styles) == set(GEOMETRY)
    for name, style in styles.items():
        assert style.find("renderer-v2").get("attr") in (None, *COLUMNS[name])
        assert {each.get("type") for each in style.iterfind(".//symbols/symbol")} == {
            kinds[GEOMETRY[name].removeprefix("Multi")]
        }


def test_the_file_holds_a_default_style_for_each_of_its_layers(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        stored = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert stored == {name: layer_styles(read_info(path))[name] for name in ("parcels", "tables", "usable", "notes")}


def test_each_kind_of_table_has_a_colour_of_its_own(styles):
    kinds = [each.get("value") for each in styles["tables"].iter("category")]
    assert kinds == ["1Vx56", "1Vx28", "2Vx56", "2Vx28", "2Vx14", ""]
    assert len({each.get("value") for each in styles["tables"].iterfind(".//Option[@name='color']")}) == len(kinds)


def test_the_currency_stays_text_in_the_label(styles):
    assert "|| ' <''&\\\\\" >/MWh')" in styles["parcels"].find(".//text-style").get("fieldName")
