"""The ground after grading: the natural surface, and a change to it on a fine grid along the rows."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import areas, made_valid, turned, turning
from layoutopt.model.ground import GradedArea, Surface

CELL_M = 1.0
_GROUP_M = 100.0  # patches that are farther apart than this have grids of their own
_LEAST_M = 1e-3
_QUARTERS = np.array([[9, 3, 3, 1], [3, 9, 1, 3], [3, 1, 9, 3], [1, 3, 3, 9]]) / 16


class Change(NamedTuple):
    """A change of height at the nodes of a grid that runs with the rows. Fill is positive, and cut negative."""

    turn: Array
    corner: Array
    change_m: Array

    def cells(self, east: Array, north: Array) -> tuple[Array, Array, Array, Array]:
        """Which points are on the grid, and for those the first node of their cell and their place in it."""
        (cos, sin), (rows, columns) = self.turn[0], self.change_m.shape
        column, row = (
            (east * cos - north * sin - self.corner[0]) / CELL_M,
            (east * sin + north * cos - self.corner[1]) / CELL_M,
        )
        inside = (column >= 1) & (column < columns - 2) & (row >= 1) & (row < rows - 2)
        column, row = column[inside], row[inside]
        return inside, row.astype(np.intp) * columns + column.astype(np.intp), column % 1, row % 1

    def at(self, east: Array, north: Array) -> Array:
        found, width, (inside, node, across, up) = np.zeros(east.shape), self.change_m.shape[1], self.cells(east, north)
        a, b, c, d = (self.change_m.ravel()[node + step] for step in (0, 1, width, width + 1))
        found[inside] = (a + (b - a) * across) * (1 - up) + (c + (d - c) * across) * up
        return found

    def nodes(self) -> Array:
        """East and north of those that are changed, and of those next to them."""
        from scipy import ndimage

        near = ndimage.binary_dilation(self.change_m != 0, np.ones((3, 3), bool))
        return (self.corner + np.argwhere(near)[:, ::-1] * CELL_M) @ self.turn.T


class _Patch:
    """A grid of nodes, each with its change of height and the bounds on that."""

    def __init__(self, box: shapely.Geometry) -> None:
        left, bottom, right, top = box.bounds
        # Nodes keep to one lattice whatever the box, and off round numbers, where a table's line might just be.
        self.corner = (np.floor(np.array([left, bottom]) / CELL_M) - 0.4137) * CELL_M
        self.shape = math.ceil((top - bottom) / CELL_M) + 3, math.ceil((right - left) / CELL_M) + 3
        self.low_m, self.high_m = (np.full(math.prod(self.shape), bound, np.float32) for bound in (-np.inf, np.inf))
        self.change_m = np.zeros(math.prod(self.shape), np.float32)

    def run_out(self, depth_m: Array, side_slope: float) -> Array:
        """Depths that fall away from the given ones at the side slope."""
        depth_m, width = depth_m.copy(), self.shape[1]
        steps = [(dy * width + dx, math.hypot(dx, dy)) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy]
        front = np.flatnonzero(depth_m > 0)
        while len(front):
            raised = []
            for step, length in steps:
                node, wanted_m = (front + step).clip(0, len(depth_m) - 1), depth_m[front] - side_slope * length * CELL_M
                rises = wanted_m > depth_m[node] + _LEAST_M
                depth_m[node[rises]] = wanted_m[rises]
                raised.append(node[rises])
            front = np.unique(np.concatenate(raised))
        return depth_m


class FinishedGround:
    """Give it `bound`s on the change of height, let it `settle`, and it is a surface."""

    def __init__(self, natural: Surface, footprints: Array, bearing_deg: float, reach_m: float) -> None:
        self.natural, self._turn = natural, turning(bearing_deg)
        bounds = shapely.bounds(shapely.transform(footprints, lambda points: points @ self._turn))
        boxes = shapely.box(*(bounds + np.array([-1, -1, 1, 1]) * (reach_m + _GROUP_M / 2)).T)
        while len(joined := shapely.envelope(shapely.get_parts(shapely.union_all(boxes)))) < len(boxes):
            boxes = joined
        self._patches = [_Patch(box) for box in shapely.buffer(boxes, -_GROUP_M / 2, join_style="mitre")]

    def bound(self, east: Array, north: Array, low_m: Array, high_m: Array) -> None:
        """The ground at these points must rise by at least `low_m`, and by at most `high_m`."""
        for patch, change in zip(self._patches, self.changes, strict=True):
            inside, node, _, _ = change.cells(east, north)
            for step in (0, 1, patch.shape[1], patch.shape[1] + 1):
                np.fmax.at(patch.low_m, node + step, low_m[inside].astype(np.float32))
                np.fmin.at(patch.high_m, node + step, high_m[inside].astype(np.float32))

    def settle(self, side_slope: float, max_cut_m: float, max_fill_m: float, allowed: shapely.Geometry) -> None:
        """Move the ground just into its bounds, and run each change out at the side slope. Cutting wins a conflict."""
        # A node moves the ground for a cell all round it.
        allowed = shapely.buffer(turned(allowed, self._turn), -CELL_M * 2**0.5, join_style="mitre")
        shapely.prepare(allowed)
        for patch in self._patches:
            cut_m = patch.run_out(np.clip(-patch.high_m, 0, max_cut_m), side_slope)
            fill_m = patch.run_out(np.clip(patch.low_m, 0, max_fill_m), side_slope)
            change_m = np.minimum(np.maximum(fill_m - cut_m, patch.low_m), patch.high_m).clip(-max_cut_m, max_fill_m)
            moved = np.flatnonzero(np.abs(change_m) > _LEAST_M)
            row, column = np.divmod(moved, patch.shape[1])
            moved = moved[
                shapely.contains_xy(allowed, patch.corner[0] + column * CELL_M, patch.corner[1] + row * CELL_M)
            ]
            patch.change_m[moved] = change_m[moved]

    @property
    def changes(self) -> list[Change]:
        return [Change(self._turn, patch.corner, patch.change_m.reshape(patch.shape)) for patch in self._patches]

    def height_m(self, east: Array, north: Array) -> Array:
        return self.natural.height_m(east, north) + sum(change.at(east, north) for change in self.changes)

    def areas(self) -> tuple[GradedArea, ...]:
        """Each connected piece of earthwork, in the site frame."""
        from rasterio import Affine, features
        from scipy import ndimage

        found = []
        for _, corner, change_m in self.changes:
            moved = change_m != 0
            labels, count = ndimage.label(moved[:-1, :-1] | moved[:-1, 1:] | moved[1:, :-1] | moved[1:, 1:])
            row, column = np.nonzero(labels)
            # At the middle of each quarter of a cell, so that cut and fill that meet in one do not cancel.
            quarters_m = _QUARTERS @ [change_m[row + up, column + across] for up in (0, 1) for across in (0, 1)]
            cut_m3, fill_m3 = (
                np.bincount(labels[row, column], np.maximum(sign * quarters_m, 0).mean(axis=0), count + 1) * CELL_M**2
                for sign in (-1, 1)
            )
            grid = Affine(CELL_M, 0, corner[0], 0, CELL_M, corner[1])
            for shape, label in features.shapes(labels, labels > 0, transform=grid):
                area = areas(turned(made_valid(shapely.geometry.shape(shape)), self._turn.T))
                found.append(GradedArea(area, float(cut_m3[int(label)]), float(fill_m3[int(label)])))
        return tuple(found)
