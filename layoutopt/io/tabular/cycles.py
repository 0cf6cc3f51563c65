"""Tables over a day or a year: which columns label the rows, and with which hours or months."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular.dates import month_number
from layoutopt.io.tabular.headers import part_columns, words
from layoutopt.io.tabular.numbers import is_number, number
from layoutopt.io.tabular.table import Table

_CLOCK = re.compile(r"h?(\d\d?)(?:[:h.](\d\d)?(?::00)?)? *(?:([ap])\.?m\.?)?(?: *(?:-|–|to) *\d.*)?", re.I)


def minute_of_day(text: str) -> int | None:
    """The start of a time of day or of a span of the day.

    >>> [minute_of_day(text) for text in ("7", "7.5", "07:30", "1 PM", "22-23", "noon")]
    [420, 450, 450, 780, 1320, None]
    """
    if (hours := number(text)) is not None:
        return round(hours * 60) if 0 <= hours <= 24 else None
    if not (match := _CLOCK.fullmatch(text.strip())):
        return None
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "p") if match[3] else int(match[1])
    minute = hour * 60 + int(match[2] or 0)
    return minute if minute <= 1440 else None


def body(rows: Table) -> Table:
    """A table's data, also where its header is a row of hours or of months' numbers, which looks like data."""
    for at, row in enumerate(rows.rows[:6]):
        below = len(rows.rows) - at - 1
        for count, first, heights in ((24, 0, (1, 12, 365)), (24, 1, (1, 12, 365)), (12, 1, (1, 24))):
            has_corner = len(row) == count + 1 and not is_number(row[0])
            counts_up = [minute_of_day(cell) for cell in row[-count:]] == [60 * (first + i) for i in range(count)]
            if counts_up and below and (has_corner or (below in heights and len(row) == count)):
                # A header with no cell above the rows' labels is one short.
                header = [""] * (len(rows.rows[at + 1]) - len(row) == 1) + row
                return replace(rows, rows=[*rows.rows[:at], header, *rows.rows[at + 1 :]]).under(at)
    return rows.body()


def transposed(table: Table) -> Table:
    """Rows that are named in their first cell, as columns."""
    lines = [table.header, *table.rows] if table.header else table.rows
    cells = [[row[i] if i < len(row) else "" for row in lines] for i in range(table.width)]
    return replace(table, header=cells[0], rows=cells[1:], lines=[table.lines[0]] * (len(cells) - 1))


def picked(table: Table, rows: Array, blanked: Sequence[int]) -> Table:
    """Some rows in a new order, with some columns emptied."""
    cells = [["" if i in blanked else cell for i, cell in enumerate(table.rows[row])] for row in rows]
    return replace(table, rows=cells, lines=[table.lines[row] for row in rows])


def _months(table: Table, column: int) -> Array | None:
    """Each row's month from 0, if the column names months, or is named month and numbers them."""
    texts = table.texts(column)
    is_numbered = part_columns(table).get("month") == column
    months = {text: month_number(text) or (number(text) if is_numbered else None) for text in set(texts)}
    return np.array([months[text] for text in texts], int) - 1 if set(months.values()) <= set(range(1, 13)) else None


def _minutes(table: Table, column: int) -> Array | None:
    """Each row's minute of the day, if the column holds times of day, or is named hour and numbers them."""
    texts = table.texts(column)
    name = words(table.header[column]) if column < len(table.header) else ""
    if is_number(texts[-1]) and part_columns(table).get("hour") != column and name not in ("time", "start", "h"):
        return None
    minutes = {text: minute_of_day(text) for text in set(texts)}
    return None if None in minutes.values() else np.array([minutes[text] for text in texts])


def _is_counter(table: Table, column: int) -> bool:
    counts = [number(text) for text in table.texts(column)]
    return len(counts) > 2 and counts in (list(range(len(counts))), list(range(1, len(counts) + 1)))


def is_label(table: Table, column: int) -> bool:
    """Whether a column names or counts the rows, and holds no values."""
    some = table.cut(0, 24)
    return not is_number(some.texts(column)[-1]) or column in part_columns(table).values() or _is_counter(some, column)


def row_order(table: Table) -> tuple[Array, list[int]]:
    """The order in time of rows that may be labelled by month or by time of day, and the labels' columns."""
    months, minutes, labels, count = None, None, list[int](), len(table.rows)
    for column in range(table.width if 1 < table.width < 12 and count > 1 else int(table.width > 1 and count > 1)):
        if months is None and (found := _months(table, column)) is not None:
            months, labels = found, [*labels, column]
        elif minutes is None and (found := _minutes(table, column)) is not None:
            minutes, labels = found, [*labels, column]
    if not labels:
        # In a bare grid of 12 or 24 columns the first holds values, even if they happen to count up.
        return np.arange(count), [0] if table.width not in (1, 12, 24) and _is_counter(table, 0) else []
    key, per_day = np.zeros(count, int), 1
    if minutes is not None:
        per_day = len(np.unique(minutes))
        step = max(1440 // per_day, 1)
        # Up to 24:00 the times end their steps. Uneven times name no steps at all.
        key = (minutes - step * (minutes.max() == 1440)) // step * (len(np.unique(minutes % step)) == 1)
    if count >= 8760:
        key = key + np.arange(count) // per_day * per_day
    elif months is not None:
        key = key + months * per_day
    is_whole = (months is None or len(set(months)) == 12) and (minutes is None or per_day % 24 == 0)
    if not (is_whole and np.array_equal(np.sort(key), np.arange(count))):
        what = "hour of the day" if months is None else "month" if minutes is None else "hour of each month"
        raise InputError(
            f"Missing or repeated rows in {table.name}: its {count} rows do not name each {what} once. "
            "Give one row for each."
        )
    return np.argsort(key), labels
