"""Exclusions and the user's own roads: read once for a batch, and handed to each parcel as far as they are near it."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from layoutopt.arrays import Array
from layoutopt.errors import InputError, choices
from layoutopt.geo.frame import transformer
from layoutopt.geo.shapes import made_valid
from layoutopt.io.vector.obstacles import ENCLOSED, read_obstacles
from layoutopt.io.vector.parcels import Parcels
from layoutopt.io.vector.placement import x_period
from layoutopt.io.vector.vicinity import Vicinity
from layoutopt.model.note import note
from layoutopt.settings import Settings
from layoutopt.settings.input import ExclusionSettings
from layoutopt.site.nearby import Nearby

HAIRLINE_M = 0.05
"""The buffer of a line or a point that was given none."""
SHADOW_HEIGHTS = 15
"""A shadow matters up to this many times the height of what casts it, which is a sun 3.8° high."""
_MARGIN_M = 20.0
_FENCED_SHARE = 2 / 3
_MOST_M = {"distance": 20_000, "height": 1000}
_CLOSE_M, _FAR_M = 5e3, 200e3  # a shape that reaches beyond the first is trimmed, and none goes beyond the second


def _metres(frame: Any, field: str | None, default_m: float, kind: str, name: str) -> Array:
    """Each shape's distance or height: a column's value, or the default where there is none."""
    if field is None or frame.empty:
        return np.full(len(frame), default_m)
    columns = [str(column) for column in frame.columns if column != frame.geometry.name]
    if field not in columns:
        raise InputError(f"{name} has no column {field}. {choices(field, columns)}")
    column = frame[field].astype("string").str.strip().replace("", pd.NA)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := column.notna().to_numpy() & ~((numbers >= 0) & (numbers <= _MOST_M[kind]))).any():
        raise InputError(
            f"Column {field} of {name} holds {column.iloc[wrong.argmax()]!r}, which is not a {kind}. "
            f"Give metres from 0 to {_MOST_M[kind]} as a plain number, or leave it blank."
        )
    return np.where(np.isnan(numbers), default_m, numbers)


def _reach_m(given: ExclusionSettings, values: pd.DataFrame) -> float:
    """How far from a parcel any shape of a layer may matter. What is no number is reported later, if it is near."""

    def most_m(field: str | None, default_m: float, kind: str) -> float:
        columns = [
            values[name] for name in values.columns if field and str(name).strip().casefold() == field.casefold()
        ]
        numbers = [pd.to_numeric(pd.Series(each.unique(), dtype=object), errors="coerce").max() for each in columns]
        return min(max([default_m, *(float(each) for each in numbers if pd.notna(each))]), _MOST_M[kind])

    height_m = most_m(given.height_field, given.height_m, "height")
    return most_m(given.buffer_field, given.buffer_m, "distance") + SHADOW_HEIGHTS * height_m + _MARGIN_M + HAIRLINE_M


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
        columns = tuple(filter(None, (given.buffer_field, given.height_field)))
        reach_m = functools.partial(_reach_m, given)
        vicinity = Vicinity(parcels.outlines, parcels.crs, parcels.lonlat[:, 1], columns, reach_m)
        frame, self.notes = read_obstacles(
            source,
            layer=given.layer,
            crs=given.crs,
            parcel_options=settings.input,
            name=self.name,
            closed_lines=given.closed_lines,
            vicinity=vicinity,
        )
        self._crs, self._parcels, self._period = frame.crs, parcels, x_period(frame.crs)
        self.shapes, owner = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
        self._is_enclosed = frame.get(ENCLOSED, pd.Series(False, frame.index)).eq(True).to_numpy(bool)[owner]
        self._buffers_m = _metres(frame, given.buffer_field, given.buffer_m, "distance", self.name)[owner]
        self._heights_m = _metres(frame, given.height_field, given.height_m, "height", self.name)[owner]
        if (thin := (self._buffers_m == 0) & (shapely.get_dimensions(self.shapes) < 2)).any():
            self._buffers_m[thin] = HAIRLINE_M
            self.notes.append(note("no-buffer", file=self.name))
        self._tree = shapely.STRtree(self.shapes)
        most_m = (self._buffers_m + SHADOW_HEIGHTS * self._heights_m).max(initial=0) + _MARGIN_M
        self._windows = [vicinity.windows(self._crs, self._period, most_m + more_m) for more_m in (0, _CLOSE_M, _FAR_M)]
        sound = [index for index, problem in enumerate(parcels.problems) if not problem]
        if not any(len(self._found(index)[0]) for index in sound):
            self.notes.append(note("nothing-near", file=self.name))
        if self._is_enclosed.any() and any(self._is_fence(index, *self._found(index)).any() for index in sound):
            self.notes.append(note("lines-round-parcel", file=self.name))

    @property
    def fingerprint(self) -> str:
        numbers = self._buffers_m.tobytes() + (self._heights_m.tobytes() if self._heights_m.any() else b"")
        shapes = b"".join(shapely.to_wkb(self.shapes))
        return hashlib.sha256(shapes + numbers + self._crs.to_wkt().encode()).hexdigest()

    def _found(self, index: int) -> tuple[Array, Array]:
        """The shapes whose bounds meet a parcel's window, and what to add to their x: perhaps a turn of the globe."""
        shifts = np.array([0, -self._period, self._period] if self._period else [0.0])
        turn, found = self._tree.query(shapely.box(*(self._windows[0][index] - shifts[:, None] * (1, 0, 1, 0)).T))
        order = np.argsort(found, kind="stable")
        return found[order], shifts[turn[order]]

    def _is_fence(self, index: int, found: Array, shifts: Array) -> Array:
        """Which are areas made of lines that go round most of the parcel, as its own fence or hedges do."""
        is_fence = self._is_enclosed[found]
        if is_fence.any():
            move = transformer(self._parcels.crs, self._crs).transform
            land = made_valid(shapely.transform(self._parcels.outlines[index], move, interleaved=False))
            rings = [translate(*pair) for pair in zip(self.shapes[found[is_fence]], shifts[is_fence], strict=True)]
            is_fence[is_fence] = shapely.area(shapely.intersection(land, rings)) > _FENCED_SHARE * land.area
        return is_fence

    def near(self, index: int) -> Nearby:
        """The shapes that may matter to a parcel."""
        found, shifts = self._found(index)
        is_kept = ~self._is_fence(index, found, shifts)
        found, shifts = found[is_kept], shifts[is_kept]
        shapes = self.shapes[found]
        for each in np.flatnonzero(shifts):
            shapes[each] = made_valid(translate(shapes[each], shifts[each]))
        if len(found):
            window, close, far = (shapely.box(*bounds[index]) for bounds in self._windows)
            for each in np.flatnonzero(~shapely.contains(close, shapely.envelope(shapes))):
                shapes[each] = shapes[each] & _with_whole_edges(shapes[each], window) & far
        return Nearby(self._crs, shapes, self._buffers_m[found], self._heights_m[found])


def own_roads(parcels: Parcels, settings: Settings) -> Features:
    """The centre lines of `roads.lines`."""
    given = settings.roads
    as_exclusion = ExclusionSettings(
        path=str(given.lines), layer=given.layer, crs=given.crs, buffer_m=given.width_m, closed_lines="lines"
    )
    roads = Features(given.lines, as_exclusion, parcels, settings)
    if (shapely.get_dimensions(roads.shapes) != 1).any():
        raise InputError(
            f"{roads.name} holds areas or points, and roads.lines takes centre lines. "
            "Name the layer of lines in roads.layer, or give areas to --exclude."
        )
    return roads
