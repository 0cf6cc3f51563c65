"""Of a large layer only what is near the parcels is read, and that is all that matters."""

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from layoutopt.errors import InputError
from layoutopt.io.vector import obstacles
from layoutopt.io.vector.formats import gdal, geojson
from tests.io.vector.support import FIELD, X, Y, features, frame, read
from tests.lands import on_map

BUFFER, HEIGHTS = {"buffer_m": 300}, {"height_field": "h"}


@pytest.fixture(scope="module")
def county():
    random = np.random.default_rng(0)
    x, y = np.add(np.vstack([random.uniform(-9000, 9000, (1400, 2)), random.uniform(-300, 600, (60, 2))]), (X, Y)).T
    heights = np.where(np.arange(len(x)) % 50, 3, 90)
    return frame(shapely.box(x, y, x + 15, y + 10), h=heights)


@pytest.mark.parametrize(
    ("name", "crs", "given"),
    [
        *[("a.gpkg", 4326, BUFFER), ("a.gpkg", 25830, HEIGHTS), ("a.shp", 25830, HEIGHTS), ("a.fgb", 3857, BUFFER)],
        *[("a.geojson", 4326, BUFFER), ("a.geojson", 25830, BUFFER), ("a.geojson", 4326, HEIGHTS)],
    ],
)
def test_the_same_as_from_the_whole_layer(tmp_path, monkeypatch, county, name, crs, given):
    county.astype({"h": "int32"}).to_crs(crs).to_file(tmp_path / name)
    parcels = read(frame([FIELD, shapely.affinity.translate(FIELD, 7000, -6000)]))
    part = features(tmp_path / name, parcels, **given)
    for module in (obstacles, gdal, geojson):
        monkeypatch.setattr(module, "FEW_SHAPES", 10**6)
    whole = features(tmp_path / name, parcels, **given)
    assert len(part.shapes) < 0.3 * len(whole.shapes)
    for index in (0, 1):
        assert len(whole.near(index).shapes)
        assert part.near(index).shapes.tolist() == whole.near(index).shapes.tolist()
        assert part.near(index).heights_m.tolist() == whole.near(index).heights_m.tolist()


def test_far_features_are_never_built(tmp_path, monkeypatch, county):
    county.assign(lot=pd.array([None if i % 2 else 2**60 + i for i in county.index], "Int64")).to_file(
        tmp_path / "a.gpkg", layer="houses"
    )
    sizes, parse = [], gdal.parse_wkb
    monkeypatch.setattr(gdal, "parse_wkb", lambda layer: sizes.append(len(layer.shapes)) or parse(layer))
    features(tmp_path / "a.gpkg", layer="houses")
    features(f"{tmp_path / 'a.gpkg'}|layername=houses")
    assert sizes == [county.intersects(FIELD.buffer(28.7, join_style="mitre")).sum()] * 2


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson"])
def test_a_wrong_crs_is_still_told(tmp_path, county, name):
    county[["geometry"]].set_crs(25831, allow_override=True).to_file(tmp_path / name)
    assert [each.code for each in features(tmp_path / name).notes] == ["nothing-near"]
    county[["geometry"]].set_crs(4326, allow_override=True).to_file(tmp_path / name)
    with pytest.raises(InputError, match="Wrong CRS"):
        features(tmp_path / name)
    assert len(features(tmp_path / name, crs="25830").near(0).shapes)


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson"])
def test_across_the_antimeridian(tmp_path, name):
    place = {"lat": -16.8, "lon": 180}
    far = [box(i, 9000, i + 1, 9001) for i in range(10, 1100)]
    on_map(*far, box(-600, 0, 600, 50), box(10, -90, 90, -10), crs=4326, **place).to_file(tmp_path / name)
    found = features(tmp_path / name, read(on_map(box(-200, -200, 200, 200), crs=32760, **place)))
    assert len(found.near(0).shapes) == 2
