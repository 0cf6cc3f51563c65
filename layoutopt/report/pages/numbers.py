"""Numbers as people read them."""

import math

EMPTY = "–"


def number(value: float | None, form: str = ",.0f") -> str:
    """A number with a real minus sign, or a dash where there is none.

    >>> number(-1234.5, ",.1f"), number(0.071, ".1%"), number(-0.001, ".1f"), number(float("nan"))
    ('−1,234.5', '7.1\\xa0%', '0.0', '–')
    """
    if value is None or not math.isfinite(value):
        return EMPTY
    text = format(value, form)
    if not any(digit in text for digit in "123456789"):
        text = text.lstrip("+-")
    return text.replace("-", "−").replace("%", "\xa0%")


def short(value: float | None, units: tuple[str, ...]) -> tuple[str, str]:
    """A headline number and its unit, out of units that are each a thousand of the one before.

    >>> short(12345, ("kWp", "MWp")), short(96.32, ("kWp", "MWp"))
    (('12.3', 'MWp'), ('96.3', 'kWp'))
    """
    if value is None or not math.isfinite(value):
        return EMPTY, ""
    step = 0
    while abs(value) >= 999.5 and step < len(units) - 1:
        value, step = value / 1000, step + 1
    return number(value, ",.0f" if abs(value) >= 99.95 else ".1f" if abs(value) >= 9.995 else ".2f"), units[step]
