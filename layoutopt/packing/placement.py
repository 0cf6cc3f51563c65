"""Tables in their rows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from layoutopt.arrays import Array, spread
from layoutopt.packing.stock import Stock
from layoutopt.packing.strips import Stretches

_TOUCH_M = 0.01


@dataclass(frozen=True, eq=False)
class Placement:
    """Tables ordered by row and then along it. A row's left edge is at offset + row × pitch."""

    stock: Stock
    offset_m: float
    pitch_m: float
    row: Array
    y: Array
    """Where each table begins."""
    kind: Array
    low: Array
    high: Array
    """The limits within which a table may be moved, together with the others that have the same limits."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def x(self) -> Array:
        return self.offset_m + self.row * self.pitch_m

    @property
    def length_m(self) -> Array:
        return np.array(self.stock.lengths_m)[self.kind]

    @property
    def counts(self) -> Array:
        return np.bincount(self.kind, minlength=len(self.stock.modules))

    @property
    def modules(self) -> int:
        return int(self.counts @ self.stock.modules)

    @property
    def worth(self) -> int:
        return int(self.counts @ self.stock.worths)

    @property
    def _columns(self) -> tuple[Array, ...]:
        return self.row, self.y, self.kind, self.low, self.high

    def _with(self, columns: Iterable[Array]) -> "Placement":
        return Placement(self.stock, self.offset_m, self.pitch_m, *columns)

    def where(self, keep: Array) -> "Placement":
        return self._with(column[keep] for column in self._columns)

    def joined(self, other: "Placement") -> "Placement":
        """These tables and then the others, in no new order."""
        return self._with(map(np.concatenate, zip(self._columns, other._columns, strict=True)))

    def merged(self, other: "Placement") -> "Placement":
        both = self.joined(other)
        return both.where(np.lexsort((both.y, both.row)))

    def with_tables(self, tables: list[tuple[int, float, int, float, float]]) -> "Placement":
        """With more tables, each given as row, y, kind, low and high."""
        return self.merged(self._with(map(np.array, zip(*tables, strict=True)))) if tables else self


def line_up(stock: Stock, counts: Array, start: Array, falling: Array) -> tuple[Array, Array, Array]:
    """Set out each mix from its start, longest table first, or last where `falling`: each table's mix, y and kind."""
    kinds = len(stock.modules)
    slot, _ = spread(np.where(falling[:, None], counts[:, ::-1], counts).ravel())
    mix, kind = np.divmod(slot, kinds)
    kind = np.where(falling[mix], kinds - 1 - kind, kind)
    cells_m = np.array(stock.lengths_m) + stock.gap_m
    before = np.zeros((len(kind) + 1, kinds), np.int64)  # whole numbers, as a running sum of lengths would drift
    before[np.arange(1, len(kind) + 1), kind] = 1
    before = before.cumsum(axis=0)[:-1] - (counts.cumsum(axis=0) - counts)[mix]
    return mix, start[mix] + before @ cells_m, kind


def road_ends(stretches: Stretches, x: Array, width_m: float, roads: shapely.Geometry | None) -> tuple[Array, Array]:
    """Which stretches begin at a road, and which others end at one."""
    if roads is None or not len(x):
        return np.zeros(len(x), bool), np.zeros(len(x), bool)
    shapely.prepare(roads)
    low, high = (
        shapely.intersects(roads, shapely.box(x + _TOUCH_M, y - _TOUCH_M, x + width_m - _TOUCH_M, y + _TOUCH_M))
        for y in (stretches.low, stretches.high)
    )
    return low, high & ~low
