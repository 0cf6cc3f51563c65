import calendar

import numpy as np
import pandas as pd
import pytest

from layoutopt.errors import InputError, SettingsError
from layoutopt.finance.profiles import is_weekend, read_profile

YEAR = pd.date_range("2026-01-01", periods=8760, freq="h")
HOUR, MONTH = YEAR.hour.to_numpy(), YEAR.month.to_numpy()
BY_BOTH = MONTH * 100 + HOUR + 0.5
GRID = [[month * 100 + hour + 0.5 for hour in range(24)] for month in range(1, 13)]
NAMES = calendar.month_abbr[1:]


@pytest.fixture
def read(tmp_path):
    def read(text, kind="price", timezone=None, encoding="utf-8"):
        path = tmp_path / f"profile{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(text, encoding=encoding)
        return read_profile(str(path), "finance.tariff", kind, timezone)[0]

    return read


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def dated(index, name="price", **options):
    return pd.Series(index.month * 100 + index.hour + 0.5, index, name=name).to_csv(index_label="time", **options)


def test_weekends():
    np.testing.assert_array_equal(is_weekend(), YEAR.day_of_week >= 5)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (55, np.full(8760, 55)),
        ("-5.5", np.full(8760, -5.5)),
        (tuple(range(24)), HOUR),
        (tuple(range(1, 13)), MONTH),
        (GRID, BY_BOTH),
        (BY_BOTH.tolist(), BY_BOTH),
        (np.insert(BY_BOTH, 59 * 24, [0] * 24).tolist(), BY_BOTH),
    ],
)
def test_numbers(value, expected):
    np.testing.assert_array_equal(read_profile(value, "finance.tariff", "price")[0], expected)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([1] * 23, "has 23 values"),
        ([[1] * 24] * 11, "11 lists of 24"),
        ([[1], [1, 2]], "uneven"),
        (-1, "negative"),
        (np.nan, "NaN"),
        ([], "0 values"),
    ],
)
def test_wrong_numbers(value, cause):
    with pytest.raises(SettingsError, match=cause) as error:
        read_profile(value, "finance.load_kw", "load")
    assert "finance.load_kw" in str(error.value)


UNDATED = {
    "one number": ("price\n55", np.full(8760, 55)),
    "bare column": ("\n".join(map(str, range(24))), HOUR),
    "bare row": (",".join(map(str, range(24))), HOUR),
    "counted": ("\n".join(f"{h},{h * 2}" for h in range(24)), HOUR * 2),
    "hours from 1": (lines("hour,price", ((h + 1, h) for h in range(24))), HOUR),
    "hours from 6": (lines("time,price", ((f"{h % 24}:00", h % 24) for h in range(6, 30))), HOUR),
    "spans": (lines("period,price", ((f"{h:02}:00-{h + 1:02}:00", h) for h in range(24))), HOUR),
    "half hours": (lines("time,price", ((f"{i // 2}:{i % 2 * 3}0", i) for i in range(48))), HOUR * 2 + 0.5),
    "months backward": (lines("month,price", ((NAMES[m], m + 1) for m in reversed(range(12)))), MONTH),
    "months across": (lines(",".join(NAMES), [range(1, 13)]), MONTH),
    "bare grid": (lines("", GRID), BY_BOTH),
    "grid": (pd.DataFrame(GRID, NAMES).to_csv(), BY_BOTH),
    "numbered grid": (pd.DataFrame(GRID, range(1, 13)).to_csv(index_label="month"), BY_BOTH),
    "turned grid": (pd.DataFrame(GRID, NAMES).T.to_csv(index_label="hour"), BY_BOTH),
    "turned numbered grid": (pd.DataFrame(GRID, range(1, 13)).T.to_csv(index_label="hour"), BY_BOTH),
    "long": (lines("hour,month,price", ((h, m + 1, GRID[m][h]) for h in range(24) for m in range(12))), BY_BOTH),
    "year": (lines("hour,price", enumerate(BY_BOTH)), BY_BOTH),
    "a row a day": (pd.DataFrame(BY_BOTH.reshape(365, 24), YEAR[::24]).to_csv(index_label="date"), BY_BOTH),
    "week": (
        lines("hour,Weekend,Weekday", ((h, -h, h) for h in range(24))),
        np.where(YEAR.day_of_week < 5, HOUR, -HOUR),
    ),
    "week across": (
        pd.DataFrame([[7] * 24, [3] * 24], ["weekday", "weekend"]).to_csv(),
        np.where(YEAR.day_of_week < 5, 7, 3),
    ),
    "beside a load": (lines("load_kwh,price", ((9, h) for h in range(24))), HOUR),
}


@pytest.mark.parametrize("form", UNDATED)
def test_files_without_dates(read, form):
    text, expected = UNDATED[form]
    np.testing.assert_allclose(read(text), expected)


def test_a_file_from_a_german_spreadsheet(read):
    text = "Tarif 2026;\n;\nStunde;Preis (ct/kWh)\n" + "".join(f"{h};{h},5\n" for h in range(24))
    np.testing.assert_allclose(read(text, encoding="utf-16"), HOUR * 10 + 5)


@pytest.mark.parametrize(
    ("index", "options"),
    [
        (YEAR, {}),
        (YEAR[::-1], {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}),
        (pd.date_range("2023-07-01", "2024-06-30 23:45", freq="15min"), {"date_format": "%m/%d/%Y %H:%M"}),
    ],
)
def test_dated_rows(read, index, options):
    np.testing.assert_allclose(read(dated(index, **options)), BY_BOTH)


def test_times_that_end_their_hour(read):
    np.testing.assert_allclose(read(lines("date,hour,price", zip(YEAR.date, HOUR + 1, BY_BOTH, strict=True))), BY_BOTH)


def test_dated_days_months_and_one_day(read):
    np.testing.assert_allclose(read(dated(YEAR[::24])), MONTH * 100 + 0.5)
    np.testing.assert_allclose(read(dated(pd.date_range("2024", periods=12, freq="MS"))), MONTH * 100 + 0.5)
    np.testing.assert_allclose(read(dated(YEAR[:24])), HOUR + 100.5)


def test_summer_time_and_utc(read):
    madrid = pd.date_range("2026-01-01", periods=8760, freq="h", tz="Europe/Madrid")
    np.testing.assert_allclose(read(dated(madrid)), BY_BOTH)
    np.testing.assert_allclose(read(dated(madrid.tz_localize(None))), BY_BOTH)
    utc = pd.Series(madrid.month * 100 + madrid.hour + 0.5, madrid.tz_convert("UTC"), name="price").to_csv()
    np.testing.assert_allclose(read(utc, timezone="Europe/Madrid"), BY_BOTH)
    with pytest.raises(InputError, match=r"Times in UTC.*site\.timezone"):
        read(utc)


@pytest.mark.parametrize(
    ("name", "kind", "factor"),
    [
        ("load_kw", "load", 1),
        ("Load (MW)", "load", 1000),
        ("kWh", "load", 2),
        ("W", "load", 1e-3),
        ("EUR/kWh", "price", 1000),
        ("price_eur_mwh", "price", 1),
    ],
)
def test_units_in_the_header(read, name, kind, factor):
    halves = pd.date_range("2026-01-01", periods=48, freq="30min")
    np.testing.assert_allclose(read(dated(halves, name), kind), (HOUR + 100.5) * factor)
    np.testing.assert_allclose(read(lines(name, [[3]] * 48), kind), 3 * factor)


def test_twelve_energies_are_the_months_totals(read):
    assert read(lines("month,kWh", ((name, 1000) for name in NAMES)), "load").sum() == pytest.approx(12000)


def test_a_title_is_not_taken_for_a_unit(read):
    assert read("Plant W, 5 MW\n" + lines("hour,load", ((h, 3) for h in range(24))), "load").max() == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines("price", [[1]] * 23), "23 values"),
        (lines("hour", ([h] for h in range(24))), "No single price"),
        (lines("hour,a,b", ((h, 1, 2) for h in range(24))), "No single price"),
        (lines("hour,price", ((h, 1) for h in range(0, 24, 2))), "each hour of the day once"),
        (lines("hour,price", ((max(h, 1), 1) for h in range(24))), "each hour of the day once"),
        (lines("month,price", ((name, 1) for name in NAMES[1:])), "each month once"),
        (lines("hour,price", ((h, h or "n/a") for h in range(24))), "line 2: 'n/a'"),
        (lines("hour,weekday,weekend", ((h, 1) for h in range(24))), "weekend is empty"),
        (dated(YEAR[:4000]), "Part of a year.*16 June"),
        (dated(pd.date_range("2024", periods=24, freq="MS")), "More than a year"),
        (dated(YEAR[:48]) + dated(YEAR[:48], header=False).replace(".5", ".7"), "Repeated times"),
    ],
    ids=lambda value: value[:12],
)
def test_wrong_files(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_missing_file():
    with pytest.raises(InputError, match=r"No such file: finance\.tariff"):
        read_profile("absent.csv", "finance.tariff", "price")
