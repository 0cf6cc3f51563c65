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
from layoutopt.io.vector.layer import Layer, object_array
from layoutopt.io.vector.placement import can_only_be_degrees, in_degree_range, place, unwrap
from layoutopt.io.vector.repair import MAX_CROSSINGS, TANGLED, crossings, mend, parts_of
from layoutopt.io.vector.sources import read_layers, source_name
from layoutopt.model.note import Note, note
from layoutopt.settings.input import InputSettings

_CRS_SETTING = "its own crs setting (in --exclude, FILE,crs=EPSG:…)"


def read_obstacles(
    source: Any, *, layer: str | None, crs: str | None, parcel_options: InputSettings, name: str | None = None
) -> tuple[gpd.GeoDataFrame, list[Note]]:
    """The valid 2-D shapes of one layer, or of all, with their columns; and notes.

    No row mixes areas, lines and points.
    A file that names no CRS is in `crs`, or else is placed as `parcel_options` places the parcels.
    """
    name = name or source_name(source)
    if crs:
        parse_crs(crs, f"The crs of {name}")
    own = InputSettings(crs=crs, encoding=parcel_options.encoding, trust_crs=parcel_options.trust_crs)
    frames, notes = [], []
    for found in read_layers(source, layer, own, for_obstacles=True, name=name).values():
        if not found.problems and not shapely.get_num_coordinates(found.shapes).any():
            continue
        placed, is_stated = place_like_parcels(found, own, parcel_options, name)
        _check(found, placed, name, is_stated=is_stated, trust=own.trust_crs)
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
        raise InputError(f"{name}, shape {row + 1}. {problem}")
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
        ("closed-lines-kept", shapely.is_closed(geometry).sum()),
        ("hidden-excluded", len(layer.hidden)),
    ):
        if count:
            layer.remark(code, count=count)
    order = np.argsort(rows, kind="stable")
    return gpd.GeoDataFrame(plain_columns(layer.attributes.iloc[rows[order]]), geometry=geometry[order], crs=crs)
