"""The limits on a parcel, and the signs of a wrong CRS."""

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.crs import GEOD, WGS84, crs_label
from layoutopt.io.vector.layer import Layer
from layoutopt.io.vector.whereabouts import (
    FAR_GIVEN_DEG,
    FAR_STATED_DEG,
    NEAR_DEG,
    convert,
    near_land,
    outside_deg,
    to_lonlat,
)
from layoutopt.model.note import note
from layoutopt.settings.input import MAX_AREA_HA, MAX_EXTENT_KM

MAX_VERTICES = 2_000_000
_LOCAL_GRID_SIZE = 50_000


def middles(shapes: Array) -> Array:
    """The middle of each shape's bounds: unlike a centroid, it is sound for an invalid outline."""
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    with np.errstate(invalid="ignore"):
        return bounds[:, :2] / 2 + bounds[:, 2:] / 2


def check_place(layer: Layer, crs: pyproj.CRS, *, is_stated: bool, trust: bool, crs_setting: str = "--crs") -> None:
    """Add a note or a problem to each shape that lies where its CRS is unlikely to have put it."""
    points = middles(layer.shapes)
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(rows):
        return
    lonlat, other = to_lonlat(points[rows], crs), to_lonlat(points[rows, ::-1], crs)
    distance = outside_deg(lonlat, crs)
    at_sea = ~near_land(lonlat) if crs.is_geographic else np.zeros(len(rows), bool)
    suspects = np.flatnonzero((distance > NEAR_DEG) | at_sea)
    if not len(suspects):
        return
    fits_swapped = outside_deg(other[suspects], crs) <= NEAR_DEG
    fits_swapped[fits_swapped] = near_land(other[suspects[fits_swapped]], 1)
    label, order = crs_label(crs), "xy" if layer.is_swapped else "yx"
    pair = "latitude and longitude" if crs.is_geographic else "easting and northing"
    cure = f"Give the right CRS with {crs_setting}"
    for i, is_swapped in zip(suspects.tolist(), fits_swapped, strict=True):
        row, is_nowhere = int(rows[i]), np.isinf(distance[i])
        is_far = distance[i] > (FAR_STATED_DEG if is_stated else FAR_GIVEN_DEG)
        if is_nowhere:
            where = f"{points[row, 0]:.8g}, {points[row, 1]:.8g} is no place in {label}"
        else:
            where = f"latitude {lonlat[i, 1]:.2f}, longitude {lonlat[i, 0]:.2f} is " + (
                f"{distance[i]:.1f}° outside the area of use of {label}" if distance[i] > NEAR_DEG else "far from land"
            )
        accept = "" if is_nowhere else ", or set input.trust_crs = true if the place is right"
        if is_nowhere or (not trust and (is_far or (at_sea[i] and is_swapped))):
            if is_swapped:
                problem = f"Swapped {pair}: {where}, and the other order fits. Set input.axis_order = {order}{accept}."
            elif is_nowhere and crs.is_geographic:
                problem = f"Wrong CRS: {where}, and looks like metres or feet, not degrees. {cure}."
            else:
                problem = f"Wrong CRS: {where}. {cure}{accept}."
            layer.problems.setdefault(row, problem)
        elif distance[i] > NEAR_DEG:
            code = "place-swapped" if is_swapped else "place-outside-crs" if is_stated else "place-doubtful-crs"
            if np.abs(points[row]).max() < _LOCAL_GRID_SIZE and crs.is_projected:
                code = "place-local-grid"
            place = {"lat": lonlat[i, 1], "lon": lonlat[i, 0], "outside_deg": distance[i]}
            layer.notes[row].append(note(code, file=layer.file, crs=label, axes=pair, **place))


def check_extent(layer: Layer, crs: pyproj.CRS) -> None:
    """Refuse shapes with too many vertices or too wide a reach. This is quick, so it comes before any repair."""
    vertices = shapely.get_num_coordinates(layer.shapes)
    for row in np.flatnonzero(vertices > MAX_VERTICES).tolist():
        layer.problems.setdefault(
            row, f"Too many vertices: {vertices[row]:,}, and the limit is {MAX_VERTICES:,}. Simplify the outline."
        )
    bounds = shapely.bounds(layer.shapes)
    extent_km = _distance_m(bounds[:, :2], bounds[:, 2:], crs) / 1000
    for row in np.flatnonzero(~(extent_km <= MAX_EXTENT_KM) & (vertices > 0)).tolist():
        reach = f"spans {extent_km[row]:,.0f} km" if np.isfinite(extent_km[row]) else "reaches off the map"
        layer.problems.setdefault(row, f"Too large: it {reach}, and the limit is {MAX_EXTENT_KM} km. {_cure(crs)}")


def check_area(layer: Layer, crs: pyproj.CRS) -> None:
    """Refuse valid outlines of too many hectares."""
    area_ha = shapely.area(layer.shapes) * metres_per_unit(middles(layer.shapes), crs).prod(axis=1) / 1e4
    for row in np.flatnonzero(area_ha > MAX_AREA_HA).tolist():
        layer.problems.setdefault(
            row, f"Too large: it has {area_ha[row]:,.0f} ha, and the limit is {MAX_AREA_HA:,} ha. {_cure(crs)}"
        )


def metres_per_unit(points: Array, crs: pyproj.CRS) -> Array:
    """(n, 2): the length on the ground of one unit of x and of one of y, at each point."""
    step = 1e-4 if crs.is_geographic else 10.0
    return np.column_stack([_distance_m(points, points - shift, crs) / step for shift in step * np.eye(2)])


def _cure(crs: pyproj.CRS) -> str:
    if crs.is_geographic:
        return "If its numbers are metres and not degrees, give their CRS with --crs, else split it into parcels."
    return "Check the layer, the CRS and the unit, or split it into parcels."


def _distance_m(start: Array, end: Array, crs: pyproj.CRS) -> Array:
    ends = np.hstack([convert(start, crs, WGS84), convert(end, crs, WGS84)])
    return np.array(GEOD.inv(*ends.T.tolist())[2])
