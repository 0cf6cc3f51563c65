"""Filled contours that show most detail near the best value, where the choice is made."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap

from layoutopt.arrays import Array
from layoutopt.report.pages import COLOURS

_BANDS = 9
_WORST_TO_BEST = LinearSegmentedColormap.from_list("merit", ["#f7f5ea", "#d3e8d0", "#93cbc4", "#58a3cb", "#3a72b0"])


def levels(values: Array, sense: int) -> Array:
    """Round values, rising, that lie ever further apart from the best one on. Empty if the values hardly differ.

    >>> levels(np.linspace(40, 60, 101), -1).tolist()
    [40.2, 40.8, 42.0, 43.5, 46.0, 48.0, 51.0, 54.0, 58.0]
    """
    merit = sense * values[np.isfinite(values)]
    if not len(merit) or np.ptp(merit) <= 1e-9 * np.abs(merit).max():
        return np.zeros(0)
    span = merit.max() - np.quantile(merit, 0.1) or np.ptp(merit)
    drops = span * (np.arange(_BANDS + 1) / _BANDS) ** 2
    most = np.diff(drops) * 0.6
    decade = 10 ** np.floor(np.log10(most))
    unit = decade * np.select([most >= 5 * decade, most >= 2 * decade], [5, 2], 1)
    return np.unique((sense * np.round((merit.max() - drops[1:]) / unit) * unit).round(12) + 0)


def label(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")


def fill(ax: Axes, x: Array, y: Array, z: Array, steps: Array, sense: int) -> None:
    """Draw z, given with one row for each y, with its scale beside it. Darker is better."""
    colours = _WORST_TO_BEST if sense > 0 else _WORST_TO_BEST.reversed()
    norm = BoundaryNorm(steps, colours.N, extend="both")
    bands = ax.contourf(x, y, z, steps, cmap=colours, norm=norm, extend="both")
    ax.contour(x, y, z, steps, colors=COLOURS["paper"], linewidths=0.4, linestyles="solid")
    scale = ax.figure.colorbar(bands, cax=ax.figure.add_axes((0.85, 0.14, 0.028, 0.77)), extendrect=True)
    scale.set_ticks(steps.tolist(), labels=[label(step) for step in steps])
    scale.ax.tick_params(length=0)
    scale.ax.spines[:].set_visible(False)
