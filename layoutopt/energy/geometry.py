"""What the yield needs to know of an array beyond its row geometry."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from layoutopt.arrays import Array


class Ratios(NamedTuple):
    """Real tables' irradiance over that of even rows, at each step of `Sky.day`."""

    poa_nominal: Array
    poa_shaded: Array
    poa_effective: Array
    rear: Array
    front_usable: Array
    """Of `poa_effective` less the electrical shading loss."""


@dataclass(frozen=True, eq=False)
class ArrayGeometry:
    """Even rows on one plane. The default is a very large plant on level land."""

    row_length_m: float = math.inf
    """The mean length of an unbroken row."""
    front_share: float = 0.0
    """The share of modules with no row before them: 1/N for N rows, whichever way their tables face.

    1 is a single row or, with a dome mount, a roof with modules on both sides.
    """
    along: float = 0.0
    """The rise per metre of plan along y, the rows' bearing. The axis follows it, and tilt is taken about the axis."""
    across: float = 0.0
    """The rise along x, a right angle clockwise from y. Fixed modules face +x."""
    ratios: Ratios | None = None
    """How the real tables differ from those rows, where they do."""


LARGE_PLANT = ArrayGeometry()
