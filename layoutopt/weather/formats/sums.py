"""Tables of months or of days, as the mean of each of the twelve months."""

import calendar
import re
from dataclasses import replace

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table, month_number, number, part_columns, words
from layoutopt.weather.record import Column, MonthlyRecord, Station
from layoutopt.weather.units import without_codes

_LEAST_DAYS = 20


def by_month(
    name: str, site: Station | None, month: Array, columns: dict[str, Column], least: int = 1
) -> MonthlyRecord:
    """From rows of any years. `month` is 1 to 12, and each needs `least` rows of GHI."""
    means = {}
    for quantity in sorted(columns.keys() & {"ghi", "dhi", "temp"}):
        values = without_codes(columns[quantity].values)
        known = np.isfinite(values) & ((values >= 0) | (quantity == "temp"))
        count = np.bincount(month[known] - 1, minlength=12)
        if count.min() >= least:
            means[quantity] = Column(np.bincount(month[known] - 1, values[known]) / count, columns[quantity].unit)
        elif quantity == "ghi":
            lacking = calendar.month_name[int(count.argmin()) + 1]
            raise InputError(f"Part of a year: {name} lacks the irradiation of {lacking}. Give all twelve months.")
    if "ghi" not in means:
        raise InputError(
            f"No irradiation in {name}: no column holds global horizontal irradiation. Add one, named GHI."
        )
    return MonthlyRecord(name, site, means)


def from_dated(name: str, site: Station | None, stamps: Stamps, columns: dict[str, Column]) -> MonthlyRecord | None:
    """The months of rows that are a day or a month apart, or None if they are anything else."""
    times = np.unique(stamps.local)
    step_d = float(np.median(np.diff(times) / np.timedelta64(1, "D"))) if len(times) > 2 else 0
    month = stamps.local.astype("datetime64[M]").astype(np.int64) % 12 + 1
    if step_d == 1:
        return replace(by_month(name, site, month, columns, _LEAST_DAYS), is_daily=True)
    return by_month(name, site, month, columns) if 28 <= step_d <= 31 else None


def month_column(table: Table) -> tuple[Table, Array] | None:
    """If a column names the months: their rows, without one for the whole year, and each row's month."""
    parts = part_columns(table)
    if parts.keys() & {"day", "doy", "hour"} or len(table.rows) > 1200:
        return None
    for column in dict.fromkeys([parts.get("month", 0), 0, 1]):
        texts, is_numbered = table.texts(column), parts.get("month") == column
        months = [month_number(text) or (number(text) if is_numbered else None) for text in texts]
        is_month = [month in range(1, 13) for month in months]
        if sum(is_month) > len(texts) / 2:
            rest = (i for i, text in enumerate(texts) if not is_month[i] and i <= len(texts) - 3 and text != "13")
            if (row := next(rest, None)) is not None:
                raise table.fault(row, f"'{texts[row][:40]}' is not a month. Correct it, or remove the row.")
            return table.where(is_month), np.array([month for month in months if month in range(1, 13)], int)
    return None


def turned(rows: Table) -> Table:
    """A table with the months across and a row for each quantity, as one with the months down. Any other as it is."""
    for at, row in enumerate(rows.rows[:120]):
        months = [i for i, cell in enumerate(row) if month_number(words(cell))] if len(row) > 12 else []
        if len(months) == 12:
            label, *others = (i for i in range(len(row)) if i not in months)
            lines: dict[str, list[list[str]]] = {}
            for cells in rows.rows[at + 1 :]:
                if len(cells) > max(months[-1], label):
                    units = [f"({cells[i]})" for i in others if i < months[0] and re.search(r"[^\W\d]", cells[i])]
                    lines.setdefault(" ".join([cells[label], *units]), []).append(cells)
            # A quantity may have a row for each of several years.
            body = [
                [row[i], *(years[year][i] if year < len(years) else "" for years in lines.values())]
                for year in range(max(map(len, lines.values()), default=0))
                for i in months
            ]
            where = rows.lines[:at] + [rows.lines[at]] * (len(body) + 1)
            return replace(rows, rows=[*rows.rows[:at], ["month", *lines], *body], lines=where)
    return rows
