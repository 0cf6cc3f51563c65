"""Columns in a form that a shapefile's table holds without loss."""

import itertools
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from layoutopt.export.names import clipped

_NAME_BYTES = 10
_TEXT_BYTES = 254
_LEAST_TEXT_BYTES = 80  # GDAL starts a field at this width
_NUMBER_BYTES = 24
_ROW_BYTES = 65535
# GDAL writes a real in 24 characters with up to 15 decimals, and reads an integer wider than 18 as a real.
_REAL_RANGE = 1e-6, 1e22
_MAX_INTEGER = 10**17


class DbfField(NamedTuple):
    field: str
    column: str
    part: int
    """From 1. A long text is its parts joined, with nothing between them."""


def pieces(text: str) -> list[str]:
    """A text in parts that each fit a field. Readers trim spaces, so no cut is next to one if that can be helped."""
    found = []
    while len(head := clipped(text, _TEXT_BYTES)) < len(text):
        cut = next((at for at in range(len(head), 0, -1) if " " not in text[at - 1 : at + 1]), len(head))
        found.append(text[:cut])
        text = text[cut:]
    return [*found, text]


def _fits(column: pd.Series) -> bool:
    sizes = np.abs(column.dropna().to_numpy(float))
    if column.dtype.kind != "f":
        return bool((sizes < _MAX_INTEGER).all())
    small = sizes[sizes < _REAL_RANGE[0]]
    return bool((sizes < _REAL_RANGE[1]).all() and np.allclose(small.round(15), small, rtol=1e-9, atol=0))


def _parts(column: pd.Series, *, is_own: bool) -> list[pd.Series]:
    if column.dtype.kind in "biuf":
        # Below 1e-15, a figure of the product's own is only noise.
        if _fits(column.round(15) if is_own and column.dtype.kind == "f" else column):
            return [column]
        column = column.astype(object)
    codes, values = pd.factorize(column)
    split = [pieces(str(value)) for value in values]
    by_part = list(itertools.zip_longest(*split)) or [()]
    return [pd.Series(np.array([*part, None], object)[codes], dtype=object) for part in by_part]


def _is_valid(name: str) -> bool:
    return len(name.encode()) <= _NAME_BYTES and re.fullmatch(r"\w+", name) is not None


def _free_name(column: str, first: int, taken: set[str]) -> str:
    base = re.sub(r"\W+", "_", column).strip("_") or "field"
    names = (clipped(base, _NAME_BYTES - len(f"_{number}")) + f"_{number}" for number in itertools.count(first))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def fits_a_row(values: pd.DataFrame) -> bool:
    """Whether fitted columns stay within a row's 64 kB. Beyond that, GDAL spoils the table and raises no error."""
    texts = [values[name].dropna().unique() for name in values if values[name].dtype.kind == "O"]
    text_bytes = sum(max([_LEAST_TEXT_BYTES, *(len(text.encode()) for text in own)]) for own in texts)
    return text_bytes + _NUMBER_BYTES * (values.shape[1] - len(texts)) < _ROW_BYTES


def fitted(frame: pd.DataFrame, own: int) -> tuple[pd.DataFrame, list[DbfField]]:
    """The values under names that fit, and what each field holds. The first `own` columns are the product's."""
    taken = {name.casefold() for name in frame if _is_valid(name)}
    columns, fields = {}, []
    for at, name in enumerate(frame):
        for part, values in enumerate(_parts(frame[name], is_own=at < own), 1):
            field = name if part == 1 and _is_valid(name) else _free_name(name, part, taken)
            columns[field] = values
            fields.append(DbfField(field, name, part))
    return pd.DataFrame(columns), fields
