"""The way from a layout's CRS to any other, for one parcel."""

import contextlib
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.crs import WGS84, crs_label
from layoutopt.errors import InputError, LayoutError, SettingsError
from layoutopt.layoutfile.info import Info
from layoutopt.site.frame import Link


class Route:
    """It leads back through the input's CRS, undoing the very change of datum that the design made.

    Going straight would leave the errors of two changes of datum in a survey's own coordinates.
    """

    def __init__(self, parcel: str, info: Info, point: Array) -> None:
        """`point` is the first corner of the parcel, in the layout's CRS."""
        self._parcel, self._info = parcel, info
        near = Link(info.crs, info.input_crs, point).forth(point[None])[0]
        self.to_layout = Link(info.input_crs, info.crs, near)
        self._place = self.to_layout.back(point[None])[0]
        self._links = {info.crs.srs: self.to_layout}

    def link(self, target: pyproj.CRS) -> Link:
        """From the input's CRS."""
        if target.srs not in self._links:
            try:
                self._links[target.srs] = Link(self._info.input_crs, target, self._place)
            except InputError:
                raise self._outside(target) from None
        return self._links[target.srs]

    def _outside(self, target: pyproj.CRS) -> SettingsError:
        return SettingsError(f"Parcel {self._parcel} has no place in {crs_label(target)}. Choose another --out-crs.")

    @cached_property
    def lonlat(self) -> Array:
        return self.link(WGS84).forth(self._place[None])[0]

    def move(self, points: Array, target: pyproj.CRS) -> Array:
        """Points of the layout, in another CRS."""
        link = self.link(target)
        if link is self.to_layout or not len(points):
            return points
        moved = np.array(link.forth(self.to_layout.back(points)))
        if not np.isfinite(moved).all():
            raise self._outside(target)
        if target.is_geographic:  # a parcel on the antimeridian stays in one piece
            moved[:, 0] += 360 * np.round((self.lonlat[0] - moved[:, 0]) / 360)
        return moved


class Routes(dict[str, Route]):
    """Each parcel's route. A failed parcel has none if its outline is missing, or is nowhere on the globe."""

    def __init__(self, parcels: gpd.GeoDataFrame, info: Info) -> None:
        for parcel, status, outline in zip(parcels["parcel"], parcels["status"], parcels.geometry, strict=True):
            if len(points := shapely.get_coordinates(outline)):
                with contextlib.suppress(*[LayoutError] * (status == "failed")):
                    route = Route(parcel, info, points[0])
                    route.move(points, WGS84)
                    self[parcel] = route
        self._failed = set(parcels["parcel"][parcels["status"] == "failed"])

    def move(self, points: Array, owners: Array, parcels: Array, target: pyproj.CRS) -> Array:
        """Points in another CRS. Each belongs to the row of `parcels` that `owners` gives; a lost one becomes NaN."""
        moved = np.full(points.shape, np.nan)
        codes, names = pd.factorize(parcels)
        for code, own in pd.Series(owners).groupby(codes[owners]).indices.items():
            parcel = names[code]
            if parcel not in self and parcel not in self._failed:
                raise InputError(f"Parcel {parcel} has lost its row or its outline in the layout. Design it again.")
            with contextlib.suppress(*[LayoutError, KeyError] * (parcel in self._failed)):
                moved[own] = self[parcel].move(points[own], target)
        return moved
