import numpy as np
import pytest

from layoutopt.errors import InputError
from layoutopt.io.tabular import find_stamps, parse_rows


def stamps(header, *rows, order=None):
    text = "\n".join([f"{header};v", *(f"{row};1" for row in rows)])
    return find_stamps(parse_rows(text, "t.csv").under(0), order)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("t", "2024-03-31 14:30"),
        ("t", "2024-03-31T14:30:00.000"),
        ("t", "31.03.2024 14:30"),
        ("t", "31/03/24 14h30"),
        ("t", "3/31/2024 2:30 PM"),
        ("t", "31-Mar-2024 14:30"),
        ("t", "March 31, 2024 2:30 pm"),
        ("t", "20240331:1430"),
        ("t", "202403311430"),
        ("date", "45382.6041667"),
        ("timestamp", "1711895400"),
        ("date;time", "2024-03-31;14:30"),
        ("date;hour", "2024-03-31;14,5"),
        ("Year;Month;Day;Hour;Minute", "2024;3;31;14;30"),
        ("Jahr;Monat;Tag;Stunde;Minute", "24;März;31;14;30"),
        ("year;doy;hour;min", "2024;91;14;30"),
    ],
)
def test_spellings(header, row):
    assert stamps(header, row).local[0] == np.datetime64("2024-03-31T14:30")


def test_midnight_as_24():
    assert stamps("date;time", "12/31/2023;24:00").local[0] == np.datetime64("2024-01-01")


def test_offsets_and_spans_are_told_apart():
    assert stamps("t", "2024-03-10T01:00-05:00", "2024-03-10T03:00-04:00").offset_h.tolist() == [-5, -4]
    spans = stamps("date;time", *(f"2024-03-10;{hour:02}:00-{hour + 1:02}:00" for hour in range(6)))
    assert spans.offset_h is None
    assert spans.local[5] == np.datetime64("2024-03-10T05:00")


def test_the_order_of_day_and_month():
    assert stamps("t", "01/02/2024", "13/02/2024").local[0] == np.datetime64("2024-02-01")
    assert stamps("t", "01/02/2024", order="mdy").local[0] == np.datetime64("2024-01-02")


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("t", ["01/02/2024"], "day or the month first"),
        ("t", ["2023-02-28", "2023-02-29"], "line 3: '2023-02-29' is not a date"),
        ("t", ["2023-02-28 25:00"], "not a time of day"),
        ("t", ["2023-02-28 01:00Z", "2023-02-28 02:00"], "no UTC offset"),
        ("year;month;day", ["2023;2;29"], "no such day"),
        ("year;month;day", ["2023;13;1"], "not a valid month"),
    ],
)
def test_faults(header, rows, cause):
    with pytest.raises(InputError, match=cause):
        stamps(header, *rows)


@pytest.mark.parametrize("row", ["12.5", "45382", "07:00", "March", "0-1"])
def test_what_is_no_date(row):
    assert stamps("x", row) is None


def test_a_header_of_date_columns_over_no_rows_gives_no_times():
    assert find_stamps(parse_rows("year,month,day,value", "a.csv", ",").under(0)) is None
