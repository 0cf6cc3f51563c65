"""From a mount and the settings to a packer, and from its placement to single tables."""

import math

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import turning
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.plant import Plant, Tables
from layoutopt.packing.grid import Grid
from layoutopt.packing.placement import Placement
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


def row_tables(placed: Placement, mount: Mount) -> tuple[Array, Array]:
    """For each single table, by row and then along it: its side of a dome, and its place among those `placed`."""
    side, each = np.divmod(np.arange(mount.sides * len(placed)), max(len(placed), 1))
    order = np.argsort(placed.row[each] * mount.sides + side, kind="stable")
    return side[order], each[order]


def plant_of(placed: Placement, rows: Rows) -> Plant:
    """The packer's tables as single ones in the site frame."""
    mount, (side, each) = rows.mount, row_tables(placed, rows.mount)
    width_m, line = mount.width_m * math.cos(math.radians(rows.tilt_deg)), placed.row[each] * mount.sides + side
    x = placed.x[each] + width_m / 2 + side * (width_m + mount.ridge_gap_m)
    centre = np.column_stack([x, (placed.y + placed.length_m / 2)[each]]) @ turning(rows.bearing_deg).T
    row = np.cumsum(line != np.concatenate([line[:1] - 1, line[:-1]]))
    bearing_deg = rows.bearing_deg + 180.0 * (side < mount.sides - 1)
    return Plant(rows, Tables(np.arange(1, len(row) + 1), row, placed.kind[each], centre, bearing_deg))
