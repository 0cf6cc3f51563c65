"""From a survey's marks to a grid of heights. Places are in metres from the window's corner."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, spatial

from layoutopt.arrays import Array, spread
from layoutopt.errors import InputError
from layoutopt.io.terrain.cells import extended
from layoutopt.io.terrain.survey import Marks
from layoutopt.io.terrain.triangles import burnt, covered_cells
from layoutopt.model.note import Note, note

MAX_PILE_SPACING_M = 30.0
MAX_PILE_INTERVAL_M = 1.0
_CELL_M = (0.5, 1.0)
_USUAL_CELLS, _MAX_CELLS = 250_000, 4_000_000
_MAX_POINTS, _CELLS_PER_POINT = 250_000, 20
_EDGE_CELLS = 2
"""Heights go on this far past the last triangle, so that the land on it has cells all round."""
_MAX_CARRIED_M = 10.0
_LINE_STEP_M = 2.0
_BRIDGED_M = {"points": 30.0, "contours": 150.0}
"""Ground this near to a mark always has a height. Level land has few contours."""
_SPIKE_M = 3.0
_CLOUD_POINTS_PER_MEAN = 8
_MEAN_SIDE_M = (1.0, 3.0)


class HeightGrid(NamedTuple):
    """Heights in rows that run up the y axis."""

    heights_m: Array
    corner_m: Array
    cell_m: Array
    notes: list[Note]
    is_lattice: bool = False
    """Whether the points were a grid already, and are its cells' middles."""


def gridded(marks: Marks, window_m: Array, max_cells: int, name: str, *, is_cloud: bool) -> HeightGrid | None:
    """A window from 0, 0 to `window_m`. A TIN keeps its faces; anything else is triangulated."""
    if len(marks.points) == marks.total and (grid := _lattice(marks.points[:, 0], window_m, max_cells)):
        return grid
    corners = marks.corners[:, :2]
    low = np.maximum(corners.min(axis=0) - _MAX_CARRIED_M, 0)
    high = np.minimum(corners.max(axis=0) + _MAX_CARRIED_M, window_m)
    if (high <= low).any():
        return None
    area_m2 = (high - low).prod()
    cell_m = float(np.clip(math.sqrt(area_m2 / _USUAL_CELLS), *_CELL_M))
    cell_m = max(cell_m, 1.05 * math.sqrt(area_m2 / min(max_cells, _MAX_CELLS)))
    corner_m = low - _EDGE_CELLS * cell_m
    columns, rows = np.ceil((high - low) / cell_m).astype(int) + 2 * _EDGE_CELLS
    marks = marks.moved(np.column_stack([np.eye(2), -corner_m - cell_m / 2]) / cell_m)
    if len(marks.faces):
        heights_m, notes = extended(_from_faces(marks.faces, (rows, columns), name), _EDGE_CELLS), list[Note]()
    else:
        most = min(_MAX_POINTS, max_cells // _CELLS_PER_POINT)
        if is_cloud or len(marks.points) > most:
            marks = marks._replace(points=_means(marks.points[:, 0], most, cell_m)[:, None])
        heights_m, notes = _from_marks(marks, (rows, columns), cell_m, name)
    return HeightGrid(heights_m, corner_m, np.full(2, cell_m), notes)


def _lattice(points: Array, window_m: Array, max_cells: int) -> HeightGrid | None:
    """A raster that was written out as a list, if that is what the points are."""
    lines = [np.unique(points[:, axis].round(3)) for axis in (0, 1)]
    if min(map(len, lines)) < 4 or len(lines[0]) * len(lines[1]) > 4 * len(points):
        return None
    low, extent = points[:, :2].min(axis=0), np.ptp(points[:, :2], axis=0)
    cell_m = extent / (extent / [np.median(np.diff(each)) for each in lines]).round()
    places = (points[:, :2] - low) / cell_m
    cells = places.round().astype(int)
    # A surveyor's grid with a few shots missed is better triangulated than left with holes.
    is_whole = len(points) >= (cells.max(axis=0) + 1).prod() or len(points) > 20_000
    if np.abs(places - cells).max() > 0.02 or not is_whole:
        return None
    is_near = ((points[:, :2] >= -3 * cell_m) & (points[:, :2] <= window_m + 3 * cell_m)).all(axis=1)
    if not is_near.any():
        return None
    first = cells[is_near].min(axis=0)
    cells = cells[is_near] - first
    coarser = math.ceil(math.sqrt((cells.max(axis=0) + 1).prod() / max_cells))
    columns, rows = cells.max(axis=0) // coarser + 1
    flat = (cells // coarser) @ (1, columns)
    sums, counts = (np.bincount(flat, weights, rows * columns) for weights in (points[is_near, 2], None))
    heights_m = (sums / np.where(counts, counts, np.nan)).reshape(rows, columns)
    return HeightGrid(heights_m, low + (first - 0.5) * cell_m, cell_m * coarser, [], is_lattice=True)


def _from_faces(faces: Array, shape: tuple[int, int], name: str) -> Array:
    top, bottom = np.full((2, shape[0] * shape[1]), np.nan)
    for cells, _, found in covered_cells(faces, shape):
        np.fmax.at(top, cells, found)
        np.fmin.at(bottom, cells, found)
    if np.count_nonzero(top - bottom > 0.05) > 0.02 * np.count_nonzero(~np.isnan(top)):
        raise InputError(
            f"Several surfaces: the faces of {name} lie over one another, up to {np.nanmax(top - bottom):.1f} m apart. "
            "Give the ground alone, or name its layer with terrain.layers."
        )
    return bottom.reshape(shape)


def _from_marks(marks: Marks, shape: tuple[int, int], cell_m: float, name: str) -> tuple[Array, list[Note]]:
    points = marks.points[:, 0]
    is_spike = _spikes(points, cell_m)
    notes = [note("survey-spikes", name=name, count=is_spike.sum())] * bool(is_spike.any())
    interval_m = _contour_interval_m(marks)
    points = np.vstack([points[~is_spike], _along(marks.segments, max(_LINE_STEP_M / cell_m, 1))])
    try:
        mesh = spatial.Delaunay(points[:, :2])
    except (spatial.QhullError, ValueError):  # too few, or all in one line
        return np.full(shape, np.nan), notes
    corners = mesh.simplices if interval_m else _without_rim_slivers(mesh)
    heights_m, owners = burnt(points[corners], shape)
    if not (is_inside := owners >= 0).any():
        return heights_m, notes
    if interval_m:
        heights_m = _between_contours(points, corners, owners, interval_m)

    is_gap, spacing_m = _gaps(points, is_inside, cell_m, _BRIDGED_M["contours" if interval_m else "points"])
    heights_m[is_gap] = np.nan
    if not interval_m and spacing_m > MAX_PILE_SPACING_M:
        notes.append(note("survey-sparse", name=name, spacing_m=round(spacing_m)))
    if interval_m > MAX_PILE_INTERVAL_M:
        notes.append(note("contours-coarse", name=name, interval_m=round(interval_m, 2)))
    # A survey that stops at the boundary has its last points up to one spacing inside it.
    return extended(heights_m, max(_EDGE_CELLS, min(spacing_m, _MAX_CARRIED_M) / cell_m)), notes


def _gaps(points: Array, is_inside: Array, cell_m: float, bridged_m: float) -> tuple[Array, float]:
    """The cells that were never surveyed, and the usual spacing of the points elsewhere.

    Triangles also span a bay of the outline, a wood, or the land between two fields. Such a gap is wherever a circle
    fits that is far larger than the spacing, and has no point in it.
    """
    every = max(round(3 / cell_m), 1)
    rows, columns = np.nonzero(is_inside[::every, ::every])
    if not len(rows):
        return ~is_inside, 0.0
    away_m = (
        cell_m * spatial.KDTree(points[:, :2], balanced_tree=False).query(every * np.column_stack([columns, rows]))[0]
    )
    radius_m = max(8 * np.percentile(away_m, 25), bridged_m)
    is_far = away_m > radius_m
    spacing_m = 2.5 * float(np.median(away_m[~is_far]))  # half of a square lies within 0.4 sides of a corner
    if not is_far.any():
        return ~is_inside, spacing_m
    is_no_centre = np.ones(is_inside.shape, bool)
    is_no_centre[every * rows[is_far], every * columns[is_far]] = False
    return cell_m * ndimage.distance_transform_edt(is_no_centre) < radius_m, spacing_m


def _without_rim_slivers(mesh: spatial.Delaunay) -> Array:
    """The triangles' corners. Those along the hull join points far apart, straight through whatever lies between."""
    sides = mesh.points[np.roll(mesh.simplices, 1, axis=1)] - mesh.points[np.roll(mesh.simplices, -1, axis=1)]
    lengths = np.hypot(sides[..., 0], sides[..., 1])  # each opposite a corner, as its neighbour is
    areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    longest = lengths.max(axis=1)
    usual = np.percentile(longest, 50, weights=areas, method="inverted_cdf")
    is_gone = np.append(np.zeros(len(longest), bool), True)  # the last stands for the outside, which is -1
    long = np.flatnonzero(longest > 2.5 * usual)
    beyond = mesh.neighbors[long, lengths[long].argmax(axis=1)]
    while (is_next := is_gone[beyond] & ~is_gone[long]).any():
        is_gone[long[is_next]] = True
    return mesh.simplices[~is_gone[:-1]]


def _means(points: Array, most: int, cell_m: float) -> Array:
    """The mean of the points in each square. It lies on a plane if they do, with less of their noise."""
    area = np.ptp(points[:, :2], axis=0).prod()
    side = np.clip(math.sqrt(_CLOUD_POINTS_PER_MEAN * area / len(points)), *np.divide(_MEAN_SIDE_M, cell_m))
    side = max(side, math.sqrt(area / most)) if len(points) > most else side
    squares = ((points[:, :2] - points[:, :2].min(axis=0)) // side).astype(np.int64)
    _, which, counts = np.unique(squares @ (1, squares[:, 0].max() + 1), return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(which, values) / counts for values in points.T])


def _spikes(points: Array, cell_m: float) -> Array:
    """Points far above or below nearly all their neighbours: slips of the keyboard, and shots of trees or wires."""
    if len(points) < 20:
        return np.zeros(len(points), bool)
    distances, near = spatial.KDTree(points[:, :2], balanced_tree=False).query(points[:, :2], 9)
    others = np.sort(points[near[:, 1:], 2], axis=1)
    low, high = others[:, 1], others[:, -2]
    beyond_m = np.maximum(points[:, 2] - high, low - points[:, 2])
    return beyond_m > np.maximum(_SPIKE_M, np.maximum(3 * (high - low), 0.3 * cell_m * distances[:, 1:].mean(axis=1)))


def _along(segments: Array, step: float) -> Array:
    """Points so close together along the lines that the triangles follow them."""
    if not len(segments):
        return np.empty((0, 3))
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(spans[:, 0], spans[:, 1])
    step = max(step, lengths.sum() / _MAX_POINTS)
    pieces = np.ceil(lengths / step).astype(int).clip(1)
    which, place = spread(pieces + 1)
    points = segments[which, 0] + spans[which] * (place / pieces[which])[:, None]
    # Lines traced from a raster have far more corners than their shape needs.
    squares = ((points[:, :2] - points[:, :2].min(axis=0)) // (step / 4 if len(points) < _MAX_POINTS else step)).T
    return points[np.unique(squares[0] + 1j * squares[1], return_index=True)[1]]


def _contour_interval_m(marks: Marks) -> float:
    """The step between contours, or 0 if the survey is not mostly contours."""
    is_level = marks.segments[:, 0, 2] == marks.segments[:, 1, 2]
    lengths = np.hypot(*(marks.segments[:, 1, :2] - marks.segments[:, 0, :2]).T)
    levels = np.unique(marks.segments[is_level, 0, 2].round(3))
    if len(levels) < 2 or lengths[is_level].sum() < 0.7 * lengths.sum() or len(marks.points) > 10 * is_level.sum():
        return 0.0
    return float(np.median(np.diff(levels)))


def _between_contours(points: Array, corners: Array, owners: Array, interval_m: float) -> Array:
    """Triangles alone are level wherever all three corners are on one contour: on every spur, hollow and summit.

    So they carry only what a thin plate through the contours misses. The result meets each contour, and stays between
    those on either side.
    """
    from layoutopt.io.terrain.thin_plate import ThinPlate

    plate = ThinPlate(points)
    missed = np.column_stack([points[:, :2], points[:, 2] - plate.at(points[:, 0], points[:, 1])])
    rows, columns = np.mgrid[: len(owners), : owners.shape[1]]
    heights_m = burnt(missed[corners], owners.shape)[0] + plate.at(columns, rows)
    low, high = points[corners, 2].min(axis=1), points[corners, 2].max(axis=1)
    leeway_m = interval_m * (low == high)
    return heights_m.clip((low - leeway_m)[owners], (high + leeway_m)[owners])
