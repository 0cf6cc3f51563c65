"""Angles in columns that a header names, which may then stand anywhere and be written in any way."""

import re
from dataclasses import replace

import numpy as np

from layoutopt.io.tabular import Table, is_number
from layoutopt.io.vector.formats.angles import HEMISPHERE, Compass, letter_of, sexagesimal
from layoutopt.io.vector.formats.corner_columns import degree_words, named_axes, words_of

_HEADER_ROWS = 50
_PART_NAMES = ("d|deg|degrees?|grad|grados", "m|min|minutes?|minut[eo][ns]", "s|sec|seconds?|sek|sekunden|seg|segundos")
_CONVERTED = re.compile(r"(?<![\d.])(-?\d{1,3}\.\d{10})(?!\d)")
"""What `Compass` makes of an angle."""
_MARK = r"""(?:(?!\d)[^\x00-\x7f]|[ '"?*/:_-])"""
_LOOSE = re.compile(rf"(?P<minus>[-−–] ?)?(\d{{1,3}})(?:\.0+)?{_MARK}+(?:(\d\d?){_MARK}+)?(\d\d?(?:[.,]\d+)?){_MARK}*")


def with_own_cells(rows: Table) -> Table:
    """A cell for each marked angle that shares one with the other angle, or with the corner's name."""
    result = [[part for cell in cells for part in _split(cell)] for cells in rows.rows]
    first = next((i for i, cells in enumerate(result) if len(cells) > len(rows.rows[i])), 0)
    if first and not _CONVERTED.search("".join(result[first - 1])) and not named_axes(result[first - 1]):
        sizes = [len(_split(cell)) for cell in rows.rows[first]]
        result[first - 1] = [name for name, size in zip(result[first - 1], sizes, strict=False) for _ in range(size)]
    return replace(rows, rows=result)


def _split(cell: str) -> list[str]:
    parts = [part.strip(" ,;/()") for part in _CONVERTED.split(cell)]
    is_shared = not parts[-1] and (len(parts) == 5 or (len(parts) == 3 and parts[0].endswith(":")))
    return list(filter(None, parts)) if is_shared and "(" not in cell[:-1].lstrip("(") else [cell]


def has_scattered_parts(rows: Table) -> bool:
    """Whether a header names degrees, minutes and seconds that do not follow each other."""
    columns = next(filter(None, map(_part_columns, rows.rows[:_HEADER_ROWS])), {})
    return any(column != columns[kind, 0] + part for (kind, part), column in columns.items())


def from_named_parts(rows: Table) -> Table:
    """Columns such as Lat Deg, Lat Min and Lat Sec, in any order. Their sum takes the place of the degrees."""
    row = next((i for i, names in enumerate(rows.rows[:_HEADER_ROWS]) if _part_columns(names)), None)
    if row is None:
        return rows
    table, columns = rows.under(row), _part_columns(rows.rows[row])
    if len(columns) % 2:
        raise rows.fault(row, "only one of the latitude and the longitude has a column of seconds. Add the other.")
    body = [[*cells] for cells in table.rows]
    for kind in ("lat", "lon"):
        parts = np.array([table.numbers(columns[kind, part]) for part in range(len(columns) // 2)])
        if (wrong := (np.abs(parts[1:]) > 60).any(axis=0)).any():
            raise table.fault(int(wrong.argmax()), "its minutes or seconds are over 60. Correct them.")
        for cells, own in zip(body, parts.T, strict=True):
            cells[columns[kind, 0]] = f"{sexagesimal(np.abs(own).tolist()) * (-1 if np.signbit(own).any() else 1):.10f}"
    names = [*rows.rows[row]]
    for (kind, part), column in columns.items():
        side = re.search(r"\b(south|west|[sw])\b", names[column], re.I)
        names[column] = "part" if part else f"{kind} ({side[0]})" if side else kind
    return replace(rows, rows=[*rows.rows[:row], names, *body], lines=[*rows.lines[: row + 1], *table.lines])


def _part_columns(names: list[str]) -> dict[tuple[str, int], int]:
    columns = {
        (kind, part): column
        for column, name in enumerate(names)
        for kind in degree_words(name)
        for part, pattern in enumerate(_PART_NAMES)
        if any(re.fullmatch(pattern, word) for word in words_of(name))
    }
    is_whole = all((kind, part) in columns for kind in ("lat", "lon") for part in (0, 1))
    return columns if is_whole and len(set(columns.values())) == len(columns) else {}


def from_named_cells(rows: Table, compass: Compass) -> Table:
    """Under Latitude and Longitude, two or three numbers in a cell are an angle, whatever marks part them."""
    found = ((i, named_axes(names)) for i, names in enumerate(rows.rows[:_HEADER_ROWS]))
    row, axes = next(((i, axes) for i, axes in found if axes), (0, None))
    if not axes or not axes.is_degrees:
        return rows
    result = [[*cells] for cells in rows.rows]
    for column, letters in ((axes.north, "NS"), (axes.east, "EWO")):
        cells = [each for each in result[row + 1 :] if len(each) > column and re.search(r"\d", each[column])]
        angles = [_loose_angle(each[column], letters) for each in cells]
        # One such cell among plain numbers is a slip, and is reported as one.
        if 2 * sum(map(bool, angles)) > len(angles):
            for each, angle in zip(cells, angles, strict=True):
                if angle:
                    each[column] = compass.degrees(angle[0], minus=angle[1], word=angle[2])
    return replace(rows, rows=result)


def _loose_angle(cell: str, letters: str) -> tuple[list[float], bool, str | None] | None:
    word = re.search(rf"(?<![A-Za-z]){HEMISPHERE}(?![A-Za-z])", cell)
    if is_number(cell) or (word and letter_of(word[0]) not in letters):
        return None
    found = _LOOSE.fullmatch((f"{cell[: word.start()]} {cell[word.end() :]}" if word else cell).strip())
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:] if part] if found else []
    return (parts, bool(found["minus"]), word[0] if word else None) if found and max(parts[1:]) <= 60 else None
