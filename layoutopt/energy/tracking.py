"""Single-axis tracking with slope-aware backtracking (Anderson and Mikofski 2020).

It is the rotation of `pvlib.tracking.singleaxis`, carried as a sine and cosine so that no step needs trigonometry.
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.section import TINY, CrossSection, Rotation


class Tracking(NamedTuple):
    """A tracker's rotation at each step, and the steps at which it does not face the sun."""

    rotation: Rotation
    backtracking: Array
    at_limit: Array


def track(cut: CrossSection, sun_up: Array, max_angle_deg: float, *, backtrack: bool) -> Tracking:
    """Face the sun as far as the limit and the next row allow. With the sun down, the tables lie level."""
    reach = np.sqrt(cut.sun_x * cut.sun_x + cut.sun_z * cut.sun_z)
    still = ~sun_up | (reach < TINY)
    reach[still] = 1
    sin, cos = cut.sun_x / reach, cut.sun_z / reach
    sin[still], cos[still] = 0, 1
    limit = math.radians(max_angle_deg)

    backtracking = np.zeros(len(sin), bool)
    if backtrack:
        # A table casts no shade on the next while the cosine of its turn from the sun is at most `room`.
        room = cut.pitch * cos - cut.rise * sin
        tight = np.flatnonzero((room < 1) & ~still)
        ideal_sin, ideal_cos, room = sin[tight], cos[tight], room[tight]
        turn = np.copysign(np.sqrt(1 - np.maximum(room, 0) ** 2), cut.pitch * ideal_sin + cut.rise * ideal_cos)
        # Once the hill hides the sun, they stay as they last were: parallel to the ground.
        ground = math.hypot(cut.pitch, cut.rise)
        sin[tight] = np.where(room > 0, ideal_sin * room - ideal_cos * turn, -cut.rise / ground)
        cos[tight] = np.where(room > 0, ideal_cos * room + ideal_sin * turn, cut.pitch / ground)
        backtracking[tight] = True

    at_limit = cos < math.cos(limit)
    sin[at_limit], cos[at_limit] = np.copysign(math.sin(limit), sin[at_limit]), math.cos(limit)
    return Tracking(Rotation(sin, cos), backtracking & ~at_limit, at_limit)
