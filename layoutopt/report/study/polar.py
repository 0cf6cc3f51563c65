"""The maps over a surface's slope and aspect, as a hilltop seen from above."""

import numpy as np
from markupsafe import Markup
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from layoutopt.report.pages import COLOURS, chart, svg
from layoutopt.report.study import marks
from layoutopt.report.study.levels import fill
from layoutopt.spacing.summary import site_aspect_deg
from layoutopt.studies.findings import Findings

THIS_SURFACE = marks.OWN_BEST


def surface_chart(found: Findings, column: str, heading: str, sense: int) -> Markup:
    points = found.maps["surface"]
    grid, capped = (points.pivot(index="slope_deg", columns="aspect_deg", values=each) for each in (column, "capped"))
    aspects, slopes_deg, values = np.radians(grid.columns.to_numpy()), grid.index.to_numpy(), grid.to_numpy()
    with chart(4.4, 3.6) as figure:
        ax = marks.place_axes(figure, (0.07, 0.09, 0.68, 0.76), projection="polar")
        figure.text(0.06, 0.95, heading, size=10)
        assert isinstance(ax, PolarAxes)
        ax.set_theta_zero_location("N")
        ax.set_theta_direction(-1)
        # In the polar night every surface has the same capped pitch, and the scale still needs a width.
        steps = MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(values.min(), max(values.max(), 1.1 * values.min()))
        fill(ax, aspects, slopes_deg, values, np.round(steps[1:-1] if len(steps) > 4 else steps, 12), sense)
        if capped.any(axis=None):
            barred = ax.contourf(aspects, slopes_deg, capped.astype(float), [0.5, 2], colors="none", hatches=["////"])
            barred.set_edgecolor(marks.BARRED["edgecolor"])
            barred.set_linewidth(0)
        ax.set_axisbelow(False)
        ax.grid(color=COLOURS["muted"], alpha=0.35)
        ax.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        rings = range(10, int(slopes_deg[-1]), 10)
        ax.set_rgrids(rings, [f"{ring}°" for ring in rings], angle=100, color=COLOURS["ink"])
        if found.subject.parcel is None:
            aspect_deg = site_aspect_deg(found.settings, found.subject.lat)
            ax.plot(np.radians(aspect_deg), found.settings.site.slope_deg, **THIS_SURFACE)
        ax.set_ylim(0, slopes_deg[-1])
        return svg(figure)
