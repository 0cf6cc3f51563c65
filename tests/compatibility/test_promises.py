"""What a release has offered still works."""

from pathlib import Path

import fiona
import pandas as pd
import pytest

import layoutopt
from tests.compatibility.names import RELEASED, public_names

HERE = Path(__file__).parent


def test_no_public_name_is_gone():
    assert set(RELEASED.read_text("utf-8").splitlines()) - public_names() == set()


def test_a_settings_file_of_format_1_still_designs(samples):
    layout = layoutopt.design(samples / "hill.gpkg", config=HERE / "format1.toml")
    assert layout.options["mount"].tolist() == ["tracker-1v", "own"]
    assert 500 <= layout.parcels["dc_kwp"][0] < 520


def test_a_layout_file_of_format_1_opens_whole(tmp_path):
    layout = layoutopt.load(HERE / "format1.gpkg")
    for name in ("parcels", "tables", "usable", "roads", "lost", "options"):
        with fiona.open(HERE / "format1.gpkg", layer=name) as stored:
            assert len(getattr(layout, name)) == len(stored) > 0
            assert set(stored.schema["properties"]) <= set(getattr(layout, name).columns)
    assert (layout.settings.costs.currency, layout.settings.module.power_w) == ("GBP", 700)
    assert layout.cash_flow()["npv"].iloc[-1] == pytest.approx(layout.parcels["npv"][0])
    layout.export("all", tmp_path)
    bill = pd.read_csv(tmp_path / "format1_bill_of_materials.csv")
    assert bill["cost"].sum() == pytest.approx(layout.parcels["capex"][0], abs=0.01)


def test_a_settings_file_of_format_2_still_designs(samples):
    layout = layoutopt.design(samples / "hill.gpkg", config=HERE / "format2.toml")
    assert (layout.parcels["status"][0], layout.settings.module.power_w) == ("ok", 620)
    assert set(layout.equipment["kind"]) == {"inverter", "station"}


def test_a_layout_file_of_format_2_opens_whole_and_updates(tmp_path):
    layout = layoutopt.load(HERE / "format2.gpkg")
    for name in [
        "parcels",
        "tables",
        "roads",
        "options",
        "notes",
        "costs",
        "fence",
        "strings",
        "equipment",
        "cables",
        "trenches",
        "grading",
    ]:
        with fiona.open(HERE / "format2.gpkg", layer=name) as stored:
            assert len(getattr(layout, name)) == len(stored) > 0, name
            assert set(stored.schema["properties"]) <= set(getattr(layout, name).columns)
    assert layout.costs["cost"].sum() == pytest.approx(layout.parcels["capex"][0])
    updated = layoutopt.update(HERE / "format2.gpkg", tmp_path / "updated.gpkg")
    assert updated.tables.geom_equals(layout.tables.geometry).all()
    assert updated.parcels["capex"][0] == pytest.approx(layout.parcels["capex"][0], rel=1e-4)
