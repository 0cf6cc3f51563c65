"""A CRS's unit and the directions of its axes."""

import numpy as np
import pandas as pd
import pyproj

from layoutopt.arrays import Array


class Axes:
    """x and y are in the order that GIS files use. A CRS in degrees has its heights in metres."""

    def __init__(self, crs: pyproj.CRS) -> None:
        first, second = crs.axis_info[:2]
        self.unit_m = first.unit_conversion_factor if crs.is_projected else 1.0
        self.unit = first.unit_name if crs.is_projected else "metre"
        self.suffix = "m" if self.unit_m == 1 else "ft" if abs(self.unit_m - 0.3048) < 1e-4 else "u"
        # South Africa counts west and south, and Krovak's grid south and west. Both axes of a polar grid point one way.
        directions = [first.direction, second.direction]
        is_polar = first.direction == second.direction
        self._order = [1, 0] if directions[0] in ("north", "south") and directions[1] == "west" else [0, 1]
        self.counts_west, self.counts_south = "west" in directions, "south" in directions and not is_polar

    def easting_northing(self, points: Array) -> Array:
        """The CRS's own numbers, with the east–west axis first."""
        return points[..., self._order]

    def bearing_deg(self, vectors: Array) -> Array:
        """Clockwise from grid north."""
        east, north = self.easting_northing(vectors).T
        return np.degrees(np.arctan2(-east if self.counts_west else east, -north if self.counts_south else north)) % 360

    def converted(self, frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
        """With these columns, where it has them, in the CRS's unit and renamed to say so."""
        found = [name for name in names if name in frame]
        frame = frame.assign(**{name: (frame[name] / self.unit_m).round(4) for name in found})
        return frame.rename(columns={name: f"{name.removesuffix('_m')}_{self.suffix}" for name in found})
