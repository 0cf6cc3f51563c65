import contextlib
import datetime
import sqlite3

import fiona
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import layoutopt
from layoutopt.layoutfile import spatial_index
from tests.lands import on_map, star

PARCEL_COLUMNS = (
    "parcel status message area_ha usable_ha mount pitch_m gcr tilt_deg azim_deg tables modules dc_kwp ac_kw weather "
    "poa_kwh_m2 kwh_kwp energy_mwh capex lcoe_mwh npv irr"
)


@pytest.fixture(scope="module")
def parcels():
    shapes = star(1), shapely.box(900, 0, 915, 15), None
    columns = {
        "id": ["Peñón 北", "it's", "'); DROP TABLE tables; --"],
        'odd "name"': [1, 2, 3],
        "status": ["let", None, "sold"],
        "signed": pd.to_datetime(["2025-03-01 12:30", None, "2024-01-31 00:00"]),
        "since": [datetime.date(2020, 2, 29), None, None],
        "wet": [True, False, True],
    }
    return on_map(*shapes, crs=25830, **columns)


@pytest.fixture(scope="module")
def path(parcels, tmp_path_factory):
    path = tmp_path_factory.mktemp("layout") / "plant #1?.gpkg"
    layoutopt.design(parcels, path, roads=150)
    return path


def test_the_layers_have_their_public_names(path):
    assert {"parcels", "tables", "usable", "roads", "options"} <= set(fiona.listlayers(path))
    for layer in ("tables", "usable", "roads", "options"):
        with fiona.open(path, layer=layer) as features:
            assert max(map(len, features.schema["properties"])) <= 10
    with fiona.open(path, layer="parcels") as features:
        assert list(features.schema["properties"]) == [
            *PARCEL_COLUMNS.split(),
            *["pr", "p90_mwh", "equity_irr", "cut_m3", "fill_m3", "counted"],
            "id",
            'odd "name"',
            "in_status",
            "signed",
            "since",
            "wet",
        ]
        rows = [dict(feature.properties) for feature in features]
    assert [row["status"] for row in rows] == ["ok", "empty", "failed"]
    assert [row["parcel"] for row in rows] == ["Peñón 北", "it's", "'); DROP TABLE tables; --"]
    assert (rows[0]["signed"][:16], rows[0]["since"][:10], rows[0]["wet"]) == ("2025-03-01T12:30", "2020-02-29", True)
    assert (rows[1]["in_status"], rows[1]["signed"], rows[1]["lcoe_mwh"], rows[1]["modules"]) == (None, None, None, 0)


def test_the_spatial_index_count_and_extent_are_right(path):
    tables = gpd.read_file(path, layer="tables")
    window = tables.geometry[5].buffer(10).envelope
    assert len(gpd.read_file(path, layer="tables", bbox=window.bounds)) == tables.intersects(window).sum() < len(tables)
    with fiona.open(path, layer="tables") as features:
        assert (len(features), features.bounds) == (len(tables), pytest.approx(tables.total_bounds))


@pytest.mark.parametrize("count", [0, 1, 51, 52, 51 * 51, 51 * 51 + 1, 51 * 60])
def test_an_index_that_is_filled_at_once_is_sound_and_can_be_edited(count, monkeypatch):
    monkeypatch.setattr(spatial_index, "_NODES_AT_ONCE", 59)
    corners = np.random.default_rng(count).uniform(4e6, 4.001e6, (count, 2))
    boxes = corners[:, [0, 0, 1, 1]] + [0, 30.01, 0, 2.01]
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.executescript("CREATE TABLE t (fid, geom); CREATE VIRTUAL TABLE r USING rtree(id, a, b, c, d)")
        database.executemany(
            "INSERT INTO t VALUES (?, ?)", [(n, bytes(8) + box.tobytes()) for n, box in enumerate(boxes)]
        )
        spatial_index.fill(database, "t", "r")
        stored = np.array(database.execute("SELECT a, b, c, d FROM r ORDER BY id").fetchall()).reshape(-1, 4)
        assert ((margin := (stored - boxes) * [-1, 1, -1, 1]) >= 0).all()
        assert (margin < 0.5).all()
        database.executescript("DELETE FROM r WHERE id % 3 = 0; INSERT INTO r VALUES (-1, 0, 1, 0, 1)")
        assert database.execute("SELECT rtreecheck('r')").fetchone() == ("ok",)
        found = {fid for (fid,) in database.execute("SELECT id FROM r WHERE a < 4000300")}
    assert found == {-1, *(n for n in range(count) if n % 3 and stored[n, 0] < 4000300)}


def test_memory_the_file_and_a_saved_copy_agree(parcels, path, tmp_path):
    in_memory, loaded = layoutopt.design(parcels, roads=150), layoutopt.load(path)
    for other in (
        in_memory,
        layoutopt.load(in_memory.save(tmp_path / "a.gpkg")),
        layoutopt.load(loaded.save(tmp_path / "b.gpkg")),
    ):
        for name in ("tables", "usable", "roads"):
            assert_geodataframe_equal(getattr(other, name), getattr(loaded, name), check_dtype=False)
        columns = PARCEL_COLUMNS.split()
        pd.testing.assert_frame_equal(
            other.parcels[columns].fillna(0), loaded.parcels[columns].fillna(0), check_dtype=False
        )
        assert other.settings.model_dump() == loaded.settings.model_dump()
        assert other.cash_flow("Peñón 北").equals(loaded.cash_flow("Peñón 北"))
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.gpkg", "b.gpkg"]


def test_only_the_products_own_file_is_replaced(parcels, tmp_path):
    source, foreign, own = (tmp_path / name for name in ("land.gpkg", "other.gpkg", "own.gpkg"))
    parcels.iloc[:1].to_file(source)
    parcels.iloc[:1].to_file(foreign, layer="parcels")
    (text := tmp_path / "text.gpkg").write_text("mine")
    for mount in ("fixed-1v", "tracker-1v"):
        assert layoutopt.design(source, own, mount=mount).parcels["mount"][0] == mount
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    for given, output, words in (
        (source, source, "is an input"),
        (own, own, "is an input"),
        (source, foreign, "has a layer parcels"),
        (source, text, "did not write"),
    ):
        with pytest.raises(layoutopt.OutputError, match=words):
            layoutopt.design(given, output)
    with pytest.raises(layoutopt.OutputError, match=r"end a\.shp in \.gpkg"):
        layoutopt.design(source, tmp_path / "a.shp")
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_a_layout_whose_file_was_replaced_does_not_mix_the_two(parcels, tmp_path):
    first = layoutopt.design(parcels, tmp_path / "a.gpkg", mount="fixed-1v")
    layoutopt.design(parcels, tmp_path / "a.gpkg", mount="fixed-2v")
    with pytest.raises(layoutopt.InputError, match="was replaced"):
        _ = first.tables


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("UPDATE layoutopt_info SET value = '99' WHERE key = 'format_version'", "Upgrade"),
        ("UPDATE layoutopt_info SET value = '{' WHERE key = 'settings'", "damaged"),
        ("DROP TABLE layoutopt_info", "not a layout file"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(path, tmp_path, change, words):
    (copy := tmp_path / "copy.gpkg").write_bytes(path.read_bytes())
    with contextlib.closing(sqlite3.connect(copy)) as database, database:
        database.execute(change)
    with pytest.raises(layoutopt.InputError, match=words):
        layoutopt.load(copy)


def test_a_summary_has_the_same_figures_and_no_tables(parcels, path, tmp_path):
    summary = layoutopt.design(parcels, tmp_path / "summary.gpkg", roads=150, summary_only=True)
    assert summary.tables.empty
    assert summary.parcels.equals(layoutopt.load(path).parcels)


def test_whole_numbers_with_blanks_keep_every_digit(tmp_path):
    columns = {"ref": pd.array([2**60 + 1, None], "Int64"), "wet": pd.array([None, True], "boolean")}
    layout = layoutopt.design(on_map(star(1), shapely.box(900, 0, 915, 15), **columns), tmp_path / "a.gpkg")
    again = layoutopt.load(layout.save(tmp_path / "b.gpkg")).parcels
    assert (again["ref"].tolist(), again["wet"].tolist()) == ([2**60 + 1, pd.NA], [pd.NA, True])
    layout.parcels["ref"] = [[1], [2]]
    with pytest.raises(layoutopt.OutputError, match="numbers, text and dates"):
        layout.save(tmp_path / "c.gpkg")
