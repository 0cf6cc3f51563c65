import numpy as np
import pytest

from layoutopt.errors import InputError
from layoutopt.io.tabular import parse_rows


def table(text):
    return parse_rows(text, "t.csv").body()


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\nA,1204.5,-80\nB,7.25,91",
        "id;x;y\nA;1204,5;-80\nB;7,25;91",
        "id\tx\ty\nA\t1.204,5\t−80\nB\t7,25\t91",
        'id,x,y\nA,"1,204.5",-80\nB,7.25,91',
        "id  x  y\nA  1204.5  -80\nB  7.25  91",
        "id|x|y\nA|1 204.5|-80\nB|7.25|91",
        "sep=;\nid;x;y\nA;1204.5;-80\nB;7.25;91",
        "Survey of 2024,,\n,,\nid,x,y,,\nA,1204.5,-80,,\n\nB,7.25,91\nChecked by JM",
        "id,x,y\n,m,m\nA,1204.5,-80\n# moved\nid,x,y\nB,7.25,91\nTotal,1211.75,11",
        "A,1204.5,-80\nB,7.25,91",
    ],
)
def test_the_same_table_however_it_is_written(text):
    found = table(text)
    assert (found.texts(0), found.numbers(1).tolist(), found.numbers(2).tolist()) == (
        ["A", "B"],
        [1204.5, 7.25],
        [-80, 91],
    )


def test_seconds_of_arc_are_no_quotation():
    assert parse_rows("39°45'00\"N 3°00'07\"W", "t.csv").rows == [["39°45'00\"N", "3°00'07\"W"]]


def test_one_column_with_decimal_commas():
    assert table("price\n12,5\n7,25\n3").numbers(0).tolist() == [12.5, 7.25, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n3,oops\n5,6", "line 3: 'oops' in column y"),
        ("x,y\n1,oops\n3,4\n5,6", "line 2: 'oops' in column y"),
        ("x,y\n1,\n3,4\n5,6", "line 2: column y is empty"),
        ("x,y\n1,2\n3,4\n5O,6O", "line 4: '6O' in column y"),
        ("1,oops\n3,4\n5,6", "line 1: 'oops' in column 2"),
        ("x;y\n1;2,5\n3;4,5\n5;6.5", "another decimal mark"),
        ("x;y\n1;1.234\n3;950", "decimal mark or a thousands separator"),
        ("x,y\n1,2,5\n3,4,5", "3 values under 2 column names"),
        ('x,y\n1,"2\n3,4\n', "quotation mark"),
        ("only,words\n", "no rows of numbers"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text).numbers(1)


def test_gaps_where_they_are_allowed():
    np.testing.assert_array_equal(
        table("x,y\n1,2\n2,NaN\n3,\n4,#N/A\n5,6").numbers(1, gaps=True), [2, *[np.nan] * 3, 6]
    )
