"""The command, and its page in a real browser."""

import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import layoutopt
from layoutopt.cli import app

SMALL = {"study.steps": 3, "study.sensitivity": {}}
MARKUP = "<img src=x onerror=alert(1)>$x^$"


def test_the_plugins_call_on_a_parcel_with_markup_for_a_name(tmp_path, open_page):
    land = shapely.box(640_000, 4_565_000, 640_100, 4_565_080)
    gpd.GeoDataFrame({"parcel": [MARKUP]}, geometry=[land], crs=25830).to_file(tmp_path / "in.gpkg")
    settings = [
        "study.steps=4",
        "study.figures=npv",
        "costs.currency=<b>$x^$</b>",
        "study.sensitivity.costs.fixed_sum=[0, 9]",
    ]
    call = ["study", str(tmp_path / "in.gpkg"), "-o", str(tmp_path / "s.html"), "--json", "--progress", "--tilt", "25"]
    run = CliRunner().invoke(app, [*call, *(f"--set={each}" for each in settings)], catch_exceptions=False)
    record = json.loads(run.stdout)
    assert (run.exit_code, record["parcel"], record["mount"]) == (0, MARKUP, "fixed-2v")
    assert "Progress: 100%" in run.stderr
    tables = ["designs", "sensitivity", "surface", "tilt_azimuth", "tilt_gcr"]
    assert record["files"] == [str(tmp_path / f"s_{name}.csv") for name in tables]
    designs = pd.read_csv(tmp_path / "s_designs.csv", index_col="design")
    assert designs.loc["optimum"].to_dict() == pytest.approx(record["optimum"], abs=1e-6)

    page = open_page(record["path"])
    assert page.inner_text("h1") == f"Parcel {MARKUP}"
    assert page.locator("img, b").count() == 0
    assert "<b>$x^$</b>" in page.text_content("#tilt_gcr figure")
    assert f"{record['optimum']['pitch_m']:.2f}" in page.inner_text(".cards")
    assert page.locator("#tilt_gcr figure svg, #tilt_azimuth figure svg, #surface figure svg").count() == 4
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_the_summary_of_a_tracker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call = "study --lat 41.23 --lon -1.35 --mount tracker-1v --set study.steps=3 --set study.figures=lcoe"
    run = CliRunner().invoke(app, call.split(), catch_exceptions=False)
    assert "5.055" in run.stdout  # the rule's pitch in Barbón et al. (2023)
    assert "Choosing the best pitch lowers the LCOE" in run.stdout
    assert "Limit of rotation" in (tmp_path / "study.html").read_text("utf-8")


def test_figures_that_do_not_exist_or_do_not_vary_are_said_so(tmp_path):
    changes = {"study.array": "roof", "study.figures": ["payback", "modules"], "finance.tariff": 1}
    found = layoutopt.study(None, tmp_path / "s.html", lat=46, lon=6, objective="payback", set=SMALL | changes)
    text = (tmp_path / "s.html").read_text("utf-8")
    assert "No design here has this figure" in text and "at every point" in text
    assert "never pays back" in found.message and ">nan" not in text.lower()


def test_in_the_polar_night_every_surface_is_capped(tmp_path):
    found = layoutopt.study(None, tmp_path / "s.html", lat=69.6, lon=19, tilt=30, set=SMALL | {"study.figures": "lcoe"})
    assert found.maps["surface"]["capped"].all()
    assert "pitch capped" in (tmp_path / "s.html").read_text("utf-8")


def test_a_users_file_is_left_alone(tmp_path):
    (tmp_path / "s_designs.csv").write_text("mine")
    changes = SMALL | {"study.array": "single-row", "study.figures": "yield"}
    with pytest.raises(layoutopt.OutputError, match="left alone"):
        layoutopt.study(None, tmp_path / "s.html", lat=46, lon=6, set=changes)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("s_designs.csv", "mine")]
