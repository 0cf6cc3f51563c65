"""What the exports need to know of each table, whatever the CRS."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.crs import GEOD, WGS84
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.route import Routes
from layoutopt.model.mount import Mount


def _opposed(one_deg: Array, other_deg: Array) -> Array:
    return np.cos(np.radians(one_deg - other_deg)) < 0


class TableFacts:
    """The `tables` layer, with each table's mount. From corner 0 to 1 is across a table, and from 1 to 2 along it."""

    def __init__(self, contents: Contents, routes: Routes) -> None:
        frame, self._routes = contents.layer("tables"), routes
        self.frame = frame[frame["modules"] > 0].reset_index(drop=True)  # a shape that is no table has an error note
        self.on_terrain = bool(contents.info.settings.terrain.dem)
        self.parcel = self.frame["parcel"].to_numpy(object)
        plants = contents.layer("parcels").set_index("parcel").reindex(self.parcel)
        self.mount = plants["mount"].to_numpy(object)
        self.tilt_deg, self._design_deg = (plants[name].to_numpy(float) for name in ("tilt_deg", "azim_deg"))
        self.parcels: list[tuple[Mount, Array]] = [
            (contents.mounts[str(parcel)], rows)
            for parcel, rows in self.frame.groupby("parcel", sort=False).indices.items()
        ]
        """Each parcel's mount, and its rows."""
        self.is_tracker, self.kind = np.zeros(len(self), bool), np.zeros(len(self), np.int64)
        self.width_m, self.length_m, self.post_m = np.zeros((3, len(self)))
        for mount, rows in self.parcels:
            self.kind[rows] = pd.Index([table.kind for table in mount.tables]).get_indexer(
                self.frame["kind"].iloc[rows]
            )
            self.length_m[rows] = np.array([table.length_m for table in mount.tables])[self.kind[rows]]
            self.is_tracker[rows], self.width_m[rows] = mount.is_tracker, mount.width_m
            self.post_m[rows] = mount.post_height_m(self.tilt_deg[rows[0]])
        self._corners = shapely.get_coordinates(self.frame.geometry.array).reshape(-1, 5, 2)[:, :4]

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def plan_m(self) -> Array:
        """Each footprint's length as it is drawn."""
        return self._sides[1][:, 1]

    def corners(self, crs: pyproj.CRS, rows: Array) -> Array:
        """With the shape (n, 4, 2)."""
        points = self._corners[rows].reshape(-1, 2)
        return self._routes.move(points, rows.repeat(4), self.parcel, crs).reshape(-1, 4, 2)

    @cached_property
    def _sides(self) -> tuple[Array, Array]:
        """The true bearing and the length on the ground of each side."""
        start = self.corners(WGS84, np.arange(len(self)))
        end = np.roll(start, -1, axis=1)
        bearing_deg, _, length_m = GEOD.inv(start[..., 0], start[..., 1], end[..., 0], end[..., 1])
        return bearing_deg, length_m

    @cached_property
    def is_backward(self) -> Array:
        """Those of a dome's tables that face away from the parcel's azimuth."""
        return ~self.is_tracker & _opposed(self._sides[0][:, 0], self._design_deg)

    @cached_property
    def azimuth_deg(self) -> Array:
        """From true north at the table: where fixed modules face, or a tracker's axis."""
        along_deg = self._sides[0][:, 1]
        axis_deg = along_deg + 180 * _opposed(along_deg, self._design_deg)
        return np.where(self.is_tracker, axis_deg, along_deg + 90) % 360

    def heading(self, corners: Array, rows: Array) -> Array:
        """The direction of `azimuth_deg`, as a vector in the CRS of these corners."""
        along, across = corners[:, 2] - corners[:, 1], corners[:, 1] - corners[:, 0]
        sense = np.where(_opposed(self._sides[0][rows, 1], self._design_deg[rows]), -1, 1)
        return np.where(self.is_tracker[rows, None], along * sense[:, None], across)

    @cached_property
    def ends_m(self) -> Array:
        """The height of each centre line at the end with corner 0, and at the other. Flat land is at 0."""
        if self.on_terrain:
            return self.frame[["z_start_m", "z_end_m"]].to_numpy(float)
        return np.column_stack([self.post_m] * 2)
