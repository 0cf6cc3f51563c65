"""What a plan shows beside the land and the tables: fence, trenches, cables, strings, equipment and placed notes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.layoutfile import pens
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.pens import Pen
from layoutopt.report.notes import without_folders

Shapes = Callable[[str], Array]
"""A layer's shapes, in the plan's coordinates."""
_CORNERS_DEG = {"circle": [*range(0, 360, 30)], "square": [45, 135, 225, 315], "diamond": [0, 90, 180, 270]}


class Linework(NamedTuple):
    layer: str
    kind: str
    label: str
    pen: Pen
    shapes: Array

    @property
    def is_fine(self) -> bool:
        """Of use only where single tables can be told apart."""
        return self.layer == "strings"


class Markers(NamedTuple):
    kind: str
    label: str
    pen: Pen
    points: Array
    names: list[str]
    """Equipment has its id. A note has its number among those with a place."""
    footprints: Array
    texts: list[str]
    """What each note says. Equipment has none."""

    @property
    def is_fine(self) -> bool:
        """There is one to every few tables."""
        return self.kind in ("combiner", "inverter")

    @property
    def corners(self) -> Array:
        """Of its symbol, about its middle, for a size of 1."""
        angles = np.radians(_CORNERS_DEG.get(self.pen.form, [270, 30, 150]))
        corners = np.column_stack([np.cos(angles), np.sin(angles)])
        return corners / np.abs(corners).max() / 2

    @property
    def pinned(self) -> Array:
        """The same about its place. A note's triangle points at what it speaks of, and so does not hide it."""
        return self.corners + np.array([0, 0.5 * (self.pen.form == "triangle")])


def _is_drawn(shapes: Array) -> Array:
    return ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))


def linework(contents: Contents, shapes: Shapes) -> list[Linework]:
    """From the bottom up. String cables are left out, as they lie under the tables and in the trenches."""
    found = []
    if len(strings := shapes("strings")):
        found.append(Linework("strings", "", f"{len(strings):,} strings", pens.STRING, strings))
    for layer, kinds in pens.LINES.items():
        frame, lines = contents.layer(layer), shapes(layer)
        for kind, pen in kinds.items():
            own = frame["kind"].eq(kind).to_numpy(bool) & _is_drawn(lines)
            if own.any() and kind != "string":
                found.append(Linework(layer, kind, pen.label, pen, shapely.get_parts(lines[own])))
    return found


def markers(contents: Contents, shapes: Shapes) -> list[Markers]:
    found, equipment, footprints = [], contents.layer("equipment"), shapes("equipment")
    for kind, pen in pens.EQUIPMENT.items():
        if (own := equipment["kind"].eq(kind).to_numpy(bool) & _is_drawn(footprints)).any():
            label = f"{own.sum():,} × {pen.label.lower()}" if own.sum() > 1 else pen.label
            points = shapely.get_coordinates(shapely.centroid(footprints[own]))
            found.append(Markers(kind, label, pen, points, equipment["equip_id"][own].tolist(), footprints[own], []))
    is_placed = _is_drawn(places := shapes("notes"))
    for kind, pen in reversed(pens.NOTES.items()):
        if (own := contents.layer("notes")["severity"].eq(kind).to_numpy(bool) & is_placed).any():
            label = f"{own.sum():,} × {pen.label.lower()}" if own.sum() > 1 else pen.label
            numbers = [str(number) for number in is_placed.cumsum()[own]]
            texts = without_folders(contents.layer("notes")["text"][own].tolist(), contents.info.settings)
            found.append(Markers(kind, label, pen, shapely.get_coordinates(places[own]), numbers, places[:0], texts))
    return found
