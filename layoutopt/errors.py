"""The exceptions that bad input raises. Each message names the cause and the cure."""

import difflib
from collections.abc import Iterable


class LayoutError(Exception):
    """The root of every error that a user can cause. Its message names the cause and the cure.

    Examples
    --------
    >>> try:
    ...     layoutopt.row_spacing(mount="fixed-2v")
    ... except layoutopt.LayoutError as error:
    ...     print(error)
    The pitch rule needs the site's latitude. Give it, as in --lat 41.2.
    """


class SettingsError(LayoutError):
    """A flag, a keyword or a setting is wrong.

    Examples
    --------
    >>> layoutopt.row_spacing(lat=41.2, day="June")
    Traceback (most recent call last):
    layoutopt.errors.SettingsError: --day cannot be 'June'. Give month and day, such as 06-21, or a number to 366.
    """


class InputError(LayoutError):
    """A file or a geometry cannot be used.

    Examples
    --------
    >>> layoutopt.pack(shapely.Point(0, 0), pitch=6)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    layoutopt.errors.InputError: pack takes a shapely Polygon or MultiPolygon in metres, not a Point...
    """


class TemporaryError(InputError):
    """A service could not be reached, so the same call may succeed later."""


class Cancelled(LayoutError):
    """A session's `cancel` stopped the call, and no file was replaced.

    Examples
    --------
    >>> layoutopt.design("sample_parcels/granjera.gpkg", session=layoutopt.Session(cancel=lambda: True))
    Traceback (most recent call last):
    layoutopt.errors.Cancelled: Cancelled. No file was replaced.
    """


class OutputError(LayoutError):
    """A result cannot be written.

    Examples
    --------
    >>> layoutopt.study(lat=41.2, lon=-1.3, output="site.pdf")
    Traceback (most recent call last):
    layoutopt.errors.OutputError: A study is a web page, so its name cannot be 'site.pdf'. End it with .html.
    """


def choices(wrong: str, known: Iterable[str]) -> str:
    """The cure for a name that is not among the `known` ones.

    >>> choices("setbak_m", ["pitch", "setback_m"])
    'Did you mean setback_m? The choices are: pitch, setback_m.'
    """
    names = list(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    listed = ", ".join(names[:40]) + (", …" if len(names) > 40 else "")
    return (f"Did you mean {near[0]}? " if near else "") + f"The choices are: {listed or 'none'}."
