"""What a plan shows, in what colours and under what names: the same for the picture and for the report."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import LayoutError
from layoutopt.geo.crs import WGS84
from layoutopt.geo.frame import Frame, transformer
from layoutopt.layoutfile import pens
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.pages import COLOURS
from layoutopt.report.works import Linework, Markers, linework, markers

_KIND_COLOURS = (COLOURS["primary"], "#3f8fd0", "#1f9a94", "#7a62b0", "#6b7c8f", "#87b9e0")
_LOST_COLOURS = {"slope along the row": "#e5a08e", "slope across the row": "#d9b3d6", "pile length": "#9fd3cf"}
_HEIGHT_LABELS = 8
_SURROUNDINGS = 0.02


class Area(NamedTuple):
    name: str
    """What its colour means on any plan. The label adds what is this plan's own."""
    label: str
    colour: str
    shapes: Array
    on_top: bool = False
    """Drawn after the tables, which are widened where the rows are too fine to tell apart."""


class TableGroup(NamedTuple):
    name: str
    label: str
    colour: str
    corners: Array
    """Of shape (n, 4, 2)."""


class Contour(NamedTuple):
    height_m: float
    lines: Array


@dataclass(frozen=True)
class PlanView:
    outlines: Array
    areas: list[Area]
    """From the bottom up."""
    tables: list[TableGroup]
    contours: list[Contour]
    pitch_m: float
    per_metre: Array
    """Its two rows are a metre of ground to the east and to true north, in the scene's coordinates."""
    lines: list[Linework]
    markers: list[Markers]
    frame: Frame
    """Between the layout's CRS and ground metres with north up."""

    @property
    def contour_label(self) -> str:
        steps_m = np.diff(sorted({contour.height_m for contour in self.contours}))
        return f"Contours, every {steps_m.min():.3g} m" if len(steps_m) else "Contour"


def present(shapes: Array) -> Array:
    return shapes[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]


def rings(shapes: Array) -> Array:
    """Every ring, with holes running the other way round, which is how a filled path tells them."""
    return shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))


def _frame(crs: pyproj.CRS, outlines: Array) -> Frame | None:
    """The site frame of the parcel in the middle, unless it has no place on the globe."""
    if not len(outlines):
        return None
    corners = shapely.bounds(outlines)[:, :2]
    middle = np.hypot(*(corners - (corners.min(axis=0) + corners.max(axis=0)) / 2).T).argmin()
    lon, lat = transformer(crs, WGS84).transform(*shapely.get_coordinates(outlines[middle])[0])
    try:
        return Frame(crs, outlines[middle], lon, lat) if math.isfinite(lon) and abs(lat) <= 90 else None
    except (LayoutError, IndexError):  # a failed parcel's outline may have no area
        return None


def _tables(contents: Contents, shapes: Array) -> list[TableGroup]:
    tables = contents.layer("tables")
    if tables.empty:
        return []
    # By index, as a table that was edited in a GIS may have more than four corners.
    firsts = np.cumsum(counts := shapely.get_num_coordinates(shapes)) - counts
    whole = counts >= 4
    tables, corners = tables[whole], shapely.get_coordinates(shapes)[firsts[whole, None] + np.arange(4)]
    kinds = tables.groupby("kind")["modules"].max().sort_values(ascending=False, kind="stable").index
    shaded = tables["shaded"].eq(True).to_numpy(bool) if "shaded" in tables else np.zeros(len(tables), bool)
    groups = []
    for index, kind in enumerate(kinds):
        own = (tables["kind"] == kind).to_numpy()
        colour = _KIND_COLOURS[index % len(_KIND_COLOURS)]
        name = "Shorter tables" if index else "Tables"
        groups.append(TableGroup(name, f"{own.sum():,} × table {kind}", colour, corners[own & ~shaded]))
    if shaded.any():
        label = f"{shaded.sum():,} of them shaded in midwinter"
        groups.append(TableGroup("Shaded in midwinter", label, COLOURS["accent"], corners[shaded]))
    return groups


def _near(shapes: Array, outlines: Array) -> Array:
    """The parts about the parcels: a river or a power line may run on far beyond the plan."""
    shapes = present(shapes)
    if not len(shapes):
        return shapes
    left, bottom, right, top = shapely.total_bounds(outlines)
    room = _SURROUNDINGS * max(right - left, top - bottom)
    parts = shapely.get_parts(shapely.clip_by_rect(shapes, left - room, bottom - room, right + room, top + room))
    return parts[shapely.get_dimensions(parts) == 2]


def scene_of(contents: Contents, *, north_up: bool) -> PlanView | None:
    """A layout's plan in its own CRS, or one parcel's in ground metres with north up. None if it has no outline."""
    frame = _frame(contents.info.crs, present(contents.layer("parcels").geometry.to_numpy()))
    if frame is None:
        return None

    def shapes(name: str) -> Array:
        found = contents.layer(name).geometry.to_numpy()
        return shapely.transform(found, frame.to_site) if north_up and len(found) else found

    outlines, roads = present(shapes("parcels")), shapes("roads")
    lost, lost_shapes = contents.layer("lost"), shapes("lost")
    areas = [
        Area("Usable land", "Usable land", COLOURS["usable"], shapes("usable")),
        Area("Exclusions", "Exclusions", pens.EXCLUSION, _near(shapes("exclusions"), outlines)),
    ]
    for cause, area_ha in lost.groupby("cause")["area_ha"].sum().items():
        colour, own = _LOST_COLOURS.get(cause, "#c7c7c7"), (lost["cause"] == cause).to_numpy()
        areas.append(Area(f"Lost to {cause}", f"Lost to {cause}, {area_ha:,.2f} ha", colour, lost_shapes[own]))
    is_link = contents.layer("roads")["kind"].eq("link").to_numpy(bool)
    areas += [
        Area("Graded land", "Graded land", pens.GRADING, shapes("grading")),
        Area("Roads", "Roads", COLOURS["road"], roads[~is_link], on_top=True),
        Area("Link roads", "Link roads", pens.LINK_ROAD, roads[is_link], on_top=True),
    ]
    contours = zip(contents.layer("contours")["height_m"], shapes("contours"), strict=True)
    origin, *steps = frame.from_site(np.array([[0.0, 0], [1, 0], [0, 1]]))
    return PlanView(
        outlines,
        [area for area in areas if len(present(area.shapes))],
        _tables(contents, shapes("tables")),
        [Contour(height_m, shapely.get_parts(lines)) for height_m, lines in contours],
        float(contents.layer("parcels")["pitch_m"].fillna(0).max()),
        np.eye(2) if north_up else np.array(steps) - origin,
        linework(contents, shapes),
        markers(contents, shapes),
        frame,
    )


def height_labels(scene: PlanView) -> list[tuple[float, float, str]]:
    """Where to write the heights of a few contours: on the longest line of each, and apart from each other."""
    left, bottom, right, top = shapely.total_bounds(scene.outlines)
    room, labels = max(right - left, top - bottom) / 12, list[tuple[float, float, str]]()
    for height_m, lines in scene.contours[:: max(len(scene.contours) // _HEIGHT_LABELS, 1)]:
        longest = max(lines, key=shapely.length, default=None)
        if longest is not None and longest.length > room:
            spot = longest.interpolate(0.5, normalized=True)
            if all(math.hypot(spot.x - x, spot.y - y) > room for x, y, _ in labels):
                labels.append((spot.x, spot.y, f"{height_m:g} m"))
    return labels
