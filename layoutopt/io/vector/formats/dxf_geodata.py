"""Where a DXF drawing's GEODATA object puts it."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.io.vector.layer import stated_crs
from layoutopt.io.vector.whereabouts import to_lonlat

_LOCAL_GRID, _PROJECTED_GRID = 1, 2
_USER_SCALE, _GRID_SCALE = 2, 3
_AGREEMENT_DEG = 0.01


class Georeference(NamedTuple):
    """A turn and a scale about a point of the drawing, which goes to a point of the CRS."""

    crs: pyproj.CRS
    design_point: Array
    reference_point: Array
    matrix: Array

    def apply(self, points: Array) -> Array:
        return (points - self.design_point) @ self.matrix + self.reference_point


def georeference(geodata: Any) -> Georeference | None:
    """None where the object names no EPSG code, or contradicts itself."""
    dxf, definition = geodata.dxf, geodata.coordinate_system_definition.strip()
    alias = re.search(r'<Alias id="(\d+)" type="CoordinateSystem">(?:(?!</Alias>).)*EPSG', definition, re.S)
    crs = stated_crs(int(alias[1]) if alias else definition if re.match(r"PROJCS|EPSG:", definition) else None)
    if crs is None or not crs.is_projected:
        return None
    scale = dxf.horizontal_unit_scale / crs.axis_info[0].unit_conversion_factor
    scale = 1.0 if abs(scale - 1) < 1e-5 else scale  # either foot
    design, reference = (np.array([point.x, point.y]) for point in (dxf.design_point, dxf.reference_point))
    if dxf.coordinate_type != _LOCAL_GRID:
        # The drawing is on the CRS's own grid. A geographic reference point must bear that out.
        is_sure = dxf.coordinate_type == _PROJECTED_GRID or _agrees(design * scale, crs, reference)
        return Georeference(crs, np.zeros(2), np.zeros(2), scale * np.eye(2)) if is_sure else None
    marker = re.search(r"point>\s*(-?\d+\.?\d*)\s+(-?\d+\.?\d*)", dxf.geo_rss_tag)
    if marker and not _agrees(reference, crs, np.array([marker[2], marker[1]], float)):
        return None
    if dxf.scale_estimation_method == _USER_SCALE:
        scale *= dxf.user_scale_factor
    elif dxf.scale_estimation_method >= _GRID_SCALE:
        scale *= pyproj.Proj(crs).get_factors(*to_lonlat(reference[None], crs)[0]).parallel_scale
    turn = math.pi / 2 - math.atan2(dxf.north_direction.y, dxf.north_direction.x)
    cos, sin = math.cos(turn), math.sin(turn)
    return Georeference(crs, design, reference, scale * np.array([[cos, sin], [-sin, cos]]))


def _agrees(point: Array, crs: pyproj.CRS, lonlat: Array) -> bool:
    return bool((np.abs(to_lonlat(point[None], crs) - lonlat) < _AGREEMENT_DEG).all())
