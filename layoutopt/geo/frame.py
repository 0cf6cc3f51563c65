"""The site frame: ground metres east and true north of a parcel's centroid."""

import contextlib
import functools
import math

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.crs import GEOD, WGS84
from layoutopt.geo.shapes import made_valid

_MAX_SCALE_ERROR = 0.005


@functools.lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        names = pyproj.CRS(source).name, pyproj.CRS(target).name
        raise SettingsError(f"No way from one CRS to the other: {names[0]} and {names[1]}. Choose another.") from error


def transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    """A cached transformer, with x as easting or longitude."""
    return _transformer(source.srs, target.srs)


@functools.lru_cache(maxsize=64)
def _same(source: str, target: str) -> bool:
    return pyproj.CRS(source).equals(target, ignore_axis_order=True)


class Link:
    """The way from one CRS to another at one place.

    PROJ picks a change of datum point by point, so a parcel could straddle two of them. A link keeps to one, and its
    way back is corrected to return to the very place that it left.
    """

    def __init__(self, source: pyproj.CRS, target: pyproj.CRS, place: Array) -> None:
        self._operation: pyproj.Transformer | None = None
        self._drift = np.zeros(2)
        if _same(source.srs, target.srs):
            return
        self._operation = transformer(source, target)
        there = self._operation.transform(place[0], place[1])
        if not np.isfinite(there).all():
            raise InputError(f"Outside the CRS: the parcel has no place in {target.name}. Check each CRS.")
        if self._operation.name == "unknown":  # it holds several operations
            with contextlib.suppress(pyproj.exceptions.ProjError):
                used = self._operation.get_last_used_operation()
                if used.transform(place[0], place[1]) == there:
                    self._operation = used
        drift = place - self.to_source(np.array([there]))[0]
        self._drift = drift if np.abs(drift).max() < 1 else self._drift  # more is a turn of the globe

    @property
    def description(self) -> str:
        return self._operation.description if self._operation else "none"

    @property
    def accuracy_m(self) -> float | None:
        """The stated accuracy: 0 with no change of datum, and None where it is unknown."""
        accuracy_m = self._operation.accuracy if self._operation else 0.0
        return accuracy_m if accuracy_m >= 0 else None

    def to_target(self, points: Array) -> Array:
        if self._operation is None:
            return points
        return np.column_stack(self._operation.transform(points[:, 0], points[:, 1]))

    def to_source(self, points: Array) -> Array:
        if self._operation is None:
            return points
        return np.column_stack(self._operation.transform(points[:, 0], points[:, 1], direction="INVERSE")) + self._drift


def utm_code(lon: float, lat: float) -> int:
    """The EPSG code of a place's UTM zone.

    >>> utm_code(-1.35, 41.23), utm_code(151.2, -33.9)
    (32630, 32756)
    """
    return (32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)


@functools.cache
def _utm(code: int) -> pyproj.Transformer:
    south = " +south" if code > 32700 else ""
    return pyproj.Transformer.from_pipeline(f"+proj=utm +zone={code % 100}{south} +ellps=WGS84")


class Frame:
    """A parcel's UTM zone, turned and scaled as at the parcel's centroid so that it has true north and true metres."""

    def __init__(self, crs: pyproj.CRS, outline: shapely.Geometry, lon: float, lat: float) -> None:
        self.crs = crs
        self.place = shapely.get_coordinates(outline)[0]
        """A point of the parcel in its CRS, which decides each change of datum."""
        self._to_degrees, self._utm = Link(crs, WGS84, self.place), _utm(utm_code(lon, lat))
        on_grid = shapely.transform(outline, self._to_utm)
        if not np.isfinite(shapely.get_coordinates(on_grid)).all():
            raise InputError("Outside the CRS: a corner has no place on the globe. Check the CRS and the outline.")
        self._origin = shapely.get_coordinates(shapely.centroid(made_valid(on_grid)))[0]
        self.lon, self.lat = self._utm.transform(self._origin[0], self._origin[1], direction="INVERSE")
        ends = GEOD.fwd([self.lon] * 2, [self.lat] * 2, [180, 0], [50, 50])
        east, north = np.diff(self._utm.transform(ends[0], ends[1]))[:, 0] / 100
        self._to_grid = np.array([[north, -east], [east, north]])
        self._to_site = self._to_grid.T / (east**2 + north**2)
        self.outline = made_valid(shapely.transform(on_grid, lambda points: (points - self._origin) @ self._to_site))

    def _to_utm(self, points: Array) -> Array:
        return np.column_stack(self._utm.transform(*self._to_degrees.to_target(points).T))

    def to_site(self, points: Array) -> Array:
        """From the parcel's CRS."""
        return (self._to_utm(points) - self._origin) @ self._to_site

    def from_site(self, points: Array) -> Array:
        """To the parcel's CRS."""
        east, north = (points @ self._to_grid + self._origin).T
        degrees = self._utm.transform(east, north, direction="INVERSE")
        back = self._to_degrees.to_source(np.column_stack(degrees))
        if self.crs.is_geographic:  # keep to the parcel's own side of the antimeridian
            back[:, 0] += 360 * np.round((self.place[0] - back[:, 0]) / 360)
        return back

    def grid_north_deg(self, link: Link) -> float:
        """The true bearing of the y axis of the CRS that a link leads to."""
        origin, east, north = link.to_target(self.from_site(np.array([[0.0, 0], [1, 0], [0, 1]])))
        return math.degrees(math.atan2(origin[0] - north[0], east[0] - origin[0]))


def fit_for_measuring(crs: pyproj.CRS, lonlat: Array) -> bool:
    """Whether a CRS is projected, and true to scale within 0.5 % at these places. Web Mercator never counts."""
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    if not crs.is_projected or "Pseudo Mercator" in method or "Pseudo-Mercator" in crs.name:
        return False
    lon, lat = lonlat[:: max(len(lonlat) // 500, 1)].T
    project = transformer(WGS84, crs).transform
    here = np.array(project(lon, lat))
    scales = [
        np.hypot(*(project(*GEOD.fwd(lon, lat, np.full(len(lon), bearing), np.full(len(lon), 100))[:2]) - here))
        for bearing in (0, 45, 90)
    ]
    return bool(
        np.abs(np.median(scales, axis=1) / 100 * crs.axis_info[0].unit_conversion_factor - 1).max() <= _MAX_SCALE_ERROR
    )


def result_crs(crs: pyproj.CRS, lonlat: Array) -> pyproj.CRS:
    """The input's CRS if it is fit for measuring; else the parcels' UTM zone, or WGS 84 if they span several."""
    if fit_for_measuring(crs, lonlat):
        return crs
    zones = {utm_code(lon, lat) for lon, lat in lonlat.tolist()}
    return pyproj.CRS(zones.pop()) if len(zones) == 1 else WGS84
