"""What stands on the land, as arrays in the site frame. A plant does not know who placed it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.model.mount import Rows

_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5]])


def own_axes(bearing_deg: Array) -> tuple[Array, Array]:
    """The unit vectors, east and north, of the x and the y of tables with these bearings."""
    sin, cos = np.sin(np.radians(bearing_deg)).round(15), np.cos(np.radians(bearing_deg)).round(15)
    return np.stack([cos, -sin], axis=-1), np.stack([sin, cos], axis=-1)


class Tables(NamedTuple):
    """Single tables: a dome is two. Each has its own frame, with y along it and x to the right of that."""

    ids: Array
    row: Array
    """From 1, in the order of the rows across the plant."""
    kind: Array
    """The place of each in its mount's `tables`."""
    centre: Array
    """East and north, m."""
    bearing_deg: Array
    """Of its y, from true north. Fixed modules face its x."""

    def where(self, keep: Array | slice) -> "Tables":
        return Tables(*(column[keep] for column in self))


class Roadway(NamedTuple):
    """A stretch of road."""

    kind: str
    """perimeter, service, link, or own."""
    length_m: float
    area: shapely.Geometry


class Pad(NamedTuple):
    """The land of a station or of the substation."""

    kind: str
    name: str
    area: shapely.Geometry


@dataclass(frozen=True, eq=False)
class Plant:
    """One parcel's tables, roads and pads."""

    rows: Rows
    """The mount, the tilt, and the pitch and azimuth that the tables were meant to keep."""
    tables: Tables
    roads: tuple[Roadway, ...] = ()
    pads: tuple[Pad, ...] = ()

    def __len__(self) -> int:
        return len(self.tables.ids)

    @property
    def counts(self) -> Array:
        """The tables of each of the mount's kinds."""
        return np.bincount(self.tables.kind, minlength=len(self.rows.mount.tables))

    @property
    def modules(self) -> Array:
        """On each table."""
        return np.array([table.modules for table in self.rows.mount.tables])[self.tables.kind]

    @property
    def length_m(self) -> Array:
        """Of each table, along its axis."""
        return np.array([table.length_m for table in self.rows.mount.tables])[self.tables.kind]

    @property
    def width_m(self) -> float:
        """Of a table on the plan. A tracker lies flat."""
        return self.rows.mount.width_m * math.cos(math.radians(self.rows.tilt_deg))

    @property
    def is_backward(self) -> Array:
        """Those of a dome's tables that face away from the plant's azimuth."""
        return np.cos(np.radians(self.tables.bearing_deg - self.rows.bearing_deg)) < 0

    def outlines(self, along: Array | float = 0.0) -> Array:
        """The closed plan views, (n, 5, 2), of tables with this rise per metre. The second side is a low edge."""
        x, y = own_axes(self.tables.bearing_deg)
        sides = np.stack([x * self.width_m, y * (self.length_m / np.hypot(1, along))[:, None]], axis=1)
        return self.tables.centre[:, None] + _CORNERS @ sides

    def twins(self) -> Array:
        """For each table of a dome, the index of the one at its back, or -1."""
        from scipy.spatial import KDTree

        behind = self.tables.centre - own_axes(self.tables.bearing_deg)[0] * (
            self.width_m + self.rows.mount.ridge_gap_m
        )
        off_m, twin = KDTree(self.tables.centre).query(behind)
        return np.where(off_m < self.width_m / 4, twin, -1)

    def keeping(self, keep: Array) -> Self:
        """With only some of the tables, numbered afresh."""
        tables = self.tables.where(keep)
        row = np.unique(tables.row, return_inverse=True)[1] + 1
        return replace(self, tables=tables._replace(ids=np.arange(1, len(row) + 1), row=row))
