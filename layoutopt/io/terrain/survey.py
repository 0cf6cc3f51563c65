"""What every reader of surveys hands on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.model.note import Note, note


class Request(NamedTuple):
    """A file to read, and how."""

    path: Path
    kind: str
    layers: tuple[str, ...]
    height_field: str | None
    scratch: Path


class Marks(NamedTuple):
    """What was measured. Each array has a row for each shape, and in it x, y and z for each corner."""

    points: Array = np.empty((0, 1, 3))
    segments: Array = np.empty((0, 2, 3))
    """Pieces of contours and of breaklines."""
    faces: Array = np.empty((0, 3, 3))

    @classmethod
    def of(cls, points: Any = (), lines: Iterable[Any] = (), faces: Any = ()) -> Self:
        """From points, lines of any number of points, and triangles."""
        runs = [np.asarray(line, float).reshape(-1, 3) for line in lines]
        segments = np.concatenate([np.empty((0, 2, 3)), *(np.stack([run[:-1], run[1:]], axis=1) for run in runs)])
        return cls(np.asarray(points, float).reshape(-1, 1, 3), segments, np.asarray(faces, float).reshape(-1, 3, 3))

    @classmethod
    def joined(cls, several: Iterable["Marks"]) -> Self:
        return cls(*map(np.concatenate, zip(cls(), *several, strict=True)))

    @property
    def corners(self) -> Array:
        return np.concatenate([shapes.reshape(-1, 3) for shapes in self])

    @property
    def total(self) -> int:
        return sum(map(len, self))

    def where(self, keep: Callable[[Array], Any]) -> "Marks":
        """The shapes that `keep` marks, in each array."""
        return Marks(*(shapes[keep(shapes)] for shapes in self))

    def moved(self, matrix: Array, height_unit_m: float = 1.0) -> "Marks":
        """With x and y put through a 2 × 3 matrix."""
        scale = np.diag([0, 0, height_unit_m]).astype(float)
        scale[:2, :2] = matrix[:, :2].T
        return Marks(*((shapes.reshape(-1, 3) @ scale + (*matrix[:, 2], 0)).reshape(shapes.shape) for shapes in self))

    def within(self, bounds: Array) -> "Marks":
        """The shapes that may touch a box, given by its least and its greatest corner."""
        return self.where(lambda s: ((s[..., :2].max(1) >= bounds[0]) & (s[..., :2].min(1) <= bounds[1])).all(axis=1))


@dataclass
class SurveyFile:
    """A file's marks, as it has them: not yet placed, nor in metres."""

    name: str
    bounds: Array
    within: Callable[[Array], Marks]
    crs: pyproj.CRS | None = None
    axes: Literal["known", "usual", "unknown"] = "known"
    """How sure it is that x is the easting."""
    unit_m: float | None = None
    """The unit of x and y that the file states beside its CRS."""
    height_unit_m: float | None = None
    is_drawing: bool = False
    """Whether the heights are in the unit of x and y, whichever that is."""
    is_cloud: bool = False
    """Whether the points are so many and so noisy that only their means count."""
    notes: list[Note] = field(default_factory=list)


def survey_of(name: str, marks: Marks, **facts: Any) -> SurveyFile:
    """A survey of the marks that have a height. What is drawn flat has a height of zero, far from all the others."""
    kept = marks.where(lambda shapes: np.isfinite(shapes).all(axis=(1, 2)))
    heights = kept.corners[:, 2]
    if not heights.any():
        raise NoHeightsError(
            f"{name} has no heights. Give points, contours or faces in 3-D, or with a column of heights."
        )
    if not heights.all():
        levels = np.unique(heights[heights != 0])
        if np.abs(levels).min() > max(1, 1.5 * np.median(np.diff(levels)) if len(levels) > 1 else 0):
            kept = kept.where(lambda shapes: shapes[..., 2].all(axis=1))
    places = kept.corners[:, :2]
    if len(places) < 3:
        raise NoHeightsError(f"{name} has fewer than three points with a height. Give the whole survey.")
    survey = SurveyFile(name, np.array([places.min(axis=0), places.max(axis=0)]), kept.within, **facts)
    if kept.total < marks.total:
        survey.notes.append(note("survey-no-height", name=name, count=marks.total - kept.total))
    return survey
