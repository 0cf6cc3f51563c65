"""From a mount and the settings to a packer, and from its placement to single tables."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.model.mount import Mount
from layoutopt.packing.grid import Grid
from layoutopt.packing.placement import Placement, corners
from layoutopt.packing.slide import Slide
from layoutopt.packing.stock import Stock
from layoutopt.settings.land import LayoutSettings

Packer = Slide | Grid


def stock_of(mount: Mount, tilt_deg: float, layout: LayoutSettings) -> Stock:
    """A mount's tables as the packer sees them. A dome's two tables are one."""
    lengths_m = tuple(table.length_m for table in mount.tables)
    modules = tuple(table.modules * mount.sides for table in mount.tables)
    return Stock(mount.footprint_m(tilt_deg), lengths_m, modules, layout.table_gap_m)


def packer_for(
    land: shapely.Geometry, stock: Stock, layout: LayoutSettings, roads: shapely.Geometry | None = None
) -> Packer:
    return Slide(land, stock, roads) if layout.packing == "slide" else Grid(land, stock, layout.offset_counts, roads)


class Tables(NamedTuple):
    """Single tables in the rows' frame, ordered by row and then along it."""

    row: Array
    """From 1, with no number skipped."""
    kind: Array
    x: Array
    y: Array
    """The centre."""
    width_m: float
    length_m: Array
    backward: Array
    """Those of a dome's tables that face away from growing x."""

    def part(self, some: slice) -> "Tables":
        row, kind, x, y, width_m, length_m, backward = self
        return Tables(row[some], kind[some], x[some], y[some], width_m, length_m[some], backward[some])

    def outlines(self, along: Array | float = 0.0) -> Array:
        """The plan view of tables with this rise per metre. A fixed table's low edge is its second side."""
        length_m = self.length_m / np.hypot(1, along)
        outlines = corners(self.x - self.width_m / 2, self.y - length_m / 2, self.width_m, length_m)
        outlines[self.backward] = outlines[self.backward][:, [2, 3, 0, 1, 2]]
        return outlines


def single_tables(placed: Placement, mount: Mount, tilt_deg: float) -> Tables:
    width_m = mount.width_m * math.cos(math.radians(tilt_deg))
    side, each = np.divmod(np.arange(mount.sides * len(placed)), max(len(placed), 1))
    line = placed.row[each] * mount.sides + side
    order = np.argsort(line, kind="stable")
    side, each, line = side[order], each[order], line[order]
    length_m = placed.length_m[each]
    x = placed.x[each] + width_m / 2 + side * (width_m + mount.ridge_gap_m)
    row = np.cumsum(line != np.concatenate([line[:1] - 1, line[:-1]]))
    return Tables(row, placed.kind[each], x, placed.y[each] + length_m / 2, width_m, length_m, side < mount.sides - 1)
