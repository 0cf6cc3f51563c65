"""The units of prices and loads. Each expected value is the SI prefix, or the cent, worked out by hand."""

import calendar
import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layoutopt.errors import InputError
from layoutopt.finance.market import Prices
from layoutopt.finance.profiles import from_rows
from layoutopt.io.tabular import parse_rows
from layoutopt.settings import load_settings

PRICES = {
    10: "Price (ct./kWh)|ct/kWh|Preis [Ct. / kWh]|Preis in Cent pro kWh|c€/kWh|€ct/kWh|€c/kWh|Price (Eurocent/kWh)|"
    "euro cents per kilowatt-hour|Rate (¢/kWh)|USc/kWh|Price (US¢/kWh)|p/kWh|Price (p per kWh)|pence/kWh|GBp/kWh|"
    "Tarif (Rp./kWh)|öre/kWh|Pris (øre/kWh)|Hinta (snt/kWh)|Cena (gr/kWh)|paise/kWh|Prix (cts €/kWh)|price_ct_kwh|"
    "Precio (céntimos/kWh)|Price (c/kW h)|Price (ct/kW·h)|Price (ct kWh-1)|Price per kWh (ct)|Price in cents (per kWh)|"
    "Unit rate (p/kWh inc VAT)|Preis (ct netto/kWh)|priceCtPerKwh|Cent/Kilowattstunde|Price (c EUR/kWh)|ct€/kWh",
    1000: "EUR/kWh|Price ($/kWh)|Price per kWh|£/kWh|R$/kWh|C$/kWh|Price (CHF/kWh)|price_kwh|Price (€ / K W H)|Rs./kWh|"
    "Price (kEUR/MWh)|Tariff (₹/kWh)|Price (EUR/kWhel)|Price/kWh|Cena (zł/kWh)",
    1: "price|Price (EUR/MWh)|P (EUR/MWh)|Zone C EUR/MWh|CT price ($/MWh)|Price (EUR)|price_eur_mwh|Price (2024)|"
    "Day-ahead Price [EUR/MWh]|Price (day-ahead, EUR/MWh)|mills/kWh|Price (net)|Price (A$/MWh)|LMP ($/MWhr)|Spot/MWh|"
    "Price (2024 USD/MWh)|Price DE/LU (€/MWh)|Zone W price|Prix HP|Price incl. 19% VAT|"
    "Deutschland/Luxemburg [€/MWh] Originalauflösungen",
    0.001: "Price (EUR/GWh)",
    0.01: "Price (ct/MWh)",
}
# For rows of half an hour.
LOADS = {
    1: "load|Load (kW)|Load (K W)|KW|load_kw|Load (kWe)|Load [kW_el]|kilowatts|Load (kWh/h)|Load (kW AC)|Meter 1 kW|"
    "HP load|Wing W load|Load 2024 kW|loadKw|Load / kW",
    1000: "Load (MWe)|Load (M W)|MWel|Load (Megawatt)|Load (MWac)|LoadMW|Demand in MW|Load (mw)|Load (MW, average)",
    1e6: "Load (GW)|GWe",
    1e-3: "Load (W)|load_w|Watts",
    2: "Load (kWh)|Load (kW h)|kW-hr|kilowatt hours|Load (kWh/30min)|Verbrauch (Kilowattstunden)|kWh per interval",
    2e6: "Load (GWh)",
    2e-3: "Energy (Wh)",
    1 / 24: "Load (kWh/day)",
}
UNKNOWN = {
    "price": "Price (EUR/therm)|Price ($/MMBtu)|Price (EUR/kW)|Price (ct)|Price in cents|Price (fils/kWh)|Price (%)|"
    "Price (EUR/100 kWh)|Price (xy/kWh)|Load (kW)|Load (MW)|EUR/GJ|Price (1000 EUR/MWh)|Price (EUR/MWh/h)|M€/MWh",
    "load": "Load (A)|Load (hp)|Load (%)|Load (p.u.)|Load (W/m2)|Load (kvar)|Load (BTU/h)|Load (kWth)|Load (1000 kW)|"
    "Price (EUR/MWh)|Load (kW/kWp)|Load (GJ)|Load (thousand kWh)|load_amps|Load (kWh/year)",
}


def read(name, kind, title=""):
    rows = [f"{i // 2}:{i % 2 * 3}0\t3" for i in range(48)]
    return from_rows(parse_rows("\n".join([title, f"time\t{name}", *rows]), "file.csv"), kind)


@pytest.mark.parametrize(("kind", "names"), [("price", PRICES), ("load", LOADS)])
def test_units_in_their_many_spellings(kind, names):
    for factor, text in names.items():
        for name in text.split("|"):
            hours, doubt = read(name, kind)
            assert (hours[0], doubt) == (pytest.approx(3 * factor), ""), name


@pytest.mark.parametrize("kind", UNKNOWN)
def test_an_unknown_unit_is_refused(kind):
    for name in UNKNOWN[kind].split("|"):
        with pytest.raises(InputError, match=r"Unknown unit in file\.csv.*Give the values in"):
            print(name, read(name, kind))


@pytest.mark.parametrize(
    ("title", "kind", "factor"),
    [
        ("Prices in ct./kWh", "price", 10),
        ("Tariff C for a plant of 5 MW (EUR/kWh)", "price", 1000),
        ("Unit: MWe", "load", 1000),
        ("Site demand (GW)", "load", 1e6),
        ("A 20 MW plant, 95 % available", "load", 1),
    ],
)
def test_a_unit_in_the_title(title, kind, factor):
    assert read("value", kind, title).hours[0] == pytest.approx(3 * factor)


def test_a_column_of_units_and_a_unit_on_one_of_two_columns():
    def first(header, row, kind="price"):
        return from_rows(parse_rows("\n".join([header, *(f"{h},{row}" for h in range(24))]), "file.csv"), kind).hours

    assert set(first("hour,value,unit", "3,ct/kWh")) == {30}
    assert set(first("hour,weekday (MW),weekend", "3,2", "load")) == {3000, 2000}


def test_a_unit_in_the_corner_of_a_grid():
    rows = [",".join(["MW", *map(str, range(24))]), *(name + ",3" * 24 for name in calendar.month_abbr[1:])]
    assert set(from_rows(parse_rows("\n".join(rows), "file.csv"), "load").hours) == {3000}


@pytest.mark.parametrize(
    ("changes", "header", "codes"),
    [
        ({}, "", []),
        ({"tariff": 0.12}, "", ["price-implausible"]),
        ({"tariff": 6.5}, "", ["price-implausible"]),
        ({"tariff": 55000}, "", ["price-very-high"]),
        ({"tariff": 0, "buy_price": 0.2}, "", []),
        ({"load_kw": 0.002, "buy_price": 0.2}, "", ["load-implausible", "price-implausible"]),
        ({"load_kw": "file"}, "Load (kVA)", ["load-unit-assumed"]),
        ({"load_kw": "file"}, "Load (blips)", ["load-unit-assumed"]),
        ({"tariff": "file"}, "Price (EUR/MW)", ["price-unit-assumed"]),
    ],
)
def test_what_was_assumed_or_looks_wrong_is_noted(tmp_path, changes, header, codes):
    path = tmp_path / "file.csv"
    path.write_text(header + "\n60" * 24)
    changes = {f"finance.{key}": str(path) if value == "file" else value for key, value in changes.items()}
    notes = Prices.read(load_settings(None, changes)).notes
    assert [note.code for note in notes if note.text] == codes


@given(
    st.lists(st.integers(0, 99_999), min_size=24, max_size=24),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (";", ".")]),
    st.sampled_from([("price", "Price (ct/kWh)", 10), ("load", "Load [MW]", 1000), ("price", "price", 1)]),
    st.sampled_from(["", "Site 7\n\n", "# exported 2025-03-01\n"]),
    st.permutations(range(24)),
)
def test_a_day_reads_the_same_however_it_is_written(hundredths, marks, unit, title, order):
    (delimiter, mark), (kind, name, factor) = marks, unit
    rows = [f"{h:02}:00{delimiter}{hundredths[h] // 100}{mark}{hundredths[h] % 100:02}" for h in order]
    hours = from_rows(parse_rows("\n".join([f"{title}time{delimiter}{name}", *rows]), "file.csv"), kind).hours
    np.testing.assert_allclose(hours, np.tile(hundredths, 365) / 100 * factor)


SCRAPS = st.sampled_from(
    [*'\n\n,;\t "(/-:', "kWh", "ct", "MW", "hour", "month", "Jan", "weekend", "2024-01-01", "1e308"]
)


@given(st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), SCRAPS | st.text(max_size=3)), max_size=4), st.data())
def test_a_damaged_file_gives_a_year_or_our_error(edits, data):
    label = data.draw(st.sampled_from(["{}", "{}:00", "2024-01-01 {:02}:00"]))
    text = "\n".join(["time,Price (ct/kWh)", *(f"{label.format(h)},{h}.5" for h in range(24))])
    for at, length, scrap in edits:
        text = text[: at % len(text)] + scrap + text[at % len(text) + length :]
    with contextlib.suppress(InputError):
        hours = from_rows(parse_rows(text, "file.csv"), data.draw(st.sampled_from(["price", "load"]))).hours
        assert hours.shape == (8760,) and np.isfinite(hours).all()
