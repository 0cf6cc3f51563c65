"""Exclusions and the user's own roads: read once for a batch, and handed to each parcel as far as they are near it."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, choices
from layoutopt.geo.frame import transformer
from layoutopt.io.vector.obstacles import read_obstacles
from layoutopt.io.vector.parcels import Parcels
from layoutopt.settings import Settings
from layoutopt.settings.input import ExclusionSettings
from layoutopt.site.nearby import Nearby

HAIRLINE_M = 0.05
"""The buffer of a line or a point that was given none."""
_MARGIN_M = 20.0
_CLOSE_M, _FAR_M = 5e3, 200e3  # a shape that reaches beyond the first is trimmed, and none goes beyond the second


def _buffers_m(frame: Any, given: ExclusionSettings, name: str) -> Array:
    if given.buffer_field is None:
        return np.full(len(frame), given.buffer_m)
    columns = [str(column) for column in frame.columns if column != frame.geometry.name]
    if given.buffer_field not in columns:
        raise InputError(f"{name} has no column {given.buffer_field}. {choices(given.buffer_field, columns)}")
    column = frame[given.buffer_field].astype("string").str.strip().replace("", pd.NA)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := column.notna().to_numpy() & ~((numbers >= 0) & (numbers <= 20_000))).any():
        raise InputError(
            f"Column {given.buffer_field} of {name} holds {column.iloc[wrong.argmax()]!r}, which is not a distance. "
            "Give metres from 0 to 20000 as a plain number, or leave it blank."
        )
    return np.where(np.isnan(numbers), given.buffer_m, numbers)


def _with_whole_edges(shape: shapely.Geometry, window: shapely.Geometry) -> shapely.Geometry:
    """The window, grown to hold each edge that comes near it. An edge that is cut would bend on its way to the site."""
    points, (left, bottom, right, top) = shapely.get_coordinates(shape), window.bounds
    low, high = np.minimum(points[1:], points[:-1]), np.maximum(points[1:], points[:-1])
    near = (low <= [right, top]).all(axis=1) & (high >= [left, bottom]).all(axis=1)
    return shapely.box(
        *np.vstack([low[near], [left, bottom]]).min(axis=0), *np.vstack([high[near], [right, top]]).max(axis=0)
    )


class Features:
    """One source of areas, lines or points, indexed against a batch of parcels."""

    def __init__(self, source: Any, given: ExclusionSettings, parcels: Parcels, settings: Settings) -> None:
        self.name = Path(given.path).name
        frame, self.notes = read_obstacles(source, layer=given.layer, crs=given.crs, parcel_options=settings.input)
        self._crs, self._parcels = frame.crs, parcels
        buffers_m = _buffers_m(frame, given, self.name)
        members, owner = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
        self.shapes, self._buffers_m = members, buffers_m[owner]
        if (thin := (self._buffers_m == 0) & (shapely.get_dimensions(self.shapes) < 2)).any():
            self._buffers_m[thin] = HAIRLINE_M
            self.notes.append(f"lines and points in {self.name} have no buffer, so tables only just miss them")
        self._tree = shapely.STRtree(self.shapes)
        self._reach_m = self._buffers_m.max(initial=0) + _MARGIN_M
        sound = (index for index, problem in enumerate(parcels.problems) if not problem)
        if not any(len(self._tree.query(self._window(index, self._reach_m))) for index in sound):
            self.notes.append(f"nothing in {self.name} is near any parcel (check its CRS and layer)")

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(
            b"".join([*shapely.to_wkb(self.shapes), self._buffers_m.tobytes(), self._crs.to_wkt().encode()])
        ).hexdigest()

    def _window(self, index: int, reach_m: float) -> shapely.Geometry:
        corners = shapely.get_coordinates(shapely.convex_hull(self._parcels.outlines[index]))
        x, y = transformer(self._parcels.crs, self._crs).transform(*corners.T)
        if not np.isfinite([x, y]).all():
            return shapely.Polygon()
        unit_m = self._crs.axis_info[0].unit_conversion_factor * (6.3e6 if self._crs.is_geographic else 1)
        reach = 1.1 * reach_m / unit_m / math.cos(math.radians(self._parcels.lonlat[index, 1]))
        return shapely.box(x.min() - reach, y.min() - reach, x.max() + reach, y.max() + reach)

    def near(self, index: int) -> Nearby:
        """The shapes that may matter to a parcel."""
        window = self._window(index, self._reach_m)
        found = np.sort(self._tree.query(window))
        shapes = self.shapes[found]
        if len(found):
            close, far = (self._window(index, self._reach_m + reach_m) for reach_m in (_CLOSE_M, _FAR_M))
            for each in np.flatnonzero(~shapely.contains(close, shapely.envelope(shapes))):
                shapes[each] = shapes[each] & _with_whole_edges(shapes[each], window) & far
        return Nearby(self._crs, shapes, self._buffers_m[found])


def own_roads(parcels: Parcels, settings: Settings) -> Features:
    """The centre lines of `roads.lines`."""
    given = settings.roads
    as_exclusion = ExclusionSettings(path=str(given.lines), layer=given.layer, crs=given.crs, buffer_m=given.width_m)
    roads = Features(given.lines, as_exclusion, parcels, settings)
    if Path(roads.name).suffix.lower() == ".dxf":  # in a drawing, a closed line is read as an area
        roads.shapes = np.where(shapely.area(roads.shapes) > 0, shapely.boundary(roads.shapes), roads.shapes)
    if (shapely.get_dimensions(roads.shapes) != 1).any():
        raise InputError(
            f"{roads.name} holds areas or points, and roads.lines takes centre lines. "
            "Name the layer of lines in roads.layer, or give areas to --exclude."
        )
    return roads
