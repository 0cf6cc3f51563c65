"""What parcels are to each other: inside, overlapping or touching."""

from collections import Counter, defaultdict

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.io.vector.checks import metres_per_unit, middles
from layoutopt.io.vector.layer import Layer, counted, listed, only
from layoutopt.io.vector.merging import has_neighbour, side_by_side
from layoutopt.io.vector.overlaps import containers, overlapping
from layoutopt.model.note import note
from layoutopt.settings.input import InputSettings

_EXACT_UP_TO = 2000
"""In a larger file the note on inner polygons, which changes no result, counts only those wholly inside."""


def inner_polygons(outlines: Array, inner_rows: list[int], parcel_rows: list[int]) -> dict[int, list[int]]:
    """For a parcel's row, the rows of the inner polygons on its land. One that straddles two parcels is on both."""
    inner, parcels = np.array(inner_rows, int), np.array(parcel_rows, int)
    which, parent = shapely.STRtree(outlines[parcels]).query(outlines[inner], "intersects")
    inner, parcels = inner[which], parcels[parent]
    # An inner polygon that is itself chosen as a parcel lies on others, which are not on it.
    is_on = ~shapely.touches(outlines[inner], outlines[parcels]) & ~shapely.covers(outlines[inner], outlines[parcels])
    found = defaultdict(list)
    for row, parcel in zip(inner[is_on].tolist(), parcels[is_on].tolist(), strict=True):
        found[parcel].append(row)
    return found


def settle_neighbours(layer: Layer, ids: list[str], crs: pyproj.CRS, options: InputSettings) -> Array:
    """Note which parcels lie inside, overlap or touch others. Returns which of them count in totals."""
    is_counted = np.ones(len(ids), bool)
    if len(ids) == 1:
        return is_counted
    outlines, metres = side_by_side(layer.shapes, crs), metres_per_unit(middles(layer.shapes), crs)
    if options.inner_polygons != "exclude":
        inside = containers(outlines, exact=len(ids) <= _EXACT_UP_TO)
        for row, outer in inside.items():
            layer.notes[row].append(note("parcel-inside", other=listed([ids[outer]])))
        for outer, count in Counter(inside.values()).items():
            layer.notes[outer].append(note("parcel-holds-others", count=count, polygons=counted(count, "polygon")))
    for row, other in overlapping(outlines, metres).items():
        layer.notes[row].append(note("parcels-overlap", other=listed([ids[other]])))
        is_counted[row] = False
    if not options.merge and not options.merge_by:
        touch = note("parcels-touch")
        for row in np.flatnonzero(has_neighbour(only(outlines, is_counted), metres, options.merge_gap_m)).tolist():
            layer.notes[row].append(touch)
    return is_counted
