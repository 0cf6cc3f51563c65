"""A CAD drawing in real coordinates."""

import textwrap
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from layoutopt.arrays import Array
from layoutopt.export import notes
from layoutopt.export.dxf_bulk import STYLE, Bulk
from layoutopt.export.dxf_plant import add_piles, add_tables
from layoutopt.export.dxf_works import add_works
from layoutopt.export.names import plain
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet
from layoutopt.report.headline import PRELIMINARY

# AutoCAD's colour numbers.
_COLOURS = {
    "BOUNDARY": 1,
    "PARCEL_LABELS": 1,
    "USABLE": 3,
    "ROADS": 8,
    "LOST_LAND": 30,
    "CONTOURS": 33,
    "TABLES": 150,
    "TABLE_LABELS": 7,
    "PILES_DRIVE": 6,
    "PILES_BEARING": 7,
    "PILE_LABELS": 7,
    "NOTES": 7,
}
_OUTLINES = {"parcels": "BOUNDARY", "usable": "USABLE", "roads": "ROADS", "lost": "LOST_LAND", "contours": "CONTOURS"}
_OUTLINES |= {"exclusions": "EXCLUSIONS", "grading": "GRADING"}
_OCCASIONAL = {"ROADS_LINK": 43, "EXCLUSIONS": 141, "GRADING": 40}
"""Layers that a drawing has only if there is something on them."""
_INSUNITS = {1.0: 6, 0.3048: 2, round(1200 / 3937, 9): 21, 0.9144: 10, 1000.0: 7}
"""By the unit's length in metres. Any other unit is left unnamed, and stated in the notes."""
_PILE_LEGEND = "Layer PILE_LABELS: point number, G ground level, T top level, E exposed length"
_NOTE_COLUMNS = 110
_POINT_AS_CIRCLE = 32
_POINT_SIZE_M = 0.3


def _new_drawing(sheet: Sheet) -> Drawing:
    drawing = new("R2010", units=_INSUNITS.get(round(sheet.axes.unit_m, 9), 0))
    drawing.header["$MEASUREMENT"] = int(sheet.axes.suffix != "ft")
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = _POINT_AS_CIRCLE, _POINT_SIZE_M / sheet.axes.unit_m
    drawing.styles.add(STYLE, font="arial.ttf")
    for name, colour in _COLOURS.items():
        drawing.layers.add(name, color=colour)
    drawing.layers.get("PILE_LABELS").off()
    return drawing


def _add_outlines(drawing: Drawing, sheet: Sheet) -> None:
    for name, layer in _OUTLINES.items():
        frame, is_area = sheet.layer(name), name != "contours"
        heights = np.zeros(len(frame)) if is_area else frame[f"height_{sheet.axes.suffix}"]
        is_link = frame["kind"].eq("link") if name == "roads" else np.zeros(len(frame), bool)
        for shape, height, own in zip(frame.geometry, heights, np.where(is_link, "ROADS_LINK", layer), strict=True):
            if own not in drawing.layers:
                drawing.layers.add(str(own), color=_OCCASIONAL[own])
            parts = shapely.get_parts(shape)
            for line in shapely.get_rings(parts) if is_area else parts:
                points = shapely.get_coordinates(line)[: -1 if is_area else None]
                polyline = drawing.modelspace().add_lwpolyline(
                    [], close=is_area, dxfattribs={"layer": str(own), "elevation": height}
                )
                polyline.lwpoints.set(np.pad(points, ((0, 0), (0, 3))))  # appending takes quadratic time


def _add_text(drawing: Drawing, layer: str, lines: list[str], top_left: Array, height: float) -> None:
    wrapped = [part for line in lines for part in textwrap.wrap(line, _NOTE_COLUMNS, subsequent_indent="    ")]
    for number, line in enumerate(wrapped):
        place = top_left[0], top_left[1] - (1.6 * number + 1) * height
        drawing.modelspace().add_text(
            plain(line), height=height, dxfattribs={"layer": layer, "style": STYLE, "insert": place}
        )


def _annotate(drawing: Drawing, package: Package, sheet: Sheet) -> None:
    """Name the parcels, put the notes under them, and open the drawing on the whole."""
    parcels = sheet.layer("parcels")
    bounds = parcels.bounds.set_index(parcels["parcel"]).dropna()
    for parcel, (left, bottom, right, top) in zip(bounds.index, bounds.to_numpy(), strict=True):
        height = max(right - left, top - bottom) / 50
        _add_text(drawing, "PARCEL_LABELS", [parcel], np.array([left, top + 1.6 * height]), height)
    corners = bounds.to_numpy().reshape(-1, 2) if len(bounds) else np.array([[0.0, 0], [100, 100]])
    low, high = corners.min(axis=0), corners.max(axis=0)
    height = (high - low).max() / 100
    lines = [notes.heading(package), PRELIMINARY, *notes.faults(package, 1), *notes.lines(package, sheet)]
    lines += [_PILE_LEGEND] * package.tables.on_terrain
    _add_text(drawing, "NOTES", lines, low - [0, 3 * height], height)
    low, high = low - [0, 30 * height], high + 4 * height
    drawing.modelspace().dxf.extmin, drawing.modelspace().dxf.extmax = (*low, 0), (*high, 0)
    drawing.set_modelspace_vport(1.1 * (high - low).max(), tuple((low + high) / 2))


def write(package: Package, folder: Path, stem: str) -> None:
    for sheet in package.site_sheets:
        drawing = _new_drawing(sheet)
        bulk = Bulk(drawing)
        _add_outlines(drawing, sheet)
        add_tables(drawing, bulk, package, sheet)
        add_piles(bulk, package, sheet)
        add_works(drawing, bulk, sheet, package.info.settings)
        _annotate(drawing, package, sheet)
        bulk.save(folder / f"{stem}{sheet.tag}.dxf")
