"""Single-axis tracking with slope-aware backtracking.

It is the rotation of `pvlib.tracking.singleaxis`, carried as a sine and cosine so that no step needs trigonometry.
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import TINY, CrossSection, Rotation


class Tracking(NamedTuple):
    """A tracker's rotation at each step, and the steps at which it does not face the sun."""

    rotation: Rotation
    backtracking: Array
    at_limit: Array


def track(section: CrossSection, sun_up: Array, max_angle_deg: float, *, backtrack: bool) -> Tracking:
    """Face the sun as far as the limit and the next row allow. With the sun down, the tables lie level.

    Parameters
    ----------
    section : the rows as the controller takes them to be.
    sun_up : whether the sun is above the horizon, at each step.
    max_angle_deg : the limit of rotation either way, °.

    References
    ----------
    Anderson and Mikofski (2020), Slope-aware backtracking for single-axis trackers. doi:10.2172/1660126
    """
    reach = np.sqrt(section.sun_x * section.sun_x + section.sun_z * section.sun_z)
    still = ~sun_up | (reach < TINY)
    reach[still] = 1
    sin, cos = section.sun_x / reach, section.sun_z / reach
    sin[still], cos[still] = 0, 1
    limit = math.radians(max_angle_deg)
    backtracking = np.zeros(sin.shape, bool)
    if backtrack:
        # A table casts no shade on the next while the cosine of its rotation from the sun is at most `room`.
        room = section.pitch * cos - section.rise * sin
        backtracking = (room < 1) & ~still
        pitch, rise = (each[backtracking] if isinstance(each, np.ndarray) else each for each in section[3:5])
        ideal_sin, ideal_cos, room = sin[backtracking], cos[backtracking], room[backtracking]
        back = np.copysign(np.sqrt(1 - np.maximum(room, 0) ** 2), pitch * ideal_sin + rise * ideal_cos)
        # Once the slope hides the sun, they stay as they last were: parallel to the ground.
        ground = np.hypot(pitch, rise)
        sin[backtracking] = np.where(room > 0, ideal_sin * room - ideal_cos * back, -rise / ground)
        cos[backtracking] = np.where(room > 0, ideal_cos * room + ideal_sin * back, pitch / ground)
    at_limit = cos < math.cos(limit)
    sin[at_limit], cos[at_limit] = np.copysign(math.sin(limit), sin[at_limit]), math.cos(limit)
    return Tracking(Rotation(sin, cos), backtracking & ~at_limit, at_limit)
