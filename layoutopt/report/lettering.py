"""A user's text in a picture, where no browser finds the fonts for it."""

import functools
import unicodedata
from typing import Any

from matplotlib import font_manager

_FAMILY = "DejaVu Sans"


def _has(path: str, letter: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # matplotlib's list of fonts may be out of date
        return False


@functools.cache
def _family_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != _FAMILY, font.name))
    plain = (font for font in fonts if font.style == "normal" and font.weight == 400)
    # "Last Resort" has a placeholder for every letter.
    return next((font.name for font in plain if "Last" not in font.name and _has(font.fname, letter)), None)


def lettered(text: str, most: int = 200) -> tuple[str, dict[str, Any]]:
    """The text cut to length, with a box for each letter that no installed font has, and keywords that set it as is."""
    text = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    text = text if len(text) <= most else text[: most - 1] + "…"
    families = [_family_with(letter) for letter in text]
    shown = "".join(letter if family else "□" for letter, family in zip(text, families, strict=True))
    used = list(dict.fromkeys([_FAMILY, *filter(None, families)]))
    return shown, {"family": used, "parse_math": False, "usetex": False}
