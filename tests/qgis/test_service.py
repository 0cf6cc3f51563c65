"""The engine on its pipes, through the plugin's own client."""

import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import psutil
import pytest
import shapely

import layoutopt
from layoutopt.service import fields
from layoutopt.service.summary import totals
from layoutopt.settings import Settings, load_settings
from qgis_plugin.panel.figures import figure

ROOT = Path(__file__).parents[2]
# It stands in for QGIS: it starts the engine, and has it design into a file.
PARENT = """
import os, sys
from qgis_plugin.engine.client import Client
client = Client(sys.executable, os.environ)
print(client.process.pid, flush=True)
entries = {"layout.mount": "tracker-1v", "layout.pitch": "12", "project.preset": "reference"}
client.ask("design", dict(parcels=sys.argv[1], layout=sys.argv[2], entries=entries, config="", given={}, exclusions=[]))
"""


def square(x, side):
    return shapely.box(461000 + x, 4377000, 461000 + x + side, 4377000 + side)


@pytest.mark.skipif(sys.platform == "win32", reason="it uses signals")
def test_killing_qgis_during_a_write_ends_the_engine_and_leaves_the_last_layout(tmp_path):
    land, path = tmp_path / "land.gpkg", tmp_path / "plant.gpkg"
    gpd.GeoSeries([square(0, 150)], crs=25830).to_file(land)
    before = layoutopt.design(land, path, mount="tracker-1v").tables
    command, variables = [sys.executable, "-c", PARENT, land, path], os.environ | {"PYTHONPATH": str(ROOT)}
    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.execute("BEGIN")  # so that the write begins, and cannot end
        reader.execute("SELECT * FROM tables").fetchone()
        with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE) as parent:
            engine = psutil.Process(int(parent.stdout.readline()))
            while not Path(f"{path}-journal").exists():
                assert parent.poll() is None
                time.sleep(0.02)
            assert not engine.net_connections("inet"), "it has no port"
            parent.send_signal(signal.SIGKILL)
        _, alive = psutil.wait_procs([engine], timeout=5)
        assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    after = layoutopt.load(path)
    assert after.tables.equals(before) and after.parcels["tables"][0] == len(before)


def test_the_fields_are_the_settings_that_the_panel_promises():
    found = {field["key"]: field for field in fields.form_fields(fields.form_settings({}, None, {}))}
    first = "layout.mount layout.pitch layout.setback_m module.file inverter.file weather.source electrical.layout"
    assert all(found[key]["group"] for key in first.split())
    assert {key for labels in fields._FIRST.values() for key in labels} <= set(found), "a setting was renamed"
    assert (found["project.preset"]["value"], found["layout.pitch"]["words"]) == ("utility", ["rule", "best"])
    kinds = {"module.file": "file", "terrain.grading": "switch", "electrical.layout": "choice", "layout.tilt": "text"}
    assert {key: found[key]["kind"] for key in kinds} == kinds


@pytest.mark.parametrize("preset", ["reference", "utility"])
def test_typing_what_each_field_shows_changes_nothing(preset):
    settings = load_settings(preset=preset)
    entries = {field["key"]: field["value"] for field in fields.form_fields(settings)}
    assert fields.form_settings(entries, None, {}) == settings


def test_entries_are_read_as_people_type_them(tmp_path):
    config = tmp_path / "mine.toml"
    config.write_text("[layout]\nsetback_m = 9\ngcr = 0.3\n")
    entries = {"layout.pitch": " 6,5 ", "costs.currency": "1e3", "costs.module_per_w": "0,125", "layout.tilt": ""}
    settings = fields.form_settings(entries, str(config), {})
    assert (settings.layout.pitch, settings.layout.setback_m, settings.project.preset) == (6.5, 9, "utility")
    assert (settings.costs.currency, settings.costs.module_per_w) == ("1e3", 0.125)
    with pytest.raises(layoutopt.SettingsError, match=r"Write 1500 or 1\.500"):
        fields.form_settings({"costs.fixed_sum": "1,500"}, None, {})
    wanted = Settings(finance={"tariff": 70}, layout={"pitch": 9})
    assert fields.changed_figures(Settings(), wanted) == {"finance.tariff": 70}


def test_the_totals_are_those_of_one_plant_with_all_the_cash_flows():
    land = gpd.GeoSeries([square(0, 100), square(200, 3), shapely.box(461000, 5377000, 461300, 5377200)], crs=25830)
    layout = layoutopt.design(land, mount="fixed-2v", jobs=1)
    found, built = totals(layout.parcels), layout.parcels[layout.parcels["status"] == "ok"]
    flows = sum(layout.cash_flow(parcel) for parcel in built["parcel"])
    worth = (1 + layout.settings.finance.discount_rate) ** -flows.index.to_numpy(float)
    cost = flows["income"] @ worth - flows["npv"].iloc[-1]
    assert found["lcoe_mwh"] == pytest.approx(cost / (flows["energy_mwh"] @ worth))
    assert found["pr"] == pytest.approx(1000 * built.energy_mwh.sum() / (built.poa_kwh_m2 * built.dc_kwp).sum())
    assert built.lcoe_mwh.min() < found["lcoe_mwh"] < built.lcoe_mwh.max()
    assert (found["parcels"], found["tables"], found["pitch_m"]) == (3, len(layout.tables), None)
    empty = totals(layout.parcels.iloc[1:2])
    assert (figure(empty, "mwp")[0], figure(empty, "lcoe_mwh")[0]) == ("0.00", "–")
