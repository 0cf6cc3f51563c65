"""The way between a parcel's site frame and the result's CRS."""

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid


class Projector:
    """It leads through the input's CRS, by the one change of datum that `link` has chosen."""

    def __init__(self, frame: Frame, to_result: Link, *, in_degrees: bool) -> None:
        self.frame, self.link, self._in_degrees = frame, to_result, in_degrees

    def from_input(self, points: Array) -> Array:
        points = self.link.to_target(points).copy()
        if self._in_degrees:  # a parcel on the antimeridian stays in one piece
            points[:, 0] += 360 * np.round((self.frame.lon - points[:, 0]) / 360)
        return points

    def points(self, site: Array) -> Array:
        return self.from_input(self.frame.from_site(site))

    def area(self, site: shapely.Geometry) -> shapely.Geometry:
        # A long edge that is straight on the ground is bent in degrees, and tables stand right against it.
        return areas(made_valid(shapely.transform(shapely.segmentize(site, 100), self.points)))

    def to_site(self, points: Array) -> Array:
        """From the result's CRS."""
        return self.frame.to_site(self.link.to_source(points)) if len(points) else points
