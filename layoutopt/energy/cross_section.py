"""The cross-section of the rows, in which shading and view factors are worked out.

Its x is level and points where fixed modules face, its y is the rows' axis, and its z is square to both, so z leans
where the rows climb. Lengths are in slant widths of a table. A table's normal is (sin, 0, cos) of its rotation.
"""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.model.mount import Rows

Values = Array | float
"""One value for each step, or for each table and step, or one for all of them."""

TINY = 1e-12


class Rotation(NamedTuple):
    """A table's rotation about its axis, from level toward +x."""

    sin: Values
    cos: Values


class CrossSection(NamedTuple):
    """The sun's unit vector at each step, and the place of the next row toward +x."""

    sun_x: Array
    sun_y: Array
    sun_z: Array
    pitch: Values
    rise: Values
    """How much higher the next row stands."""
    cos_axis_tilt: Values

    @property
    def opening(self) -> Array:
        """The width of the sunbeam that falls on one pitch of ground; negative where the slope hides the sun."""
        return self.pitch * self.sun_z - self.rise * self.sun_x

    @property
    def is_sloping(self) -> bool:
        return bool(np.any(self.rise) or np.any(self.cos_axis_tilt < 1))

    def cos_aoi(self, rotation: Rotation) -> Array:
        """The cosine of the angle of incidence; negative with the sun behind the modules."""
        return rotation.sin * self.sun_x + rotation.cos * self.sun_z

    def mirrored(self) -> "CrossSection":
        """The same rows as the tables that face −x see them."""
        return self._replace(sun_x=-self.sun_x, rise=-self.rise)


def cross_section(sun: Array, rows: Rows, along: float = 0.0, across: float = 0.0) -> CrossSection:
    """The cross-section of these rows on a plane, for a sun given as rows of east, north and up.

    Parameters
    ----------
    along, across : the plane's rise per metre of plan, toward growing y and x.
    """
    bearing = math.radians(rows.bearing_deg)
    east, north = math.sin(bearing), math.cos(bearing)
    cos = 1 / math.hypot(1, along)
    sin = along * cos
    x, y, z = np.array([[north, -east, 0], [east * cos, north * cos, sin], [-east * sin, -north * sin, cos]]) @ sun
    pitch = rows.pitch_m / rows.mount.width_m
    return CrossSection(x, y, z, pitch, pitch * across * cos, cos)
