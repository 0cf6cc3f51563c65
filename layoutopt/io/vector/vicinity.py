"""The land round a batch of parcels, so that only the part of a large layer that lies there need be read."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.frame import transformer

FEW_SHAPES = 1000
"""A layer with no more is read whole, and all of its faults are reported."""
SAMPLE_SHAPES = 100
"""Where none is near, this many are still placed, since the cause may be a wrong CRS."""
_SEAM_SHARE = 0.05


@dataclass(frozen=True)
class Vicinity:
    """Parcels, and how far from them a shape can matter."""

    outlines: Array
    crs: pyproj.CRS
    lat: Array
    columns: tuple[str, ...]
    """The columns that the reach depends on."""
    reach_m: Callable[[pd.DataFrame], float]
    """The reach of a layer with these values."""

    def windows(self, crs: pyproj.CRS, period: float | None, reach_m: float) -> Array:
        """(n, 4): bounds round each parcel in a CRS, or NaN where it has no place. x repeats after `period`."""
        corners, owner = shapely.get_coordinates(shapely.convex_hull(self.outlines), return_index=True)
        points = np.column_stack(transformer(self.crs, crs).transform(*corners.T))
        points[~np.isfinite(points)] = np.nan
        rows, starts, which = np.unique(owner, return_index=True, return_inverse=True)
        if period:  # a parcel across the antimeridian stays in one piece
            points[:, 0] -= period * np.round((points[:, 0] - points[starts, 0][which]) / period)
        unit_m = crs.axis_info[0].unit_conversion_factor * (6.3e6 if crs.is_geographic else 1)
        reach = (1.1 * reach_m / unit_m / np.cos(np.radians(self.lat[rows])))[:, None]
        bounds = np.full((len(self.outlines), 4), np.nan)
        bounds[rows] = np.hstack(
            [np.minimum.reduceat(points, starts) - reach, np.maximum.reduceat(points, starts) + reach]
        )
        return bounds

    def boxes(self, crs: pyproj.CRS, period: float | None, values: pd.DataFrame) -> Array:
        """Rectangles that the bounds of every shape that matters must meet, however its longitudes are written."""
        bounds = self.windows(crs, period, self.reach_m(values))
        bounds = bounds[np.isfinite(bounds).all(axis=1)]
        if period:
            # A shape across the antimeridian seems to go the other way round the globe.
            at_seam = np.abs(bounds[:, 0] % period / period - 0.5) < _SEAM_SHARE
            bounds[at_seam, ::2] = -period, period
            rest = bounds[~at_seam]
            bounds = np.vstack([bounds, rest - np.sign(rest[:, :1]) * (period, 0, period, 0)])
        return shapely.box(*bounds.T)


def near_rows(shapes: Array, boxes: Array) -> Array:
    """The rows whose bounds meet a box. If there are none, the first few."""
    bounds = shapely.bounds(shapes)
    west, south, east, north = shapely.total_bounds(boxes) if len(boxes) else [np.nan] * 4
    rows = np.flatnonzero((bounds[:, :2] <= (east, north)).all(axis=1) & (bounds[:, 2:] >= (west, south)).all(axis=1))
    rows = rows[np.unique(shapely.STRtree(boxes).query(shapes[rows])[0])]
    return rows if len(rows) else np.flatnonzero(np.isfinite(bounds[:, 0]))[:SAMPLE_SHAPES]
