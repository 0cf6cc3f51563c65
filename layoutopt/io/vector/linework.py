"""Outlines that were drawn as lines: the gaps that were closed in them, and the islands within them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyproj
import shapely

from layoutopt.geo.shapes import areas
from layoutopt.io.vector.checks import metres_per_unit, middles
from layoutopt.io.vector.columns import ID_COLUMNS, column_texts
from layoutopt.io.vector.layer import Layer, counted, only
from layoutopt.io.vector.overlaps import containers
from layoutopt.model.note import note

_LEAST_GAP_M = 0.005
_LOTS_SHARE = 0.5
"""Outlines that fill more than this share of another are its lots, and no ponds or yards."""


def note_gaps(layer: Layer, crs: pyproj.CRS) -> None:
    """Say how wide each closed gap is, now that the layer is placed."""
    rows = [row for row, share in layer.from_lines.items() if share and layer.shapes[row] is not None]
    if not rows:
        return
    for row, metres in zip(rows, metres_per_unit(middles(layer.shapes[rows]), crs), strict=True):
        gap_m = layer.from_lines[row] * layer.shapes[row].length * metres.mean()
        if gap_m >= _LEAST_GAP_M:
            layer.notes[row].append(note("gap-bridged", gap_m=gap_m))


def with_islands_as_holes(layer: Layer, asked: Sequence[str], id_field: str | None) -> Layer:
    """A line cannot have a hole, so a pond is drawn as another outline within it. One that is `asked` for stays."""
    if not layer.from_lines or len(layer.shapes) < 2:
        return layer
    shown = only(layer.shapes, np.array([row not in layer.hidden for row in range(len(layer.shapes))]))
    columns = [column_texts(layer.attributes, name) or [] for name in filter(None, (id_field, *ID_COLUMNS))]
    wanted = {name.casefold() for name in asked}
    named = {row for texts in columns for row, text in enumerate(texts) if text.casefold() in wanted}
    islands = defaultdict(list)
    for row, outer in containers(shown, exact=True).items():
        if outer in layer.from_lines and row not in named:
            islands[outer].append(row)
    holes = set()
    for outer, rows in islands.items():
        taken = shapely.union_all(shown[rows])
        if taken.area <= _LOTS_SHARE * shown[outer].area:
            layer.shapes[outer] = areas(shown[outer] - taken)
            layer.notes[outer].append(note("islands-as-holes", count=len(rows), outlines=counted(len(rows), "outline")))
            holes.update(rows)
    return layer.where(row for row in range(len(shown)) if row not in holes)
