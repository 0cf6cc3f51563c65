import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

from layoutopt.export import package, workbook
from tests.export import layouts, wired


def sheets(path):
    """As a reader that calculates nothing sees them."""
    found = pd.read_excel(path, None, header=4, engine="calamine", keep_default_na=False, na_values=[""])
    return {name: frame.dropna(how="all") for name, frame in found.items()}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return wired.plant().export("xlsx", tmp_path_factory.mktemp("xlsx"))[0]


@pytest.fixture(scope="module")
def batch_book(tmp_path_factory):
    return wired.little_plants().export("xlsx", tmp_path_factory.mktemp("xlsx"))[0]


def test_the_bill_is_the_costs_layer_and_sums_to_the_investment(book):
    layout, found = wired.plant(), sheets(book)
    bill = found["Bill of quantities"]
    assert bill["Item"][:-1].tolist() == layout.costs["item"].tolist()
    assert (bill["Quantity"] * bill["Unit price, EUR"])[:-1].tolist() == pytest.approx(layout.costs["cost"].tolist())
    for name in ("Bill of quantities", "Totals by group"):
        *lines, total = found[name]["Cost, EUR"]
        assert [sum(lines), total] == pytest.approx([layout.parcels["capex"][0]] * 2)


def test_each_cost_is_its_own_rows_quantity_times_its_price(book):
    *lines, _, total = openpyxl.load_workbook(book)["Bill of quantities"].iter_rows(min_row=6)
    for *_, quantity, _, price, cost in lines:
        assert (cost.value, price.data_type) == (f"={quantity.coordinate}*{price.coordinate}", "n")
    assert total[-1].value == f"=SUM(G6:G{lines[-1][0].row + 1})"


@pytest.mark.skipif(not shutil.which("ssconvert"), reason="needs Gnumeric")
def test_a_spreadsheet_carries_a_new_price_into_every_total(batch_book, tmp_path):
    layout, book = wired.little_plants(), openpyxl.load_workbook(batch_book)
    line = layout.costs.query("parcel == 'a*'").iloc[0]
    book["Bill of quantities"].cell(6 + line.name, 6).value += 10
    book.save(tmp_path / "priced.xlsx")
    subprocess.run(["ssconvert", "--recalc", "priced.xlsx", "done.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    found, capex, more = sheets(tmp_path / "done.xlsx"), layout.parcels["capex"][:3], 10 * line["quantity"]
    assert found["Totals by parcel"]["Cost, EUR"][:3].tolist() == pytest.approx(capex.add([0, 0, more]).tolist())
    for name in ("Bill of quantities", "Totals by group", "Totals by parcel"):
        assert found[name]["Cost, EUR"].iloc[-1] == pytest.approx(capex.sum() + more)


def test_the_schedules_hold_every_cable_and_string(book):
    layout, found = wired.plant(), sheets(book)
    cables = found["Cable schedule"].set_index("Cable").loc[layout.cables["cable_id"]]
    for title, key in {"To": "to_id", "Length, m": "length_m", "Size, mm²": "size_mm2", "Drop, %": "drop_pct"}.items():
        assert cables[title].tolist() == pytest.approx(layout.cables[key].tolist())
    strings = found["String schedule"].set_index("String").loc[layout.strings["string_id"]]
    assert strings["Table"].tolist() == layout.strings["table_id"].tolist()
    assert strings["Feeds"].tolist() == cables["To"][strings["Cable"]].tolist()
    assert found["String schedule"]["Modules"].iloc[-1] == layout.parcels["modules"][0]
    # The bill counts single conductors: two to a DC run, and three to any other.
    for _, row in found["Cable totals"].iterrows():
        billed = layout.costs.set_index("item")["quantity"][
            f"{row['Kind']}, {row['Size, mm²']:g} mm² {row['Material']}"
        ]
        assert billed == pytest.approx(row["Length, m"] * (2 if row["Kind"] == "String cable" else 3))


def test_users_text_stays_text_and_every_sheet_is_marked_preliminary(book, batch_book):
    for sheet in openpyxl.load_workbook(book):
        assert "Preliminary design" in sheet["A2"].value
        assert {cell.data_type for cell in sheet["A"] if cell.value is not None} == {"s"}
    assert sheets(book)["Equipment"]["Parcel"][0] == wired.NAME
    assert sheets(batch_book)["Totals by parcel"]["Parcel"].tolist() == ["<r>a</r>", "A*", "a*", "Total"]


def test_without_electrics_there_is_a_bill_and_no_schedule(tmp_path):
    for layout in (layouts.batch(), layouts.design([layouts.field()], summary_only=True)):
        found = sheets(layout.export("xlsx", tmp_path)[0])
        assert found["Bill of quantities"]["Cost, EUR"].iloc[-1] == pytest.approx(layout.parcels["capex"].sum())
        assert "Cable schedule" not in found


def test_a_long_schedule_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 100)
    found = sheets(wired.plant().export("xlsx", tmp_path)[0])
    assert len(found["Cable schedule"]) + len(found["Cable schedule 2"]) == len(wired.plant().cables)


def test_all_keeps_a_batchs_drawings_and_schedules_to_the_best_and_says_so(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(package, "MOST_FEATURED", 1)
    monkeypatch.setattr("layoutopt.export.FOR_BUILDING", ())
    monkeypatch.setattr("layoutopt.export.FOR_READING", ())
    layout = wired.little_plants()
    best = layout.parcels["parcel"][layout.parcels["lcoe_mwh"].idxmin()]
    paths = layout.export("all", tmp_path)
    found = sheets(layouts.one(tmp_path, ".xlsx"))
    assert sorted(path.suffix for path in paths) == [".dxf", ".pdf", ".svg", ".xlsx"]
    assert (set(found["Cable schedule"]["Parcel"]), len(found["Totals by parcel"])) == ({best}, 4)
    assert "the best 1 of 3 plants" in caplog.text
