"""The least bent surface through scattered heights."""

import math

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from layoutopt.arrays import Array

_NODES = 12_000
_STIFFNESS = 0.01


class ThinPlate:
    """Minimum curvature on a coarse grid (Briggs 1974), fitted by least squares. It leaves a plane be."""

    def __init__(self, points: Array) -> None:
        self._corner, extent = points[:, :2].min(axis=0), np.ptp(points[:, :2], axis=0)
        self._step = max(math.sqrt(extent.prod() / _NODES), extent.max() / 1000)
        columns, rows = (extent / self._step).astype(int) + 3
        places = (points[:, :2] - self._corner) / self._step
        (left, top), (across, down) = places.astype(int).T, (places % 1).T
        weights = np.column_stack([(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down])
        nodes = (top * columns + left)[:, None] + np.array([0, 1, columns, columns + 1])
        fit = sparse.csr_array(
            (weights.ravel(), nodes.ravel(), np.arange(0, weights.size + 1, 4)), (len(points), rows * columns)
        )
        bends = sparse.vstack(
            [
                weight * sparse.kron(_differences(rows, order), _differences(columns, 2 - order))
                for order, weight in enumerate((1, math.sqrt(2), 1))
            ]
        )
        mean = points[:, 2].mean()
        matrix = fit.T @ fit + _STIFFNESS * (bends.T @ bends) + 1e-12 * sparse.eye_array(rows * columns)
        solver = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self._heights = mean + solver.solve(fit.T @ (points[:, 2] - mean)).reshape(rows, columns)

    def at(self, x: Array, y: Array) -> Array:
        places = [(y - self._corner[1]) / self._step, (x - self._corner[0]) / self._step]
        return ndimage.map_coordinates(self._heights, places, order=1, mode="nearest")


def _differences(count: int, order: int) -> sparse.csr_array:
    matrix = sparse.eye_array(count, format="csr")
    for _ in range(order):
        matrix = matrix[1:] - matrix[:-1]
    return matrix
