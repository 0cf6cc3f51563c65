"""Where a batch's parcels are, in Mercator metres, over a rough coast that needs no network."""

from typing import Any

import contourpy
import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo import atlas
from layoutopt.geo.crs import WGS84
from layoutopt.geo.frame import transformer
from layoutopt.report.canvas import steps
from layoutopt.report.scene import rings

RADIUS_M = 6_371_000
_MOST_OUTLINES = 3000
_COAST_UNIT_M = 2000
_COAST_REACH_DEG = 30


def _mercator(lon: Array, lat: Array) -> Array:
    return RADIUS_M * np.column_stack([np.radians(lon), np.arcsinh(np.tan(np.radians(lat.clip(-85, 85))))])


def middle_lon(lon: Array) -> float:
    """The middle of the shortest arc that holds them all, so that a batch on the antimeridian stays together.

    >>> middle_lon(np.array([170.0, -178.0])), middle_lon(np.array([-10.0, 30.0]))
    (176.0, 10.0)
    """
    ordered = np.sort(lon % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float((ordered[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def _coast(lon: Array, lat: Array) -> tuple[list[list[int]], list[float]]:
    """The land round these places, and the bounds within which it is drawn."""
    land, cell = atlas.land_mask(), atlas.CELL_DEG
    reach = max(np.ptp(lon), 2 * np.ptp(lat), _COAST_REACH_DEG)
    middle, half = (lon.min() + lon.max()) / 2, min(np.ptp(lon) / 2 + reach, 200)
    columns = np.arange((middle - half + 180) // cell, (middle + half + 180) // cell).astype(int)
    rows = np.arange((max(lat.min() - reach, -85) + 90) // cell, (min(lat.max() + reach, 85) + 90) // cell).astype(int)
    x, y = (columns + 0.5) * cell - 180, (rows + 0.5) * cell - 90
    mask = land[np.ix_(rows, columns % land.shape[1])].astype(float)
    points, offsets = contourpy.contour_generator(x, y, mask, fill_type="ChunkCombinedOffset").filled(0.5, 2)[:2]
    bounds = _mercator(x[[0, -1]], y[[0, -1]]).ravel().round().tolist()
    if points[0] is None:
        return [], bounds
    sizes = np.diff(np.asarray(offsets[0]))
    lines = shapely.linestrings(_mercator(*points[0].T), indices=np.arange(len(sizes)).repeat(sizes))
    return steps(shapely.simplify(lines, 12_000), 1 / _COAST_UNIT_M), bounds


def map_data(outlines: Array, crs: pyproj.CRS) -> dict[str, Any] | None:
    """Each parcel's place, or null, and the outlines of the first few thousand. None if no parcel has a place."""
    to_degrees, bounds = transformer(crs, WGS84).transform, shapely.bounds(outlines)
    lon, lat = np.array(to_degrees(*((bounds[:, :2] + bounds[:, 2:]) / 2).T.tolist()))
    placed = np.isfinite(lon) & (np.abs(lat) <= 90)
    if not placed.any():
        return None
    west = middle_lon(lon[placed]) - 180

    def projected(points: Array) -> Array:
        lon, lat = np.array(to_degrees(*points.T.tolist()))
        return _mercator((lon - west) % 360 + west, lat)

    lon, lat = (lon[placed] - west) % 360 + west, lat[placed]
    places = np.full((len(outlines), 2), None)
    places[placed] = _mercator(lon, lat).round().astype(int)
    shapes = shapely.transform(np.where(placed, outlines, np.array(None))[:_MOST_OUTLINES], projected)
    shapes[~np.isfinite(shapely.length(shapes))] = None
    shapes = shapely.simplify(shapes, np.nan_to_num(shapely.length(shapes)) / 500)
    coast, coast_bounds = _coast(lon, lat)
    return {
        "radius": RADIUS_M,
        "x": places[:, 0].tolist(),
        "y": places[:, 1].tolist(),
        "outlines": [steps(rings(shapes[index : index + 1]), 1) for index in range(len(shapes))],
        "coast": coast,
        "coastUnit": _COAST_UNIT_M,
        "coastBounds": coast_bounds,
    }
