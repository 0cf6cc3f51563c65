"""The one reader of delimited text, however a spreadsheet, a logger or a person wrote it.

>>> table = parse_rows("Corners\\n\\nid;x;y;;\\nA;1.204,5;80;;\\nB;7,25;91;;", "corners.csv").body()
>>> table.header, table.texts(0), table.numbers(1).tolist(), table.lines
(['id', 'x', 'y'], ['A', 'B'], [1204.5, 7.25], [4, 5])
"""

from layoutopt.io.tabular.dates import Stamps, month_number, read_stamps
from layoutopt.io.tabular.headers import find_stamps, part_columns, stamps_from_parts, time_columns, words
from layoutopt.io.tabular.numbers import is_number, number
from layoutopt.io.tabular.split import parse_rows, read_rows, read_table
from layoutopt.io.tabular.table import Table

__all__ = [
    "Stamps",
    "Table",
    "find_stamps",
    "is_number",
    "month_number",
    "number",
    "parse_rows",
    "part_columns",
    "read_rows",
    "read_stamps",
    "read_table",
    "stamps_from_parts",
    "time_columns",
    "words",
]
