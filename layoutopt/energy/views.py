"""What a table between long rows sees of the sky and the ground, by Hottel's crossed strings.

On level land the front's sky view is eq. 5 of Sánchez-Carbajal and Rodrigo (2019).
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.energy.section import CrossSection, Rotation, Values
from layoutopt.model.mount import Mount


class Views(NamedTuple):
    """View factors, as means over the table or the ground. "Sky" is all that lies above the plane of the ground."""

    sky: Values
    ground: Values
    rear_sky: Values
    rear_ground: Values
    sky_from_ground: Values


def _parallel(cut: CrossSection, turn: Rotation) -> Views:
    pitch = math.hypot(cut.pitch, cut.rise)
    skew = 2 * (cut.pitch * turn.cos - cut.rise * turn.sin)
    # Each diagonal between two tables crosses the view through one of the gaps between their edges.
    upward = (1 + pitch - np.sqrt(np.abs(1 + pitch**2 - skew))) / 2
    downward = (1 + pitch - np.sqrt(np.abs(1 + pitch**2 + skew))) / 2
    return Views(upward, downward, downward, upward, 1 - (upward + downward) / pitch)


def _dome(cut: CrossSection, turn: Rotation, ridge_gap: float) -> Views:
    # Points are complex, x + iz, from this table's top edge.
    foot, step = complex(float(turn.cos), -float(turn.sin)), complex(cut.pitch, cut.rise)
    twin_top, twin_foot = -ridge_gap, -ridge_gap - foot.conjugate()
    next_top, next_foot = twin_top + step, twin_foot + step
    sky = (1 + abs(next_top) - abs(next_top - foot)) / 2
    ground = (1 + abs(next_foot - foot) - abs(next_foot)) / 2
    rear_sky = (1 + ridge_gap - abs(twin_top - foot)) / 2
    rear_ground = (1 + abs(twin_foot - foot) - abs(twin_foot)) / 2
    return Views(sky, ground, rear_sky, rear_ground, max(1 - 2 * (sky + rear_sky) / abs(step), 0))


def row_views(cut: CrossSection, turn: Rotation, mount: Mount) -> Views:
    """The views of a table that has rows on both sides."""
    return _dome(cut, turn, mount.ridge_gap_m / mount.width_m) if mount.type == "dome" else _parallel(cut, turn)


def lone_sky_view(cut: CrossSection, turn: Rotation) -> Values:
    """The view above the plane of the ground from a table with no row before it."""
    return (1 + (cut.pitch * turn.cos - cut.rise * turn.sin) / math.hypot(cut.pitch, cut.rise)) / 2
