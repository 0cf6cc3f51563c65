"""The horizontal axis of each map and curve, and the designs' places on it."""

import numpy as np
from matplotlib.axes import Axes

from layoutopt.arrays import Array
from layoutopt.designs.search.limits import turn_deg
from layoutopt.finance.figures import FIGURES
from layoutopt.report.pages import COLOURS
from layoutopt.report.study import marks
from layoutopt.studies.findings import Findings

_COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}


def across(name: str) -> str:
    """The column that runs along the foot of the map of this name."""
    return "gcr" if "gcr" in name else "turn_deg" if "azimuth" in name else "max_angle_deg"


def label_across(ax: Axes, found: Findings, side: str) -> None:
    if side != "turn_deg":
        ax.set_xlabel("Ground coverage ratio" if side == "gcr" else "Limit of rotation, °")
        return
    default_deg, widest_deg = found.mount.default_azimuth_deg(found.subject.lat), ax.get_xlim()[1]
    turns = [turn for turn in range(-180, 181, 45 if widest_deg < 135 else 90) if abs(turn) <= widest_deg]
    azimuths = [round(default_deg + turn) % 360 for turn in turns]
    ax.set_xticks(turns, [f"{azimuth}° {_COMPASS.get(azimuth, '')}".strip() for azimuth in azimuths])
    ax.set_xlabel(
        {"fixed": "Azimuth", "dome": "Azimuth of one side", "tracker": "Azimuth of the axis"}[found.mount.type]
    )


def mark_designs(ax: Axes, found: Findings, name: str, figure_name: str, upright: str, factor: float = 1) -> None:
    """The optimum, the rule's design where it lies in this cut, and any allowed point that beats the optimum here."""
    side, figure = across(name), FIGURES[figure_name]
    default_deg = found.mount.default_azimuth_deg(found.subject.lat)
    designs = found.designs.assign(
        turn_deg=[turn_deg(azimuth_deg, default_deg) for azimuth_deg in found.designs["azim_deg"]],
        max_angle_deg=found.mount.max_angle_deg,
    )
    shown = [(designs.loc["optimum"], marks.OPTIMUM)]
    if side == "gcr" and np.ptp(designs["turn_deg"]) < 1e-6 and designs.loc["rule", "gcr"] >= ax.get_xlim()[0]:
        shown.append((designs.loc["rule"], marks.RULE))
    allowed = found.maps[name].query("allowed")
    merit = figure.sense * allowed[figure.column]
    at_optimum = np.nan_to_num(figure.sense * designs.loc["optimum", figure.column], nan=-np.inf)
    if merit.max() > at_optimum and not np.isclose(merit.max(), at_optimum, rtol=1e-6):
        shown.append((allowed.loc[merit.idxmax()], marks.OWN_BEST))
    for point, style in shown:
        ax.plot(point[side], point[upright] * factor, **style)


def say_why_blank(ax: Axes, values: Array) -> None:
    known = values[np.isfinite(values)]
    text = f"{known[0]:,.6g} at every point" if len(known) else "No design here has this figure"
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", color=COLOURS["muted"])
