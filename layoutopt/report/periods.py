"""What a tracker does through the day and the year, on level ground."""

import numpy as np
from markupsafe import Markup
from matplotlib.patches import Patch

from layoutopt.geo.vectors import sun_vector
from layoutopt.model.mount import Rows
from layoutopt.report.grid import TextTable
from layoutopt.report.pages import COLOURS, chart, number, svg
from layoutopt.spacing.summary import day_periods, declination_deg
from layoutopt.spacing.tracker import backtrack_deg, transverse_deg
from layoutopt.weather.model import MONTH_DAYS

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MODES = {
    "tracking": ("Following the sun", "#f6c667"),
    "limit": ("At the limit", COLOURS["bad"]),
    "backtracking": ("Backtracking", "#8dbde3"),
}
_DAYS = {"21 March": "03-21", "21 June": "06-21", "21 September": "09-21", "21 December": "12-21"}


def periods_chart(rows: Rows, lat: float, *, backtrack: bool) -> Markup:
    mount, days, hours = rows.mount, np.linspace(1, 365, 53).round(), np.linspace(0, 24, 289)
    suns = sun_vector(lat, [declination_deg(f"{day:.0f}") for day in days], hours[:, None])
    theta = transverse_deg(suns, rows.azimuth_deg)
    theta_b = backtrack_deg(rows.pitch_m, mount.width_m, mount.max_angle_deg) if backtrack else 90
    bounds = (-1, min(mount.max_angle_deg, theta_b), theta_b, 90)
    with chart(9, 2.9) as figure:
        ax, handles = figure.subplots(), []
        for (label, colour), low, high in zip(_MODES.values(), bounds, bounds[1:], strict=False):
            if share := ((theta > low) & (theta <= high)).sum() / (theta <= 90).sum():
                ax.contourf(days, hours, theta, [low, high], colors=[colour])
                handles.append(Patch(color=colour, label=f"{label}, {number(share, '.0%')} of daylight"))
        lit = hours[(theta < 90).any(axis=1)]
        ax.set_xticks(np.cumsum(MONTH_DAYS) - MONTH_DAYS + 15, MONTHS)
        ax.set_yticks(range(0, 25, 3), [f"{hour}:00" for hour in range(0, 25, 3)])
        ax.set(ylim=(min(lit.max() + 0.7, 24), max(lit.min() - 0.7, 0)), ylabel="Solar time")
        figure.legend(handles=handles, loc="outside upper center", ncols=3)
        return svg(figure)


def clock(hours: float) -> str:
    """
    >>> clock(9.999), clock(7.5)
    ('10:00', '7:30')
    """
    return "{}:{:02}".format(*divmod(round(hours * 60), 60))


def periods_grid(rows: Rows, lat: float, *, backtrack: bool) -> TextTable:
    lines = []
    for name, day in _DAYS.items():
        periods = day_periods(rows, lat, declination_deg(day), backtrack=backtrack)
        daylight = f"{clock(periods[0].start_h)}–{clock(periods[-1].end_h)}" if periods else "polar night"
        spans = (
            ", ".join(f"{clock(start)}–{clock(end)}" for own, start, end in periods if own == mode) or "never"
            for mode in _MODES
        )
        lines.append([name, daylight, *spans])
    return TextTable(["Solar time", "Daylight", *(label for label, _ in _MODES.values())], lines)
