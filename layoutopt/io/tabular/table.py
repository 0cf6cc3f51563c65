"""Rows of text that know their line numbers, and their columns as numbers."""

import contextlib
import re
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Self

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular.numbers import MISSING, is_number, shown_mark, spelled

_SAMPLE = 400
_TOTAL = re.compile(r"(grand )?(total[es]?|sum|summe|gesamt|mean|average):?", re.I)
_TIME_LIKE = re.compile(r"\d{1,4}[-/.:]\d\d?|\d{8}|\d\d?[ -][^\W\d]{3,9}\.?[ -]\d\d")


def _values(row: list[str]) -> int:
    return sum(is_number(cell) or bool(_TIME_LIKE.match(cell.strip())) for cell in row)


def _is_closing(row: list[str]) -> bool:
    """Whether a last row is a total or a remark. Mistyped numbers are neither, and must be reported."""
    is_mistyped = sum(bool(re.match(r"\s*[-+]?\d\S*\s*$", cell)) for cell in row) >= min(2, len(row))
    return bool(_TOTAL.fullmatch(row[0].strip())) or not (_values(row) or is_mistyped)


@dataclass(frozen=True)
class Table:
    """Rows without blank ones and without trailing empty cells, so they may differ in length."""

    name: str
    """The file's name, for messages."""
    delimiter: str
    """A space stands for any run of blanks, and an empty string for a single column."""
    rows: list[list[str]]
    lines: list[int]
    """Each row's line in the file, from 1."""
    header: list[str] = field(default_factory=list)
    """The columns' names, with the units of a row below them. Empty if there are none."""
    title: list[list[str]] = field(default_factory=list)
    """The rows above the header."""

    @property
    def width(self) -> int:
        """The number of columns."""
        return max(len(self.header), max(map(len, self.rows), default=0))

    def fault(self, row: int, problem: str) -> InputError:
        """The error for one row; `problem` gives the value and the cure."""
        return InputError(f"{self.name}, line {self.lines[row]}: {problem}")

    def cut(self, start: int, stop: int | None = None) -> Self:
        """Some of the rows."""
        return replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])

    def where(self, keep: list[bool]) -> Self:
        """The rows that are marked."""
        return replace(self, rows=list(compress(self.rows, keep)), lines=list(compress(self.lines, keep)))

    def under(self, header_row: int, *, named: bool = True) -> Self:
        """The data under a header: without a units row, repeats of the header, # comments, totals and closing remarks.

        If the header's last row does not name the columns, `named` is false.
        """
        names = self.rows[header_row]
        if not named:
            return replace(self._data(header_row + 1, names), title=self.rows[: header_row + 1])
        header, start = [cell.strip() for cell in names], header_row + 1
        while start < len(self.rows) and not _values(self.rows[start]):
            for i, unit in enumerate(self.rows[start][: len(header)]):
                header[i] = f"{header[i]} ({unit.strip()})" if unit.strip() else header[i]
            start += 1
        body = replace(self._data(start, names), header=header, title=self.rows[:header_row])
        if body.width > len(header) and self.delimiter in (",", " "):
            row = next(i for i, cells in enumerate(body.rows) if len(cells) > len(header))
            raise body.fault(
                row,
                f"'{self.delimiter.join(body.rows[row])[:80]}' has {len(body.rows[row])} values under "
                f"{len(header)} column names. Name every column, and quote values that hold '{self.delimiter}'.",
            )
        return body

    def _data(self, start: int, header: list[str]) -> Self:
        stop = len(self.rows)
        while stop > start and _is_closing(self.rows[stop - 1]):
            stop -= 1
        kept = [i for i in range(start, stop) if self.rows[i] != header and self.rows[i][0][:2] not in ("#", "# ")]
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def body(self) -> Self:
        """The data of a table whose columns' names are not known: its header, if any, is the text just above it."""
        counts = [_values(row) for row in self.rows[:_SAMPLE]]
        if not any(counts):
            raise InputError(f"{self.name} has no rows of numbers. Check that it is the right file, saved as CSV.")
        # A title may hold a number or a date too, but seldom as many as the rows below it.
        usual = sorted(count for count in counts if count)[sum(map(bool, counts)) // 2]
        start = next(i for i, count in enumerate(counts) if count >= min(usual, 2))
        width = min(len(self.rows[start]), usual + 1)
        while (rest := [i for i in range(start + 1, min(start + 4, len(counts))) if not counts[i]]) and (
            len(self.rows[start]) < len(self.rows[rest[0]]) and any(counts[rest[0] :])
        ):
            start = next(i for i in range(rest[0], len(counts)) if counts[i])
        while start and self._is_spoilt_data(start - 1):
            start -= 1
        # Several names over more values are a header over unquoted decimal commas, and no title.
        is_short_header = start and self.delimiter == "," and len(self.rows[start - 1]) > 1 and not counts[start - 1]
        if start == 0 or (len(self.rows[start - 1]) < min(width, usual) and not is_short_header):
            return replace(self._data(start, []), title=self.rows[:start])
        above = self.rows[start - 1]
        is_units = all(re.fullmatch(r"|[\[(].*|.*/.*|[kM]?Wh?|m|ft|°.?|deg|h|-", cell.strip()) for cell in above)
        has_names = start > 1 and not counts[start - 2] and len(self.rows[start - 2]) >= len(above)
        return self.under(start - 2 if is_units and has_names else start - 1)

    def _is_spoilt_data(self, row: int) -> bool:
        """Whether a row just above the data is data with a bad cell, which must not pass for a header or a title."""
        cells, below = self.rows[row], self.rows[row + 1]
        under_header = row > 0 and not _values(self.rows[row - 1]) and len(self.rows[row - 1]) >= len(below)
        if len(below) == 1:
            return under_header and (
                cells[0].strip().lower() in MISSING - {"-"} or bool(re.search(r"\d\.\d", cells[0]))
            )
        starts_alike = _values(cells[:1]) == _values(below[:1])
        return _values(cells) > 0 and (under_header or (starts_alike and len(cells) == len(below)))

    def texts(self, column: int) -> list[str]:
        """One column, trimmed. A row that ends before it gives an empty string."""
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int, *, gaps: bool = False) -> Array:
        """One column as floats. With `gaps`, an empty cell or a word such as NaN gives NaN; without, an error."""
        texts = self.texts(column)
        distinct = list(dict.fromkeys(texts))
        mark = self._mark(distinct, texts)
        if mark == "." and "_" not in "".join(distinct):
            with contextlib.suppress(ValueError):
                if np.isfinite(plain := np.array(texts, float)).all():
                    return plain
        values = {}
        for text in distinct:
            value = spelled(text, mark)
            if value is None and not (gaps and text.lower() in MISSING):
                place = f"column {self.header[column] if column < len(self.header) else column + 1}"
                if not text:
                    problem = f"{place} is empty. Fill it in, or remove the row."
                elif is_number(text):
                    problem = f"'{text}' in {place} has another decimal mark than the rest. Use one mark throughout."
                else:
                    problem = f"'{text[:40]}' in {place} is not a number. Correct it, or remove the row."
                raise self.fault(texts.index(text), problem)
            values[text] = np.nan if value is None else value
        return np.array([values[text] for text in texts], float)

    def _mark(self, distinct: list[str], texts: list[str]) -> str:
        """A column's decimal mark: by its own values, else by the other columns', else by the delimiter."""
        marked = [text for text in distinct if "." in text or "," in text]
        if not marked:
            return "."
        some = self.rows[:: len(self.rows) // _SAMPLE + 1]
        if mark := (
            shown_mark(marked[:_SAMPLE]) or shown_mark(marked) or shown_mark(cell for row in some for cell in row)
        ):
            return mark
        doubtful = next((text for text in marked if is_number(text)), None)  # all are like 1.234, or no number
        if doubtful is None:
            return "."
        mark = "." if "." in doubtful else ","
        digits = max((len(text.lstrip("+-")) for text in distinct if text.lstrip("+-").isdigit()), default=0)
        is_usual = mark == ("," if self.delimiter == ";" else ".")
        if digits > 3 or (is_usual and (digits < 3 or self.delimiter == ",")):
            return mark
        raise self.fault(
            texts.index(doubtful),
            f"'{doubtful}' may have a decimal mark or a thousands separator. "
            "Save the file without thousands separators, or with another number of decimals than three.",
        )
