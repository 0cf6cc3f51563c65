"""A surveyor's list of corners as delimited text, and text with a column of WKT."""

import functools
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.crs import parse_crs
from layoutopt.io.tabular import Table, parse_rows
from layoutopt.io.vector.columns import numbers_from_text
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats import wkt
from layoutopt.io.vector.formats.angle_pairs import decimal_pairs
from layoutopt.io.vector.formats.angles import BEARING, Compass, decimal_degrees, signed
from layoutopt.io.vector.formats.corner_columns import (
    AxisColumns,
    group_labels,
    guessed_axes,
    named_axes,
    untangling_labels,
)
from layoutopt.io.vector.layer import Context, Feature, Layer, Offer, counted, layer_of, stated_crs
from layoutopt.io.vector.placement import can_only_be_degrees
from layoutopt.io.vector.repair import TANGLED, crossings, parts_of
from layoutopt.io.vector.rings import nest_rings
from layoutopt.model.note import note
from layoutopt.text import read_text

_MAX_SLIPS = 5
"""With more crossings than this, the rows are scattered survey points and not a boundary."""
_POINT_COLUMNS = re.compile(r"buffer|radi[ou]|diam|crown", re.I)


def offers(path: Path, context: Context) -> list[Offer]:
    return text_offers(read_text(path, context.options.encoding), path, path.stem, path.name, context)


def text_offers(
    text: str, path: Path, title: str, name: str, context: Context, delimiter: str | None = None
) -> list[Offer]:
    """The layer `title` of a list, and then its other readings. `name` is what messages call it."""
    if wkt.holds_wkt(text):
        return [Offer(title, functools.partial(wkt.load, text, path))]
    # A survey that gives both has often rounded its degrees.
    prefer_grid = bool(context.options.crs and parse_crs(context.options.crs, "input.crs").is_projected)
    compass = Compass(text)
    table, axes = _table(text, name, compass, delimiter, prefer_grid=prefer_grid)
    readings = {"outline": _outlines, "points": _points, "line": _lines}
    default = _obstacles if context.for_obstacles else _outlines

    def load(build: Any) -> Layer:
        points = np.column_stack(
            [signed(table, axes.east, "west", compass), signed(table, axes.north, "south", compass)]
        )
        groups = group_labels(table, axes, context.options.id_field) or untangling_labels(table, axes, points)
        layer: Layer = build(table, points, groups)
        code = re.search(r"EPSG\W{0,3}(\d{4,5})\b", " ".join(" ".join(row) for row in table.title), re.I)
        layer.crs = prj_crs(path) or stated_crs(code and int(code[1]))
        layer.axes, layer.implies_degrees, layer.is_swapped = axes.sureness, axes.is_degrees, axes.north < axes.east
        if not table.header and axes.sureness == "usual" and can_only_be_degrees(layer):
            layer.axes = "unknown"  # maps on the web write the latitude first, and a GIS the longitude
        if compass.has_o:
            layer.remarks.append(note("letter-o", side="east" if compass.o_is_east else "west"))
        return layer

    return [Offer(title, functools.partial(load, default))] + [
        Offer(reading, functools.partial(load, build), False) for reading, build in readings.items()
    ]


def has_named_axes(text: str) -> bool:
    """Whether tab-separated text says that it holds shapes: by a header, by a degree's mark, or as WKT."""
    lines = text.split("\n", 200)[:200]
    return wkt.holds_wkt(text) or any(named_axes(line.split("\t")) or line.count("°") > 1 for line in lines)


def _table(
    text: str, name: str, compass: Compass, delimiter: str | None, *, prefer_grid: bool
) -> tuple[Table, AxisColumns]:
    has_bearings = bool(BEARING.search(text, 0, 65536))
    rows = decimal_pairs(parse_rows(decimal_degrees(text, compass), name, delimiter), compass, prefer_grid=prefer_grid)
    is_lat_first = compass.is_latitude_first
    for row, cells in enumerate(rows.rows[:50]):
        if axes := named_axes(cells, prefer_grid=prefer_grid):
            table = rows.under(row)
            break
    else:
        if (has_bearings and is_lat_first is None) or re.search(
            r"\b(bearing|azimuth?|rumbo)\b.*\bdist", text[:2000], re.I
        ):
            raise InputError(f"{name} lists bearings, not corners. Give each corner's coordinates, under a header.")
        table = rows.body()
        axes = guessed_axes(table)
    if is_lat_first is not None and axes.sureness != "known":
        first, second = sorted(axes[:2])
        axes = AxisColumns(*((second, first) if is_lat_first else (first, second)), "known", True)
    if not table.rows and re.search(r"\d\d", "".join(rows.rows[-1])) and not named_axes(rows.rows[-1]):
        raise rows.fault(
            len(rows.rows) - 1,
            f"'{' '.join(rows.rows[-1])[:80]}' has no two coordinates that can be read. "
            "Write them as plain numbers, or as in 39°33'04.9\"N.",
        )
    if not table.rows:
        raise InputError(f"{name} has a header but no corners. Give one corner a line.")
    _check_nothing_lost(rows, table, axes)
    return table, axes


def _check_nothing_lost(rows: Table, table: Table, axes: AxisColumns) -> None:
    """A first or last corner with a slip in it looks like a title or a remark, and must not be dropped as one."""
    for end, step in ((0, -1), (-1, 1)):
        row = rows.lines.index(table.lines[end]) + step
        beyond = rows.rows[row] if 0 <= row < len(rows.rows) else []
        if beyond == [str(len(table.rows))] or re.match(r"\W*(total|sum)", "".join(beyond), re.I):
            continue
        for column in axes[:2]:
            cell, corner = ("".join(cells[column : column + 1]).strip() for cells in (beyond, table.rows[end]))
            if re.fullmatch(r"-?\d[\d.,OolI]{2,}", cell) and cell[0] == corner[:1] and abs(len(cell) - len(corner)) < 4:
                raise rows.fault(row, f"'{' '.join(beyond)[:80]}' is not a whole corner. Correct it, or remove it.")


_Groups = tuple[str, list[str]] | None


def _grouped(points: Array, groups: _Groups) -> list[tuple[dict[str, str], Array]]:
    if groups is None:
        return [({}, points)]
    rows = defaultdict(list)
    for row, label in enumerate(groups[1]):
        rows[label].append(row)
    is_id = groups[0].casefold() in ("parcel", "id", "name")
    return [({groups[0]: label} | ({} if is_id else {"id": label}), points[i]) for label, i in rows.items()]


def _rings(points: Array) -> list[Array]:
    """Several rings if the list comes back to its start, and so does each stretch after that."""
    rings, start, corners = [], 0, points.tolist()
    for i, corner in enumerate(corners):
        if i >= start + 3 and corner == corners[start]:
            rings.append(points[start : i + 1])
            start = i + 1
    return rings if rings and (points[start:] == points[start - 1]).all() else [points]


def _outlines(table: Table, points: Array, groups: _Groups) -> Layer:
    features = []
    for values, corners in _grouped(points, groups):
        if len(corners) < 3:
            problem = f"Not an area: it has {counted(len(corners), 'corner')}. List three or more, in order round it."
            features.append(Feature(shapely.MultiPoint(corners), values, (), problem))
            continue
        rings = [shapely.Polygon(ring) for ring in _rings(corners)]
        notes = [] if shapely.is_valid(rings).all() else [note("corners-cross")]
        if notes and sum(map(crossings, rings)) > _MAX_SLIPS:
            features.append(Feature(shapely.MultiPoint(corners), values, (), TANGLED))
            continue
        shape = nest_rings(rings)
        features += [Feature(part, values, notes) for part in ([shape] if groups else parts_of(shape, 2))]
    return layer_of(features)


def _lines(table: Table, points: Array, groups: _Groups) -> Layer:
    found = _grouped(points, groups)
    return layer_of([Feature(shapely.LineString(p) if len(p) > 1 else shapely.Point(p[0]), v) for v, p in found])


def _points(table: Table, points: Array, groups: _Groups) -> Layer:
    values = [dict(zip(table.header, map(str.strip, row), strict=False)) for row in table.rows]
    layer = layer_of([Feature(*pair) for pair in zip(shapely.points(points), values, strict=True)])
    layer.attributes = numbers_from_text(layer.attributes)
    return layer


def _obstacles(table: Table, points: Array, groups: _Groups) -> Layer:
    """A list of trees and an area's corners look alike, so the reading is always reported."""
    layer = _outlines(table, points, groups)
    is_closed = len(points) > 3 and (points[0] == points[-1]).all()
    if layer.problems or (not (is_closed or groups) and (layer.notes or _POINT_COLUMNS.search(" ".join(table.header)))):
        layer = _points(table, points, groups)
        layer.remarks.append(note("rows-as-points"))
    else:
        layer.remarks.append(note("rows-as-area"))
    return layer
