"""Tables as straight lines on the plan."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.model.plant import Plant, own_axes

_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])


class TableAxes(NamedTuple):
    """Each table's axis. The two tables of a dome have the same one: their ridge."""

    middle: Array
    bearing_deg: Array
    """Within a right angle of the plant's, whichever way the table faces."""
    across: Array
    along: Array
    length_m: Array
    width_m: float

    @property
    def ends(self) -> Array:
        """(n, 2, 2): each table's first end and its last."""
        return self.middle[:, None] + np.array([-0.5, 0.5])[:, None] * (self.along * self.length_m[:, None])[:, None]

    @property
    def outlines(self) -> Array:
        return rectangle_corners(self.middle, self.across * self.width_m, self.along * self.length_m[:, None])


def rectangle_corners(middle: Array, side: Array, other_side: Array) -> Array:
    """The closed outlines, (n, 5, 2), of rectangles with these two sides."""
    return middle[:, None] + _CORNERS @ np.stack([side, other_side], axis=1) / 2


def table_axes(plant: Plant) -> TableAxes:
    """Rounded to 0.1 mm about the first table, so that a plant read back from its file is wired the same way."""
    rows, tables = plant.rows, plant.tables
    to_ridge_m = (plant.width_m + rows.mount.ridge_gap_m) / 2 * (rows.mount.sides - 1)
    middle = tables.centre - own_axes(tables.bearing_deg)[0] * to_ridge_m
    middle = middle[:1] + (middle - middle[:1] + 1.3e-5).round(4)
    bearing_deg = rows.bearing_deg + ((tables.bearing_deg - rows.bearing_deg + 90) % 180 - 90).round(3)
    return TableAxes(middle, bearing_deg, *own_axes(bearing_deg), plant.length_m, rows.mount.footprint_m(rows.tilt_deg))
