"""The height of the ground anywhere in a site frame, interpolated bilinearly in the raster's own grid."""

from collections.abc import Iterator

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.terrain import Tile

_CONTOUR_POINTS = 160
_CONTOUR_STEPS_M = np.array([0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500])


def mask_outline(mask: Array) -> shapely.Geometry:
    """The true cells of a grid as an area, with x as the column and y as the row."""
    from rasterio import features

    shapes = features.shapes(mask.astype(np.uint8), mask)
    return made_valid(shapely.MultiPolygon([shapely.geometry.shape(shape) for shape, _ in shapes]))


class _Sheet:
    """One tile. Over a parcel a quadratic follows any projection to a centimetre, and is far quicker than PROJ."""

    def __init__(self, tile: Tile, frame: Frame) -> None:
        self._tile, self._frame, self._link = tile, frame, Link(frame.crs, tile.crs, frame.place)
        # One more cell all round carries the slope on to the raster's very edge.
        self._heights_m = np.pad(tile.heights_m, 1, "reflect", reflect_type="odd")
        rows, columns = tile.heights_m.shape
        knots = np.stack(np.meshgrid(np.linspace(0, columns, 5), np.linspace(0, rows, 5)), axis=-1).reshape(-1, 2)
        site = self._to_site(knots)
        self._centre = site.mean(axis=0)
        x, y = ((site - self._centre) / 1000).T
        self._terms = np.linalg.lstsq(np.column_stack([x**0, x, y, x * x, x * y, y * y]), knots + 0.5)[0].T

    def _to_site(self, cells: Array) -> Array:
        to_map = self._tile.to_map
        return self._frame.to_site(self._link.to_source(cells @ to_map[:, :2].T + to_map[:, 2]))

    def height_m(self, east: Array, north: Array) -> Array:
        x, y = (east - self._centre[0]) / 1000, (north - self._centre[1]) / 1000
        column, row = (c[0] + x * (c[1] + c[3] * x + c[4] * y) + y * (c[2] + c[5] * y) for c in self._terms)
        rows, columns = self._heights_m.shape
        outside = (column < 0) | (column >= columns - 1) | (row < 0) | (row >= rows - 1)
        left, top = column.astype(np.intp), row.astype(np.intp)
        column -= left
        row -= top
        top *= columns
        top += left
        a, b, c, d = (self._heights_m.ravel()[step:].take(top, mode="clip") for step in (0, 1, columns, columns + 1))
        for near, far, share in ((a, b, column), (c, d, column), (a, c, row)):  # in place, as new arrays are slow
            far -= near
            far *= share
            near += far
        a[outside] = np.nan
        return a

    def known(self) -> shapely.Geometry:
        """Where all four cells round a point have a height."""
        good = ~np.isnan(self._heights_m)
        between = mask_outline(good[1:, 1:] & good[1:, :-1] & good[:-1, 1:] & good[:-1, :-1])
        rows, columns = self._tile.heights_m.shape
        inside = areas(shapely.intersection(between, shapely.box(0.5, 0.5, columns + 0.5, rows + 0.5)))
        return made_valid(shapely.transform(shapely.segmentize(inside, 20), lambda cells: self._to_site(cells - 0.5)))


class Relief:
    """A parcel's ground."""

    def __init__(self, tiles: list[Tile], frame: Frame) -> None:
        self._sheets = [_Sheet(tile, frame) for tile in tiles]
        self.known = shapely.union_all([sheet.known() for sheet in self._sheets])
        """The land that has a height."""
        self.notes = list(dict.fromkeys(each for tile in tiles for each in tile.notes))
        """What was assumed, mended or found doubtful in reading the heights."""

    def height_m(self, east: Array, north: Array) -> Array:
        """NaN where there is none."""
        found = self._sheets[0].height_m(east, north)
        for sheet in self._sheets[1:]:
            missing = np.isnan(found)
            found[missing] = sheet.height_m(east[missing], north[missing])
        return found

    def contours(self, outline: shapely.Geometry) -> Iterator[tuple[float, shapely.Geometry]]:
        """About a dozen round heights and their lines on a parcel."""
        import contourpy

        grids = []
        for part in shapely.get_parts(shapely.union_all(shapely.envelope(shapely.get_parts(outline)))):
            left, bottom, right, top = part.bounds
            east, north = np.meshgrid(*np.linspace([left, bottom], [right, top], _CONTOUR_POINTS).T)
            grids.append((part, east, north, np.ma.masked_invalid(self.height_m(east, north))))
        heights = np.concatenate([grid[3].compressed() for grid in grids])
        if not len(heights) or np.ptp(heights) < _CONTOUR_STEPS_M[0]:
            return
        step_m = _CONTOUR_STEPS_M[np.searchsorted(_CONTOUR_STEPS_M, np.ptp(heights) / 20)]
        tracers = [(shapely.intersection(part, outline), contourpy.contour_generator(*grid)) for part, *grid in grids]
        for level in np.arange(np.ceil(heights.min() / step_m) * step_m, heights.max(), step_m):
            traced = [
                shapely.intersection(shapely.LineString(line).simplify(0.2), land)
                for land, tracer in tracers
                for line in tracer.lines(level)
            ]
            if lines := [line for line in shapely.get_parts(np.array(traced, object)) if line.length > 0]:
                yield float(level), shapely.MultiLineString(lines)
