"""Triangles as cells. Places are in cells here, with a cell's middle at whole numbers."""

from collections.abc import Iterator

import numpy as np

from layoutopt.arrays import Array, spread

_SLACK = 1e-6
_CELLS_AT_ONCE = 500_000


def covered_cells(faces: Array, shape: tuple[int, int]) -> Iterator[tuple[Array, Array, Array]]:
    """Lots of cells whose middles are on a face: each one's flat index, its face, and the face's height there.

    >>> [each.tolist() for each in next(covered_cells(np.array([[[0.0, 0, 5], [1, 0, 6], [0, 1, 8]]]), (2, 2)))]
    [[0, 1, 2], [0, 0, 0], [5.0, 6.0, 8.0]]
    """
    normal = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    first = np.ceil(faces[..., 1].min(axis=1) - _SLACK).clip(0, shape[0]).astype(int)
    last = np.floor(faces[..., 1].max(axis=1) + _SLACK).clip(-1, shape[0] - 1).astype(int)
    face, row = spread(np.where(np.abs(normal[:, 2]) > _SLACK, last + 1 - first, 0))  # an upright face covers nothing
    row += first[face]

    left, right = np.full(len(row), np.inf), np.full(len(row), -np.inf)
    for corner in range(3):
        (x0, y0), (x1, y1) = faces[face, corner, :2].T, faces[face, corner - 1, :2].T
        crosses = (np.minimum(y0, y1) - _SLACK <= row) & (row <= np.maximum(y0, y1) + _SLACK) & (y0 != y1)
        x = x0 + (x1 - x0) * np.clip((row - y0) / np.where(crosses, y1 - y0, 1), 0, 1)
        left, right = np.where(crosses, np.minimum(left, x), left), np.where(crosses, np.maximum(right, x), right)
    start = np.ceil(left - _SLACK).clip(0, shape[1]).astype(int)
    counts = (np.floor(right + _SLACK).clip(-1, shape[1] - 1).astype(int) + 1 - start).clip(0)

    for lot in np.array_split(np.arange(len(row)), counts.sum() // _CELLS_AT_ONCE + 1):
        run, column = spread(counts[lot])
        own, y, x = face[lot][run], row[lot][run], column + start[lot][run]
        origin, (a, b, c) = faces[own, 0], normal[own].T
        yield y * shape[1] + x, own, origin[:, 2] - (a * (x - origin[:, 0]) + b * (y - origin[:, 1])) / c


def burnt(faces: Array, shape: tuple[int, int]) -> tuple[Array, Array]:
    """The height in each cell, or NaN; and the face that gave it, or -1."""
    heights, owners = np.full(shape, np.nan), np.full(shape, -1)
    for cells, own, found in covered_cells(faces, shape):
        heights.ravel()[cells], owners.ravel()[cells] = found, own
    return heights, owners
