"""What the yield needs to know of a layout beyond its row geometry."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Slope(NamedTuple):
    """A group of tables on like ground. Slopes are rises per metre of plan, in the site frame."""

    share: float = 1.0
    """The group's weight: its share of the modules."""
    along: float = 0.0
    """The rise along y, the rows' bearing. The axis follows it, and tilt is taken about the axis."""
    across: float = 0.0
    """The rise along x, a right angle clockwise from y. Fixed modules face +x; trackers backtrack for this slope."""
    spread: float = 0.0
    """The standard deviation, about `across`, of the true slope to the next row."""


@dataclass(frozen=True)
class ArrayGeometry:
    """The rows' extent and ground. The default is a very large plant on level land."""

    row_length_m: float = math.inf
    """The mean length of an unbroken row."""
    front_share: float = 0.0
    """The share of modules with no row before them: 1/N for N rows, whichever way their tables face.

    1 is a single row or, with a dome mount, a roof with modules on both sides.
    """
    slopes: tuple[Slope, ...] = (Slope(),)

    def __post_init__(self) -> None:
        if not sum(slope.share for slope in self.slopes) > 0:
            raise ValueError("A Field needs at least one Slope with a share above 0.")


LARGE_PLANT = ArrayGeometry()
