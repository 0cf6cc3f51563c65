"""Filling an empty SQLite R*Tree at once, from its leaves up. Row by row, that takes longer than the whole design."""

import sqlite3

import numpy as np

from layoutopt.arrays import Array
from layoutopt.layoutfile.info import quoted

# A node is its depth (the root only), its count of cells, and the cells: see ext/rtree/rtree.c in SQLite's source.
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_ROOT = 1
_NODES_AT_ONCE = 1000


def _cells(fids: tuple[int, ...], envelopes: tuple[bytes, ...]) -> Array:
    """In single precision, rounded outward."""
    cells, boxes = np.empty(len(fids), _CELL), np.frombuffer(b"".join(envelopes), "<f8").reshape(-1, 4)
    outward = np.array([-np.inf, np.inf] * 2, np.float32)
    cells["id"], cells["box"] = fids, np.nextafter(boxes.astype(np.float32), outward)
    return cells


class _Tree:
    def __init__(self, database: sqlite3.Connection, index: str) -> None:
        self._database, self._index, self._last = database, index, _ROOT
        (self._size,) = database.execute(f"SELECT length(data) FROM {quoted(index + '_node')}").fetchone()
        self.fan = (self._size - 4) // _CELL.itemsize

    def add(self, cells: Array, depth: int, *, is_root: bool = False) -> Array:
        """Write nodes that hold these cells, in their order, and give a cell for each node."""
        starts = np.arange(0, len(cells), self.fan)
        numbers = np.array([_ROOT]) if is_root else self._last + 1 + np.arange(len(starts))
        self._last, head = self._last + len(starts), (depth * is_root).to_bytes(2)
        nodes = (cells[start : start + self.fan] for start in starts)
        blobs = ((head + len(own).to_bytes(2) + own.tobytes()).ljust(self._size, b"\0") for own in nodes)
        homes = zip(cells["id"].tolist(), numbers.repeat(self.fan).tolist(), strict=False)
        for table, rows in (
            ("node", zip(numbers.tolist(), blobs, strict=True)),
            ("parent" if depth else "rowid", homes),
        ):
            self._database.executemany(f"INSERT OR REPLACE INTO {quoted(f'{self._index}_{table}')} VALUES (?, ?)", rows)
        above, boxes = np.empty(len(starts), _CELL), cells["box"].astype(np.float32)
        above["id"] = numbers
        above["box"] = np.where(
            [True, False] * 2, np.minimum.reduceat(boxes, starts), np.maximum.reduceat(boxes, starts)
        )
        return above


def fill(database: sqlite3.Connection, layer: str, index: str) -> None:
    """Index a layer whose shapes were all written here. Rows that follow each other lie near each other already."""
    tree = _Tree(database, index)
    rows = database.execute(f"SELECT fid, substr(geom, 9, 32) FROM {quoted(layer)} WHERE geom IS NOT NULL ORDER BY fid")
    above: list[Array] = []
    while some := rows.fetchmany(tree.fan * _NODES_AT_ONCE):
        fids, envelopes = zip(*some, strict=True)
        is_root = not above and len(some) <= tree.fan
        above.append(tree.add(_cells(fids, envelopes), 0, is_root=is_root))
    cells, depth = np.concatenate(above, dtype=_CELL) if above else np.empty(0, _CELL), 0
    while len(cells) > 1:
        cells = tree.add(cells, depth := depth + 1, is_root=len(cells) <= tree.fan)
