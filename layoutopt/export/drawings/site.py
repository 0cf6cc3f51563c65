"""A parcel's land, tables and works on a sheet, and their legend."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from layoutopt.arrays import Array
from layoutopt.export.drawings.views import Window
from layoutopt.export.paper.marks import INK, PALE, WHITE, Box, Paper, text_width_mm
from layoutopt.layoutfile import pens
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.pages import COLOURS
from layoutopt.report.scene import PlanView, height_labels, present, rings
from layoutopt.report.works import Linework, Markers

Key = tuple[str, Callable[[float, float], object]]
_STRINGS_SCALE, _NUMBERS_SCALE, _BOXES_SCALE = 2500, 1250, 5000
"""The smallest scales that show strings and name boxes, that number tables, and that show boxes."""
_TABLE = {"fill": "#dfe9f4", "colour": "#6f8fb3", "width_mm": 0.08}
_PALER = {COLOURS["usable"]: "#f3f8ec"}


def _tint(colour: str, share: float) -> str:
    return "#" + bytes(round(255 - (255 - part) * share) for part in bytes.fromhex(colour[1:])).hex()


def _box_colours(middles: Array, feeds: Array) -> Array:
    """For each string, the number of a colour that its box shares with no box beside it, as far as they last."""
    box = np.unique(feeds.astype(str), return_inverse=True)[1]
    near = KDTree(middles).query(middles, [*range(1, min(len(box), 30) + 1)])[1]
    touching: list[list[int]] = [[] for _ in range(box.max() + 1)]
    for pair in np.unique(box[:, None] * len(touching) + box[near]).tolist():
        touching[pair // len(touching)].append(pair % len(touching))
        touching[pair % len(touching)].append(pair // len(touching))
    colours, count = np.full(len(touching), -1), len(pens.STRING_COLOURS)
    for each, others in enumerate(touching):
        taken = np.bincount(colours[others] + 1, minlength=count + 1)[1:]
        colours[each] = (np.roll(taken, -each).argmin() + each) % count
    return colours[box]


def _symbol(paper: Paper, markers: Markers, points: Array, corners: Array) -> None:
    outline = np.vstack([corners, corners[:1]]) * markers.pen.size_mm
    paper.lines(list(points[:, None] + outline), fill=markers.pen.colour, width_mm=0.13)


def _pen(lines: Linework) -> dict[str, Any]:
    return {"colour": lines.pen.colour, "width_mm": lines.pen.size_mm, "is_dashed": lines.pen.form == "dash"}


class SitePlan:
    """For a layout of one parcel, and its scene with north up."""

    def __init__(self, contents: Contents, scene: PlanView) -> None:
        self.scene, self._contents = scene, contents
        self._tables = [shapely.polygons(group.corners) for group in scene.tables]
        self._is_wired = any(lines.is_fine for lines in scene.lines)
        works = [
            *(lines.shapes for lines in scene.lines if not lines.is_fine),
            *(each.footprints for each in scene.markers),
        ]
        self.built = np.concatenate([np.array([], object), *self._tables, *works])

    @functools.cached_property
    def _strings(self) -> list[Array]:
        """By colour."""
        lines = next(each.shapes for each in self.scene.lines if each.is_fine)
        middles = shapely.get_coordinates(shapely.centroid(lines))
        colours = _box_colours(middles, self._contents.layer("strings")["feeds"].to_numpy(object))
        return [lines[colours == index] for index in range(len(pens.STRING_COLOURS))]

    @functools.cached_property
    def _ways(self) -> shapely.STRtree:
        roads = (area.shapes for area in self.scene.areas if area.on_top)
        cables = (lines.shapes for lines in self.scene.lines if lines.layer == "cables")
        return shapely.STRtree(np.concatenate([self.built[:0], *roads, *cables]))

    def hides_ways(self, window: Window, lows_mm: Array, size_mm: Array) -> Array:
        """Whether a label of this size would lie on a road or a cable, with its lower left corner at each point."""
        plates = shapely.box(*window.to_ground(lows_mm).T, *window.to_ground(lows_mm + size_mm).T)
        return np.isin(range(len(plates)), self._ways.query(plates, "intersects")[0])

    def _trace(self, paper: Paper, window: Window, shapes: Array, **pen: Any) -> None:
        """What lies in the window, of areas if the pen has a fill and else of lines."""
        parts = present(shapely.get_parts(shapely.clip_by_rect(present(shapes), *window.ground.ravel())))
        points, line = shapely.get_coordinates(rings(parts) if "fill" in pen else parts, return_index=True)
        if len(points):
            paper.lines(np.split(window.to_paper(points), np.flatnonzero(np.diff(line)) + 1), **pen)

    def _shows_strings(self, window: Window) -> bool:
        return self._is_wired and window.scale <= _STRINGS_SCALE

    def _table_pen(self, window: Window, colour: str) -> dict[str, Any]:
        return _TABLE if self._shows_strings(window) else {"fill": _tint(colour, 0.7), "colour": None}

    def _lines(self, window: Window) -> list[Linework]:
        """At a small scale, only those that join up the site."""
        is_small = window.scale > _BOXES_SCALE
        lines = (each for each in self.scene.lines if not each.is_fine)
        return [
            each
            for each in lines
            if not is_small or each.layer == "fence" or (each.layer, each.kind) == ("cables", "mv")
        ]

    def _markers(self, window: Window) -> list[Markers]:
        return [each for each in self.scene.markers if not each.is_fine or window.scale <= _BOXES_SCALE]

    def _table_numbers(self, paper: Paper, window: Window) -> None:
        tables = self._contents.layer("tables").query("modules > 0")  # the others may have any shape
        corners = shapely.get_coordinates(tables.geometry.array).reshape(-1, 5, 2)
        corners = window.to_paper(self.scene.frame.to_site(corners.reshape(-1, 2))).reshape(-1, 5, 2)
        is_seen = window.holds(corners[:, :4].mean(axis=1), 4)
        for number, own in zip(tables["table_id"][is_seen].tolist(), corners[is_seen], strict=True):
            (run, rise), middle = own[2] - own[1], own[:4].mean(axis=0)
            angle = np.radians((np.degrees(np.arctan2(rise, run)) + 80) % 180 - 80)
            x, y = middle + np.array([-np.sin(angle), np.cos(angle)]) * (np.hypot(*(own[1] - own[0])) / 2 + 0.25)
            paper.text(x, y, f"T{number}", 1.5, align="center", colour=PALE, angle_deg=float(np.degrees(angle)))

    def _names(self, paper: Paper, window: Window, lettered: list[Box]) -> None:
        """Each goes to the first corner of its symbol that is free, and off the roads and cables if it can be."""
        groups = [(each, window.to_paper(each.points)) for each in self._markers(window)]
        taken = [(x - 1, y - 1, x + 1, y + 1) for _, points in groups for x, y in points[window.holds(points)].tolist()]
        taken += lettered
        for markers, points in reversed(groups):  # the weightiest choose first
            if markers.is_fine and window.scale > _STRINGS_SCALE:
                continue
            size_mm, is_bold = (1.7, False) if markers.is_fine else (2.4, True)
            for index in np.flatnonzero(window.holds(points)):
                name, off_mm = markers.names[index], np.full(2, markers.pen.size_mm / 2 + 0.4)
                if len(markers.footprints):
                    left, _, right, _ = markers.footprints[index].bounds
                    off_mm[0] = max(off_mm[0], (right - left) / 2 * window.mm_per_m + 0.4)
                size = np.array([text_width_mm(name, size_mm, is_bold) + 0.6, size_mm * 1.1])
                sides = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1], [1, 2.5], [1, -2.5]])
                lows = points[index] + sides * off_mm - (sides < 0) * size
                boxes = np.array(taken)[:, None]
                clashes = ((lows < boxes[..., 2:]) & (lows + size > boxes[..., :2])).all(axis=2).sum(axis=0)
                clashes = 2 * clashes + self.hides_ways(window, lows, size)
                x, y = lows[(clashes + 100 * ~(window.holds(lows) & window.holds(lows + size))).argmin()]
                taken.append((x, y, x + size[0], y + size[1]))
                paper.box(*taken[-1], fill=WHITE, colour=None)
                paper.text(x + size[0] / 2, y + 0.2 * size_mm, name, size_mm, align="center", is_bold=is_bold)

    def draw_land(self, paper: Paper, window: Window) -> None:
        trace, scene = functools.partial(self._trace, paper, window), self.scene
        for area in scene.areas:
            trace(area.shapes, fill=_PALER.get(area.colour, area.colour), colour=None)
        for contour in scene.contours:
            trace(contour.lines, colour=COLOURS["contour"], width_mm=0.1)

    def draw_tables(self, paper: Paper, window: Window) -> None:
        trace, scene = functools.partial(self._trace, paper, window), self.scene
        for group, tables in zip(scene.tables, self._tables, strict=True):
            trace(tables, **self._table_pen(window, group.colour))
        if self._shows_strings(window):
            for colour, lines in zip(pens.STRING_COLOURS, self._strings, strict=True):
                trace(lines, colour=colour, width_mm=min(0.5 * window.mm_per_m, 0.35))
        if window.scale <= _NUMBERS_SCALE:
            self._table_numbers(paper, window)

    def draw_works(self, paper: Paper, window: Window, lettered: list[Box]) -> None:
        """With the boundary and the names, which keep out of the boxes that are `lettered` already."""
        trace, scene = functools.partial(self._trace, paper, window), self.scene
        trace(rings(scene.outlines), width_mm=0.5)
        for each in self._lines(window):
            trace(each.shapes, **_pen(each))
        is_small = window.scale > _STRINGS_SCALE
        for markers in self._markers(window):
            points = window.to_paper(markers.points)
            weight = 0.7 if markers.is_fine and is_small else 1
            _symbol(paper, markers, points[window.holds(points)], markers.pinned * weight)
            if not markers.is_fine:
                trace(markers.footprints, fill=markers.pen.colour, colour=None if is_small else INK)
        for east, north, words in height_labels(scene):
            if window.holds(place := window.to_paper(np.array([east, north])), 5):
                paper.box(place[0] - 4.5, place[1] - 0.5, place[0] + 4.5, place[1] + 2, fill=WHITE, colour=None)
                paper.text(place[0], place[1], words, 2, align="center", colour=COLOURS["contour"])
        self._names(paper, window, lettered)

    def legend(self, paper: Paper, window: Window) -> list[Key]:
        def patch(**pen: Any) -> Callable[[float, float], None]:
            return lambda x, y: paper.box(x - 3, y - 1.1, x + 3, y + 1.1, **pen)

        def stroke(**pen: Any) -> Callable[[float, float], None]:
            return lambda x, y: paper.line((x - 3, y), (x + 3, y), **pen)

        def symbol(markers: Markers) -> Callable[[float, float], None]:
            return lambda x, y: _symbol(paper, markers, np.array([[x, y]]), markers.corners)

        scene = self.scene
        keys: list[Key] = [("Parcel boundary", stroke(width_mm=0.5))]
        if self._shows_strings(window):
            strings = stroke(colour=pens.STRING_COLOURS[0], width_mm=0.35)
            box = "inverter" if any(each.kind == "inverter" for each in scene.markers) else "box"
            keys += [("Table", patch(**_TABLE)), (f"Strings, coloured by {box}", strings)]
        else:
            keys += [(each.label, patch(**self._table_pen(window, each.colour))) for each in scene.tables]
        keys += [(each.name, patch(fill=_PALER.get(each.colour, each.colour), colour=None)) for each in scene.areas]
        if scene.contours:
            keys.append((scene.contour_label, stroke(colour=COLOURS["contour"], width_mm=0.1)))
        keys += [(each.label, stroke(**_pen(each))) for each in self._lines(window)]
        return keys + [(each.pen.label, symbol(each)) for each in self._markers(window)]
