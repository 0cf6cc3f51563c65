"""The way to pvlib's readers, which take a file only as its publisher wrote it, and the way back."""

import contextlib
import re
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Stamps, Table

_UNSAFE = re.compile(r'[,;"#\n\r\0]')


@contextlib.contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Turn whatever pvlib or pandas make of a damaged file into our own error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = " ".join(str(error).split("\n")[0].split())[:120].rstrip(". ")
        raise InputError(f"Damaged file: {name} cannot be read as {kind} ({cause}). Download it again.") from None


def published(rows: list[list[str]], delimiter: str, width: int) -> str:
    """Rows of one width with plain delimiters. A cell that would upset them is left to `numbers`."""
    lines = []
    for row in rows:
        cells = row[:width] + [""] * (width - len(row))
        if _UNSAFE.search("".join(cells)):
            cells = [_UNSAFE.sub("?", cell) for cell in cells]
        lines.append(delimiter.join(cells))
    return "\n".join(lines)


def numbers(frame: pd.DataFrame, column: str, table: Table) -> Array:
    """A column of the frame that `table` gave. Decimal commas and bad cells go to our reader, which names the line."""
    if pd.api.types.is_float_dtype(frame[column]) or pd.api.types.is_integer_dtype(frame[column]):
        values = frame[column].to_numpy(float)
        return np.where(np.isinf(values), np.nan, values)
    return table.numbers(list(frame.columns).index(column), gaps=True)


def stamps(frame: pd.DataFrame) -> Stamps:
    """A frame's times, on their own clock."""
    times = pd.DatetimeIndex(frame.index).tz_localize(None)
    if times.hasnans:
        raise ValueError("a row has no time")
    return Stamps(times.to_numpy().astype("datetime64[s]"), None)
