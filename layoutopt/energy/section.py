"""The section across the rows, in which all shading is worked out.

Its x is level and points where fixed modules face, its y is the rows' axis, and its z is square to both, so z leans
where the rows climb. Lengths are in slant widths of a table. A table's normal is (sin, 0, cos) of its rotation.
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.field import Slope
from layoutopt.model.mount import Rows

Values = Array | float
"""One value for each step, or one for all of them."""
TINY = 1e-12


class Rotation(NamedTuple):
    """A table's turn about its axis, from level toward +x."""

    sin: Values
    cos: Values


class CrossSection(NamedTuple):
    """The sun's unit vector at each step, and the place of the next row toward +x."""

    sun_x: Array
    sun_y: Array
    sun_z: Array
    pitch: float
    rise: float
    """How much higher the next row stands."""
    rise_spread: float
    upright: float
    """The cosine of the axis's slope."""

    @property
    def opening(self) -> Array:
        """The width of the sunbeam that falls on one pitch of ground; negative where the hill hides the sun."""
        return self.pitch * self.sun_z - self.rise * self.sun_x

    def mirrored(self) -> "CrossSection":
        """The same rows as the tables that face −x see them."""
        return self._replace(sun_x=-self.sun_x, rise=-self.rise)


def cross_section(sun: Array, rows: Rows, slope: Slope) -> CrossSection:
    """The section of these rows on this ground, for a sun given as rows of east, north and up."""
    bearing = math.radians(rows.bearing_deg)
    east, north = math.sin(bearing), math.cos(bearing)
    upright = 1 / math.hypot(1, slope.along)
    lean = slope.along * upright
    axes = [[north, -east, 0], [east * upright, north * upright, lean], [-east * lean, -north * lean, upright]]
    x, y, z = np.array(axes) @ sun
    pitch = rows.pitch_m / rows.mount.width_m
    return CrossSection(x, y, z, pitch, pitch * slope.across * upright, pitch * slope.spread * upright, upright)
