"""A latitude and a longitude with no degree's mark: `N 39 33 04.9`, `39-33-04.9N`, or a column for each part.

Only the two together, in the same form on every row, tell such angles from numbers, dates and names.
"""

import functools
import itertools
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.io.tabular import Table, number
from layoutopt.io.vector.formats.angle_columns import (
    from_named_cells,
    from_named_parts,
    has_scattered_parts,
    with_own_cells,
)
from layoutopt.io.vector.formats.angles import DEGREE, HEMISPHERE, MINUTE, SECOND, Compass, letter_of, sexagesimal
from layoutopt.io.vector.formats.corner_columns import degree_words, named_axes

_CELL = "\x1f"
_SAMPLE_ROWS, _MOST_COLUMNS = 60, 30
_SPREAD_DEG = 1.0
"""Without letters or a header, numbers are taken for angles only if all lie this close together."""
_MINUTES = re.compile(rf"min|(?<![a-z(\[])mm?(?![a-z])|(?<![a-z]){MINUTE}", re.I)
_ASIDE = re.compile(r"\s*(#|(total|sum|mean|average)\b)", re.I)


class _Form(NamedTuple):
    """How a list writes its angles."""

    column: int
    parts: int
    """1 for degrees, 2 with minutes, 3 with seconds."""
    letters: str
    """before, after, none, or packed: after digits that run together, as in 393304.9N 0032701.8W."""


class _Pair(NamedTuple):
    """What one row has."""

    angles: list[tuple[list[float], bool, str | None]]
    """The parts of each, whether it has a minus, and its hemisphere."""
    cells: int


@functools.cache
def _pattern(parts: int, letters: str) -> re.Pattern[str]:
    def angle(n: int) -> str:
        last, letter = r"(?:[.,]\d*)?", rf"(?P<letter{n}>{HEMISPHERE})"
        if letters == "packed":
            pieces = [rf"(?P<p{n}0>\d\d\d?)", *(rf"(?P<p{n}{i}>\d\d)" for i in range(1, parts))]
            return "".join(pieces)[:-1] + rf"{last})[ {_CELL}]?{letter}"
        text = rf"(?P<minus{n}>[-−–])?\+?"
        for i, mark in enumerate((DEGREE, MINUTE, SECOND)[:parts]):
            digits = r"\d{1,3}" if i == 0 else r"\d\d?"
            if i < parts - 1:
                dot = r"|\." if parts == 3 and letters != "none" else ""
                text += rf"(?P<p{n}{i}>{digits})(?:(?:[.,]0+)?{mark}?(?:[ {_CELL}]+| ?[-:_] ?){dot})"
            else:
                text += rf"(?P<p{n}{i}>{digits}{last}){mark}?"
        return {"before": rf"{letter}[ {_CELL}]*{text}", "after": rf"{text}[- {_CELL}]*{letter}"}.get(letters, text)

    between = rf"[ ,;/{_CELL}]{'+' if letters == 'none' else '*'}"
    return re.compile(rf"{angle(0)}{between}{angle(1)}(?={_CELL}|$)")


def _pair(cells: list[str], form: _Form) -> _Pair | None:
    found = _pattern(form.parts, form.letters).match(_CELL.join(cell.strip() for cell in cells[form.column :][:9]))
    if not found:
        return None
    groups = found.groupdict()
    angles = [
        (
            [float(groups[f"p{n}{i}"].replace(",", ".")) for i in range(form.parts)],
            bool(groups.get(f"minus{n}")),
            groups.get(f"letter{n}"),
        )
        for n in (0, 1)
    ]
    is_latitude = [letter_of(word) in "NS" for _, _, word in angles]
    if any(parts[0] > 360 or max(parts[1:], default=0) > 60 for parts, _, _ in angles):
        return None
    if form.letters != "none" and is_latitude[0] == is_latitude[1]:
        return None
    if form.letters == "packed" and [len(groups[f"p{n}0"]) == 2 for n in (0, 1)] != is_latitude:
        return None
    return _Pair(angles, found[0].count(_CELL) + 1)


def _merit(rows: list[list[str]], form: _Form, *, prefer_grid: bool) -> tuple[int, bool, int, float] | None:
    """How well a form fits, or None if its numbers may be something else."""
    pairs = {i: pair for i, cells in enumerate(rows) if (pair := _pair(cells, form))}
    if not pairs:
        return None
    first = min(pairs)
    if 2 * len(pairs) <= sum(bool(re.search(r"\d", "".join(cells))) for cells in rows[first:]):
        return None
    values = [[sexagesimal(parts) for parts, _, _ in pair.angles] for pair in pairs.values()]
    spread = float(np.ptp(values, axis=0).max())
    names = " ".join(cell for cells in rows[max(first - 2, 0) : first] for cell in cells)
    if form.letters == "none":
        is_named = len(set(degree_words(names))) == 2
        is_split = pairs[first].cells > 2
        is_said = is_named and (not is_split or bool(_MINUTES.search(names)))
        has_grid = any(abs(number(cell) or 0) > 9000 for cell in rows[first])
        if not is_said and (form.parts < 3 or spread > _SPREAD_DEG or has_grid or len(pairs) < 3):
            return None
    elif prefer_grid and (form.letters == "packed" or form.parts == 1):  # they may be metres, marked N and E
        return None
    return len(pairs), form.letters != "none", form.parts, -spread


def decimal_pairs(rows: Table, compass: Compass, *, prefer_grid: bool) -> Table:
    """The rows with such angles as two columns of plain numbers, and with the header to match."""
    if has_scattered_parts(rows):
        return from_named_parts(rows)
    sample = rows.rows[:_SAMPLE_ROWS]
    columns = range(min(max(map(len, sample), default=0), _MOST_COLUMNS))
    kinds = [*itertools.product((3, 2, 1), ("before", "after")), *itertools.product((3, 2), ("none", "packed"))]
    forms = [_Form(column, *kind) for column in columns for kind in kinds]
    merits = {form: merit for form in forms if (merit := _merit(sample, form, prefer_grid=prefer_grid))}
    if not merits:
        return from_named_cells(from_named_parts(with_own_cells(rows)), compass)
    form = max(merits, key=merits.__getitem__)
    pairs = {i: pair for i, cells in enumerate(rows.rows) if (pair := _pair(cells, form))}
    _check_every_row(rows, list(pairs))
    result = [*rows.rows]
    for i, pair in pairs.items():
        plain = [compass.degrees(parts, minus=minus, word=word) for parts, minus, word in pair.angles]
        result[i] = [*result[i][: form.column], *plain, *result[i][form.column + pair.cells :]]
    first = min(pairs)
    for i in range(max(first - 2, 0), first):
        result[i] = _header(result[i], form.column, pairs[first].cells, len(result[first]))
    return replace(rows, rows=result)


def _check_every_row(rows: Table, read: list[int]) -> None:
    """A corner with a slip in it would pass for a title or a remark."""

    def size(row: int) -> Array:
        return np.array([len(rows.rows[row]), len(re.findall(r"\d+", " ".join(rows.rows[row])))])

    for row in sorted(set(range(max(read[0] - 1, 0), min(read[-1] + 2, len(rows.rows)))).difference(read)):
        is_alike = (np.abs(size(row) - size(read[-1] if row > read[-1] else read[0])) <= (1, 2)).all()
        is_inside = read[0] < row < read[-1]
        if size(row)[1] >= 2 + (not is_inside) and (is_alike or is_inside) and not _ASIDE.match(rows.rows[row][0]):
            raise rows.fault(
                row,
                f"'{' '.join(rows.rows[row])[:80]}' is not a latitude and a longitude like those of the other lines, "
                "with minutes and seconds up to 60. Correct it, or remove it.",
            )


def _header(names: list[str], column: int, cells: int, width: int) -> list[str]:
    """Two names in place of those that stood over the angles' cells."""
    axes = named_axes(names)
    if cells == 2 or (axes and len(names) == width and sorted(axes[:2]) == [column, column + 1]):
        return names
    if len(names) <= column or (len(names) <= column + cells // 2 and cells > 2):
        return names
    own = names[column : column + cells]
    halves = [own[: (cells + 1) // 2], own[(cells + 1) // 2 :]]
    titles = []
    for half in halves:
        kind = next(iter(degree_words(" ".join(half))), "")
        # Only the first name can give the hemisphere: the S over the third column stands for seconds.
        side = re.search(r"(?<![a-z/])(south|west|[sw])(?![a-z/])", "".join(half[:1]), re.I)
        titles.append(f"{kind} ({side[0]})" if kind and side else kind or "deg")
    return [*names[:column], *titles, *names[column + cells :]]
