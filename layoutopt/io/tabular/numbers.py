"""Numbers with either decimal mark, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset(["", "-", "--", "---", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none", "missing"])
OTHER_MARK = {".": ",", ",": "."}
_WHOLE = r"\d+|[1-9]\d{0,2}(?:(?:[G '’]\d\d)*[G '’]\d{3})+"  # G groups the digits, in threes or as India does
_SPELLING = {
    mark: re.compile(rf"[+-]?(?:(?:{_WHOLE.replace('G', other)})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")
    for mark, other in OTHER_MARK.items()
}
_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2009", "--   ", "€$£")
_PLAIN |= str.maketrans("０１２３４５６７８９．－", "0123456789.-")


def spelled(text: str, mark: str) -> float | None:
    """The number that `text` spells if `mark` is the decimal mark, or None."""
    text = text.translate(_PLAIN).strip().removeprefix("'")
    if not _SPELLING[mark].fullmatch(text):
        return None
    value = float(re.sub(rf"[{OTHER_MARK[mark]} '’]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    """Whether `text` is a number in any spelling."""
    return spelled(text, ".") is not None or spelled(text, ",") is not None


def number(text: str) -> float | None:
    """A lone small number, such as a latitude, in which one comma or point can only be the decimal mark.

    >>> number("45,125"), number("45.125"), number("north")
    (45.125, 45.125, None)
    """
    return spelled(text, "," if text.rfind(",") > text.rfind(".") else ".")


def shown_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the values which can be read only one way have."""
    lead = sum((spelled(text, ",") is None) - (spelled(text, ".") is None) for text in texts)
    return None if lead == 0 else "." if lead > 0 else ","
