"""Tables over a day or a year: which columns label the rows, and with which hours or months."""

import re

import numpy as np

from layoutopt.arrays import Array
from layoutopt.tabular.dates import month_number
from layoutopt.tabular.headers import part_columns, words
from layoutopt.tabular.numbers import is_number
from layoutopt.tabular.table import Table

_CLOCK = re.compile(r"(\d\d?)(?:[:h](\d\d)?(?::00)?)? *(?:([ap])\.?m\.?)?(?: *(?:-|–|to) *\d.*)?", re.I)


def minute_of_day(text: str) -> int | None:
    """The start of a time of day or of a span of the day.

    >>> [minute_of_day(text) for text in ("7", "07:30", "1 PM", "22-23", "noon")]
    [420, 450, 780, 1320, None]
    """
    if not (match := _CLOCK.fullmatch(text.strip())):
        return None
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "p") if match[3] else int(match[1])
    minute = hour * 60 + int(match[2] or 0)
    return minute if minute <= 1440 else None


def with_labelled_header(rows: Table) -> Table:
    """A table's data, also where its header is a row of hours, which looks like data."""
    for at, row in enumerate(rows.rows[:6]):
        minutes = [minute_of_day(cell) for cell in row[-24:]]
        for hours in (range(24), range(1, 25)):
            if minutes == [60 * hour for hour in hours] and len(rows.rows) - at - 1 in (1, 2, 12):
                return rows.under(at)
    return rows.body()


def month_labels(table: Table, column: int) -> Array | None:
    """Each row's month from 0, if the column names months, or is named month and numbers them."""
    texts = table.texts(column)
    months = [month_number(text) for text in texts]
    if not all(months) and part_columns(table).get("month") == column:
        months = [int(text) if text.isdecimal() and 1 <= int(text) <= 12 else None for text in texts]
    return np.array(months) - 1 if all(months) else None


def minute_labels(table: Table, column: int) -> Array | None:
    """Each row's minute of the day, if the column holds times of day, or is named hour and numbers them."""
    texts = table.texts(column)
    name = words(table.header[column]) if column < len(table.header) else ""
    if (
        is_number(texts[-1])
        and part_columns(table).get("hour") != column
        and name not in ("time", "from", "start", "h")
    ):
        return None
    minutes = [minute_of_day(text) for text in texts]
    return None if None in minutes else np.array(minutes)


def is_counter(table: Table, column: int) -> bool:
    """Whether a column only counts the rows, from 0 or from 1."""
    texts = table.texts(column)
    if len(texts) < 3 or not all(text.isdecimal() for text in texts):
        return False
    return int(texts[0]) <= 1 and bool((np.diff(np.array(texts, float)) == 1).all())
