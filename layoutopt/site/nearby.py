"""Shapes near a parcel, as they travel to a worker, which then need not load the readers."""

from typing import NamedTuple

import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.frame import Frame, Link


class Nearby(NamedTuple):
    """One source's shapes near one parcel."""

    crs: pyproj.CRS
    shapes: Array
    buffers_m: Array

    def on_site(self, frame: Frame) -> Array:
        link = Link(frame.crs, self.crs, frame.place)
        shapes = shapely.transform(self.shapes, lambda points: frame.to_site(link.to_source(points)))
        broken = ~shapely.is_valid(shapes)
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
        return shapes
