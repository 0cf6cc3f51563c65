"""The way from a layout's CRS to any other, for one parcel."""

import contextlib

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.projector import Projector
from layoutopt.errors import InputError, LayoutError, SettingsError
from layoutopt.geo.crs import WGS84, crs_label
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.layoutfile.info import Info


class Route:
    """It leads back through the input's CRS, undoing the very change of datum that the design made.

    Going straight would leave the errors of two changes of datum in a survey's own coordinates.
    """

    def __init__(self, parcel: str, info: Info, outline: Array) -> None:
        """`outline` holds the parcel's corners in the layout's CRS. As in the design, the first decides the way."""
        self._parcel, self._info, point = parcel, info, outline[0]
        near = Link(info.crs, info.input_crs, point).to_target(point[None])[0]
        self.to_layout = Link(info.input_crs, info.crs, near)
        self._place = self.to_layout.to_source(point[None])[0]
        self._links = {info.crs.srs: self.to_layout}
        self._lon = self.link(WGS84).to_target(self._place[None])[0, 0]
        degrees = self.move(outline, WGS84)
        self.lonlat = (degrees.min(axis=0) + degrees.max(axis=0)) / 2
        """The middle of the parcel."""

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

    def move(self, points: Array, target: pyproj.CRS) -> Array:
        """Points of the layout, in another CRS."""
        link = self.link(target)
        if link is self.to_layout or not len(points):
            return points
        moved = np.array(link.to_target(self.to_layout.to_source(points)))
        if not np.isfinite(moved).all():
            raise self._outside(target)
        if target.is_geographic:  # a parcel on the antimeridian stays in one piece
            moved[:, 0] += 360 * np.round((self._lon - moved[:, 0]) / 360)
        return moved


class Routes(dict[str, Route]):
    """Each parcel's route. A failed parcel has none if its outline is missing, or is nowhere on the globe."""

    def __init__(self, parcels: gpd.GeoDataFrame, info: Info) -> None:
        for parcel, status, outline in zip(parcels["parcel"], parcels["status"], parcels.geometry, strict=True):
            if len(points := shapely.get_coordinates(outline)):
                try:
                    self[parcel] = Route(parcel, info, points)
                except LayoutError:
                    if status != "failed":
                        raise
        self._failed = set(parcels["parcel"][parcels["status"] == "failed"])

    def move(self, points: Array, owners: Array, parcels: Array, target: pyproj.CRS) -> Array:
        """Points in another CRS. Each belongs to the row of `parcels` that `owners` gives; a lost one becomes NaN."""
        moved = np.full(points.shape, np.nan)
        codes, names = pd.factorize(parcels)
        for code, own in pd.Series(owners).groupby(codes[owners]).indices.items():
            parcel = names[code]
            if parcel in self._failed:
                with contextlib.suppress(LayoutError, KeyError):
                    moved[own] = self[parcel].move(points[own], target)
            elif parcel in self:
                moved[own] = self[parcel].move(points[own], target)
            else:
                raise InputError(f"Parcel {parcel} has lost its row or its outline in the layout. Design it again.")
        return moved


def projector_for(parcel: str, info: Info, outline: shapely.Geometry) -> tuple[Projector, shapely.Geometry]:
    """The way between a parcel's site frame and the layout's CRS, and its outline in the input's CRS."""
    if not shapely.area(outline) > 0:
        raise InputError(
            f"Parcel {parcel} has lost its outline in the layout. Draw it again, or design the plant again."
        )
    route = Route(parcel, info, shapely.get_coordinates(outline))
    own = areas(made_valid(shapely.transform(outline, lambda points: route.move(points, info.input_crs))))
    frame = Frame(info.input_crs, own, *route.lonlat.tolist())
    return Projector(frame, Link(info.input_crs, info.crs, frame.place), in_degrees=info.crs.is_geographic), own
