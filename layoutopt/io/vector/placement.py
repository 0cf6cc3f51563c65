"""Giving a layer its CRS: the file's, the user's, degrees where nothing else can be meant, or a placed local grid."""

import math
from collections.abc import Callable

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.crs import GEOD, WGS84, crs_label, parse_crs
from layoutopt.io.vector.layer import Layer, drop_absurd
from layoutopt.io.vector.whereabouts import FAR_STATED_DEG, convert, likelihood, outside_deg, to_lonlat
from layoutopt.settings.input import METRES_PER_UNIT, InputSettings

MAX_GUESSED_SPAN_DEG = 0.5
_CHUNK = 2000


def place(layer: Layer, options: InputSettings, name: str, crs_setting: str = "--crs") -> tuple[pyproj.CRS, bool]:
    """Put a layer's shapes in a CRS, easting first and in its unit. Returns it, and whether the file stated it."""
    given = parse_crs(options.crs, "input.crs") if options.crs else None
    if options.axis_order and (options.axis_order == "yx") != layer.is_swapped:
        _swap(layer)
    if not len(centres(layer)):
        return layer.crs or given or WGS84, True
    if options.known_point and given:
        _place_local_grid(layer, options, given, name)
        return given, False
    crs, is_stated = _choose_crs(layer, given, name, crs_setting)
    if crs.is_projected:
        _scale(layer, options, crs, name)
    elif options.unit:
        raise SettingsError(f"input.unit is {options.unit}, but {name} is read in degrees. Unset it, or give --crs.")
    if layer.axes != "known" and not options.axis_order:
        _settle_axes(layer, crs, name)
    unwrap(layer.shapes, crs)
    return crs, is_stated


def centres(layer: Layer) -> Array:
    """The middles of the shapes that have finite coordinates."""
    bounds = shapely.bounds(layer.shapes).reshape(-1, 4)
    bounds = bounds[np.isfinite(bounds).all(axis=1)]
    return bounds[:, :2] / 2 + bounds[:, 2:] / 2


def move(layer: Layer, function: Callable[[Array], Array]) -> None:
    """Change every coordinate, a few shapes at a time to spare memory."""
    for start in range(0, len(layer.shapes), _CHUNK):
        layer.shapes[start : start + _CHUNK] = shapely.transform(layer.shapes[start : start + _CHUNK], function)


def _swap(layer: Layer) -> None:
    move(layer, lambda points: points[:, ::-1])
    layer.is_swapped = not layer.is_swapped


def in_degree_range(layer: Layer) -> bool:
    """Whether most of the coordinates are small enough to be degrees, in either order."""
    size = np.sort(np.abs(centres(layer)), axis=1)
    return bool(len(size) and (size <= (90, 360)).all(axis=1).mean() >= 0.5)


def can_only_be_degrees(layer: Layer) -> bool:
    """Whether the shapes would be under a metre across as lengths, and away from a local grid's origin."""
    if not in_degree_range(layer):
        return False
    bounds, middles = shapely.bounds(layer.shapes), centres(layer)
    width, height = (bounds[:, 2:] - bounds[:, :2]).T
    span = np.nanmedian(np.maximum(np.where(width > 359, 360 - width, width), height))
    span = span or np.ptp(middles, axis=0).max()
    return bool(span < MAX_GUESSED_SPAN_DEG and np.abs(middles).max() > 1)


def same_crs(one: pyproj.CRS, other: pyproj.CRS) -> bool:
    return one.equals(other, ignore_axis_order=True) or (one.to_epsg() or 0) == other.to_epsg()


def _choose_crs(layer: Layer, given: pyproj.CRS | None, name: str, crs_setting: str) -> tuple[pyproj.CRS, bool]:
    if layer.crs:
        if not given or same_crs(layer.crs, given):
            return layer.crs, True
        if np.median(outside_deg(to_lonlat(centres(layer), layer.crs), layer.crs)) > FAR_STATED_DEG:
            layer.remark("crs-replaced", given=crs_label(given), stated=crs_label(layer.crs))
            return given, False
        layer.remark("crs-unused", given=crs_label(given), stated=crs_label(layer.crs))
        return layer.crs, True
    is_degrees = can_only_be_degrees(layer)
    if given and given.is_projected and is_degrees and layer.implies_degrees:
        layer.remark("crs-unused-degrees", given=crs_label(given))
        return WGS84, True
    if given and given.is_projected and is_degrees and (shapely.length(layer.shapes) > 0).any():
        raise InputError(
            f"{name} has coordinates in degrees, which {crs_label(given)} does not use. "
            f"Give a geographic CRS with {crs_setting}, such as EPSG:4326."
        )
    if given:
        return given, False
    if layer.implies_degrees and in_degree_range(layer):
        return WGS84, True
    if is_degrees:
        layer.remark("crs-assumed")
        return WGS84, False
    x, y = centres(layer)[0]
    raise InputError(
        f"{name} names no CRS, and its coordinates (around {x:.8g}, {y:.8g}) are not degrees. Give its CRS with "
        f"{crs_setting}, such as EPSG:25830. Place a survey on a local grid with input.crs, input.known_point, "
        "input.local_point, input.rotation_deg and input.unit."
    )


def _scale(layer: Layer, options: InputSettings, crs: pyproj.CRS, name: str) -> None:
    crs_unit = crs.axis_info[0]
    factor = (METRES_PER_UNIT[options.unit] if options.unit else layer.unit_m) / crs_unit.unit_conversion_factor
    if not options.unit:
        # Drawings say "feet" for either foot, and the difference would move a state plane parcel by metres.
        if layer.unit is None or abs(factor - 1) < 1e-5:
            return
        # A drawing's unit is often just its template's, so it counts only where the place bears it out.
        as_is, scaled = likelihood(centres(layer), crs), likelihood(centres(layer) * factor, crs)
        if as_is == scaled >= 3:
            raise InputError(
                f"{name} states its unit as {layer.unit}, but that of {crs_label(crs)} is the {crs_unit.unit_name}, "
                "and either gives a possible place. Set input.unit to the unit it is drawn in, or correct the file."
            )
        if as_is >= scaled:
            layer.remark("file-unit-ignored", unit=layer.unit)
            return
        layer.remark("file-unit-converted", unit=layer.unit)
    move(layer, lambda points: points * factor)


def _settle_axes(layer: Layer, crs: pyproj.CRS, name: str) -> None:
    points = centres(layer)
    as_is, swapped = likelihood(points, crs), likelihood(points[:, ::-1], crs)
    is_doubtful = as_is == swapped >= 3
    if is_doubtful and layer.axes == "unknown":
        lon, lat = to_lonlat(np.array([points[0], points[0, ::-1]]), crs).T
        raise InputError(
            f"{name} does not say which coordinate comes first, and both orders give a possible place. Set "
            f"input.axis_order to xy (easting or longitude first: latitude {lat[0]:.3f}, longitude {lon[0]:.3f}) or "
            f"to yx (latitude {lat[1]:.3f}, longitude {lon[1]:.3f}), or name the columns in a header."
        )
    if swapped > as_is and swapped >= 3:
        _swap(layer)
        layer.remark("northing-first")
    elif crs.is_projected and (is_doubtful or (swapped >= 3 and layer.axes == "unknown")):
        layer.remark("easting-first")


def _place_local_grid(layer: Layer, options: InputSettings, crs: pyproj.CRS, name: str) -> None:
    """A local grid's lengths are lengths on the ground, so they are laid off on the ellipsoid from the known point."""
    if layer.crs and layer.crs.is_geographic:
        raise SettingsError(f"input.known_point places a local grid, but {name} is in degrees. Unset it.")
    if layer.axes == "unknown" and not options.axis_order:
        raise InputError(
            f"{name} does not say which coordinate comes first. Set input.axis_order to xy (easting first) or yx."
        )
    known = np.array([options.known_point], float)
    if np.isnan(to_lonlat(known, crs)).any():
        raise SettingsError(
            f"input.known_point {list(known[0].tolist())} is no place in {crs_label(crs)}. "
            "Give it as [easting, northing], or [longitude, latitude]."
        )
    (lon, lat), ahead = convert(known + np.array([(0, 0), (0, 1 if crs.is_projected else 1e-5)]), crs, WGS84)
    bearing_deg = GEOD.inv(lon, lat, *ahead)[0] + options.rotation_deg
    if options.unit:
        unit, unit_m = str(options.unit), METRES_PER_UNIT[options.unit]
    elif layer.unit:
        unit, unit_m = layer.unit, layer.unit_m
    elif crs.is_projected:
        unit, unit_m = crs.axis_info[0].unit_name, crs.axis_info[0].unit_conversion_factor
    else:
        unit, unit_m = "m", 1.0

    def lay_off(points: Array) -> Array:
        x, y = ((points - (options.local_point or (0, 0))) * unit_m).T
        azimuth_deg, distance_m = bearing_deg + np.degrees(np.arctan2(x, y)), np.hypot(x, y)
        lonlat = GEOD.fwd([lon] * len(x), [lat] * len(x), azimuth_deg.tolist(), distance_m.tolist())[:2]
        return convert(np.column_stack(lonlat), WGS84, crs)

    move(layer, lay_off)
    drop_absurd(layer)
    unwrap(layer.shapes, crs)
    layer.remark("local-grid-placed", unit=unit)
    if layer.axes == "usual" and not options.axis_order:
        layer.remark("easting-first")


def x_period(crs: pyproj.CRS) -> float | None:
    """How much x grows once round the globe, in a CRS that is cut at the antimeridian."""
    if crs.is_geographic:
        return math.tau / crs.axis_info[0].unit_conversion_factor
    return math.tau * GEOD.a if crs.to_epsg() in (3857, 3395) else None


def unwrap(shapes: Array, crs: pyproj.CRS) -> None:
    """Make shapes that straddle the antimeridian whole, in place, by running their longitudes on past 180°."""
    if not (period := x_period(crs)):
        return
    west, _, east, _ = shapely.bounds(shapes).T
    with np.errstate(invalid="ignore"):
        rows = np.flatnonzero((east - west > 0.9 * period) & (east - west < 1.001 * period))
    for row in rows:
        was = shapes[row]
        if (np.abs(shapely.get_coordinates(was)[:, 0]) > period / 4).all():
            shape = shapely.transform(was, lambda points: points + (points[:, :1] < 0) * (period, 0))
            parts = shapely.get_parts(shape)
            is_cut = len(parts) > 1 and shape.geom_type == "MultiPolygon" and shapely.is_valid(parts).all()
            shapes[row] = shapely.union_all(parts) if is_cut else shape
