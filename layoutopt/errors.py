"""The exceptions that bad input raises. Each message names the cause and the cure."""

import difflib
from collections.abc import Iterable


class LayoutError(Exception):
    """The root of every error that a user can cause."""


class SettingsError(LayoutError):
    """A flag, a keyword or a setting is wrong."""


class InputError(LayoutError):
    """A file or a geometry cannot be used."""


class TemporaryError(InputError):
    """A service could not be reached, so the same call may succeed later."""


class Cancelled(LayoutError):
    """A session's `cancel` stopped the call, and no file was replaced."""


class OutputError(LayoutError):
    """A result cannot be written."""


def choices(wrong: str, known: Iterable[str]) -> str:
    """The cure for a name that is not among the `known` ones.

    >>> choices("setbak_m", ["pitch", "setback_m"])
    'Did you mean setback_m? The choices are: pitch, setback_m.'
    """
    names = list(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    listed = ", ".join(names[:40]) + (", …" if len(names) > 40 else "")
    return (f"Did you mean {near[0]}? " if near else "") + f"The choices are: {listed or 'none'}."
