"""What every format's reader hands on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
import pyproj
import shapely
from pyproj.exceptions import CRSError

from layoutopt.arrays import Array
from layoutopt.geo.crs import horizontal
from layoutopt.io.vector.vicinity import Vicinity
from layoutopt.model.note import Note, note
from layoutopt.settings.input import InputSettings

MAX_COORDINATE = 1e14
GUESSED_CODE_PAGE = note("code-page-guessed")
UNCLOSED = note("ring-closed")
UNREADABLE = "Unreadable shape: {}. Draw it again, or export the file again."


@dataclass
class Layer:
    """Shapes as a file has them: 2-D, but not yet placed, mended or checked."""

    shapes: Array
    attributes: pd.DataFrame
    crs: pyproj.CRS | None = None
    notes: defaultdict[int, list[Note]] = field(default_factory=lambda: defaultdict(list))
    problems: dict[int, str] = field(default_factory=dict)
    remarks: list[Note] = field(default_factory=list)
    """Notes that hold for every shape. A reader leaves out the value `file`, which `read_layers` adds."""
    file: str = "the file"
    """What notes call the input."""
    is_drawing: bool = False
    """Whether points and open lines are mere annotation, and not records that should have been parcels."""
    is_cad: bool = False
    """Whether areas can only be drawn as lines round them."""
    implies_degrees: bool = False
    """Whether the format or a header says longitude and latitude, although no CRS is named."""
    axes: Literal["known", "usual", "unknown"] = "known"
    """How sure it is that x is the easting."""
    is_swapped: bool = False
    """Whether the file has the northing first, which the reader has undone."""
    unit: str | None = None
    """The unit that a file with no CRS states."""
    unit_m: float = 1.0
    hidden: dict[int, int] = field(default_factory=dict)
    """The shapes that are switched off: 1 by a folder round them, 2 by themselves."""
    from_lines: dict[int, float] = field(default_factory=dict)
    """The areas that were drawn as lines, each with the widest gap that was closed, as a share of its perimeter."""
    is_partial: bool = False
    """Whether the reader has left out what is far from the parcels. The attributes' index is then the feature id."""

    def remark(self, code: str, **values: Any) -> None:
        """Add a note that holds for every shape."""
        self.remarks.append(note(code, file=self.file, **values))

    def where(self, rows: Iterable[int]) -> Self:
        """A copy with these rows. The attributes' index keeps each one's place in the file."""
        rows = list(rows)

        def moved(by_row: dict[int, Any]) -> dict[int, Any]:
            return {new: by_row[old] for new, old in enumerate(rows) if old in by_row}

        return replace(
            self,
            shapes=self.shapes[rows],
            attributes=self.attributes.iloc[rows],
            notes=defaultdict(list, {row: [*notes] for row, notes in moved(self.notes).items()}),
            problems=moved(self.problems),
            remarks=[*self.remarks],
            hidden=moved(self.hidden),
            from_lines=moved(self.from_lines),
        )


class Feature(NamedTuple):
    """One shape, for readers that go through a file shape by shape."""

    shape: Any
    values: dict[str, Any]
    notes: Sequence[Note] = ()
    problem: str | None = None
    gap_share: float | None = None
    """As `Layer.from_lines` has it."""


class Offer(NamedTuple):
    """A layer that a file has, not yet read."""

    name: str
    load: Callable[[], Layer]
    is_default: bool = True
    """False for one that is read only when it is named, such as a folder of a KML file."""


class Context(NamedTuple):
    """What a reader may use besides its file."""

    options: InputSettings
    scratch: Path
    for_obstacles: bool = False
    vicinity: Vicinity | None = None
    """What lies beyond it may be left unread."""


def object_array(items: Iterable[Any]) -> Array:
    return np.fromiter(items, object)


def only(shapes: Array, keep: Array) -> Array:
    """The shapes, with None in place of those not kept."""
    return np.where(keep, shapes, np.array(None))


def layer_of(features: Sequence[Feature], **facts: Any) -> Layer:
    """A layer from features. Values stay Python objects, as pandas would round long integers beside a blank."""
    values = pd.DataFrame([feature.values for feature in features], index=range(len(features)), dtype=object)
    layer = Layer(object_array(feature.shape for feature in features), values, **facts)
    for row, feature in enumerate(features):
        if feature.notes:
            layer.notes[row] += dict.fromkeys(feature.notes)
        if feature.problem:
            layer.problems[row] = feature.problem
        if feature.gap_share is not None:
            layer.from_lines[row] = feature.gap_share
    return layer


def drop_absurd(layer: Layer) -> Layer:
    """Take out shapes with NaN or absurd coordinates, on which GEOS would fail later."""
    with np.errstate(all="ignore"):
        size = np.abs(shapely.bounds(layer.shapes)).max(axis=1, initial=0) + shapely.length(layer.shapes)
    for row in np.flatnonzero(~(size < MAX_COORDINATE) & (shapely.get_num_coordinates(layer.shapes) > 0)).tolist():
        layer.problems.setdefault(row, UNREADABLE.format("some of its coordinates are not numbers"))
        layer.shapes[row] = None
    return layer


def stated_crs(definition: Any) -> pyproj.CRS | None:
    """The CRS that a file states, or None if that is missing, unknown or only a local grid."""
    try:
        return horizontal(pyproj.CRS.from_user_input(definition)) if definition else None
    except CRSError:
        return None


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "line"), counted(1200, "line")
    ('1 line', '1,200 lines')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few of some names."""
    shown = ", ".join(names[:most]).replace(";", ",")  # a semicolon parts one note from the next
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")
