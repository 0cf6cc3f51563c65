"""What places a sheet on the Earth: the coordinate grid, the scale bar and the north arrow."""

import math
from collections.abc import Callable

import contourpy
import numpy as np

from layoutopt.arrays import Array
from layoutopt.export.drawings.views import Window
from layoutopt.export.paper.marks import INK, PALE, WHITE, Paper
from layoutopt.report.compass import round_length

_MOST_APART_MM = 125
_GRID = "#9aa6b2"


def coordinate_grid(paper: Paper, window: Window, coordinates: Callable[[Array], Array], letters: str) -> None:
    """Lines of round eastings and northings, numbered in the margin. They lean where grid north is not true north.

    `coordinates` gives the easting and northing of points in ground metres, and `letters` names the two.
    """
    left, bottom, right, top = window.box
    x, y = np.meshgrid(np.linspace(left, right, 7), np.linspace(bottom, top, 7))
    values = coordinates(window.to_ground(np.column_stack([x.ravel(), y.ravel()]))).reshape(7, 7, 2)
    step = round_length(np.hypot(*(values[3, -1] - values[3, 0])) / (right - left) * _MOST_APART_MM)
    for own, letter in zip(np.moveaxis(values, 2, 0), letters, strict=True):
        tracer = contourpy.contour_generator(x, y, own)
        for level in np.arange(math.ceil(own.min() / step), math.floor(own.max() / step) + 1) * step:
            lines = [np.asarray(line) for line in tracer.lines(level)]
            paper.lines(lines, colour=_GRID, width_mm=0.1)
            words = f"{letter} {level:z,.0f}".replace(",", " ")
            for (east, north), (run, rise) in ((line[end], line[-1] - line[0]) for line in lines for end in (0, -1)):
                # Only the edges that a line meets most squarely number it, so that no two numbers collide.
                if abs(rise) >= abs(run) and left + 9 < east < right - 9 and not bottom + 0.01 < north < top - 0.01:
                    paper.text(
                        east, north + (1.3 if north > bottom + 1 else -2.9), words, 2.1, align="center", colour=PALE
                    )
                elif abs(rise) < abs(run) and bottom + 9 < north < top - 9 and not left + 0.01 < east < right - 0.01:
                    east += 2.9 if east > left + 1 else -1.3
                    paper.text(east, north, words, 2.1, align="center", colour=PALE, angle_deg=90)


def draw_scale_bar(paper: Paper, x: float, y: float, window: Window) -> None:
    length_m = round_length(55 / window.mm_per_m)
    part_mm = length_m * window.mm_per_m / 4
    for index, fill in enumerate([INK, WHITE] * 2):
        paper.box(x + index * part_mm, y, x + (index + 1) * part_mm, y + 1.6, fill=fill, width_mm=0.18)
    for share, unit in ((0, ""), (0.5, ""), (1, " m")):
        paper.text(x + 4 * share * part_mm, y + 2.8, f"{share * length_m:,g}{unit}", 2.2, align="center")


def draw_north_arrow(paper: Paper, x: float, y: float) -> None:
    """True north is up."""
    for side, fill in ((-2.6, INK), (2.6, WHITE)):
        paper.line((x, y + 10), (x + side, y), (x, y + 2.4), (x, y + 10), fill=fill, width_mm=0.18)
    paper.text(x, y + 11, "N", 3.2, align="center", is_bold=True)
