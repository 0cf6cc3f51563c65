"""Lists of points: x y z, PNEZD, PENZD, or any columns under a header."""

import contextlib
import io
import re
from typing import Literal, NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError, choices
from layoutopt.io.tabular import Table, is_number, parse_rows
from layoutopt.io.terrain.layers import column_unit_m, height_column
from layoutopt.io.terrain.survey import Marks, Request, SurveyFile, survey_of
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.io.terrain.units import EARTH_M
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats.corner_columns import named_axes
from layoutopt.io.vector.formats.wkt import holds_wkt
from layoutopt.io.vector.layer import stated_crs
from layoutopt.text import read_text

_HEAD_CHARS = 100_000
_CURE = "Give one point a line, under a header such as easting,northing,elevation."


class _Columns(NamedTuple):
    table: Table
    xyz: tuple[int, int, int]
    axes: Literal["known", "usual", "unknown"]

    def points(self) -> Array:
        x, y, z = self.xyz
        return np.column_stack([self.table.numbers(x), self.table.numbers(y), self.table.numbers(z, gaps=True)])


def read(request: Request) -> list[SurveyFile]:
    path, text = request.path, read_text(request.path)
    if holds_wkt(text):
        from layoutopt.io.terrain.formats import gis

        return gis.read(request)
    columns, points = _long_and_plain(text, request) or (None, None)
    if columns is None or points is None:
        columns = _columns(parse_rows(text, path.name), request)
        points = columns.points()
    table = columns.table
    code = re.search(r"EPSG\W{0,3}(\d{4,5})\b", " ".join(" ".join(row) for row in table.title), re.I)
    plan_m, _, height_m = (column_unit_m("".join(table.header[i : i + 1])) for i in columns.xyz)
    crs = prj_crs(path) or stated_crs(code and int(code[1]))
    return [survey_of(path.name, Marks.of(points), crs=crs, axes=columns.axes, unit_m=plan_m, height_unit_m=height_m)]


def _long_and_plain(text: str, request: Request) -> tuple[_Columns, Array] | None:
    """A national tile has a million lines. numpy reads them, if it reads the first as the careful reader does."""
    if len(text) < 10 * _HEAD_CHARS:
        return None
    with contextlib.suppress(ValueError, InputError):
        columns = _columns(parse_rows(text[: text.rindex("\n", 0, _HEAD_CHARS)], request.path.name), request)
        first, table = columns.points(), columns.table
        points = np.loadtxt(
            io.StringIO(text),
            delimiter=table.delimiter.strip(" ") or None,
            skiprows=table.lines[0] - 1,
            usecols=columns.xyz,
        )
        if np.array_equal(points[: len(first)], first):
            return columns, points
    return None


def _columns(rows: Table, request: Request) -> _Columns:
    for row, cells in enumerate(rows.rows[:50]):
        if axes := named_axes(cells, prefer_grid=True):
            table = rows.under(row)
            found = _Columns(table, (axes.east, axes.north, _height(table, axes[:2], request)), axes.sureness)
            break
    else:
        if not any(sum(map(is_number, cells)) >= 3 for cells in rows.rows[:400]):
            raise NoHeightsError(f"{rows.name} is not a raster, and has no three columns of numbers. {_CURE}")
        found = _unnamed(rows.body(), request)
    if not found.table.rows:
        raise NoHeightsError(f"{rows.name} has a header but no points. {_CURE}")
    return found


def _numeric(table: Table) -> list[int]:
    some = table.cut(0, 200)
    return [i for i in range(some.width) if np.mean([is_number(text) for text in some.texts(i)]) > 0.5]


def _height(table: Table, plan: tuple[int, ...], request: Request) -> int:
    wanted = request.height_field
    column = height_column(["" if i in plan else name for i, name in enumerate(table.header)], wanted)
    if column is not None:
        return column
    if wanted:
        raise InputError(f"{table.name} has no column '{wanted}'. {choices(wanted, table.header)}")
    others = [i for i in _numeric(table) if i > max(plan)]
    if len(others) == 1 and not re.search(
        r"(?i)\b(id|fid|no|nr|code|point|pt)\b", "".join(table.header[others[0] :][:1])
    ):
        return others[0]
    raise (InputError if others else NoHeightsError)(
        f"{table.name} has no column that is named as heights are ({', '.join(table.header[:20])}). "
        "Name it elevation, or give its name with terrain.height_field."
    )


def _unnamed(table: Table, request: Request) -> _Columns:
    """Three columns of numbers in a row, after the points' own numbers if they have any."""
    numeric = _numeric(table)
    if len(numeric) > 3 and _is_label(table, numeric):
        numeric.pop(0)
    if len(numeric) < 3:
        raise InputError(f"{table.name} has no three columns of numbers. {_CURE}")
    named = height_column(table.header, request.height_field)
    z = numeric[2] if named is None or named in numeric[:2] else named
    return _Columns(table, (numeric[0], numeric[1], z), "unknown" if numeric[0] else "usual")


def _is_label(table: Table, numeric: list[int]) -> bool:
    """Whether the first of four or more columns of numbers counts the points. A grid's x is whole too, but repeats."""
    names = table.texts(numeric[0])
    if any(re.search(r"\d[.,]\d*[1-9]", name) for name in names[:200]):
        return False
    second, third = (np.nanmedian(np.abs(table.cut(0, 200).numbers(i, gaps=True))) for i in numeric[1:3])
    if max(second, third) > EARTH_M[1]:  # on a national grid, where no coordinate can pass for a height
        return bool(third > EARTH_M[1])
    return len(set(names)) > 0.9 * len(names)
