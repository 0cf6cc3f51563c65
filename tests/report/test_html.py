"""What the report says, read without a browser."""

import functools
import html
import json
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely

import layoutopt
from layoutopt.equipment.mounts import build_mount
from layoutopt.model.mount import Rows
from layoutopt.report.notes import without_folders
from layoutopt.report.section import rule_sun, turned_deg
from layoutopt.settings import Settings
from tests.report.layouts import GEOD, SAMPLES, batch, design, field, hill, plant


@functools.cache
def report(layout, parcel=None):
    with tempfile.TemporaryDirectory() as folder:
        (path,) = layout.export("html", folder, parcel=parcel)
        return path.read_text("utf-8")


def words(page):
    body = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def table(page, name):
    found = re.search(rf'<table class="{name}">.*?</table>', page, re.S)[0]
    lines = [[words(cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.S)] for row in found.split("</tr>")]
    return {line[0]: line[1:] for line in lines[1:] if line}


def value(text):
    return float(text.replace(",", "").replace("−", "-").removesuffix(" %"))


def data(page):
    return json.loads(re.findall(r'<script type="application/json"[^>]*>(.*?)</script>', page, re.S)[-1])


def test_the_figures_are_the_layouts_and_add_up():
    page, row, options = report(plant()), plant().parcels.iloc[0], plant().options
    compared, costs, cash, losses = (table(page, name) for name in ("options", "investment", "cash", "losses"))
    assert [value(cell) for cell in compared["LCOE, EUR/MWh"]] == options["lcoe_mwh"].round(2).tolist()
    assert compared["LCOE against the chosen"].index("chosen") == options["chosen"].argmax()
    assert value(costs.pop("Investment")[-1]) == value(cash["0"][2]) == round(row["capex"])
    assert sum(value(line[-1]) for line in costs.values()) == pytest.approx(row["capex"], abs=4)
    assert value(cash["30"][-1]) == round(row["npv"])
    assert value(losses["AC losses"][-1]) == round(row["kwh_kwp"])
    assert value(losses["DC losses"][1]) == -10
    assert value(table(page, "monthly")["Yield, kWh/kWp"][-1]) == round(row["kwh_kwp"])
    assert "built-in climate" in words(page)


def test_the_same_layout_gives_the_same_bytes_from_its_file(tmp_path):
    assert report(layoutopt.load(plant().save(tmp_path / "plant.gpkg"))) == report(plant())


def test_the_plan_holds_each_table_in_ground_metres():
    plan, found = data(report(plant())), []
    for group in plan["tables"]:
        places = np.reshape(group["places"], (-1, 3))
        edges = np.reshape(group["shapes"], (-1, 2, 2))[places[:, 2]]
        found.append((places[:, :2].cumsum(axis=0) + edges.sum(axis=1) / 2) / 100)
    found = np.concatenate(found)
    middle = plant().parcels.centroid.to_crs(4326)[0]
    lon, lat = shapely.get_coordinates(plant().tables.centroid.to_crs(4326)).T
    bearing, _, metres = GEOD.inv(np.full(len(lon), middle.x), np.full(len(lon), middle.y), lon, lat)
    wanted = metres[:, None] * np.column_stack([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    assert len(found) == len(wanted)
    assert shapely.hausdorff_distance(shapely.multipoints(found), shapely.multipoints(wanted)) < 0.02


def test_a_tracker_at_the_rules_pitch_follows_the_sun_from_ten_to_two():
    """Barbón et al. (2023): 7.194 m for the 2V tracker at 41.23° N, where the rule's sun is at arccos(4.245/7.194)."""
    page = report(design([field(-1.35, 41.23)], mount="tracker-2v"))
    assert table(page, "periods")["21 December"][1:3] == ["10:00–14:00", "never"]
    for said in ("Pitch 7.19 m", "53.8° from the vertical", "Low edge 0.40 m", "Top edge 4.08 m"):
        assert said in words(page)


@pytest.mark.parametrize(("sun_deg", "backtrack", "angle_deg"), [(40, True, 40), (75, True, 16.17), (75, False, 60)])
def test_the_sections_tracker_stands_as_pvlib_turns_it(sun_deg, backtrack, angle_deg):
    import pvlib

    mount = build_mount("tracker-1v", Settings())
    theirs = pvlib.tracking.singleaxis(sun_deg, 270, 0, 180, max_angle=60, backtrack=backtrack, gcr=0.5)
    assert theirs["tracker_theta"] == pytest.approx(angle_deg, abs=0.01)
    assert turned_deg(Rows(mount, 0, 180, 4.22), sun_deg, backtrack=backtrack) == pytest.approx(angle_deg, abs=0.01)


def test_the_rules_sun_at_noon_is_the_latitude_and_the_tilt_of_the_earth():
    mount = build_mount("fixed-2v", Settings())
    assert rule_sun(Rows(mount, 20, 0, 8), -30, 0) == pytest.approx((53.45, 0))
    assert rule_sun(Rows(mount, 20, 180, 8), -30, 0).angle_deg is None


def test_southern_rows_with_a_search_a_load_and_no_payback():
    prices = {"finance.load_kw": 100, "finance.tariff": 0, "finance.buy_price": [1] * 12, "costs.currency": "$<$"}
    layout = design([field(151, -33)], mount="fixed-2v", pitch="best", set=prices)
    page, option = report(layout), layout.options.iloc[0]
    text = words(page)
    assert "Facing north, 0.0°" in text
    assert "← north" in text
    assert "trackers through the year" not in text
    assert "IRR – It never pays back in 30 years." in text
    assert "The site's load 876 MWh" in text
    assert "thousand $<$" in text
    rule = design([field(151, -33)], mount="fixed-2v", set=prices).parcels.iloc[0]
    assert table(page, "search")["LCOE, $<$/MWh"] == [f"{rule['lcoe_mwh']:.2f}", f"{option['lcoe_mwh']:.2f}"]
    assert f"lowered the LCOE by {100 - 100 * option['lcoe_mwh'] / rule['lcoe_mwh']:.2f} %" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)


def test_a_summary_of_domes_on_another_datum_with_an_idle_load():
    options = {"mount": "dome-1v", "summary_only": True, "out_crs": 27700, "set": {"finance.load_kw": 0}}
    text = words(report(design([field(-1.5, 52)], **options)))
    for said in ("no tables to draw", "no monthly figures", "east and west", "British National Grid", "OSGB36"):
        assert said in text
    assert re.search(r"stated accuracy [12] m: too coarse for staking out", text)


def test_trackers_in_the_polar_night():
    page = report(design([field(25, 69)], set={"tracker.backtrack": False}))
    assert table(page, "periods")["21 December"] == ["polar night", "never", "never", "never"]
    assert table(page, "periods")["21 June"][0] == "0:00–24:00"
    assert "No sun is drawn" in words(page)


def test_the_relief_is_shown_and_the_raster_goes_by_its_name():
    page = report(hill())
    assert data(page)["contours"]
    assert len(data(page)["tables"][-1]["places"]) == 3 * hill().tables["shaded"].sum()
    assert f"Lost to the relief {hill().lost['area_ha'].sum():.2f} ha" in words(page)
    assert "terrain.dem hill.tif" in words(page)
    assert SAMPLES.name not in page


def test_no_folder_is_shown(tmp_path):
    import pvlib

    folder = tmp_path / "secret client, 2; x"
    folder.mkdir()
    shutil.copy(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV", folder / "town.csv")
    shutil.copy(SAMPLES / "obstacles.gpkg", folder)
    exclude = {"path": folder / "obstacles.gpkg", "layer": "obstacles", "buffer": 7}
    options = {"weather": folder / "town.csv", "exclude": exclude, "set": {"weather.cache_dir": str(folder)}}
    page = report(design([field(-80, 36.1)], **options))
    assert "secret" not in page
    assert "town.csv" in page
    assert "7 m The distance from obstacles.gpkg, layer obstacles" in words(page)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("/home/ana b/wx/a.epw cannot be read, nor /tmp/b.csv", "a.epw cannot be read, nor b.csv"),
        (r"no file 'C:\Users\Ana B\a.tif'", "no file 'a.tif'"),
        (r"in \\server\share\a.tif", "in a.tif"),
        ("ETRS89 / UTM zone 30N, 5 EUR/MWh or kWh/m2/day, parcel ../x", None),
    ],
)
def test_folders_leave_messages(message, shown):
    assert without_folders([message], Settings()) == [shown or message]


@pytest.mark.parametrize(("parcel", "said"), [("tiny", "No table fits"), ("nowhere", "could not be designed")])
def test_a_parcel_with_no_plant_says_why(parcel, said):
    text = words(report(batch(), parcel))
    assert said in text
    assert "Cash flow" not in text


def test_the_report_of_an_edited_plant_has_its_new_figures(tmp_path):
    layout = design([field(0, 40)], mount="fixed-2v")
    layout.tables = layout.tables[1:]
    page = layout.export("html", tmp_path)[0].read_text("utf-8")
    assert f"{layout.tables['modules'].sum():,} of 430 W" in words(page)


def test_a_batch_on_the_antimeridian_stays_together():
    layout = design([field(179.9, -16.5, 12, 12), field(-179.9, -16.5, 12, 12)])
    west, east = data(report(layout))["map"]["x"]
    assert east - west == pytest.approx(0.2 * 111_195, abs=5)
