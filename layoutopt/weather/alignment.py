"""How far a file's light is off the sun's clock, and whether that can be mended.

With all three components, GHI = DNI·cos(zenith) + DHI closes best at the true time. With fewer, the clearest
hours of each fortnight are symmetric about solar noon. Either is measured for each fortnight, so summer time shows.
"""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.weather.sun import SunPath

_WINDOWS = 24
_STARTS = np.arange(_WINDOWS) * 365 // _WINDOWS
_MINUTES_PER_RADIAN = 720 / np.pi
_CLOSURE_TOLERANCE_MIN = 10.0
_SYMMETRY_TOLERANCE_MIN = 20.0


class Lag(NamedTuple):
    """The minutes to add to the times, for each fortnight that shows them."""

    minutes: Array
    tolerance_min: float
    """What the method cannot tell from no lag at all."""


def _wrapped(minutes: Array) -> Array:
    return (minutes + 720) % 1440 - 720


def _middle(minutes: Array) -> float:
    """The median, on a dial of 24 hours."""
    mean = np.angle(np.exp(1j * minutes / _MINUTES_PER_RADIAN).sum()) * _MINUTES_PER_RADIAN
    return float(_wrapped(mean + np.median(_wrapped(minutes - mean))))


def _by_closure(ghi: Array, dni: Array, dhi: Array, sun: SunPath) -> Array:
    # GHI - DHI - DNI·level = DNI·swing·cos(hour angle + lag), which is linear in the lag's cosine and sine.
    used = (dni > 50) & np.isfinite(ghi + dhi)
    rest = np.where(used, ghi - dhi - dni * sun.level, 0)
    x, y = (np.where(used, dni * sun.swing * turn(sun.hour_angle), 0) for turn in (np.cos, np.sin))
    xx, xy, yy, xr, yr, rr, count = (
        np.add.reduceat(product.reshape(365, -1).sum(axis=1), _STARTS)
        for product in (x * x, x * y, y * y, x * rest, y * rest, rest * rest, used)
    )
    with np.errstate(all="ignore"):
        cos, sin = (xr * yy - yr * xy) / (xx * yy - xy**2), (xr * xy - yr * xx) / (xx * yy - xy**2)
    # Where the fit is no turn of the sun, the components disagree for another reason.
    is_sound = (count >= 20 * len(ghi) / 8760) & (np.abs(np.hypot(cos, sin) - 1) < 0.15) & (rr > 0)
    return np.arctan2(sin, cos)[is_sound] * _MINUTES_PER_RADIAN


def _by_symmetry(ghi: Array, sun: SunPath) -> Array:
    days = ghi.reshape(365, -1)
    envelope = np.maximum.reduceat(np.nan_to_num(days), _STARTS)
    peak = envelope.max(axis=1, keepdims=True)
    # Cutting off the top leaves the flanks, which afternoon clouds move the least.
    weight = np.minimum(envelope, 0.4 * peak)
    angle = sun.hour_angle.reshape(365, -1)[_STARTS + 7]
    lag = -np.angle((weight * np.exp(1j * angle)).sum(axis=1)) * _MINUTES_PER_RADIAN
    has_night = envelope.min(axis=1) < 0.1 * peak[:, 0]
    is_whole = np.add.reduceat(np.nansum(days, axis=1) > 0, _STARTS) >= 8
    return lag[(peak[:, 0] > 150) & has_night & is_whole]


def measure(light: dict[str, Array], sun: SunPath) -> Lag:
    """The lag of one year's light."""
    symmetry = _by_symmetry(light["ghi"] if "ghi" in light else light["dhi"], sun)
    if {"ghi", "dni", "dhi"} <= set(light):
        closure = _by_closure(light["ghi"], light["dni"], light["dhi"], sun)
        # A component that was computed on the wrong clock closes on that clock, so the day's shape must agree.
        if len(closure) >= max(len(symmetry) / 2, 1) and not (
            len(symmetry) and abs(_wrapped(np.array(_middle(closure) - _middle(symmetry)))) > 40
        ):
            return Lag(closure, _CLOSURE_TOLERANCE_MIN)
    return Lag(symmetry, _SYMMETRY_TOLERANCE_MIN)


def correction_min(name: str, lag: Lag, label_doubt_min: float, is_stated: bool) -> float:
    """The minutes to add to every time, or an error if no one number serves the whole year.

    `label_doubt_min` is half a step if a stamp may name either end of its interval. `is_stated` says that both the
    clock and the label are known, so that only a clear lag overrules them.
    """
    if len(lag.minutes) < 4:
        return 0.0
    middle = _middle(lag.minutes)
    apart = _wrapped(lag.minutes - middle)
    low, high = np.quantile(apart, [0.15, 0.85])
    if high - low > 40:
        cause = "as with summer time" if high - low < 85 else "as with a clock that drifts or was reset"
        raise InputError(
            f"The light in {name} is off the sun's clock: by {high - low:.0f} minutes more in one part of the year "
            f"than in another, {cause}. Set weather.timezone to the file's clock: a zone such as Europe/Madrid if it "
            "has summer time, or an offset such as UTC+1 if it has none."
        )
    if is_stated and abs(middle) <= lag.tolerance_min:
        return 0.0
    # Zones and labels differ by half hours and half steps, so a lag near one of those is that one.
    likely = 30 * (round(middle / 30) + np.array([[0], [-1], [1]])) + label_doubt_min * np.array([0, -1, 1])
    nearest = float(likely.flat[np.abs(likely - middle).argmin()])
    return nearest if abs(nearest - middle) <= lag.tolerance_min / 2 else float(round(middle))
