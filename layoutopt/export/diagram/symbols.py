"""Electrical symbols, after IEC 60617. Each sits on a wire, with the grid to its left or above it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from layoutopt.export.paper.marks import INK, Paper

REACH_MM = 3.0
"""From a symbol's middle to either terminal."""


class Spot:
    """Where a symbol is drawn. Its own x runs along the wire, away from the grid."""

    def __init__(self, paper: Paper, x: float, y: float, *, is_down: bool = False, scale: float = 1) -> None:
        self.paper, self._middle, self._scale = paper, np.array([x, y]), scale
        self._turn = scale * np.array([[0, -1], [1, 0]] if is_down else [[1, 0], [0, 1]])

    def at(self, points: Any) -> Any:
        return self._middle + np.asarray(points, float) @ self._turn

    def upright(self, x: float, y: float) -> "Spot":
        """For a sign within a symbol, which reads the same whichever way the wire runs."""
        return Spot(self.paper, *self.at((x, y)), scale=self._scale)

    def draw(self, *lines: Any) -> None:
        self.paper.lines([self.at(line) for line in lines])

    def ring(self, x: float, radius_mm: float) -> None:
        east, north = self.at((x, 0))
        self.paper.ring(east, north, radius_mm * self._scale)

    def case(self, half_mm: float = REACH_MM) -> None:
        self.draw([(-3, -half_mm), (3, -half_mm), (3, half_mm), (-3, half_mm), (-3, -half_mm)])


Symbol = Callable[[Spot], None]


def breaker(spot: Spot) -> None:
    cross = [(-2.3, -0.7), (-0.9, 0.7)], [(-2.3, 0.7), (-0.9, -0.7)]
    spot.draw([(-3, 0), (-1.6, 0)], [(3, 0), (2.2, 0), (-1.4, -1.9)], *cross)


def switch(spot: Spot) -> None:
    spot.draw([(-3, 0), (-1.9, 0)], [(-1.9, -0.8), (-1.9, 0.8)], [(3, 0), (2.2, 0), (-1.4, -1.9)])
    spot.ring(-1.4, 0.5)


def fuse(spot: Spot) -> None:
    spot.draw([(-3, 0), (3, 0)], [(-2, -0.8), (2, -0.8), (2, 0.8), (-2, 0.8), (-2, -0.8)])


def transformer(spot: Spot) -> None:
    spot.ring(-1.05, 1.95)
    spot.ring(1.05, 1.95)


def inverter(spot: Spot) -> None:
    spot.case()
    spot.draw([(-3, -3), (3, 3)])
    along = np.linspace(-1, 1, 13)
    spot.upright(-1.3, 1.4).draw(np.column_stack([1.1 * along, -0.45 * np.sin(np.pi * along)]))
    spot.upright(1.3, -1.4).draw([(-1, 0.35), (1, 0.35)], [(-1, -0.35), (1, -0.35)])


def combiner(spot: Spot) -> None:
    spot.case()
    spot.draw([(-3, 0), (3, 0)], [(2, 1.6), (-0.5, 1.6), (-0.5, -1.6), (2, -1.6)])


def strings(spot: Spot) -> None:
    spot.case(1.8)
    spot.draw([(-3, -1.8), (-0.8, 0), (-3, 1.8)])


def meter(spot: Spot) -> None:
    spot.case(2.4)
    x, y = spot.at((0, 0))
    spot.paper.text(x, y - 0.7, "Wh", 2, align="center")


def grid(spot: Spot) -> None:
    spot.case()
    spot.draw([(-3, -3), (3, 3)], [(-3, 3), (3, -3)], [(0, 3), (3, 0), (0, -3), (-3, 0), (0, 3)])


NAMES: dict[Symbol, str] = {
    grid: "Grid",
    meter: "Meter",
    breaker: "Circuit breaker",
    switch: "Switch-disconnector",
    fuse: "Fuse",
    transformer: "Transformer",
    inverter: "Inverter",
    combiner: "Combiner box",
    strings: "Strings of modules",
}


def chain(
    paper: Paper, x: float, y: float, parts: list[tuple[float, Symbol | None, str]], *, is_down: bool = False
) -> None:
    """Symbols along a wire from a point. Each has its distance from there, and the colour of the wire before it."""
    start, done_mm = Spot(paper, x, y, is_down=is_down), 0.0
    for distance_mm, symbol, colour in parts:
        scale = 1.4 if symbol is transformer else 1
        reach_mm = REACH_MM * scale if symbol else 0
        paper.line(*start.at([(done_mm, 0), (distance_mm - reach_mm, 0)]), colour=colour or INK, width_mm=0.35)
        if symbol:
            symbol(Spot(paper, *start.at((distance_mm, 0)), is_down=is_down, scale=scale))
        done_mm = distance_mm + reach_mm
