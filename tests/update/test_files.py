"""What `update`, `design` and `export` do to files that hold a user's work."""

import contextlib
import datetime
import json
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import fiona
import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from typer.testing import CliRunner

import layoutopt
from layoutopt.cli import app
from layoutopt.layoutfile import graft, writer
from tests.lands import local_crs, on_map, write_raster
from tests.update.support import FIGURES, LAND, faults, moved, rewrite

OLD = Path(__file__).parents[1] / "compatibility"
MINE = on_map(shapely.Point(1, 2), shapely.Point(3, 4), lat=10, lon=10, label=["a", "b"])


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "plant.gpkg"
    layoutopt.design(LAND.assign(owner="Ana"), path, mount="tracker-1v")
    return path


@pytest.fixture
def path(original, tmp_path):
    return Path(shutil.copy(original, tmp_path))


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def assert_mine_is_whole(path, layer="mine"):
    found = gpd.read_file(path, layer=layer)
    assert found.crs.equals(MINE.crs)
    assert (found["label"].tolist(), found.geometry.tolist()) == (["a", "b"], MINE.geometry.tolist())
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize("output", [None, "new.gpkg", "other.gpkg"])
def test_a_users_columns_and_layers_stay(path, output):
    def change(tables):
        return tables[1:].assign(lot=pd.array([None, 2**60 + 1] + [7] * (len(tables) - 3), "Int64"), note="it's")

    rewrite(path, change)
    MINE.to_file(path, layer="mine")
    MINE.to_file(path.with_name("other.gpkg"), layer="theirs")
    sql(path, "ALTER TABLE usable ADD COLUMN checked DATE DEFAULT '2026-03-01'")
    new = layoutopt.update(path, target := output and path.with_name(output))
    assert (new.tables["lot"][:3].tolist(), set(new.tables["note"])) == ([pd.NA, 2**60 + 1, 7], {"it's"})
    assert (new.parcels["owner"][0], sql(target or path, "SELECT checked FROM usable")) == ("Ana", [("2026-03-01",)])
    assert new.usable["checked"][0].date() == datetime.date(2026, 3, 1)
    assert_mine_is_whole(target or path)
    if output == "other.gpkg":
        assert_mine_is_whole(target, "theirs")
    assert gpd.read_file(target or path, layer="tables", bbox=(-20, -20, 20, 20)).crs.equals(local_crs())
    assert len(gpd.read_file(target or path, layer="tables", bbox=(-20, -20, 20, 20))) in range(8, 20)
    assert {each.name for each in path.parent.iterdir()} == {path.name, "other.gpkg", output or path.name}


def test_an_update_keeps_each_tables_fid_and_the_spatial_index_true(path):
    sql(path, "DELETE FROM tables WHERE fid = 2")
    layout = layoutopt.load(path)
    layout.tables = moved(layout.tables, [0], east=-500).set_geometry("geometry")
    layoutopt.update(layout, path)
    assert sql(path, "SELECT fid, table_id FROM tables LIMIT 2") == [(1, 1), (3, 3)]
    assert gpd.read_file(path, layer="tables", bbox=(-700, -99, -400, 99))["table_id"].tolist() == [1]
    assert pyogrio.read_info(path, layer="notes")["features"] == len(layoutopt.load(path).notes) > 1


def test_a_new_design_keeps_other_layers_and_styles_and_needs_no_copy(path, caplog):
    MINE.to_file(path, layer="mine")
    MINE.to_file(path, layer="roads")
    sql(path, "UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = 'tables'")
    sql(path, "INSERT INTO layer_styles (f_table_name, styleName, useAsDefault) VALUES ('tables', 'own', 1)")
    assert len(layoutopt.design(LAND, path, mount="fixed-2v", roads=100).roads)
    assert_mine_is_whole(path)
    assert_mine_is_whole(path, "roads_own")
    assert "roads is now called roads_own" in caplog.text
    assert sql(path, "SELECT styleName FROM layer_styles WHERE useAsDefault AND f_table_name = 'tables'") == [("own",)]
    assert list(path.parent.iterdir()) == [path]
    layoutopt.design(LAND, path, mount="fixed-2v")
    assert "roads" not in fiona.listlayers(path)


@pytest.mark.parametrize("is_updated", [False, True])
def test_tables_that_were_edited_are_copied_before_a_new_design(path, caplog, is_updated):
    rewrite(path, lambda tables: moved(tables, [3], north=0.01))
    edited = gpd.read_file(path, layer="tables").geometry
    if is_updated:
        layoutopt.update(path)
    layoutopt.design(LAND, path, mount="fixed-2v")
    assert str(copy := path.with_name("plant.edited.gpkg")) in caplog.text
    assert layoutopt.load(copy).tables.geom_equals(edited).all()
    layoutopt.design(LAND, path, mount="fixed-1v")
    assert len(list(path.parent.iterdir())) == 2


def test_a_write_that_breaks_off_leaves_the_old_layout_whole(path, monkeypatch):
    def breaking(database, name, frame, real=writer.replace_rows):
        real(database, name, frame)
        database.execute("SELECT 1" if name != "details" else "broken")

    monkeypatch.setattr(graft, "_restyle", lambda database, _: database.execute("broken"))
    monkeypatch.setattr(writer, "replace_rows", breaking)
    with pytest.raises(layoutopt.OutputError):
        layoutopt.update(path, set={"costs.fixed_sum": 1e6})
    with pytest.raises(layoutopt.OutputError):
        layoutopt.design(LAND, path, set={"costs.fixed_sum": 1e6})
    assert layoutopt.load(path).settings.costs.fixed_sum == 0
    assert not layoutopt.load(path)._contents.edited()


def test_a_program_that_has_the_file_open_sees_the_update(path):
    script = (
        "import sqlite3, sys; gis = sqlite3.connect(sys.argv[1]); gis.execute('PRAGMA journal_mode = WAL')\n"
        "for _ in 1, 2: print(*gis.execute('SELECT capex FROM parcels').fetchall()[0], flush=True); sys.stdin.read(1)"
    )
    with subprocess.Popen([sys.executable, "-c", script, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as gis:
        before = float(gis.stdout.readline())
        layoutopt.update(path, set={"costs.fixed_sum": 1e6})
        assert float(gis.communicate(b"..")[0]) == pytest.approx(before + 1e6)


def test_export_of_an_edited_file_leaves_it_alone_and_has_no_stale_figure(path, caplog):
    layoutopt.load(path).export("shp", path.parent / "before")
    assert not caplog.text
    rewrite(path, lambda tables: moved(tables[5:], [6], east=4.5))
    before = path.read_bytes()
    layoutopt.load(path).export(["shp", "csv"], out := path.parent / "after")
    assert path.read_bytes() == before
    assert "layoutopt update" in caplog.text
    assert "cannot be built as it is: table 9 overlaps table 7" in caplog.text
    for kind in ("shp", "csv"):
        assert "table 9 overlaps table 7" in (out / f"plant_{kind}_notes.txt").read_text("utf-8")
    row = layoutopt.update(path).parcels.iloc[0]
    assert gpd.read_file(out / "plant_boundary.shp")[FIGURES].iloc[0].tolist() == pytest.approx(row[FIGURES].tolist())
    assert pd.read_csv(out / "plant_bill_of_materials.csv")["cost"].sum() == pytest.approx(row["capex"], abs=0.01)


def test_files_that_are_left_from_another_state_of_the_plant_get_a_warning(path, caplog):
    layoutopt.load(path).export("kmz", out := path.parent / "package")
    layoutopt.design(LAND, mount="fixed-2v").export("kmz", out)  # another layout's files are not in question
    layoutopt.update(path).export("csv", out)
    assert not caplog.text
    layoutopt.update(path, set={"costs.fixed_sum": 1e6}).export("csv", out)
    assert "files of an earlier design or choice of parcels: plant.kmz. Export" in caplog.text
    caplog.clear()
    layoutopt.load(path).export("kmz", out)
    assert not caplog.text


def test_the_command_exits_1_for_an_error_and_writes_the_file(path):
    assert CliRunner().invoke(app, ["update", str(path)]).exit_code == 0
    rewrite(path, lambda tables: moved(tables, [0], east=-50))
    result = CliRunner().invoke(app, ["update", str(path), "--json", "--to", "csv"])
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "ok")
    assert "Fault: table 1 is not wholly on the parcel" in result.stderr
    assert pyogrio.read_dataframe(path, layer="notes")["code"][0] == "off-land"


def test_a_plant_that_an_edit_left_behind_another_mount_is_not_called_the_best(tmp_path):
    layoutopt.design(LAND, path := tmp_path / "plant.gpkg")
    assert "LCOE against the best" in CliRunner().invoke(app, ["update", str(path)]).stdout
    rewrite(path, lambda tables: tables[:3])
    assert "LCOE against the chosen" in CliRunner().invoke(app, ["update", str(path)]).stdout


def test_terrain_and_prices_are_found_after_the_folder_moves_or_else_asked_for(tmp_path, monkeypatch):
    (data := tmp_path / "project" / "data").mkdir(parents=True)
    write_raster(data / "dem.tif", lambda x, y: 500 + 0.02 * x)
    (data / "prices.csv").write_text("price\n" + "60\n" * 8760)
    monkeypatch.chdir(data.parent)
    old = layoutopt.design(
        LAND, "out/plant.gpkg", mount="fixed-2v", dem="data/dem.tif", set={"finance.tariff": str(data / "prices.csv")}
    )
    figures = old.parcels[FIGURES]
    monkeypatch.chdir(tmp_path)
    home = data.parent.rename(tmp_path / "moved")
    pd.testing.assert_frame_equal(
        layoutopt.update(path := home / "out/plant.gpkg").parcels[FIGURES], figures, rtol=1e-4
    )
    elsewhere = (home / "data/dem.tif").rename(tmp_path / "survey.tif")
    with pytest.raises(layoutopt.InputError, match=r"dem\.tif, which is not there.*--dem FILE"):
        layoutopt.update(path)
    layoutopt.update(path, dem=elsewhere)
    assert layoutopt.update(path).settings.terrain.dem == str(elsewhere)


def test_a_file_of_format_1_updates_and_exports(tmp_path, samples, caplog):
    path = Path(shutil.copy(OLD / "format1.gpkg", tmp_path))
    sql(path, "ALTER TABLE parcels ADD COLUMN pr TEXT DEFAULT 'mine'")
    MINE.to_file(path, layer="notes")
    old = layoutopt.load(path)
    assert old.costs["cost"].sum() == pytest.approx(old.parcels["capex"][0])
    new = layoutopt.update(path, tmp_path / "new.gpkg", dem=samples / "hill.tif", to="csv")
    same = ["tables", "modules", "usable_ha", "capex"]
    pd.testing.assert_frame_equal(new.parcels[same], old.parcels[same], rtol=1e-4)
    pd.testing.assert_frame_equal(
        new.piles[["ground_m", "offset_m"]], old.piles[["ground_m", "offset_m"]], rtol=0, atol=0.02
    )
    assert set(faults(new)["code"]) <= {"ground-clearance"}
    assert (new.parcels["in_pr"][0], sql(tmp_path / "new.gpkg", "SELECT value FROM layoutopt_info")[0]) == (
        "mine",
        ("2",),
    )
    assert_mine_is_whole(tmp_path / "new.gpkg", "notes_own")

    shutil.copy(samples / "hill.tif", tmp_path)
    rewrite(path, lambda tables: moved(tables, [0], north=0.5))
    layoutopt.load(path).export("csv", tmp_path / "edited")
    assert "was edited" in caplog.text
