"""A cross-section of three rows on level ground, with the sun that the pitch rule reckons with."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from markupsafe import Markup
from matplotlib.axes import Axes

from layoutopt.arrays import Array
from layoutopt.geo.vectors import direction
from layoutopt.model.mount import Rows
from layoutopt.report.pages import COLOURS, chart, svg
from layoutopt.settings import Settings
from layoutopt.spacing.fixed import window_suns
from layoutopt.spacing.tracker import transverse_deg

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_WIDTH_IN = 9.0


class Sun(NamedTuple):
    angle_deg: float | None
    """From the vertical, as seen along the rows; 90 if it is not up, and None if it is behind the modules."""
    side_deg: float
    """The bearing, square to the rows, of the side that it shines from. That is the drawing's left."""

    @property
    def is_drawn(self) -> bool:
        return self.angle_deg is not None and self.angle_deg < 90


def compass_point(bearing_deg: float) -> str:
    return _POINTS[round(bearing_deg / 45) % 8]


def rule_sun(rows: Rows, lat: float, hours: float) -> Sun:
    """The lowest sun of the rule's hours. Fixed rows are shaded only from the side that they face."""
    found = []
    for side_deg in (rows.bearing_deg + 90, rows.bearing_deg - 90)[: 1 if rows.mount.type == "fixed" else 2]:
        suns = window_suns(lat, hours, side_deg)
        angles = transverse_deg(suns[suns @ direction(90, side_deg) >= -1e-9], rows.bearing_deg)
        found.append(Sun(round(min(float(angles.max()), 90.0), 6) if len(angles) else None, side_deg % 360))
    return max(found, key=lambda sun: -1 if sun.angle_deg is None else sun.angle_deg)


def turned_deg(rows: Rows, sun_deg: float, *, backtrack: bool) -> float:
    """A tracker's angle under that sun."""
    spare = min(math.cos(math.radians(sun_deg)) / rows.gcr, 1) if backtrack else 1
    return min(sun_deg - math.degrees(math.acos(spare)), rows.mount.max_angle_deg) if sun_deg < 90 else 0.0


def _tables(rows: Rows, angle_deg: float) -> Array:
    """A row's tables about x = 0, each as its low and its high edge."""
    mount, angle = rows.mount, math.radians(angle_deg)
    half = mount.width_m / 2 * np.array([math.cos(angle), math.sin(angle)])
    table = np.array([-half, half]) + np.array([0, mount.post_height_m(rows.tilt_deg)])
    if mount.sides == 1:
        return table[None]
    table[:, 0] -= half[0] + mount.ridge_gap_m / 2
    return np.array([table, table * (-1, 1)])


def _dimension(ax: Axes, start: tuple[float, float], end: tuple[float, float], name: str, **place: Any) -> None:
    marker = "|" if start[1] == end[1] else "_"
    ax.plot(*zip(start, end, strict=True), color=COLOURS["muted"], lw=0.7, marker=marker, ms=6, mew=0.7, clip_on=False)
    middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    ax.annotate(f"{name} {math.dist(start, end):.2f} m", middle, textcoords="offset points", **place)


def _sun(ax: Axes, angle_deg: float, tables: Array, room: tuple[float, float, float, float]) -> None:
    """The ray that grazes the first row, and that row's shadow, within the bounds of `room`."""
    edges, run = tables.reshape(-1, 2), math.tan(math.radians(angle_deg))
    falls_m, top_m = edges[:, 0] + edges[:, 1] * run, room[3]
    shadow = shapely.MultiPoint([*edges, (falls_m.min(), 0), (falls_m.max(), 0)]).convex_hull
    ray = shapely.LineString([(falls_m.max() - top_m * run, top_m), (falls_m.max(), 0)])
    shadow, ray = (shapely.get_coordinates(shape.intersection(shapely.box(*room))) for shape in (shadow, ray))
    x, y = ray[ray[:, 1].argmax()]
    ax.fill(*shadow.T, c=COLOURS["ink"], alpha=0.07, lw=0)
    ax.plot(*ray.T, color=COLOURS["accent"], lw=1.1)
    ax.plot(x, y, "o", color=COLOURS["accent"], ms=13, clip_on=False)
    ax.annotate(f"The rule's sun, {angle_deg:.1f}° from the vertical", (x, top_m), (10, 3), textcoords="offset points")


def section_chart(rows: Rows, sun: Sun, settings: Settings) -> Markup:
    mount, pitch_m = rows.mount, rows.pitch_m
    steepest = _tables(rows, mount.max_angle_deg if mount.is_tracker else rows.tilt_deg)
    tables = steepest
    if mount.is_tracker:
        tables = _tables(rows, turned_deg(rows, sun.angle_deg or 0, backtrack=settings.tracker.backtrack))
    (half_m, top_m), post_m = steepest.max(axis=(0, 1)), mount.post_height_m(rows.tilt_deg)
    left_m, right_m = -max(pitch_m * 0.65, half_m * 1.3), 2 * pitch_m + mount.footprint_m(rows.tilt_deg) / 2
    inch_m = (right_m - left_m) / (_WIDTH_IN - 1.6)
    low_m, high_m = -0.6 * inch_m, top_m + 0.75 * inch_m
    with chart(_WIDTH_IN, (high_m - low_m) / inch_m) as figure:
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1), xlim=(left_m, left_m + _WIDTH_IN * inch_m), ylim=(low_m, high_m))
        ax.set_axis_off()
        ax.axhspan(-0.1 * inch_m, 0, color=COLOURS["usable"], lw=0)
        ax.axhline(0, color=COLOURS["muted"], lw=0.8)
        for x in np.arange(3) * pitch_m:
            for table, limit in zip(tables, steepest, strict=True):
                ax.plot([x + table[:, 0].mean()] * 2, [0, post_m], color=COLOURS["muted"], lw=2, solid_capstyle="butt")
                ax.plot(x + limit[:, 0], limit[:, 1], color="#b9d5ec", lw=3, solid_capstyle="butt")
                ax.plot(x + table[:, 0], table[:, 1], color=COLOURS["primary"], lw=3.5, solid_capstyle="butt")
        if sun.is_drawn:
            _sun(ax, sun.angle_deg or 0, tables, (left_m + 0.15 * inch_m, 0, right_m, top_m + 0.45 * inch_m))
        below: dict[str, Any] = {"xytext": (0, -13), "ha": "center"}
        _dimension(ax, (0, -0.26 * inch_m), (pitch_m, -0.26 * inch_m), "Pitch", **below)
        _dimension(ax, (pitch_m + half_m, -0.26 * inch_m), (2 * pitch_m - half_m, -0.26 * inch_m), "Clear gap", **below)
        _heights(ax, right_m + 0.15 * inch_m, (mount.clearance_m, post_m, top_m), inch_m)
        for share, side_deg, words in ((0, sun.side_deg, "← {}"), (1, sun.side_deg + 180, "{} →")):
            style: dict[str, Any] = {"ha": ("left", "right")[share], "color": COLOURS["muted"]}
            ax.text(share, 0.04, words.format(compass_point(side_deg)), transform=ax.transAxes, **style)
        return svg(figure)


def _heights(ax: Axes, x: float, heights_m: tuple[float, float, float], inch_m: float) -> None:
    ax.plot([x] * 4, [0, *heights_m], color=COLOURS["muted"], lw=0.7, marker="_", ms=6, mew=0.7)
    y = -0.07 * inch_m
    for name, height_m in zip(("Low edge", "Post", "Top edge"), heights_m, strict=True):
        y = max(height_m, y + 0.16 * inch_m)  # the labels of a low table would overlap
        ax.text(x + 0.1 * inch_m, y, f"{name} {height_m:.2f} m", va="center")
