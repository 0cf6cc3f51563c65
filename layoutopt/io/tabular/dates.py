"""Dates and times in their many spellings. For speed, each distinct date and time of day is parsed once."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from layoutopt.arrays import Array
from layoutopt.io.tabular.numbers import number
from layoutopt.io.tabular.table import Table

T = TypeVar("T")
NO_YEAR = 1904
"""The year of dates that state none. It is a leap year, so that every day exists."""
_MONTHS = (
    "jan|ene|gen|jän", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|abr|avr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|aoû|aou", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic|déc",
)  # fmt: skip
_ENDINGS = (
    r"|[tvrlzseyio]|ch|zo|ço|ile?|io|ho|ro|ust|sto|rt|gio|gno|lio|let|\w*(ary|uar|ari|ier|ei?ro|aio|ber|br[eo]|tus)"
)
_DATE_AND_TIME = re.compile(
    r"(\d{8})[:T _]?(\d{4}(?:\d\d)?Z?)$|(.*?)(?:[T\s_,]+(\d\d?[:h]\d\d.*|\d\d? ?[APap][Mm]))?$", re.S
)
_TIME = re.compile(
    r"(\d\d?)(?:[:h]?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? *(?:([ap])\.? ?m\.?)? *"
    r"(z|utc|gmt)? *(?:([+-])(\d\d?):?(\d\d)?)?",
    re.I,
)
_SPAN_END = re.compile(r" *[-–] *(\d.*)")
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()


class Stamps(NamedTuple):
    """Times as a file writes them."""

    local: Array
    """datetime64[s]."""
    offset_h: Array | None
    """Each time's hours ahead of UTC, if the file states them."""


def month_number(text: str) -> int | None:
    """1 to 12 for a month's name in a western European language.

    >>> month_number("Okt."), month_number("January"), month_number("market")
    (10, 1, None)
    """
    word = text.strip().lower().rstrip(".")
    return next((i for i, start in enumerate(_MONTHS, 1) if re.fullmatch(f"({start})({_ENDINGS})", word)), None)


def _parts(text: str) -> tuple[int, int, int, bool] | None:
    """Year, month and day, and whether the last two may be the other way round."""
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:]), False
    digits = re.findall(r"\d+", text)
    values = [int(part[:6]) for part in digits]
    month = next(filter(None, map(month_number, reversed(re.findall(r"[^\W\d]+", text)))), None)
    if len(values) not in ((1, 2) if month else (2, 3)):
        return None
    if len(digits[0]) == 4:
        whole = [values[0], month, *values[1:]] if month else values
        return whole[0], whole[1], whole[2] if len(whole) > 2 else 1, False
    first, second, year = [*([month] if month else []), *values, NO_YEAR][:3]
    year += 0 if year > 99 else 1900 if year > 68 else 2000
    if month:
        return year, month, second, False
    return (year, second, first, False) if re.match(r"\d+\.", text) and second <= 12 else (year, second, first, True)


def _time(text: str) -> tuple[float, float] | None:
    """Seconds from midnight, and hours ahead of UTC (NaN if unstated)."""
    if not (match := _TIME.fullmatch(text or "0")):
        return None
    hour, minute, second, half, utc, sign, ahead_h, ahead_min = match.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60 + round(number(second or "0") or 0)
    offset_h = int(f"{sign}1") * (int(ahead_h) + int(ahead_min or 0) / 60) if sign else 0.0 if utc else np.nan
    return (seconds, offset_h) if seconds <= 86400 and int(minute or 0) < 60 else None


def _each(table: Table, texts: Sequence[str], parse: Callable[[str], T | None], what: str) -> dict[str, T]:
    found = {}
    for text in dict.fromkeys(texts):
        if (value := parse(text)) is None:
            raise table.fault(texts.index(text), f"'{text[:40]}' is not a {what}. Write times as 2024-03-31 14:30.")
        found[text] = value
    return found


def _days(table: Table, texts: Sequence[str], order: str | None, cure: str) -> Array:
    parts = _each(table, texts, _parts, "date")
    doubtful = {text: part for text, part in parts.items() if part[3]}
    day_first, month_first = (sum(part[i] > 12 for part in doubtful.values()) for i in (2, 1))
    if not order and day_first != month_first:
        order = "dmy" if day_first > month_first else "mdy"
    if not order and len(doubtful) == len(texts):  # a row for each month, all on one day of it
        counts = tuple(len({part[i] for part in doubtful.values()}) for i in (2, 1))
        order = {(1, 12): "dmy", (12, 1): "mdy"}.get((counts[0], counts[1]))
    if not order and (text := next((text for text, part in doubtful.items() if part[1] != part[2]), None)):
        raise table.fault(texts.index(text), f"'{text}' may have the day or the month first. {cure}")

    def day(text: str) -> int | None:
        year, month, day, may_swap = parts[text]
        try:
            date = datetime.date(year, day, month) if may_swap and order == "mdy" else datetime.date(year, month, day)
        except ValueError:
            return None
        return date.toordinal() - _UNIX_EPOCH

    days = _each(table, texts, day, f"date in the order {order}" if doubtful and order else "date")
    return np.array([days[text] for text in texts], np.int64)


def times_of_day(table: Table, column: int) -> Array:
    """A column of times such as 14:30, as timedelta64[s] from midnight."""
    texts = table.texts(column)
    clock = _each(table, texts, _time, "time of day")
    return np.array([int(clock[text][0]) for text in texts], "timedelta64[s]")


def read_stamps(
    table: Table, columns: Sequence[int], order: str | None = None, cure: str = "Write dates as 2024-03-31."
) -> Stamps:
    """The times in one column, or in a column of dates and one of times. 24:00 is the next day's midnight.

    `order` is dmy or mdy. It is needed only where no date shows it, and then `cure` says how to give it.
    """
    texts = table.texts(columns[0])
    if all(re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}", text) for text in texts[:50]) and len(columns) == 1:
        serial = table.numbers(columns[0])
        if serial.min(initial=1e9) > 1e8:
            return Stamps(serial.astype(np.int64).astype("datetime64[s]"), np.zeros(len(serial)))
        minutes = np.rint((serial + _EXCEL_EPOCH - _UNIX_EPOCH) * 1440).astype(np.int64)
        return Stamps((minutes * 60).astype("datetime64[s]"), None)
    dates, times = [], []
    for text in texts:
        if len(text) > 15 and text[4] == "-" == text[7] and text[10] in " T":  # ISO, the commonest, without a regex
            date, time = text[:10], text[11:].lstrip()
        else:
            match = _DATE_AND_TIME.match(text)
            assert match
            date, time = match[1] or match[3], match[2] or match[4] or ""
        dates.append(date)
        times.append(time)
    if len(columns) > 1:
        times = table.texts(columns[1])
    # Of a span such as 13:00-14:00 the start counts. Its end differs from row to row, as no offset from UTC does.
    if len({match[1] for time in set(times) if (match := _SPAN_END.search(time))}) > 3:
        times = [_SPAN_END.sub("", time) for time in times]
    clock = _each(table, times, _time, "time of day")
    index = {text: i for i, text in enumerate(clock)}
    seconds, offset_h = np.array(list(clock.values())).reshape(-1, 2)[[index[text] for text in times]].T
    if (unstated := np.isnan(offset_h)).any() and not unstated.all():
        row = int(unstated.argmax())
        raise table.fault(row, f"'{texts[row]}' has no UTC offset, and other times have one. Give it to all or none.")
    local = (_days(table, dates, order, cure) * 86400 + seconds.astype(np.int64)).astype("datetime64[s]")
    return Stamps(local, None if unstated.all() else offset_h)
