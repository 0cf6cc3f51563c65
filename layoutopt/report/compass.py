"""A plan's scale bar and north arrow, in true metres and to true north whatever the axes' units."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.offsetbox import AnchoredOffsetbox, AuxTransformBox, DrawingArea, TextArea, VPacker
from matplotlib.patches import Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import blended_transform_factory

from layoutopt.arrays import Array
from layoutopt.report.pages import COLOURS


def round_length(most: float) -> float:
    """The greatest of 1, 2, 5, 10, 20… that is no more than `most`.

    >>> round_length(730), round_length(19)
    (500.0, 10.0)
    """
    decade = 10.0 ** math.floor(math.log10(most))
    return decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= most)


def scale_bar(ax: Axes, span_m: float, x_per_m: float, size_pt: float) -> None:
    """A bar that is drawn in the data's units, and so stays true when the axes are zoomed."""
    length_m = round_length(span_m / 3.5)
    bar, part = AuxTransformBox(blended_transform_factory(ax.transData, ax.figure.dpi_scale_trans)), length_m / 4
    for index, colour in enumerate([COLOURS["ink"], COLOURS["paper"]] * 2):
        corner, height_in = (index * part * x_per_m, 0), size_pt / 200
        bar.add_artist(Rectangle(corner, part * x_per_m, height_in, fc=colour, ec=COLOURS["ink"], lw=0.6))
    words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    label = TextArea(words, textprops={"size": size_pt, "color": COLOURS["ink"]})
    both = VPacker(children=[label, bar], align="left", pad=0, sep=size_pt / 4)
    ax.add_artist(AnchoredOffsetbox("lower left", child=both, frameon=False, prop=FontProperties(size=size_pt)))


def north_arrow(ax: Axes, north: Array, size_pt: float) -> None:
    """`north` is a unit vector on the paper."""
    turn, box = size_pt * np.array([[north[1], -north[0]], north]), DrawingArea(3 * size_pt, 4 * size_pt)
    centre = size_pt * np.array([1.5, 2])
    for side, colour in ((-0.65, COLOURS["ink"]), (0.65, COLOURS["paper"])):
        points = np.array([[0, 0.7], [side, -1.8], [0, -1.2]]) @ turn + centre
        box.add_artist(Polygon(points, fc=colour, ec=COLOURS["ink"], lw=0.6))
    x, y = 1.5 * turn[1] + centre
    box.add_artist(Text(x, y, "N", color=COLOURS["ink"], ha="center", va="center", size=size_pt, weight="bold"))
    ax.add_artist(AnchoredOffsetbox("upper right", child=box, frameon=False, prop=FontProperties(size=size_pt)))
