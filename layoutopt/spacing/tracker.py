"""A tracker's pitch and operating periods.

References
----------
Barbón et al. (2023), §3.1–3.3, eq. 5–21. doi:10.1016/j.renene.2023.04.110
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.geo.vectors import direction, sun_vector, winter_declination_deg

MODES = ("night", "backtracking", "limit", "tracking")


class TrackerRule(NamedTuple):
    pitch_m: float
    """Infinite where the sun is not up at the rule's hour."""
    case: str
    sun_angle_deg: float
    """θ_st, the sun's transverse angle at the rule's hour."""


class Period(NamedTuple):
    mode: str
    start_h: float
    end_h: float


def transverse_deg(sun: Array, axis_azimuth_deg: float) -> Array:
    """θ, the sun's angle from the vertical as seen along the axis; over 90 at night."""
    return np.degrees(np.arctan2(np.abs(sun @ direction(90, axis_azimuth_deg + 90)), sun[..., 2]))


def tracker_rule(
    lat: float, width_m: float, max_angle_deg: float, walkway_m: float, azimuth_deg: float = 180, hours: float = 2
) -> TrackerRule:
    """The pitch that needs no backtracking within `hours` of midwinter noon, and leaves the walkway.

    >>> round(tracker_rule(41.23, 4.245, 60, 4).pitch_m, 3)
    7.194
    """
    sun = sun_vector(lat, winter_declination_deg(lat), [12 - hours, 12 + hours])
    theta_st, limit = math.radians(transverse_deg(sun, azimuth_deg).max()), math.radians(max_angle_deg)
    if theta_st >= math.pi / 2:
        return TrackerRule(math.inf, "B1", 90.0)

    def gap_m(theta: float) -> float:
        return width_m * math.tan(theta) * math.sin(min(theta, limit))

    ratio = walkway_m / width_m
    if gap_m(theta_st) >= walkway_m:
        theta_b, case = theta_st, "A1" if theta_st <= limit else "B1"
    elif gap_m(limit) >= walkway_m:
        theta_b, case = math.acos((math.hypot(ratio, 2) - ratio) / 2), "A2a"  # the root of tan θ·sin θ = ratio
    else:
        theta_b, case = math.atan(ratio / math.sin(limit)), "A2b" if theta_st <= limit else "B2"
    return TrackerRule(gap_m(theta_b) + width_m * math.cos(min(theta_b, limit)), case, math.degrees(theta_st))


def backtrack_deg(pitch_m: float, width_m: float, max_angle_deg: float) -> float:
    """θ_b, the sun's transverse angle beyond which rows at this pitch would shade each other."""
    limit = math.radians(max_angle_deg)
    theta = math.acos(min(width_m / pitch_m, 1))
    if theta > limit:
        theta = math.atan((pitch_m / width_m - math.cos(limit)) / math.sin(limit))
    return math.degrees(theta)


def operating_periods(
    lat: float, declination_deg: float, backtrack_from_deg: float, max_angle_deg: float, azimuth_deg: float = 180
) -> list[Period]:
    """What a tracker does through one day, to the second. With no backtracking, pass 90 as its angle."""
    hours = (np.arange(86400) + 0.5) / 3600
    theta = transverse_deg(sun_vector(lat, declination_deg, hours), azimuth_deg)
    mode = np.select([theta >= 90, theta > backtrack_from_deg, theta > max_angle_deg], [0, 1, 2], 3)
    starts = np.flatnonzero(np.diff(mode, prepend=-1)).tolist()
    return [
        Period(MODES[mode[start]], start / 3600, end / 3600)
        for start, end in zip(starts, [*starts[1:], 86400], strict=True)
        if mode[start]
    ]
