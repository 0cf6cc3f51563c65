"""A user's text where a format is particular about it."""

import re
import unicodedata
from collections.abc import Iterable

from layoutopt.outputs import safe_name

_MAX_NAME_BYTES = 100  # a file system allows 255 for the whole name
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def clipped(text: str, size: int) -> str:
    """The whole characters that fit in so many bytes of UTF-8.

    >>> clipped("a北b", 3)
    'a'
    """
    return text.encode()[:size].decode(errors="ignore")


def printable(text: str) -> str:
    """One line, with nothing that XML or DXF forbids."""
    return _UNPRINTABLE.sub(" ", text)


def plain(text: str) -> str:
    r"""Text with none of its characters taken for a code of DXF's.

    >>> print(plain(r"5% %%c ^J \U+0041"))
    5% %%%%%%c ^ J \U+005CU+0041
    """
    text = re.sub(r"%%+|%(?=<)", lambda found: "%%%" * len(found[0]), printable(text).replace("^", "^ "))
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.I)


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()


def distinct_names(ids: Iterable[str]) -> dict[str, str]:
    """A part of a file name for each id. They differ even where the file system ignores case.

    >>> list(distinct_names(["a/b", "a_b", "A_B", "a_b-2"]).values())
    ['a_b-4', 'a_b', 'A_B-3', 'a_b-2']
    """
    cleaned = {each: clipped(safe_name(each), _MAX_NAME_BYTES) for each in ids}
    wanted, names = {_key(name) for name in cleaned.values()}, {}
    last: dict[str, int] = {}
    # An id that needs no cleaning has the first claim on its name.
    for each in sorted(cleaned, key=lambda each: cleaned[each] != each):
        names[each], key = cleaned[each], _key(cleaned[each])
        while key in last and _key(names[each]) in wanted:
            last[key] += 1
            names[each] = f"{cleaned[each]}-{last[key]}"
        last.setdefault(key, 1)
    return {each: names[each] for each in cleaned}
