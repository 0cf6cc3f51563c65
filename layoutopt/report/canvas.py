"""A plan as the compact data that the report's canvas draws: whole centimetres, each from the point before."""

import textwrap
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.report.scene import PlanView, TableGroup, height_labels, rings
from layoutopt.report.works import Linework, Markers

_CM = 100
_PIXELS_PER_MM = 4
_NOTE_LETTERS = 70


def steps(lines: Array, per_unit: float) -> list[list[int]]:
    """Each line as x, y, dx, dy, dx, dy…

    >>> steps(np.array([shapely.LineString([(1, 2), (1.5, 2)])]), 100)
    [[100, 200, 50, 0]]
    """
    points, line = shapely.get_coordinates(lines, return_index=True)
    parts = np.split((points * per_unit).round().astype(np.int64), np.flatnonzero(np.diff(line)) + 1)
    return [np.diff(part, axis=0, prepend=0).ravel().tolist() for part in parts if len(part)]


def _tables(group: TableGroup) -> dict[str, Any]:
    """Tables share a few shapes, so each is the step to its first corner and the number of its shape."""
    edges = ((group.corners[:, [1, 3]] - group.corners[:, :1]) * _CM).round().astype(np.int64).reshape(-1, 4)
    shapes, shape = np.unique(edges, axis=0, return_inverse=True)
    moves = np.diff((group.corners[:, 0] * _CM).round().astype(np.int64), axis=0, prepend=0)
    places = np.column_stack([moves, shape.ravel()])
    return {"colour": group.colour, "shapes": shapes.tolist(), "places": places.ravel().tolist()}


def _linework(each: Linework) -> dict[str, Any]:
    return {
        "colour": each.pen.colour,
        "width": each.pen.size_mm * _PIXELS_PER_MM,
        "isDashed": each.pen.form == "dash",
        "isFine": each.is_fine,
        "lines": steps(each.shapes, _CM),
    }


def _markers(each: Markers) -> dict[str, Any]:
    names = [textwrap.shorten(text, _NOTE_LETTERS, placeholder="…") for text in each.texts] or each.names
    return {
        "colour": each.pen.colour,
        "corners": (each.pinned * each.pen.size_mm * _PIXELS_PER_MM).round(2).tolist(),
        "isFine": each.is_fine,
        "isNote": bool(each.texts),
        "places": [(x, y, name) for (x, y), name in zip(each.points.round(2).tolist(), names, strict=True)],
        "rings": steps(rings(each.footprints), _CM),
    }


def plan_data(scene: PlanView) -> dict[str, Any]:
    """For a scene in ground metres."""
    lines = np.array([line for contour in scene.contours for line in contour.lines], object)
    return {
        "bounds": shapely.total_bounds(scene.outlines).round(2).tolist(),
        "outline": steps(rings(scene.outlines), _CM),
        "areas": [
            {"colour": area.colour, "rings": steps(rings(area.shapes), _CM), "onTop": area.on_top}
            for area in scene.areas
        ],
        "pitch": round(scene.pitch_m, 3),
        "tables": [_tables(group) for group in scene.tables],
        "lines": [_linework(each) for each in scene.lines],
        "markers": [_markers(each) for each in scene.markers],
        "contours": steps(shapely.simplify(lines, 0.1), _CM),
        "heights": [(round(x, 1), round(y, 1), words) for x, y, words in height_labels(scene)],
    }


def aspect(scene: PlanView) -> float:
    """The canvas's width over its height: that of the parcel, as far as a screen and a sheet of paper allow."""
    left, bottom, right, top = shapely.total_bounds(scene.outlines)
    return round(float(np.clip((right - left) / max(top - bottom, 1), 1.45, 2.4)), 2)
