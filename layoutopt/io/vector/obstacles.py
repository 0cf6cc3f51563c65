"""Reading areas, lines and points to keep clear of."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.errors import InputError
from layoutopt.geo.crs import parse_crs
from layoutopt.io.vector.checks import check_place
from layoutopt.io.vector.columns import plain_columns
from layoutopt.io.vector.layer import Layer, counted, object_array, only
from layoutopt.io.vector.placement import can_only_be_degrees, in_degree_range, place, unwrap, x_period
from layoutopt.io.vector.repair import MAX_CROSSINGS, TANGLED, crossings, mend, parts_of
from layoutopt.io.vector.rings import enclosed, joined
from layoutopt.io.vector.sources import read_layers, source_name
from layoutopt.io.vector.vicinity import FEW_SHAPES, Vicinity, near_rows
from layoutopt.model.note import Note, note
from layoutopt.settings.input import InputSettings

ENCLOSED = "layoutopt_enclosed"
_SNAP_SHARE = 1e-4
_CRS_SETTING = "its own crs setting (in --exclude, FILE,crs=EPSG:…)"


def read_obstacles(
    source: Any,
    *,
    layer: str | None,
    crs: str | None,
    parcel_options: InputSettings,
    name: str | None = None,
    closed_lines: str = "auto",
    vicinity: Vicinity | None = None,
) -> tuple[gpd.GeoDataFrame, list[Note]]:
    """The valid 2-D shapes of one layer, or of all, with their columns; and notes.

    No row mixes areas, lines and points.
    A file that names no CRS is in `crs`, or else is placed as `parcel_options` places the parcels.
    Of a large layer, only what is in `vicinity` is checked and returned.
    An area that was made of a drawing's loose lines is true in the column `ENCLOSED`, and the lines are kept too.
    """
    name = name or source_name(source)
    if crs:
        parse_crs(crs, f"The crs of {name}")
    own = InputSettings(crs=crs, encoding=parcel_options.encoding, trust_crs=parcel_options.trust_crs)
    frames, notes = [], []
    vicinity = None if closed_lines == "areas" else vicinity  # a ring's far lines are needed to close it
    for found in read_layers(source, layer, own, for_obstacles=True, name=name, vicinity=vicinity).values():
        if not found.problems and not shapely.get_num_coordinates(found.shapes).any():
            continue
        placed, is_stated = place_like_parcels(found, own, parcel_options, name)
        if vicinity and len(found.shapes) > FEW_SHAPES and not found.is_cad:
            rows = near_rows(found.shapes, vicinity.boxes(placed, x_period(placed), found.attributes))
            found = found.where(sorted({*rows.tolist(), *found.problems}))
        _check(found, placed, name, is_stated=is_stated, trust=own.trust_crs)
        found = _with_areas(found, closed_lines)
        frames.append(_frame(found, placed))
        notes += found.remarks
    if not frames:
        return gpd.GeoDataFrame(geometry=[], crs="EPSG:4326"), [note("no-shapes", file=name)]
    return _joined(frames), list(dict.fromkeys(notes))


def place_like_parcels(
    layer: Layer, own: InputSettings, parcel_options: InputSettings, name: str
) -> tuple[pyproj.CRS, bool]:
    """Place a layer by its file or by its `own` settings, and failing those as the parcels are placed."""
    inherits = not own.crs and _shares_placement(layer, parcel_options)
    return place(layer, _inherited(layer, parcel_options) if inherits else own, name, _CRS_SETTING)


def _shares_placement(layer: Layer, options: InputSettings) -> bool:
    if layer.crs:
        return False
    if can_only_be_degrees(layer):
        # A lone point of a local grid has small numbers too.
        is_local = options.known_point and not layer.implies_degrees and not shapely.length(layer.shapes).any()
        is_geographic = not options.crs or parse_crs(options.crs, "input.crs").is_geographic
        return bool(is_local or (is_geographic and not options.known_point and not layer.implies_degrees))
    return bool(options.known_point) or not (layer.implies_degrees and in_degree_range(layer))


def _inherited(layer: Layer, options: InputSettings) -> InputSettings:
    """The parcels' placement. Their order of axes is that of one file, and does not bind a format that has its own."""
    if options.crs and not options.known_point:
        layer.remark("crs-inherited")
    if options.unit and layer.unit not in (None, options.unit):
        layer.remark("file-unit-replaced", given=options.unit, unit=layer.unit)
    return options.model_copy(update={"axis_order": None}) if layer.axes == "known" else options


def _joined(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """One frame in the first one's CRS, with one spelling for each column."""
    spelling: dict[str, str] = {}
    alike = []
    for frame in frames:
        moved = frame.to_crs(frames[0].crs)
        if frame.crs != moved.crs:
            shapes = np.array(moved.geometry.array, object)
            unwrap(shapes, moved.crs)
            broken = ~shapely.is_valid(shapes) & (shapely.area(shapes) > 0)  # rounding can make two close sides cross
            shapes[broken] = object_array(map(mend, shapes[broken]))
            moved["geometry"] = gpd.GeoSeries(shapes, moved.index, moved.crs)
        alike.append(moved.rename(columns=lambda name: spelling.setdefault(name.casefold(), name)))
    return pd.concat(alike, ignore_index=True)


def _check(layer: Layer, crs: pyproj.CRS, name: str, *, is_stated: bool, trust: bool) -> None:
    """An obstacle that is lost would be built on, so one that cannot be read stops the run."""
    for row in np.flatnonzero(~shapely.is_valid(layer.shapes)).tolist():
        if crossings(layer.shapes[row]) > MAX_CROSSINGS:
            layer.problems[row] = TANGLED
    if layer.problems:
        row, problem = next(iter(layer.problems.items()))
        number = layer.attributes.index[row]
        raise InputError(f"{name}, {f'feature {number}' if layer.is_partial else f'shape {number + 1}'}. {problem}")
    layer.notes.clear()
    check_place(layer, crs, is_stated=is_stated, trust=trust, crs_setting=_CRS_SETTING)
    if layer.problems:
        problem = next(iter(layer.problems.values()))
        if len(layer.problems) >= np.count_nonzero(shapely.get_num_coordinates(layer.shapes)) / 2:
            if layer.crs or layer.implies_degrees:  # input.axis_order does not reach a file that places itself
                problem = re.sub(r"Set input.axis_order = \w+", "Swap them in the file", problem)
            raise InputError(f"{name} cannot be placed. {problem}")
        layer.remark("places-unlikely", count=len(layer.problems))
    elif layer.notes:
        layer.remarks.append(next(iter(layer.notes.values()))[0])


def _with_areas(layer: Layer, closed_lines: str) -> Layer:
    """The layer with what its lines enclose, where that is meant. Each area has the values of one of its lines."""
    if closed_lines == "lines":
        if layer.is_cad:
            layer.shapes = np.where(shapely.area(layer.shapes) > 0, shapely.boundary(layer.shapes), layer.shapes)
        return layer
    lines = parts_of(layer.shapes, 1)
    if not len(lines):
        return layer
    if closed_lines == "auto" and not layer.is_cad:
        if count := len(enclosed(lines)[0]):
            layer.remark("closed-lines-kept", count=count)
        return layer
    found = object_array(each for each, _ in joined(lines, _SNAP_SHARE * float(np.median(shapely.length(lines))))[0])
    found = found[shapely.area(shapely.convex_hull(found)) > 0]
    if not len(found):
        return layer
    sides = shapely.line_interpolate_point(shapely.get_exterior_ring(found), 0.382, normalized=True)
    owners = shapely.STRtree(only(layer.shapes, shapely.get_dimensions(layer.shapes) > 0)).nearest(sides)
    count, whole = len(layer.shapes), layer.where([*range(len(layer.shapes)), *owners.tolist()])
    whole.shapes[count:] = found
    if closed_lines == "auto":
        whole.attributes = whole.attributes.assign(**{ENCLOSED: np.arange(len(whole.shapes)) >= count})
        whole.remark("lines-enclose", areas=counted(len(found), "area"))
    return whole


def _frame(layer: Layer, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    shapes = layer.shapes
    is_blank = shapely.get_num_coordinates(shapes) == 0
    is_invalid = ~is_blank & ~shapely.is_valid(shapes)
    for row in np.flatnonzero(is_invalid):
        # An area that collapses to a line is still something to keep clear of.
        area = mend(shapes[row])
        rest = shapely.make_valid(shapes[row])
        is_mixed = shapes[row].geom_type == "GeometryCollection"
        others = [*parts_of(rest, 1), *parts_of(rest, 0)] if is_mixed or area.is_empty else []
        shapes[row] = shapely.GeometryCollection([area, *others]) if others else area
    is_mixed = ~is_blank & (shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)
    plain = np.flatnonzero(~is_blank & ~is_mixed)
    pieces = [
        (row, part) for row in np.flatnonzero(is_mixed) for size in (2, 1, 0) for part in parts_of(shapes[row], size)
    ]
    rows = np.concatenate([plain, np.array([row for row, _ in pieces], int)])
    geometry = np.concatenate([shapes[plain], object_array(part for _, part in pieces)])
    for code, count in (
        ("shapes-blank", is_blank.sum()),
        ("shapes-repaired", is_invalid.sum()),
        ("hidden-excluded", len(layer.hidden)),
    ):
        if count:
            layer.remark(code, count=count)
    order = np.argsort(rows, kind="stable")
    return gpd.GeoDataFrame(plain_columns(layer.attributes.iloc[rows[order]]), geometry=geometry[order], crs=crs)
