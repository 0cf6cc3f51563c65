"""Sections whose values may come from a file. It is read once, so that stored settings need no file."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from os import PathLike, fspath
from typing import Any

from pydantic import ValidationError

from layoutopt.errors import InputError
from layoutopt.settings.base import Section

READ_FROM = "The file whose values the other keys already hold. It is filled in, and that file is not read again."


def with_file(values: dict[str, Any], read: Callable[[str], dict[str, Any]], section: type[Section]) -> dict[str, Any]:
    """A section's keys over those of its `file`, unless they came from another file."""
    path, done = values.get("file"), values.get("read_from")
    path = fspath(path) if isinstance(path, PathLike) else path
    if not isinstance(path, str) or path == done:
        return values
    found = read(path)
    try:
        section.model_validate(found)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = " ".join([*map(str, fault["loc"][:1]), fault["msg"].removeprefix("Value error, ").lower()])
        raise InputError(f"{path} has a value that cannot be right: {cause}. Correct the file.") from None
    return ({**values, **found} if done else {**found, **values}) | {"file": path, "read_from": path}


def spells_out(values: Mapping[str, Any], usual: Mapping[str, Any]) -> bool:
    """Whether these keys repeat all the usual values, as a full list of settings does."""
    return all(values.get(key) == value for key, value in usual.items())


def rising(curve: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """A validator for a curve of points."""
    if any(left[0] >= right[0] for left, right in pairwise(curve)):
        raise ValueError("the first numbers of its pairs must rise")
    return curve
