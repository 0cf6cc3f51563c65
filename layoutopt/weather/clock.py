"""Time zones, and the local clock on which tariffs, loads and hourly results are given."""

import datetime
import functools
import re
import zoneinfo

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.errors import SettingsError
from layoutopt.weather.model import REFERENCE_YEAR, YEAR_H, Weather

_FIXED = re.compile(r"(?:utc|gmt|ut|z)? *(?:([+\-−]) *(\d\d?)(?::?([0-5]\d)|[.,](\d+))?)?", re.I)


def offset_name(offset_h: float) -> str:
    """The name of a clock that has no summer time.

    >>> offset_name(0), offset_name(-8), offset_name(5.5)
    ('UTC', 'UTC-8', 'UTC+5:30')
    """
    hours, minutes = divmod(round(abs(offset_h) * 60), 60)
    return "UTC" + (f"{'-' if offset_h < 0 else '+'}{hours}" if offset_h else "") + (f":{minutes:02}" * (minutes > 0))


def longitude_offset_h(lon: float) -> float:
    """The nautical zone: the best guess at a site's standard time."""
    return float(round(((lon + 180) % 360 - 180) / 15))


def is_standard_time(offset_h: float, lon: float) -> bool:
    """Whether a clock can be that of a longitude. Western China's is the furthest from the sun, by three hours."""
    return abs((offset_h - lon / 15 + 12) % 24 - 12) <= 3.5


@functools.lru_cache(maxsize=64)
def parse_timezone(name: str, setting_name: str) -> datetime.tzinfo:
    """The zone that a setting names, as an offset from UTC or as a region and a city."""
    text = name.strip()
    if text and (match := _FIXED.fullmatch(text if not text[0].isdigit() else f"+{text}")):
        sign, hours, minutes, fraction = match.groups()
        offset_h = (float(f"{hours or 0}.{fraction or 0}") + int(minutes or 0) / 60) * (1 if sign == "+" else -1)
        if -12 <= offset_h <= 14:
            return datetime.timezone(datetime.timedelta(hours=offset_h))
    known = {zone.lower(): zone for zone in sorted(zoneinfo.available_timezones()) if zone != "localtime"}
    key = text.lower().replace(" ", "_")
    if key in known:
        return zoneinfo.ZoneInfo(known[key])
    city = next((zone for lower, zone in known.items() if lower.endswith("/" + key.rpartition("/")[2])), None)
    hint = f"Did you mean {city}? " if city else ""
    raise SettingsError(
        f"Unknown time zone: {setting_name} is '{name}'. {hint}Give a zone such as Europe/Madrid, or UTC+1."
    )


def check_timezone(name: str | None, setting_name: str) -> None:
    """Refuse a name that is not a time zone."""
    if name is not None:
        parse_timezone(name, setting_name)


def offsets_h(zone: datetime.tzinfo, utc: Array) -> Array:
    """How far a zone's clock is ahead of UTC at each of these moments (datetime64)."""
    times = pd.DatetimeIndex(utc.astype("datetime64[s]"))
    return (times.tz_localize("UTC").tz_convert(zone).tz_localize(None) - times).to_numpy() / np.timedelta64(1, "h")


def moments(time_h: Array) -> Array:
    """Hours from the start of the reference year, as datetime64."""
    return np.datetime64(f"{REFERENCE_YEAR}-01-01", "s") + np.rint(time_h * 3600).astype("timedelta64[s]")


@functools.lru_cache(maxsize=16)
def _hourly_offsets_h(zone: datetime.tzinfo) -> Array:
    return offsets_h(zone, moments(np.arange(YEAR_H) + 0.5))


def clock_hours(weather: Weather, timezone: str | None) -> tuple[Array, str]:
    """For each step, its hour of the reference year (0 to 8759) on the local clock; and the clock's name.

    With no `timezone` the clock is the standard time that the weather file states, else that of the longitude.
    """
    own_h = longitude_offset_h(weather.lon) if weather.utc_offset_h is None else weather.utc_offset_h
    zone = parse_timezone(offset_name(own_h) if timezone is None else timezone, "site.timezone")
    ahead_h = _hourly_offsets_h(zone)[weather.time_h.astype(np.intp) % YEAR_H]
    name = zone.key if isinstance(zone, zoneinfo.ZoneInfo) else offset_name(float(ahead_h[0]))
    if "/" in name and not name.startswith("Etc/") and not is_standard_time(ahead_h.min(), weather.lon):
        # The weather is from another part of the world. Its noon must stay noon on the site's clock.
        ahead_h = ahead_h - ahead_h.min() + own_h
    # A moment exactly on the hour belongs to the hour that it starts, whatever the rounding.
    return np.floor(weather.time_h + ahead_h + 1e-6).astype(np.intp) % YEAR_H, name
