"""What the exports need to know of each table, whatever the CRS."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.export.route import Routes
from layoutopt.geo.crs import GEOD, WGS84
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.schema import TERRAIN_COLUMNS
from layoutopt.model.mount import Mount, TableType

_SIZE_TOLERANCE = 0.002


def _opposed(one_deg: Array, other_deg: Array) -> Array:
    return np.cos(np.radians(one_deg - other_deg)) < 0


class TableFacts:
    """The `tables` layer, with each table's mount. From corner 0 to 1 is across a table, and from 1 to 2 along it."""

    def __init__(self, contents: Contents, routes: Routes) -> None:
        self.frame, self._routes = contents.layer("tables").reset_index(drop=True), routes
        self.on_terrain = bool(contents.info.settings.terrain.dem)
        if lost := [name for name in TERRAIN_COLUMNS if self.on_terrain and name not in self.frame]:
            raise InputError(f"The layer tables has lost its column {lost[0]}. Design the plant again.")
        self.parcel = self.frame["parcel"].to_numpy(object)
        plants = contents.layer("parcels").set_index("parcel").reindex(self.parcel)
        self.mount = plants["mount"].to_numpy(object)
        self.tilt_deg, self._design_deg = (plants[name].to_numpy(float) for name in ("tilt_deg", "azim_deg"))
        pairs = pd.Series(self.mount).groupby([self.mount, self.frame["kind"].to_numpy(object)], sort=False).indices
        self.kinds: list[tuple[Mount, TableType, Array]] = [
            (mount, table, pairs[mount.name, table.kind])
            for mount in contents.info.mounts.values()
            for table in mount.tables
            if (mount.name, table.kind) in pairs
        ]
        """Each kind of table that is used, and its rows."""
        self.is_tracker = np.zeros(len(self), bool)
        self.width_m, self.length_m, self.post_m = np.full((3, len(self)), np.nan)
        for mount, table, rows in self.kinds:
            self.is_tracker[rows], self.width_m[rows], self.length_m[rows] = (
                mount.is_tracker,
                mount.width_m,
                table.length_m,
            )
            tilts_deg, which = np.unique(self.tilt_deg[rows], return_inverse=True)
            self.post_m[rows] = np.array([mount.post_height_m(tilt_deg) for tilt_deg in tilts_deg])[which]
        self.require(np.isfinite(self.post_m), "belongs to no parcel, or is of a kind that its mount does not have")
        self.require(shapely.get_num_coordinates(self.frame.geometry.array) == 5, "is not a rectangle")
        self._corners = shapely.get_coordinates(self.frame.geometry.array).reshape(-1, 5, 2)[:, :4]
        self._check_sizes()

    def __len__(self) -> int:
        return len(self.frame)

    def require(self, is_sound: Array, fault: str) -> None:
        """Piles are worked out from a footprint's corners, so a table that was reshaped in a GIS must not pass."""
        if not is_sound.all():
            row = self.frame.iloc[int(is_sound.argmin())]
            raise InputError(
                f"Table {row['table_id']} of parcel {row['parcel']} {fault}, so the layout was edited. "
                "Undo that, or design the plant again."
            )

    def _check_sizes(self) -> None:
        rise = self.frame["slope_pct"].to_numpy(float) / 100 if self.on_terrain else 0
        across_m, along_m = self.width_m * np.cos(np.radians(self.tilt_deg)), self.length_m / np.hypot(1, rise)
        sides_m = self._sides[1] / np.column_stack([across_m, along_m] * 2)
        self.require((np.abs(sides_m - 1) < _SIZE_TOLERANCE).all(axis=1), "does not have the size of its kind")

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
