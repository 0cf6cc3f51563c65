"""Ids, and the input's own columns in a form that every output can hold."""

import datetime
import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from layoutopt.errors import InputError, choices
from layoutopt.model.note import Note, note

ID_COLUMNS = ("parcel", "id", "name")
_INTEGER = r"-?(0|[1-9][0-9]{0,14})"
_TAKEN = ("fid", "geom", "geometry")


def text_of(value: Any) -> str | None:
    """Any value as text, or None for a blank.

    >>> text_of(12.0), text_of([1, "é"]), text_of(b"\\x01"), text_of(float("nan"))
    ('12', '[1, "é"]', '01', None)
    """
    if isinstance(value, str):
        return value.replace("\0", "").encode(errors="replace").decode()
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple | dict):
        try:
            return text_of(json.dumps(value, ensure_ascii=False, default=str))
        except TypeError:  # keys that JSON cannot have
            return str(value)
    if pd.isna(value) is True:
        return None
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(int(value)) if isinstance(value, float) and value.is_integer() and abs(value) < 1e18 else str(value)


def numbers_from_text(attributes: pd.DataFrame) -> pd.DataFrame:
    """For formats that hold only text: numbers where a column is plainly numbers. A code such as 007 stays text."""
    for name in attributes.columns:
        texts = [text_of(value) or None for value in attributes[name]]
        is_id = re.search(r"(^|_)id$|parcel|name|label|ref|num", str(name), re.I)  # lot 12.10 is not lot 12.1
        pattern = re.compile(_INTEGER if is_id else rf"{_INTEGER}(\.\d+)?")
        if all(pattern.fullmatch(text) for text in texts if text):
            values = [None if not text else float(text) if "." in text else int(text) for text in texts]
            attributes[name] = pd.Series(values, attributes.index, object)
    return attributes


def _plain(column: pd.Series) -> pd.Series:
    """Booleans, 64-bit integers, finite floats or text."""
    if column.dtype.kind not in "biuf":
        column = column.astype(object)
    kind, has_blanks = pd.api.types.infer_dtype(column, skipna=True), column.isna().any()
    if kind == "boolean":
        return column.astype("boolean" if has_blanks else bool)
    if kind == "integer" and all(abs(int(value)) < 2**63 for value in column.dropna().agg(["min", "max"]).dropna()):
        return column.astype("Int64" if has_blanks else np.int64)
    if kind in ("floating", "mixed-integer-float", "integer-na"):
        if column.dtype == np.float32:  # through text, so that 0.1 stays 0.1
            column = column.astype(str)
        numbers = pd.Series(column.to_numpy(float, na_value=np.nan))
        if not np.isinf(numbers).any() and (kind == "floating" or not (numbers.abs() >= 2**53).any()):
            return numbers
    return pd.Series([text_of(value) for value in column], dtype=object)


def plain_columns(attributes: pd.DataFrame, reserved: Iterable[str] = ()) -> pd.DataFrame:
    """The same values in plain types, under names that clash neither with `reserved` nor with each other."""
    names = [(text_of(name) or "").strip() or f"column_{i + 1}" for i, name in enumerate(attributes.columns)]
    taken = {name.casefold() for name in (*reserved, *_TAKEN)}
    own = {name.casefold() for name in names}
    columns = {}
    for i, name in enumerate(names):
        if name.casefold() in taken:
            while name.casefold() in taken or name.casefold() in own:
                name = f"in_{name}"
        taken.add(name.casefold())
        columns[name] = _plain(attributes.iloc[:, i].reset_index(drop=True))
    return pd.DataFrame(columns, index=range(len(attributes)))


def column_texts(attributes: pd.DataFrame, column: str) -> list[str] | None:
    """A column's values as names, with "" for a blank. None if there is no such column, in any case."""
    found = _position(attributes, column)
    if found is None:
        return None
    return [" ".join((text_of(value) or "").split()) for value in attributes.iloc[:, found].astype(object).tolist()]


def asked_column(attributes: pd.DataFrame, column: str, name: str, flag: str) -> list[str]:
    """The values of a column that the user has named with a flag."""
    texts = column_texts(attributes, column)
    if texts is None:
        raise InputError(f"{name} has no column '{column}' for {flag}. {choices(column, map(str, attributes.columns))}")
    return texts


def _position(attributes: pd.DataFrame, column: str) -> int | None:
    names = [str(each) for each in attributes.columns]
    folded = [each.strip().casefold() for each in names]
    if column in names:
        return names.index(column)
    return folded.index(column.casefold()) if column.casefold() in folded else None


def raw_ids(attributes: pd.DataFrame, id_field: str | None, name: str) -> list[str] | None:
    """The id column's values, with "" for a blank, or None if there is no such column."""
    if id_field:
        return asked_column(attributes, id_field, name, "--id-field")
    for column in ID_COLUMNS:
        ids = column_texts(attributes, column)
        if ids and any(ids):
            values = attributes.iloc[:, _position(attributes, column)]
            if not any(isinstance(value, list | np.ndarray) for value in values):  # GML may give a list of names
                return ids
    return None


def unique_ids(ids: list[str], row_numbers: list[int]) -> tuple[list[str], dict[int, Note]]:
    """Ids with blanks and repeats replaced, and a note for each change. The first use of an id keeps it.

    >>> unique_ids(["a", "a", "", "a-2"], [1, 2, 3, 4])[0]
    ['a', 'a-3', '3', 'a-2']
    """
    taken, seen = set(ids), set()
    result, notes, last = [], {}, dict[str, int]()
    for i, (given, row) in enumerate(zip(ids, row_numbers, strict=True)):
        new = given
        if not given or given in seen:
            new = stem = given or str(row)
            while new in taken:
                last[stem] = last.get(stem, 1) + 1
                new = f"{stem}-{last[stem]}"
            taken.add(new)
            notes[i] = note("id-repeated", given=given, id=new) if given else note("id-missing")
        seen.add(given)
        result.append(new)
    return result, notes
