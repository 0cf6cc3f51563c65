"""Maps of a figure over tilt × GCR and tilt × azimuth, after Wittmer and Mermoud."""

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes

from layoutopt.arrays import Array
from layoutopt.designs.search.limits import pitch_range_m
from layoutopt.finance.figures import FIGURES
from layoutopt.report.pages import chart, svg
from layoutopt.report.study import marks
from layoutopt.report.study.axes import across, label_across, mark_designs, say_why_blank
from layoutopt.report.study.levels import fill, levels
from layoutopt.studies.findings import Findings
from layoutopt.studies.plant import has_pitch
from layoutopt.studies.words import figure_line


def ridge_deg(tilts_deg: Array, merit: Array) -> Array:
    """The best tilt in each column of a map, placed between its grid points by a parabola. NaN where all are alike."""
    found = np.full(merit.shape[1], np.nan)
    for index, column in enumerate(merit.T):
        known = column[np.isfinite(column)]
        if not len(known) or np.ptp(known) <= 1e-9 * np.abs(known).max():
            continue
        best = int(np.nanargmax(column))
        found[index] = tilts_deg[best]
        if 0 < best < len(column) - 1:
            below, top, above = column[best - 1 : best + 2]
            if (bend := below - 2 * top + above) < 0:
                found[index] += (below - above) / (2 * bend) * (tilts_deg[1] - tilts_deg[0])
    return found


def _grid(points: pd.DataFrame, side: str, column: str) -> pd.DataFrame:
    return points.pivot(index="tilt_deg", columns=side, values=column)


def _limits(ax: Axes, found: Findings, side: str) -> None:
    """Hatch what the walkway and the limits of the search bar."""
    settings, mount, limits = found.settings, found.mount, found.settings.search
    tilts_deg = np.linspace(limits.min_tilt_deg, limits.max_tilt_deg, 30)
    if side == "gcr":
        most, least = (mount.row_width_m / np.array([pitch_range_m(mount, tilt, settings) for tilt in tilts_deg])).T
    else:
        most, least = np.full(30, limits.max_turn_deg), np.full(30, -limits.max_turn_deg)
    x, y = np.r_[least, most[::-1], least[0]], np.r_[tilts_deg, tilts_deg[::-1], tilts_deg[0]]
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    # The frame runs one way and the allowed part the other, which leaves that part as a hole.
    ax.fill([left, right, right, left, left, *x], [bottom, bottom, top, top, bottom, *y], **marks.BARRED)
    ax.plot(x, y, **marks.LIMIT)


def _rule(ax: Axes, found: Findings, points: pd.DataFrame, side: str) -> None:
    if side == "gcr":
        pitch_m = points.groupby("tilt_deg")["rule_pitch_m"].first()
        ax.plot(found.mount.row_width_m / pitch_m.to_numpy(), pitch_m.index, **marks.RULE_LINE)
        return
    spare_m = _grid(points, side, "pitch_m") - _grid(points, side, "rule_pitch_m") + 1e-6
    if spare_m.min(axis=None) < 0 < spare_m.max(axis=None):
        style = {f"{name}s": marks.RULE_LINE[name] for name in ("color", "linewidth", "linestyle")}
        ax.contour(spare_m.columns, spare_m.index, spare_m, [0], zorder=5, **style)


def contour_map(found: Findings, name: str, figure_name: str) -> Markup:
    points, side = found.maps[name], across(name)
    line, sense = figure_line(figure_name, found.settings), FIGURES[figure_name].sense
    grid = _grid(points, side, line.column)
    factor, heading = marks.scaled(line, grid.to_numpy(float))
    x, tilts_deg, values = grid.columns.to_numpy(), grid.index.to_numpy(), grid.to_numpy(float) * factor
    with chart(4.4, 3.4) as figure:
        ax = marks.place_axes(figure, (0.11, 0.14, 0.72, 0.77))
        ax.set(xlim=(x[0], x[-1]), ylim=(tilts_deg[0], tilts_deg[-1]), ylabel="Tilt, °", title=heading)
        label_across(ax, found, side)
        if len(steps := levels(values, sense)) < 2:
            say_why_blank(ax, values)
            return svg(figure)
        fill(ax, x, tilts_deg, values, steps, sense)
        _limits(ax, found, side)
        ax.plot(x, ridge_deg(tilts_deg, sense * values), **marks.RIDGE)
        if has_pitch(found.settings):
            _rule(ax, found, points, side)
        mark_designs(ax, found, name, figure_name, "tilt_deg")
        return svg(figure)
