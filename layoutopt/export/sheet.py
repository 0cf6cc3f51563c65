"""A layout, or some of its parcels, in one CRS."""

from collections.abc import Collection
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.export.axes import Axes
from layoutopt.export.piles import LABELS, pile_points
from layoutopt.export.tables import TableFacts
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.route import Routes

_HEIGHTS = {"tables": ["z_start_m", "z_end_m"], "contours": ["height_m"]}


class Sheet:
    def __init__(
        self,
        contents: Contents,
        routes: Routes,
        tables: TableFacts,
        crs: pyproj.CRS,
        parcels: Collection[str],
        tag: str = "",
    ) -> None:
        self._contents, self._routes, self._tables = contents, routes, tables
        self.crs, self.axes, self.parcels = crs, Axes(crs), parcels
        self.tag = tag
        """What its files' names end with."""
        self.rows = np.flatnonzero(tables.frame["parcel"].isin(parcels))
        """Its tables, among all."""

    @cached_property
    def corners(self) -> Array:
        return self._tables.corners(self.crs, self.rows)

    def layer(self, name: str) -> gpd.GeoDataFrame:
        """A layer of the layout, with its coordinates and heights in the CRS's unit."""
        frame = self._tables.frame if name == "tables" else self._contents.layer(name)
        frame = frame[frame["parcel"].isin(self.parcels)].reset_index(drop=True)
        if name == "tables":
            frame, shapes = frame.drop(columns="grounds_m", errors="ignore"), shapely.polygons(self.corners)
        else:
            shapes = np.array(frame.geometry.array, object)
            points, owners = shapely.get_coordinates(shapes, return_index=True)
            moved = self._routes.move(points, owners, frame["parcel"].to_numpy(object), self.crs)
            is_lost = np.isnan(moved[:, 0])
            shapes = shapely.set_coordinates(shapes, np.where(is_lost[:, None], points, moved))
            shapes[owners[is_lost]] = None
        values = self.axes.converted(pd.DataFrame(frame.drop(columns="geometry")), _HEIGHTS.get(name, []))
        return gpd.GeoDataFrame(values, geometry=gpd.GeoSeries(shapes, crs=self.crs))

    def place(self, piles: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
        """Its own piles, and where they stand: x, y and the ground level, in the CRS's unit."""
        own = piles[np.isin(piles["index"], self.rows)].reset_index(drop=True)
        points = pile_points(self.corners[np.searchsorted(self.rows, own["index"])], own["place"].to_numpy())
        ground = own["ground_m"] / self.axes.unit_m if "ground_m" in own else np.zeros(len(own))
        return own, np.column_stack([points, ground])

    def schedule(self, piles: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
        """The same, with the columns that a contractor gets."""
        own, points = self.place(piles)
        east, north = self.axes.easting_northing(points).T.round(10 if self.crs.is_geographic else 4)
        where = {"lon": east, "lat": north} if self.crs.is_geographic else {"easting": east, "northing": north}
        sizes = [name for name in own if name.endswith("_m")]
        return self.axes.converted(own[LABELS].assign(**where).join(own[sizes]), sizes), points
