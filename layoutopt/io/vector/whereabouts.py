"""Where coordinates fall on the Earth, and whether their CRS can have put them there."""

import functools

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.atlas import CELL_DEG, REACH_CELLS, on_land
from layoutopt.geo.crs import WGS84, crs_label

NEAR_DEG = 0.5
FAR_GIVEN_DEG = 3.0
FAR_STATED_DEG = 20.0
"""National registers stretch one UTM zone over a whole country, so a file's own CRS gets more room."""


@functools.lru_cache(maxsize=16)
def transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"{crs_label(source)} cannot be converted to {crs_label(target)}. Save the file in another CRS."
        ) from None


def convert(points: Array, source: pyproj.CRS, target: pyproj.CRS) -> Array:
    """(n, 2) points in another CRS."""
    return np.column_stack(transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


def to_lonlat(points: Array, crs: pyproj.CRS) -> Array:
    """Longitude and latitude in WGS 84, or NaN where the numbers are no place in that CRS."""
    lonlat = convert(points, crs, WGS84)
    with np.errstate(invalid="ignore"):
        is_place = (np.abs(lonlat) <= (360, 90)).all(axis=1)
        if crs.is_geographic:
            is_place &= np.abs(points[:, 0]) <= 400
        else:  # far from its origin a projection's inverse wraps round the globe
            is_place &= np.abs(convert(lonlat, WGS84, crs)[:, 1] - points[:, 1]) < 1e4
        lonlat[:, 0] -= 360 * np.round(lonlat[:, 0] / 360)
    lonlat[~is_place] = np.nan
    return lonlat


@functools.lru_cache(maxsize=16)
def area_of_use(crs: pyproj.CRS) -> tuple[float, float, float, float] | None:
    """West, south, east and north. A .prj file has none, so it is that of the EPSG code that matches."""
    plain = crs.source_crs if crs.is_bound and crs.source_crs else crs
    area = plain.area_of_use
    if area is None and (code := plain.to_epsg()):
        area = pyproj.CRS.from_epsg(code).area_of_use
    if area is None and plain.utm_zone:
        west, is_south = 6 * int(plain.utm_zone[:-1]) - 186, plain.utm_zone.endswith("S")
        return west, -80 if is_south else 0, west + 6, 0 if is_south else 84
    return area.bounds if area else None


def outside_deg(lonlat: Array, crs: pyproj.CRS) -> Array:
    """How far each place lies outside the CRS's area of use. Infinite for no place."""
    west, south, east, north = area_of_use(crs) or (-180, -90, 180, 90)
    width = east - west if east > west else east - west + 360
    along = (lonlat[:, 0] - west) % 360
    beside = np.where(along <= width, 0, np.minimum(along - width, 360 - along))
    distance = np.maximum(beside, np.maximum(south - lonlat[:, 1], lonlat[:, 1] - north))
    return np.where(np.isnan(distance), np.inf, distance)


def near_land(lonlat: Array, reach: int = REACH_CELLS) -> Array:
    """Whether each place is within `reach` cells of the atlas's land."""
    cells = np.floor(np.nan_to_num(lonlat, nan=1e3) / CELL_DEG)
    distinct, which = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True)
    centres = (distinct + 0.5 + 0.5j) * CELL_DEG
    return np.array([on_land(centre.imag, centre.real, reach) for centre in centres], bool)[which]


def likelihood(points: Array, crs: pyproj.CRS) -> int:
    """For most of the points: 0, no place; 1, far from the area of use; 2, near it; 3, in it; 4, and on land."""
    lonlat = to_lonlat(points[:: len(points) // 100 + 1], crs)
    distance = outside_deg(lonlat, crs)
    inside = distance <= NEAR_DEG
    # In degrees land is the only evidence, and the atlas lacks the smallest islands, so only the open sea counts.
    is_ashore = inside.copy()
    is_ashore[inside] = near_land(lonlat[inside], REACH_CELLS if crs.is_geographic else 1)
    tests = [np.isfinite(distance), distance <= FAR_GIVEN_DEG, inside, is_ashore]
    return int(np.sort(np.sum(tests, axis=0))[len(lonlat) // 2])
