"""The shadow of one row on the next (Sánchez-Carbajal and Rodrigo 2019, eq. 4), in vectors for sloping land."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.section import TINY, CrossSection, Rotation
from layoutopt.model.mount import Mount

FRAME_M = 0.02
"""A string's loss sets in over this depth of shadow, about a module's frame, so that it has no jump at a graze."""


class Shade(NamedTuple):
    """Shares of the modules of a row that has another before it, at each step."""

    area: Array
    """The share in shadow."""
    strings: Array
    """The share in strings that the shadow touches."""


def _lit_width(cut: CrossSection, turn: Rotation, rise: float, mount: Mount) -> Array:
    """The width of the sunbeam that passes the next row and can reach this table."""
    lit = cut.pitch * cut.sun_z - rise * cut.sun_x
    if mount.type != "dome":
        return lit
    # The next dome's near table stands before the one that is parallel to ours. Either edge of it may cast the shadow.
    to_top = lit - mount.ridge_gap_m / mount.width_m * cut.sun_z
    to_foot = to_top + turn.sin * cut.sun_x - turn.cos * cut.sun_z
    return np.where(cut.sun_x > 0, np.minimum(to_top, to_foot), lit)


def _throw(cut: CrossSection, turn: Rotation, per_beam: Array, mount: Mount) -> Array:
    """The mean distance from the shadow to the row that casts it, along the sun's rays."""
    ridge_gap = mount.ridge_gap_m / mount.width_m
    at_edge = ((cut.pitch - ridge_gap) * turn.sin + cut.rise * turn.cos) * per_beam
    if mount.type != "dome":
        return at_edge
    # The next dome's near table slopes down toward ours, so the rays are shorter at the shadow's foot.
    foot_apart = (cut.pitch - ridge_gap - 2 * turn.cos) * turn.sin - cut.rise * turn.cos
    at_foot = foot_apart / np.maximum(turn.sin * cut.sun_x - turn.cos * cut.sun_z, TINY)
    return (at_edge + np.clip(at_foot, 0, at_edge)) / 2


def _touched(depth: Array, mount: Mount) -> Array:
    """The share of the strings up a table that a shadow of this depth reaches."""
    reached = depth * mount.strings_up
    whole = np.floor(reached)
    onset = max(mount.width_m / mount.strings_up / FRAME_M, 1)
    return (whole + np.minimum((reached - whole) * onset, 1)) / mount.strings_up


def row_shade(cut: CrossSection, turn: Rotation, incidence: Array, mount: Mount, row_length_m: float) -> Shade:
    """The shade on tables whose normal makes a cosine of `incidence` with the sun (0 with the sun behind them).

    On uneven ground it is the mean for a next row one standard deviation higher, and one lower.
    """
    per_beam = 1 / np.maximum(incidence, TINY)
    rises = (cut.rise - cut.rise_spread, cut.rise + cut.rise_spread) if cut.rise_spread else (cut.rise,)
    depths = [np.clip(1 - _lit_width(cut, turn, rise, mount) * per_beam, 0, 1) for rise in rises]  # the paper's y
    area, strings = depths[0], _touched(depths[0], mount)
    if cut.rise_spread:
        area, strings = (area + depths[1]) / 2, (strings + _touched(depths[1], mount)) / 2
    if np.isinf(row_length_m):
        return Shade(area, strings)
    # An oblique sun moves the shadow along the row, by the paper's x, and so leaves one end clear.
    shift = np.abs(cut.sun_y * _throw(cut, turn, per_beam, mount))
    length = np.maximum(1 - shift * (mount.width_m / max(row_length_m, TINY)), 0)
    return Shade(area * length, strings * length)
