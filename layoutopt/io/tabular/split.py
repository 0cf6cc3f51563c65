"""From text to rows: finding the delimiter, and splitting at it."""

import csv
import io
import re
from pathlib import Path

from layoutopt.errors import InputError
from layoutopt.io.tabular.table import Table
from layoutopt.text import read_text

_SAMPLE_CHARS = 200_000
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"\n]*"(?:"[^"\n]*")*')  # within a cell, the mark stands for seconds
_DECIMAL_COMMA = re.compile(r"[+-]?\d[\d.]*,\d+(?:[eE][+-]?\d+)?")
# Between blanks, a date stays with its time and a name with its bracketed unit.
_WORD = re.compile(
    r'"([^"]*)"|((?:\d+[-/.]\w+[-/.]\d+ +\d\d?:\S+(?: [ap]m\b)?|date +time\b|\S+)(?: [(\[][^)\]]*[)\]])?)', re.I
)


def _is_one_column(lines: list[str], data: list[str]) -> bool:
    """Whether lines such as 12,5 are one number each, and not a label and a value."""
    if not all(re.fullmatch(r"[+-]?\d[\d. \u00a0\u202f]*(,\d+)?|[+-]?\d{1,3}(,\d{3})+\.\d+", line) for line in data):
        return False
    if [line.split(",")[0].lstrip("0") for line in data[:3]] in (["", "1", "2"], ["1", "2", "3"]):
        return False
    first = lines.index(data[0])
    has_blanks = any(" " in line for line in data)
    if first:
        return "," not in lines[first - 1] and not (has_blanks and " " in lines[first - 1])
    return not has_blanks and any("," not in line for line in data)


def _delimiter(text: str) -> str:
    lines = [_QUOTED.sub("0", line).strip(" ") for line in text[:_SAMPLE_CHARS].split("\n")[:400]]
    lines = [line for line in lines if line.strip(",;\t")]
    # Rows of data start with a digit or have a cell that does; titles, comments and legends seldom do.
    data = [line for line in lines if re.search(r"(^|[,;|\t ])[-+.]?\d[\d.,]*\s*($|[,;|\t])|^\d", line)]
    data = [line for line in data if not line.startswith("#")] or lines
    numeric = [line for line in data if not re.search(r"[^\W\deE]", line)]

    def mostly(marks: list[bool]) -> bool:
        return sum(marks) > len(marks) / 2

    for mark in "\t;|":
        if mostly([mark in line for line in data]):
            return mark
    if len(numeric) > len(data) / 2 and _is_one_column(lines, numeric):
        return ""
    with_comma = [line.split() for line in data if "," in line]
    is_spaced = [len(row) > 1 and all("," not in w or _DECIMAL_COMMA.fullmatch(w) for w in row) for row in with_comma]
    if mostly(["," in line for line in data]) and not all(is_spaced[-len(is_spaced) // 2 :]):
        return ","
    return " " if mostly([len(_WORD.findall(line)) > 1 for line in data]) else ""


def parse_rows(text: str, name: str, delimiter: str | None = None) -> Table:
    """Every row of a text that is not blank, with titles and headers still among them."""
    if stated := re.match(r'\s*"?sep=(.)"?[,;\t ]*(?=\n)', text, re.I):
        delimiter, text = delimiter or stated[1], "\n" * stated[0].count("\n") + text[stated.end() :]
    if delimiter is None:
        delimiter = _delimiter(text)
    rows, lines = [], []

    def keep(cells: list[str], line: int) -> None:
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            rows.append(cells)
            lines.append(line)

    if delimiter in ("", " "):
        for line, whole in enumerate(text.split("\n"), 1):
            keep([a or b for a, b in _WORD.findall(whole)] if delimiter else [whole.strip(' \t",;')], line)
        return Table(name, delimiter, rows, lines)
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and cells and (reader.line_num > line + 8 or cells[-1].endswith("\n")):
                raise csv.Error
            keep(cells, line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed, or this is not a table. Close it, or save as CSV."
        ) from None
    return Table(name, delimiter, rows, lines)


def read_rows(path: Path) -> Table:
    """Every row of a file that is not blank, for formats that find their own header."""
    return parse_rows(read_text(path), path.name)


def read_table(path: Path) -> Table:
    """A file's data, with its header and title rows set apart."""
    return read_rows(path).body()
