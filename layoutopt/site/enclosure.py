"""The land that a fence may enclose."""

import shapely

from layoutopt.geo.shapes import areas, made_valid

_SPANNED_M = 10.0  # a fence crosses a ditch or a hedge that is narrower, and stays out of anything wider


def enclosure(outline: shapely.Geometry, excluded: shapely.Geometry) -> shapely.MultiPolygon:
    """The outline without the exclusions that reach in from its edge or cut it in two."""
    if excluded.is_empty:
        return areas(outline)
    land = areas(outline - excluded)
    grown = shapely.buffer(land, _SPANNED_M / 2, join_style="mitre")
    closed = made_valid(shapely.buffer(grown, -_SPANNED_M / 2, join_style="mitre")) | land
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(areas(closed))))
    return areas(shapely.union_all(filled) & outline)
