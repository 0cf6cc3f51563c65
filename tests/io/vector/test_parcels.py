import datetime
import decimal
import json
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiPolygon, Point, Polygon, box
from shapely.affinity import translate

from layoutopt.errors import InputError
from layoutopt.io.vector import checks
from tests.io.vector.support import CORNERS, FIELD, UTM, X, Y, fields, frame, read, said


def test_a_frame_is_read_and_left_alone():
    source = frame([shapely.force_3d(FIELD, 7)], owner=["Ana"])
    parcels = read(source)
    assert parcels.outlines[0].equals_exact(MultiPolygon([FIELD]), 0)
    assert not parcels.outlines[0].has_z
    assert source.geometry[0].has_z
    assert (parcels.ids, parcels.notes, parcels.problems) == (["1"], [[]], [None])
    assert parcels.lonlat[0] == pytest.approx((-2.998, 39.751), abs=1e-3)


def test_a_series_takes_ids_from_its_labels():
    assert read(gpd.GeoSeries(fields(2), index=["north", "south"], crs=UTM)).ids == ["north", "south"]


@pytest.mark.parametrize("source", [FIELD, [FIELD], None, pd.DataFrame({"a": [1]}), frame([]), gpd.GeoDataFrame()])
def test_what_is_no_land(source):
    with pytest.raises(InputError):
        read(source)


def test_ids():
    source = frame(fields(4), NAME=list("abcd"), Id=[7, 7, None, 3], code=list("wxyz"))
    parcels = read(source)
    assert parcels.ids == ["7", "7-2", "3-2", "3"]
    assert [bool(notes) for notes in parcels.notes] == [False, True, True, False]
    assert read(source, id_field="CODE").ids == list("wxyz")
    with pytest.raises(InputError, match="Did you mean code"):
        read(source, id_field="cod")


def test_clashing_columns_keep_their_values():
    source = frame([FIELD], Status=[1], in_status=[2], FID=[3], a=[4], A=[5])
    values = read(source, reserved=["status"]).attributes.iloc[0].to_dict()
    assert values == {"in_in_Status": 1, "in_status": 2, "in_FID": 3, "a": 4, "in_A": 5}


def test_every_value_fits_json_and_geopackage(tmp_path):
    columns = {
        "when": pd.to_datetime(["2024-03-31 14:30", None]),
        "day": [datetime.date(2024, 3, 31), None],
        "tags": [["a"], {"b": 1}],
        "blob": [b"\xff", None],
        "long": pd.array([2**62 + 1, None], "Int64"),
        "huge": [10**30, 1],
        "money": [decimal.Decimal("1.10"), None],
        "kind": pd.Categorical(["x", None]),
        "mixed": [1, "one"],
        "endless": [np.inf, 1.5],
        "single": np.array([0.1, 2], np.float32),
        "flag": [True, None],
        "blank": pd.array([None, None], "Int64"),
    }
    attributes = read(frame(fields(2), **columns)).attributes
    first = json.loads(attributes.to_json(orient="records"))[0]
    assert list(first.values()) == [
        *("2024-03-31T14:30:00", "2024-03-31", '["a"]', "ff", 2**62 + 1, "1" + "0" * 30, "1.10", "x", "1", "inf"),
        *(0.1, True, None),
    ]
    gpd.GeoDataFrame(attributes, geometry=fields(2), crs=UTM).to_file(tmp_path / "out.gpkg")
    assert read(tmp_path / "out.gpkg").attributes["long"][0] == 2**62 + 1


def test_bad_shapes_fail_alone():
    flat = Polygon([(X, Y), (X + 1, Y), (X + 2, Y)])
    with np.errstate(invalid="ignore"):
        broken = Polygon([(X, Y), (np.nan, Y), (X, Y + 9)])
    parcels = read(frame([None, Point(X, Y), FIELD, LineString(CORNERS), Polygon(), flat, broken]))
    causes = [problem and problem.partition(":")[0] for problem in parcels.problems]
    assert causes == ["No shape", "Not an area", None, "Not an area", "No shape", "Not an area", "Unreadable shape"]
    assert np.isnan(parcels.lonlat[:, 0]).tolist() == [outline is None for outline in parcels.outlines]
    assert [outline is None for outline in parcels.outlines] == [cause is not None for cause in causes]


TWICE_ROUND = [(0, 0), (30, 0), (30, 30), (10, 30), (10, 10), (20, 10), (20, 20), (0, 20)]
LOOPED = [(0, 0), (30, 0), (30, 20), (10, 20), (10, 10), (20, 10), (20, 30), (0, 30)]


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (Polygon([(0, 0), (20, 20), (20, 0), (0, 20)]), 200),
        (MultiPolygon([box(0, 0, 20, 10), box(10, 0, 30, 10)]), 300),
        (Polygon(LOOPED), 800),
        (Polygon(TWICE_ROUND), 800),
        (Polygon(box(0, 0, 30, 30).exterior, [box(5, 5, 15, 15).exterior, box(10, 5, 20, 15).exterior]), 750),
        (Polygon(box(0, 0, 10, 10).exterior, [box(20, 0, 30, 10).exterior]), 200),
        (Polygon([(0, 0), (10, 0), (50, 0), (10, 0), (10, 10), (0, 10)]), 100),
    ],
)
def test_repairs_lose_no_land(shape, area):
    parcels = read(frame([translate(shape, X, Y)]))
    assert parcels.outlines[0].is_valid
    assert parcels.outlines[0].area == pytest.approx(area)
    assert "repaired" in said(parcels)


@pytest.mark.parametrize(
    "shapes",
    [
        [LineString([*CORNERS, CORNERS[0]])],
        [LineString([*CORNERS, (X, Y + 0.3)])],
        [shapely.MultiLineString([CORNERS[:3], [CORNERS[0], CORNERS[3], CORNERS[2]]])],
        [LineString([CORNERS[i - 1], CORNERS[i]]) for i in range(4)],
        [shapely.GeometryCollection([Point(X, Y), shapely.GeometryCollection([FIELD]), LineString(CORNERS)])],
    ],
)
def test_boundaries_drawn_as_lines(shapes):
    parcels = read(frame(shapes))
    assert shapely.area(parcels.outlines) == pytest.approx([60_000], rel=1e-3)
    assert "line" in said(parcels)


def test_the_same_outline_twice_is_one_parcel():
    again = Polygon([CORNERS[2], CORNERS[1], (X + 100, Y), CORNERS[0], CORNERS[3]])
    same_box = Polygon(CORNERS[:3])
    parcels = read(frame([FIELD, again, same_box], name=["a", "b", "c"]))
    assert parcels.ids == parcels.attributes["name"].tolist() == ["a", "c"]
    assert "same outline (b)" in said(parcels)


def test_inner_polygons():
    pond, island, over_edge, beside = (
        translate(box(*corners), X, Y)
        for corners in [(50, 50, 99, 99), (60, 60, 70, 70), (270, 0, 310, 20), (290, 100, 390, 120)]
    )
    source = frame([island, pond, FIELD, over_edge, beside], name=list("abcde"))
    assert "3 polygons inside" in said(read(source), 2)
    assert "inside parcel c" in said(read(source), 0)
    parcels = read(source, inner_polygons="exclude")
    assert parcels.ids == ["c", "e"]
    assert parcels.inner == {0: [island, pond, over_edge]}


@pytest.mark.parametrize(
    ("shape", "crs", "message"),
    [
        (box(X, Y, X + 15_000, Y + 14_000), UTM, "21,0.. ha"),
        (box(X, Y, X + 10, Y + 201_000), UTM, "spans 201 km"),
        (box(0, 0, 60, 40), 4326, "metres and not degrees"),
    ],
)
def test_limits(shape, crs, message):
    with pytest.raises(InputError, match=f"Too large.*{message}"):
        read(frame([shape], crs))


def test_the_limit_on_area_is_on_the_ground():
    # At 60° N Web Mercator's areas are four times the true ones.
    assert read(frame([box(2.8e6, 8.4e6, 2.825e6, 8.425e6)], 3857)).problems == [None]


def test_a_tangle_is_refused_and_not_mended():
    scattered = np.random.default_rng(0).uniform(0, 500, (20_000, 2)) + np.array([X, Y])
    assert read(frame([FIELD, Polygon(scattered)])).problems[1].startswith("Tangled outline: ")


def test_the_limit_on_vertices(monkeypatch):
    monkeypatch.setattr(checks, "MAX_VERTICES", 20)
    assert read(frame([FIELD, Point(X, Y - 500).buffer(50)])).problems[1].startswith("Too many vertices: 65")


def test_a_geopackage_needs_no_other_reader(tmp_path):
    frame([FIELD]).to_file(tmp_path / "a.gpkg")
    code = (
        "import sys; from layoutopt.io.vector.parcels import InputSettings, read_parcels;"
        "read_parcels(sys.argv[1], InputSettings());"
        "print({'ezdxf', 'defusedxml', 'pvlib', 'rasterio', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "a.gpkg"], capture_output=True, text=True, check=True)
    assert done.stdout == "set()\n"
