"""A tracker's figures over its GCR, its limit of rotation and its azimuth."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from layoutopt.designs.search.limits import pitch_range_m
from layoutopt.finance.figures import FIGURES
from layoutopt.report.pages import COLOURS, chart, svg
from layoutopt.report.study import marks
from layoutopt.report.study.axes import across, label_across, mark_designs, say_why_blank
from layoutopt.report.study.levels import label
from layoutopt.studies.findings import Findings
from layoutopt.studies.words import figure_line


def _allowed(found: Findings, side: str) -> tuple[float, float]:
    mount, limits = found.mount, found.settings.search
    if side == "gcr":
        least_m, most_m = pitch_range_m(mount, 0, found.settings)
        return mount.width_m / most_m, mount.width_m / least_m
    if side == "turn_deg":
        return -limits.max_turn_deg, limits.max_turn_deg
    # A table that turns less stands wider, and takes from the walkway.
    standing = (found.rows["optimum"].pitch_m - mount.walkway_m) / mount.width_m
    return float(np.degrees(np.arccos(np.clip(standing, 0, 1)))), 90.0


def _limits(ax: Axes, found: Findings, side: str) -> None:
    (left, right), (low, high) = ax.get_xlim(), _allowed(found, side)
    for begin, end in ((left, low), (high, right)):
        if begin < end:
            ax.axvspan(begin, end, **marks.BARRED)


def curve(found: Findings, name: str, figure_name: str) -> Markup:
    points, side, line = found.maps[name], across(name), figure_line(figure_name, found.settings)
    factor, heading = marks.scaled(line, points[line.column].to_numpy(float))
    x, values = points[side].to_numpy(), points[line.column].to_numpy(float) * factor
    with chart(4.4, 2.5) as figure:
        ax = marks.place_axes(figure, (0.12, 0.19, 0.82, 0.69))
        ax.set(xlim=(x[0], x[-1]), title=heading)
        label_across(ax, found, side)
        if not np.isfinite(values).any():
            say_why_blank(ax, values)
            return svg(figure)
        ax.grid(axis="y")
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: label(round(value, 9))))
        ax.plot(x, values, color=COLOURS["primary"], linewidth=1.6, zorder=4)
        _limits(ax, found, side)
        if side == "gcr":
            ax.axvline(found.mount.width_m / points["rule_pitch_m"].iloc[0], **marks.RULE_LINE)
        mark_designs(ax, found, name, figure_name, FIGURES[figure_name].column, factor)
        return svg(figure)
