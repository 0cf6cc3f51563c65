"""The scales and marks that every chart of a study shares."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from layoutopt.arrays import Array
from layoutopt.report.pages import COLOURS
from layoutopt.studies.words import Line

Style = dict[str, Any]
_POINT: Style = {"linestyle": "", "markeredgecolor": COLOURS["ink"], "markeredgewidth": 0.7, "clip_on": False}
OPTIMUM: Style = _POINT | {"marker": "*", "markersize": 14, "color": COLOURS["accent"], "zorder": 9}
RULE: Style = _POINT | {"marker": "D", "markersize": 5.5, "color": COLOURS["bad"], "zorder": 8}
OWN_BEST: Style = _POINT | {"marker": "o", "markersize": 6, "color": COLOURS["paper"], "zorder": 7}
RULE_LINE: Style = {"color": COLOURS["bad"], "linewidth": 1.4, "linestyle": "--", "zorder": 5}
RIDGE: Style = {"color": COLOURS["ink"], "linewidth": 1.2, "zorder": 5}
BARRED: Style = {"facecolor": "#ffffff59", "edgecolor": "#5f6c7a70", "hatch": "////", "linewidth": 0, "zorder": 3}
LIMIT: Style = {"color": COLOURS["muted"], "linewidth": 0.8, "zorder": 4}


class Scaled(NamedTuple):
    """A figure's values at a size that suits an axis, and the heading that goes with them."""

    factor: float
    heading: str


def scaled(line: Line, values: Array) -> Scaled:
    if line.form.endswith("%"):
        return Scaled(100, f"{line.label}, %")
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    factor, word = (1e-6, "million") if largest >= 2e6 else (1e-3, "thousand") if largest >= 2e4 else (1, "")
    unit = f"{word} {line.unit}".strip().replace("thousand MWh", "GWh").replace("million MWh", "TWh")
    return Scaled(factor, line._replace(unit=unit).heading)


def place_axes(figure: Figure, box: tuple[float, float, float, float], **options: Any) -> Axes:
    """Axes at a fixed place, which line up from chart to chart, and are drawn in half the time of fitted ones."""
    figure.set_layout_engine(None)
    return figure.add_axes(box, **options)


def key(figure: Figure, entries: dict[str, Style]) -> None:
    """A figure that holds only the legend of the charts below it."""
    handles: list[Artist] = [
        Patch(**style) if "hatch" in style else Line2D([], [], **style) for style in entries.values()
    ]
    figure.set_layout_engine(None)
    figure.legend(handles, list(entries), loc="center left", ncols=len(entries), columnspacing=1.4, borderaxespad=0)
