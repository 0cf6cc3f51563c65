"""Shapes near a parcel, as they travel to a worker, which then need not load the readers."""

from dataclasses import dataclass, field

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.frame import Frame, Link


@dataclass
class Nearby:
    """One source's shapes near one parcel."""

    crs: pyproj.CRS
    shapes: Array
    buffers_m: Array
    heights_m: Array = field(default_factory=lambda: np.zeros(0))
    """Each shape's height above the ground. 0, which is the default, casts no shade."""

    def __post_init__(self) -> None:
        if not len(self.heights_m):
            self.heights_m = np.zeros(len(self.shapes))

    def on_site(self, frame: Frame) -> Array:
        link = Link(frame.crs, self.crs, frame.place)
        shapes = shapely.transform(self.shapes, lambda points: frame.to_site(link.to_source(points)))
        broken = ~shapely.is_valid(shapes)
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
        return shapes
