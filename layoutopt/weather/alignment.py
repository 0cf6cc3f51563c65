"""How far a file's irradiance is off the sun's clock, and whether that can be mended.

With all three components, GHI = DNI·cos(zenith) + DHI closes best at the true time. With fewer, the clearest
hours of each fortnight are symmetric about solar noon. Either is measured for each fortnight, so summer time shows.
A typical year takes each month from another year or source, so its months may each need their own correction.
"""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.weather.model import MONTH_DAYS
from layoutopt.weather.sun import SunPath

_FORTNIGHTS = np.arange(24) * 365 // 24
_MONTHS = np.cumsum(MONTH_DAYS) - MONTH_DAYS
_STEADY_MIN, _SUMMER_MIN, _PIECED_MIN = 40, 85, 130
"""How far apart the parts of a year may be: for one correction, for summer time, and for months of several years."""
_MINUTES_PER_RADIAN = 720 / np.pi
_CLOSURE_TOLERANCE_MIN = 10.0
_SYMMETRY_TOLERANCE_MIN = 20.0


class Lag(NamedTuple):
    """The minutes to add to the times, for each fortnight or month; NaN where it does not show them."""

    minutes: Array
    tolerance_min: float
    """What the method cannot tell from no lag at all."""


def _known(minutes: Array) -> Array:
    return minutes[np.isfinite(minutes)]


def _wrapped(minutes: Array) -> Array:
    return (minutes + 720) % 1440 - 720


def _middle(minutes: Array) -> float:
    """The median, on a dial of 24 hours."""
    minutes = _known(minutes)
    mean = np.angle(np.exp(1j * minutes / _MINUTES_PER_RADIAN).sum()) * _MINUTES_PER_RADIAN
    return float(_wrapped(mean + np.median(_wrapped(minutes - mean))))


def _by_closure(ghi: Array, dni: Array, dhi: Array, sun: SunPath, starts: Array) -> Array:
    # GHI - DHI - DNI·level = DNI·swing·cos(hour angle + lag), which is linear in the lag's cosine and sine.
    used = (dni > 50) & np.isfinite(ghi + dhi)
    rest = np.where(used, ghi - dhi - dni * sun.level, 0)
    x, y = (np.where(used, dni * sun.swing * turn(sun.hour_angle), 0) for turn in (np.cos, np.sin))
    xx, xy, yy, xr, yr, rr, count = (
        np.add.reduceat(product.reshape(365, -1).sum(axis=1), starts)
        for product in (x * x, x * y, y * y, x * rest, y * rest, rest * rest, used)
    )
    with np.errstate(all="ignore"):
        cos, sin = (xr * yy - yr * xy) / (xx * yy - xy**2), (xr * xy - yr * xx) / (xx * yy - xy**2)
    # Where the fit is no turn of the sun, the components disagree for another reason.
    is_sound = (count >= 20 * len(ghi) / 8760) & (np.abs(np.hypot(cos, sin) - 1) < 0.15) & (rr > 0)
    return np.where(is_sound, np.arctan2(sin, cos) * _MINUTES_PER_RADIAN, np.nan)


def _by_symmetry(ghi: Array, sun: SunPath, starts: Array) -> Array:
    days = ghi.reshape(365, -1)
    envelope = np.maximum.reduceat(np.nan_to_num(days), starts)
    peak = envelope.max(axis=1, keepdims=True)
    # Cutting off the top leaves the flanks, which afternoon clouds move the least.
    weight = np.minimum(envelope, 0.4 * peak)
    angle = sun.hour_angle.reshape(365, -1)[starts + 182 // len(starts)]
    lag = -np.angle((weight * np.exp(1j * angle)).sum(axis=1)) * _MINUTES_PER_RADIAN
    has_night = envelope.min(axis=1) < 0.1 * peak[:, 0]
    is_whole = np.add.reduceat(np.nansum(days, axis=1) > 0, starts) >= 8
    return np.where((peak[:, 0] > 150) & has_night & is_whole, lag, np.nan)


def measure(irradiance: dict[str, Array], sun: SunPath, starts: Array = _FORTNIGHTS) -> Lag:
    """The lag of one year's irradiance."""
    symmetry = _by_symmetry(irradiance["ghi"] if "ghi" in irradiance else irradiance["dhi"], sun, starts)
    if {"ghi", "dni", "dhi"} <= set(irradiance):
        closure = _by_closure(irradiance["ghi"], irradiance["dni"], irradiance["dhi"], sun, starts)
        # A component that was computed on the wrong clock closes on that clock, so the day's shape must agree.
        if len(_known(closure)) >= max(len(_known(symmetry)) / 2, 1) and not (
            len(_known(symmetry)) and abs(_wrapped(np.array(_middle(closure) - _middle(symmetry)))) > 40
        ):
            return Lag(closure, _CLOSURE_TOLERANCE_MIN)
    return Lag(symmetry, _SYMMETRY_TOLERANCE_MIN)


def _spread_min(lag: Lag) -> float:
    if len(minutes := _known(lag.minutes)) < 4:
        return 0.0
    low, high = np.quantile(_wrapped(minutes - _middle(minutes)), [0.15, 0.85])
    return float(high - low)


def _is_summer_time(apart_min: Array, tolerance_min: float) -> bool:
    """Whether May to September are an hour off December to February, each like its fellows."""
    middle, ends = _known(apart_min[4:9]), _known(apart_min[[11, 0, 1]])
    if not (len(middle) and len(ends)):
        return False
    scatter = np.abs(np.concatenate([middle - np.median(middle), ends - np.median(ends)])).mean()
    return bool(abs(abs(np.median(middle) - np.median(ends)) - 60) < tolerance_min / 2 and scatter < tolerance_min / 2)


def by_month(irradiance: dict[str, Array], sun: SunPath, lag: Lag, is_pieced: bool) -> Array | None:
    """Each month's own minutes, if no one number serves the year and these do.

    `is_pieced` says that the months are from different years. Otherwise summer time is left to the error that
    names its setting, since it changes within a month.
    """
    least_min, most_min = (2 * lag.tolerance_min, _PIECED_MIN) if is_pieced else (_STEADY_MIN, _SUMMER_MIN)
    if not least_min < _spread_min(lag) < most_min:
        return None
    minutes, tolerance_min = measure(irradiance, sun, _MONTHS)
    if len(_known(minutes)) < 6:
        return None
    middle = _middle(minutes)
    apart = _wrapped(minutes - middle)
    if not is_pieced and _is_summer_time(apart, tolerance_min):
        return None
    return np.rint(middle + np.nan_to_num(apart))


def correction_min(name: str, lag: Lag, label_doubt_min: float, is_stated: bool) -> float:
    """The minutes to add to every time, or an error if no one number serves the whole year.

    `label_doubt_min` is half a step if a stamp may name either end of its interval. `is_stated` says that both the
    clock and the label are known, so that only a clear lag overrules them.
    """
    if len(_known(lag.minutes)) < 4:
        return 0.0
    middle = _middle(lag.minutes)
    if (spread := _spread_min(lag)) > _STEADY_MIN:
        cause = "as with summer time" if spread < _SUMMER_MIN else "as with a clock that drifts or was reset"
        raise InputError(
            f"The irradiance in {name} is off the sun's clock: by {spread:.0f} minutes more in one part of the year "
            f"than in another, {cause}. Set weather.timezone to the file's clock: a zone such as Europe/Madrid if it "
            "has summer time, or an offset such as UTC+1 if it has none."
        )
    if is_stated and abs(middle) <= lag.tolerance_min:
        return 0.0
    # Zones and labels differ by half hours and half steps, so a lag near one of those is that one.
    likely = 30 * (round(middle / 30) + np.array([[0], [-1], [1]])) + label_doubt_min * np.array([0, -1, 1])
    nearest = float(likely.flat[np.abs(likely - middle).argmin()])
    return nearest if abs(nearest - middle) <= lag.tolerance_min / 2 else float(round(middle))
