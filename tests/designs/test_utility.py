"""Whole designs with the `utility` preset, equipment files, and the verdict."""

import functools
import sqlite3

import geopandas as gpd
import pytest

import layoutopt
from benchmarks.built_plants import power_ratios
from layoutopt.export.bill import bill_of_materials
from tests.report.layouts import design, field
from tests.settings.equipment import OND, PAN

SPAIN, MINNESOTA = field(-0.9, 41.65, 150, 220), field(-93.5, 45, 150, 220)


@functools.cache
def small(electrical):
    return design([SPAIN], preset="utility", electrical=electrical, set=["costs.plant_per_kwp=7"])


def costs_of(layout):
    return layout.costs.set_index("item")["cost"]


def verdicts(layout, code):
    return layout.notes["text"][layout.notes["code"] == code].tolist()


@pytest.mark.parametrize("electrical", ["string", "none"])
def test_the_investment_is_whole_and_nothing_counts_twice(electrical):
    layout = small(electrical)
    row, costs = layout.parcels.iloc[0], costs_of(layout)
    assert costs.sum() == pytest.approx(row["capex"])
    assert ("Electrics, not itemised" in costs, "String inverters" in costs) == (
        electrical == "none",
        electrical != "none",
    )
    assert costs["Balance of system"] == pytest.approx(7 * row["dc_kwp"])
    assert costs["Grid connection"] == pytest.approx(70 * row["ac_kw"])
    assert costs["Mounting labour"] == pytest.approx(24 * row["modules"])
    assert costs["Plant control units"] == 16_200
    piles = layout.tables["modules"].map({84: 11, 56: 9, 28: 5}).sum()
    assert costs["Piles, driven"] == pytest.approx(90 * piles)
    assert costs["Contingency"] == pytest.approx(0.05 * costs.drop(["Contingency", "Land"]).sum())
    assert costs.drop("Module of 620 W").max() < row["capex"] / 4
    bill = bill_of_materials(layout._contents)
    assert bill["quantity"][bill["item"].str.startswith("Pile")].sum() == piles


def test_the_yield_has_the_designs_wiring_and_its_ratios():
    row = small("string").parcels.iloc[0]
    assert "MV wiring" in small("string").losses().index and "MV wiring" not in small("none").losses().index
    assert small("string").monthly()["kwh_kwp"].sum() == pytest.approx(row["kwh_kwp"])
    assert row["pr"] == pytest.approx(row["kwh_kwp"] / row["poa_kwh_m2"])
    assert row["p90_mwh"] == pytest.approx(row["energy_mwh"] * (1 - 1.2816 * 0.08573), rel=1e-4)
    assert row["equity_irr"] == row["irr"]


def test_each_parcel_has_the_tables_of_its_own_string_and_an_update_keeps_them(tmp_path):
    path, names = tmp_path / "two.gpkg", ["mild", "cold"]
    layout = design([SPAIN, MINNESOTA], names, output=path, preset="utility", electrical="none")
    longest = layout.tables.groupby("parcel")["modules"].max()
    assert (longest["mild"], longest["cold"]) == (84, 81)  # strings of 27 hold from -15 to -31 °C
    with sqlite3.connect(path) as database:
        [(style,)] = database.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = 'tables'")
    assert all(kind in style for kind in layout.tables["kind"].unique())
    again = layoutopt.update(layout, set={"electrical.min_temp_c": -45, "costs.tracker_per_m2": 40})
    assert list(again.tables["kind"]) == list(layout.tables["kind"]) and not (again.notes["severity"] == "error").any()
    assert (again.parcels["capex"] > layout.parcels["capex"]).all()


def test_a_layout_outlives_its_equipment_files_and_reports_its_financing(tmp_path):
    (pan := tmp_path / "m.PAN").write_text(PAN.replace("007", "<b>7"), "utf-8")
    (ond := tmp_path / "i.OND").write_text(OND, "utf-8")
    financed = {"finance.debt_share": 0.6, "finance.tax_rate": 0.2, "finance.inverter_life_years": 12}
    path = tmp_path / "own.gpkg"
    first = design([SPAIN], output=path, preset="utility", module=pan, inverter=ond, set=financed).parcels.iloc[0]
    pan.unlink(), ond.unlink()
    layout = layoutopt.update(path, set={"finance.tariff": 55.0001})
    row, flows = layout.parcels.iloc[0], layout.cash_flow()
    assert row["dc_kwp"] == pytest.approx(row["modules"] * 0.545) and row["kwh_kwp"] == pytest.approx(first["kwh_kwp"])
    assert flows["cost"][12] - flows["cost"][11] == pytest.approx(35 * row["ac_kw"])
    assert flows["npv"].iloc[-1] == pytest.approx(row["npv"])
    assert (flows["equity"] / (1 + row["equity_irr"]) ** flows.index).sum() == pytest.approx(0, abs=0.01)
    page = layout.export("html", tmp_path)[0].read_text("utf-8")
    for words in ("Least DSCR", f"{flows['dscr'].min():.2f}", "P75", "First-year degradation", "&lt;b&gt;7", "±60"):
        assert words in page
    assert str(tmp_path) not in page


def test_equipment_that_does_not_go_together_is_noted(tmp_path):
    (ond := tmp_path / "i.OND").write_text(OND.replace("VMPPMax=1000", "VMPPMax=1500"), "utf-8")
    found = layoutopt.simulate(lat=41, lon=0, inverter=ond, electrical="central", set=["module.power_w=500"])
    assert "is a string inverter" in found.message and "give 430 W" in found.message


def test_a_tie_says_what_would_decide_it():
    both = {"mount": ["tracker-1v", "tracker-2v"], "preset": "utility", "electrical": "none"}
    layout = design([SPAIN], **both)
    best, rival = layout.options.sort_values("lcoe_mwh").itertuples()
    [text] = verdicts(layout, "mounts-tie")
    saving = float(text.split("it costs ")[1].split()[0]) * rival.dc_kwp
    # LCOE is linear in the investment, so that sum raises it by as much as the saving would lower it.
    dearer = design([SPAIN], **both | {"mount": rival.mount}, set={"costs.fixed_sum": saving})
    assert 2 * rival.lcoe_mwh - dearer.parcels["lcoe_mwh"][0] == pytest.approx(best.lcoe_mwh, abs=0.005)
    assert not verdicts(design([SPAIN], **both, set={"mounts.tracker-2v.steel_factor": 1.6}), "mounts-tie")


def test_the_best_lcoe_says_what_npv_it_gives_up():
    [text] = verdicts(design([SPAIN], pitch="best"), "npv-given-up")
    assert "at GCR 0.42" in text and "--objective npv" in text
    assert not verdicts(design([SPAIN], gcr=0.25, mount=["tracker-1v", "fixed-2v"], objective="npv"), "npv-given-up")


@pytest.mark.parametrize("kind", ["tracker", "fixed"])
def test_the_power_of_built_plants(shared, kind):
    assert 0.9 <= power_ratios(gpd.read_file(shared / "data/built/plants.gpkg"), kind).median() <= 1.1
