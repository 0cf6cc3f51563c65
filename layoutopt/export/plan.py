"""A layout's plan on matplotlib axes."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from layoutopt.arrays import Array
from layoutopt.layoutfile.contents import Contents
from layoutopt.report import headline
from layoutopt.report.compass import north_arrow, scale_bar
from layoutopt.report.lettering import lettered
from layoutopt.report.pages import COLOURS
from layoutopt.report.scene import Area, PlanView, TableGroup, height_labels, rings, scene_of
from layoutopt.report.works import Linework, Markers

_SPECK = 1 / 150  # a parcel that spans less of the plan than this gets a dot
_PT_PER_MM = 72 / 25.4
_MOST_NAMES, _FEW_BOXES = 45, 150
_ONE_SCALE_M = 1e6  # no scale bar holds across more land than this


def _path(lines: Array) -> Path:
    points, line = shapely.get_coordinates(lines, return_index=True)
    return Path(points, np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO))


def _relief(ax: Axes, scene: PlanView, size_pt: float) -> None:
    lines = np.concatenate([contour.lines for contour in scene.contours])
    points, line = shapely.get_coordinates(lines, return_index=True)
    parts = np.split(points, np.flatnonzero(np.diff(line)) + 1)
    ax.add_collection(LineCollection(parts, colors=COLOURS["contour"], linewidths=0.55, alpha=0.85, zorder=2))
    box = {"boxstyle": "round,pad=0.15", "fc": COLOURS["paper"], "ec": "none", "alpha": 0.85}
    for x, y, words in height_labels(scene) if size_pt >= 9 else ():
        ax.text(x, y, words, size=size_pt * 0.7, c=COLOURS["contour"], ha="center", va="center", bbox=box, clip_on=True)


def _stroke(each: Linework, weight: float = 1) -> dict[str, Any]:
    dashes = (0, (4, 2)) if each.pen.form == "dash" else "solid"
    return {"linewidth": each.pen.size_mm * _PT_PER_MM * weight, "linestyle": dashes}


def _symbol(each: Markers, corners: Array, weight: float = 1) -> dict[str, Any]:
    size_pt = each.pen.size_mm * _PT_PER_MM * weight
    marker = Path(np.vstack([corners, corners[:1]]), closed=True)
    return {
        "marker": marker,
        "ms": size_pt * 2 * np.abs(corners).max(),
        "mfc": each.pen.colour,
        "mec": COLOURS["ink"],
        "mew": size_pt / 12,
        "ls": "",
    }


def _works(ax: Axes, scene: PlanView, size_pt: float) -> None:
    """Fence, cables, equipment and notes. A small or a crowded plan has finer lines, and no names."""
    boxes = sum(len(each.points) for each in scene.markers if each.is_fine)
    weight = 1 if size_pt >= 9 else 0.6
    fine = weight * max(min(_FEW_BOXES / max(boxes, 1), 1) ** 0.4, 0.4)
    for each in scene.lines:
        if not each.is_fine:
            stroke = _stroke(each, weight if each.layer == "fence" or each.kind == "mv" else fine)
            lines = [_path(each.shapes)]
            ax.add_collection(
                PathCollection(lines, facecolors="none", edgecolors=each.pen.colour, zorder=2.2, **stroke)
            )
    named: list[tuple[Any, str]] = []
    for group in scene.markers:
        if len(group.footprints) and not group.is_fine:
            pads = [_path(rings(group.footprints))]
            ax.add_collection(PathCollection(pads, facecolors=group.pen.colour, linewidths=0, zorder=2.3))
            named += zip(group.points.tolist(), group.names, strict=True)
        ax.add_line(
            Line2D(*group.points.T, zorder=2.4, **_symbol(group, group.pinned, fine if group.is_fine else weight))
        )
    plate = {"boxstyle": "round,pad=0.15", "fc": COLOURS["paper"], "ec": "none", "alpha": 0.9}
    for place, name in named if size_pt >= 9 and len(named) <= _MOST_NAMES else ():
        words, font = lettered(name, 20)
        beside: dict[str, Any] = {"xytext": (5, 6), "textcoords": "offset points", "size": size_pt * 0.62 * fine**0.25}
        ax.annotate(words, place, c=COLOURS["ink"], bbox=plate, **beside, **font).set_in_layout(False)


def _orient(ax: Axes, scene: PlanView, size_pt: float) -> None:
    """Give the axes the ground's proportions, and add the scale bar and the arrow."""
    units_m = np.hypot(*np.linalg.inv(scene.per_metre).T)
    east, north = scene.per_metre * units_m
    # Some grids count to the south or the west. The plan is neither upside down nor mirrored.
    y_sense = 1 if north[1] >= 0 else -1
    x_sense = y_sense if east[0] * north[1] > east[1] * north[0] else -y_sense
    ax.set_aspect(units_m[1] / units_m[0], adjustable="datalim")
    bounds = shapely.bounds(scene.outlines)
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    span_m = max(float(((high - low) * units_m).max()), 1.0)
    # The room for the bar and the arrow counts as data, as matplotlib gives up a margin to keep the proportions.
    room = (high - low) * (0.09 if size_pt >= 9 else 0.15) + span_m / 200 / units_m
    ax.update_datalim([low - room, high + room])
    ax.margins(0)
    ax.autoscale_view()
    for axis, sense in ((ax.xaxis, x_sense), (ax.yaxis, y_sense)):
        if axis.get_inverted() != (sense < 0):
            axis.set_inverted(sense < 0)
    specks = bounds[((bounds[:, 2:] - bounds[:, :2]) * units_m).max(axis=1) < span_m * _SPECK]
    if len(specks):
        ax.scatter(specks[:, 0], specks[:, 1], s=14, c=COLOURS["primary"], linewidths=0, zorder=3)
    if span_m < _ONE_SCALE_M:
        scale_bar(ax, span_m, 1 / units_m[0], size_pt)
    north_arrow(ax, north * (x_sense, y_sense) / np.hypot(*north), size_pt)


def draw(ax: Axes, scene: PlanView | None, size_pt: float = 9) -> None:
    """The plan itself, with its scale bar and north arrow lettered at this size."""
    if scene is None:
        ax.text(0.5, 0.5, "No outline to draw", ha="center", c=COLOURS["muted"], transform=ax.transAxes)
        return
    outline = _path(rings(scene.outlines))
    ax.add_collection(PathCollection([outline], facecolors=COLOURS["land"], linewidths=0))
    for area in scene.areas:
        path, level = _path(rings(area.shapes)), 1.5 if area.on_top else 1
        ax.add_collection(PathCollection([path], facecolors=area.colour, linewidths=0, zorder=level))
    for group in scene.tables:
        # Snapped to pixels, even rows would look uneven.
        ax.add_collection(PolyCollection(list(group.corners), facecolors=group.colour, linewidths=0, snap=False))
    if scene.contours:
        _relief(ax, scene, size_pt)
    edge = PathCollection([outline], facecolors="none", edgecolors=COLOURS["ink"], linewidths=size_pt / 9, zorder=2)
    edge.set_capstyle("round")
    ax.add_collection(edge)
    _works(ax, scene, size_pt)
    _orient(ax, scene, size_pt)


def legend_handles(scene: PlanView, *, general: bool = False) -> list[Artist]:
    """The legend's entries. General ones have no counts, and so serve several plans."""
    filled: list[TableGroup | Area] = [*scene.tables, *scene.areas]
    handles: list[Artist] = [Patch(fc=each.colour, lw=0, label=each.name if general else each.label) for each in filled]
    for line in scene.lines:
        if not line.is_fine:
            label = line.pen.label if general else line.label
            handles.append(Line2D([], [], color=line.pen.colour, label=label, **_stroke(line, 1.4)))
    handles += [
        Line2D([], [], label=each.pen.label if general else each.label, **_symbol(each, each.corners))
        for each in scene.markers
    ]
    if scene.areas:
        handles.append(Patch(fc=COLOURS["land"], ec=COLOURS["road"], lw=0.3, label="Setback and land kept clear"))
    if scene.contours:
        handles.append(
            Line2D([], [], color=COLOURS["contour"], lw=0.8, label="Contours" if general else scene.contour_label)
        )
    return [*handles, Patch(fc="none", ec=COLOURS["ink"], lw=1, label="Parcel boundary")]


def _title(contents: Contents) -> str:
    parcels = contents.layer("parcels")
    name = f"Parcel {parcels['parcel'].iloc[0]}" if len(parcels) == 1 else f"{len(parcels):,} parcels"
    if not (parcels["status"] == "ok").any():
        return f"{name}: no plant"
    power, energy = headline.power(parcels["dc_kwp"].sum()), headline.energy(parcels["energy_mwh"].sum())
    return f"{name}: {' '.join(power)}, {' '.join(energy)} a year"


def plot(contents: Contents, ax: Axes | None) -> Axes:
    """Draw every parcel in the layout's own CRS, so that other layers in it can go on the same axes."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(10, 7), layout="constrained")
    scene = scene_of(contents, north_up=False)
    draw(ax, scene)
    title, font = lettered(_title(contents))
    ax.set_title(title, loc="left", **font)
    ax.text(0.99, 0.01, headline.PRELIMINARY, size=7, c=COLOURS["muted"], ha="right", transform=ax.transAxes)
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=5)
    ax.tick_params(labelsize=8)
    label, font = lettered(f"{contents.info.crs.name}, {contents.info.crs.axis_info[0].unit_name}")
    ax.set_xlabel(label, size=8, **font)
    if scene:
        ax.legend(handles=legend_handles(scene), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return ax
