"""Drawing sheets to a standard scale: an overview of each plant, and detail sheets of a large one."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.export import notes
from layoutopt.export.drawings.bearings import coordinate_grid, draw_north_arrow, draw_scale_bar
from layoutopt.export.drawings.facts import layout_facts
from layoutopt.export.drawings.site import Key, SitePlan
from layoutopt.export.drawings.views import Window, details, overview
from layoutopt.export.package import MOST_FEATURED, Package
from layoutopt.export.paper.border import SideColumn, TitleBlock
from layoutopt.export.paper.marks import PALE, SIZES_MM, WHITE, Box, Paper, text_width_mm
from layoutopt.export.paper.pdf import write_pdf
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.electrical import wiring_facts
from layoutopt.report.notes import sentence, without_folders
from layoutopt.report.scene import PlanView, present, rings, scene_of

_KEY_MM = 48
_SHARED_MM = 30  # the shortest match line that is labelled
_SLIDES_MM = (0, 6, 12, 18, 24)  # along its match line, for a label to clear the roads and cables
_MATCH: dict[str, Any] = {"colour": "#0a7d8c", "width_mm": 0.3, "is_dashed": True}
_ON_THE_OVERVIEW = ("Strings", "Combiner boxes", "Inverters", "Stations", "Substation")


class _SheetSet:
    """The sheets of one parcel. The first is the overview."""

    def __init__(self, package: Package, contents: Contents, parcel: str, scene: PlanView) -> None:
        self._package, self._contents, self._parcel, self._plan = package, contents, parcel, SitePlan(contents, scene)
        self._sheet = next(sheet for sheet in package.site_sheets if parcel in sheet.parcels)
        self._size, self._whole = overview(np.concatenate([scene.outlines, self._plan.built]))
        is_in_full = package.is_named("pdf") or len(package.plants) == 1
        self._details = details(self._plan.built, self._whole) if is_in_full else []

    def _coordinates(self, points_m: Array) -> Array:
        in_layout = self._plan.scene.frame.from_site(points_m)
        return self._sheet.axes.easting_northing(self._package.routes[self._parcel].move(in_layout, self._sheet.crs))

    def _match_lines(self, paper: Paper, window: Window) -> list[Box]:
        """On the overview, where each detail sheet lies. On one of those, which sheets adjoin it. Gives the labels."""
        plates: list[Box] = []

        def label(words: str, middle: Array, is_upright: bool) -> None:
            half_mm = text_width_mm(words, 2.4, True) / 2 + 0.6
            across, up = half = np.array([1.8, half_mm] if is_upright else [half_mm, 1.8])
            places = middle + np.outer(_SLIDES_MM, [0, 1] if is_upright else [1, 0])
            x, y = places[self._plan.hides_ways(window, places - half, 2 * half).argmin()]
            plates.append((x - across, y - up, x + across, y + up))
            paper.box(*plates[-1], fill=WHITE, colour=None)
            style = {"align": "center", "is_bold": True, "colour": _MATCH["colour"], "angle_deg": 90 * is_upright}
            paper.text(x + 0.8 * is_upright, y - 0.8 * (not is_upright), words, 2.4, **style)

        for number, other in enumerate(self._details, 2):
            low, high = np.clip(window.to_paper(other.matched), window.box[:2], window.box[2:])
            if window is self._whole or other is window:
                paper.box(*low, *high, **_MATCH)
            if window is self._whole:
                label(f"Sheet {number}", np.array([low[0] + 7.5, high[1] - 2.4]), False)
            elif other is not window and (high > low).all() and (high - low).max() > _SHARED_MM:
                label(f"See sheet {number}", (low + high) / 2, bool((high - low).argmax()))
        return plates

    def _key_plan(self, column: SideColumn, window: Window) -> None:
        column.heading("Key plan")
        cells = np.array([each.matched for each in self._details])
        lines = [shapely.get_coordinates(ring) for ring in rings(self._plan.scene.outlines)]
        points = np.vstack([*lines, *cells])
        low, high = points.min(axis=0), points.max(axis=0)
        per_m = (np.array([column.width_mm, _KEY_MM]) / (high - low)).min()
        origin = np.array([column.left + column.width_mm / 2, column.y - 1 - _KEY_MM / 2]) - (low + high) / 2 * per_m
        for number, (other, cell) in enumerate(zip(self._details, origin + cells * per_m, strict=True), 2):
            column.paper.box(
                *cell.ravel(), colour=_MATCH["colour"], width_mm=0.13, fill="#bfe3e8" if other is window else None
            )
            x, y = cell.mean(axis=0)
            column.paper.text(x, y - 0.7, str(number), 2, align="center", is_bold=other is window)
        column.paper.lines([origin + line * per_m for line in lines])
        column.y -= _KEY_MM + 1

    def _notes(self, column: SideColumn, window: Window) -> None:
        """Those that are marked on this sheet, by their number; on the overview also all warnings and errors."""
        frame, scene = self._contents.layer("notes"), self._plan.scene
        is_placed = ~(frame.geometry.isna() | frame.geometry.is_empty).to_numpy()
        is_shown = (frame["severity"] != "info").to_numpy() & (window is self._whole)
        if is_placed.any():
            places_m = scene.frame.to_site(shapely.get_coordinates(present(frame.geometry.to_numpy())))
            is_shown[is_placed] |= window.holds(window.to_paper(places_m))
        shown = frame.assign(label=np.where(is_placed, is_placed.cumsum().astype(str), "•"))[is_shown]
        shown = shown.sort_values("severity", key=lambda each: each != "error", kind="stable")
        texts = without_folders(shown["text"].tolist(), self._contents.info.settings)
        if texts:
            column.heading("Notes")
        for done, (label, text) in enumerate(zip(shown["label"], texts, strict=True)):
            if column.room_mm < 13 or not column.entry(label, sentence(text), 6, 3):
                column.entry("", f"{len(texts) - done:,} more are in the layout's notes layer.", 6)
                break

    def _column(self, column: SideColumn, window: Window) -> None:
        paper, contents = column.paper, self._contents
        draw_north_arrow(paper, column.left + column.width_mm - 6, column.y - 17)
        draw_scale_bar(paper, column.left + 2, column.y - 10, window)
        paper.text(
            column.left,
            column.y - 15.5,
            f"1:{window.scale:,} at full size on {self._size}, in ground metres",
            2.1,
            colour=PALE,
        )
        column.y -= 18
        column.entry("Grid", f"{notes.crs_name(self._sheet.crs)}; unit: {self._sheet.axes.unit}", 10)
        column.entry("North", "The arrow points to true north.", 10)
        column.heading("Legend")
        match: list[Key] = [("Match line", lambda x, y: paper.line((x - 3, y), (x + 3, y), **_MATCH))]
        column.legend(self._plan.legend(paper, window) + match * bool(self._details), 3.8)
        if window is self._whole:
            column.heading("Plant")
            wiring = wiring_facts(contents) if len(contents.layer("equipment")) else []
            column.facts(
                [*layout_facts(contents, self._parcel), *(each for each in wiring if each[0] in _ON_THE_OVERVIEW)]
            )
        else:
            self._key_plan(column, window)
        self._notes(column, window)

    def __iter__(self) -> Iterator[Paper]:
        axes, windows = self._sheet.axes, [self._whole, *self._details]
        for number, window in enumerate(windows, 1):
            paper = Paper(SIZES_MM[self._size])
            title = "General layout" if window is self._whole else "Layout in detail"
            self._plan.draw_land(paper, window)
            coordinate_grid(paper, window, self._coordinates, "EW"[axes.counts_west] + "NS"[axes.counts_south])
            self._plan.draw_tables(paper, window)
            self._plan.draw_works(paper, window, self._match_lines(paper, window))
            paper.box(*window.box)
            place = f"{number} of {len(windows)}"
            block = TitleBlock(self._package.info.name, self._parcel, title, f"1:{window.scale:,}", place)
            self._column(SideColumn(paper, block), window)
            yield paper


def sheets(package: Package) -> Iterator[Paper]:
    """Of the plants. Where there is none, the bare parcels are drawn, with the notes that say why."""
    parcels = package.featured("pdf") or list(package.routes)[:MOST_FEATURED]
    for parcel, contents in package.each_alone(parcels):
        if scene := scene_of(contents, north_up=True):
            yield from _SheetSet(package, contents, parcel, scene)


def _blank(package: Package) -> Paper:
    paper = Paper(SIZES_MM["A3"])
    column = SideColumn(paper, TitleBlock(package.info.name, ", ".join(package.names), "General layout", "–", "1 of 1"))
    column.entry("", "There is no outline to draw. Each parcel's message says why.")
    return paper


def write(package: Package, folder: Path, stem: str) -> None:
    """Write `{stem}.pdf`."""
    papers = sheets(package)
    first = next(papers, None) or _blank(package)
    write_pdf(itertools.chain([first], papers), folder / f"{stem}.pdf", notes.heading(package))
