"""How a plant stands on its ground: axes, piles and earthworks."""

from typing import NamedTuple, Protocol

import shapely

from layoutopt.arrays import Array

NO_HEIGHT = "no height"
LIMITS = (NO_HEIGHT, "slope along the row", "slope across the row", "pile length", "ground clearance")
"""What can keep a table off the ground."""


class Surface(Protocol):
    def height_m(self, east: Array, north: Array) -> Array:
        """The ground at places in the site frame. NaN where it is not known."""


class Standing(NamedTuple):
    """Each table's straight axis. Slopes are rises per metre of plan, along the table's own y and x."""

    along: Array
    """Of the axis."""
    across: Array
    """Of the ground."""
    axis_m: Array
    """The axis's height at the table's centre."""
    clear_m: Array
    """The least height of a module's edge above the ground, at any rotation."""
    grounds_m: Array
    """The ground at each pile, by table. NaN fills the row of a table with fewer piles."""
    faults: Array
    """Whether it breaks each of `LIMITS`."""

    @property
    def fails(self) -> Array:
        """Whether it breaks any."""
        return self.faults.sum(axis=1) > 0


class Piles(NamedTuple):
    """One entry for each pile, by table and then along it."""

    table: Array
    """Its table's place among the plant's."""
    number: Array
    """From 1 on each table."""
    is_drive: Array
    offset_m: Array
    """From the table's centre along its y, on the plan."""
    share: Array
    """Of the table's load."""
    ground_m: Array
    top_m: Array
    """On flat land the ground is at 0."""


class GradedArea(NamedTuple):
    area: shapely.Geometry
    cut_m3: float
    fill_m3: float


class Earthworks(NamedTuple):
    """The cut and fill that let tables stand."""

    finished: Surface
    areas: tuple[GradedArea, ...]
    is_graded: Array
    """The tables that could not stand without it."""

    @property
    def cut_m3(self) -> float:
        return sum(each.cut_m3 for each in self.areas)

    @property
    def fill_m3(self) -> float:
        return sum(each.fill_m3 for each in self.areas)
