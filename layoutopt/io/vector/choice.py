"""Which of a file's layers has the parcels."""

import contextlib
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, LayoutError
from layoutopt.io.vector.checks import check_area, check_extent, check_place
from layoutopt.io.vector.layer import Layer, counted, listed
from layoutopt.io.vector.outlines import close_lines, contents, is_area
from layoutopt.io.vector.placement import place
from layoutopt.io.vector.repair import parts_of
from layoutopt.io.vector.rings import BRIDGE_SHARE
from layoutopt.io.vector.sources import read_layers
from layoutopt.settings.input import InputSettings

_ROUND_SHARE = 0.4
"""A line goes round something if its ends are within this share of its length: three sides of a square do."""
_MOST_LINES = 20_000
_MOST_NAMES = 60


def parcel_layer(source: Any, options: InputSettings, name: str) -> Layer:
    """The layer that is named, or else the one with polygons or closed lines that can be parcels."""
    layers = read_layers(source, options.layer, options)
    found = _with_areas(layers) or {key: layer for key, layer in layers.items() if layer.problems}
    if not found:
        raise _no_polygons(layers, source, options, name)
    strays = {key: cause for key, layer in found.items() if len(found) > 1 and (cause := _stray(layer, options, name))}
    if len(found) - len(strays) != 1:
        raise InputError(f"{name} has several layers with polygons: {_counts(found)}. Choose one with --layer.")
    ((chosen, layer),) = (item for item in found.items() if item[0] not in strays)
    for key, cause in strays.items():
        layer.remark("layer-stray", layer=listed([key]), cause=cause)
    if unread := [key for key, other in layers.items() if key not in found and len(other.shapes)]:
        layer.remark("layers-unread", layers=unread, names=listed(unread))
    for key, other in layers.items():
        if key not in strays and other.crs == layer.crs and (line := _line_round(other, layer)) is not None:
            layer.remark("line-round-parcels", layer=listed([key or chosen]), where=_ends(line))
    return layer


def _with_areas(layers: dict[str, Layer]) -> dict[str, Layer]:
    found = {key: layer for key, layer in layers.items() if is_area(layer).any()}
    for layer in (found or layers).values():
        close_lines(layer)
    return found or {key: layer for key, layer in layers.items() if is_area(layer).any()}


def _counts(layers: dict[str, Layer]) -> str:
    names = [f"{key} ({counted(int(is_area(layer).sum()), 'polygon')})" for key, layer in layers.items()]
    return listed(names, _MOST_NAMES)


def _stray(layer: Layer, options: InputSettings, name: str) -> str | None:
    """Why none of a layer's polygons can be a parcel, as with a data set's extent or a sheet's frame."""
    trial = layer.where(np.flatnonzero(is_area(layer)).tolist())
    try:
        crs, is_stated = place(trial, options, name)
        check_extent(trial, crs)
        check_area(trial, crs)
        check_place(trial, crs, is_stated=is_stated, trust=options.trust_crs)
    except LayoutError:  # this will be said if the layer is chosen
        return None
    if not trial.problems or len(trial.problems) < len(trial.shapes):
        return None
    cause = next(iter(trial.problems.values())).partition(". ")[0]
    return cause[0].lower() + cause[1:]


def _no_polygons(layers: dict[str, Layer], source: Any, options: InputSettings, name: str) -> InputError:
    shapes = np.concatenate([layer.shapes for layer in layers.values()] or [np.empty(0, object)])
    held, lines = contents(shapes), _nearly_closed(shapes)
    remarks = dict.fromkeys(remark.text for layer in layers.values() for remark in layer.remarks)
    cure = "Draw the boundary as a polygon or a closed line, or choose another file or layer."
    if len(lines):
        cure = (
            f"The longest line {_ends(lines[shapely.length(lines).argmax()])}, and only a gap of up to "
            f"{BRIDGE_SHARE:.0%} of its length is closed. {cure}"
        )
    subject = name
    if options.layer is not None and all(layers):
        subject = f"Layer '{next(iter(layers))}' of {name}"
        with contextlib.suppress(InputError):
            if others := _with_areas(read_layers(source, None, options)):
                cure = f"These have polygons: {_counts(others)}. Give one to --layer."
    return InputError(
        f"{subject} has no polygons"
        + (f", only {held}" if held else "")
        + (f" ({', '.join(remarks)})" if remarks else "")
        + f". {cure}"
    )


def _nearly_closed(shapes: Array) -> Array:
    """The lines that, once joined end to end, go most of the way round something."""
    lines = parts_of(shapes[shapely.get_dimensions(shapes) == 1], 1)
    if not 0 < len(lines) <= _MOST_LINES:
        return lines[:0]
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return lines[(gaps <= _ROUND_SHARE * shapely.length(lines)) & (shapely.get_num_points(lines) > 3)]


def _line_round(lines: Layer, parcels: Layer) -> Any:
    """A line with most of the polygons well inside it. It may be the true boundary, and they a pond."""
    found = _nearly_closed(lines.shapes)
    if not len(found) or not (has_area := is_area(parcels)).any():
        return None
    polygons = parcels.shapes[has_area]
    found = found[shapely.area(shapely.convex_hull(found)) > 1.5 * shapely.area(polygons).sum()]
    middles = shapely.get_coordinates(shapely.centroid(shapely.envelope(polygons)))
    inside = (line for line in found if shapely.contains_xy(shapely.Polygon(line.coords), middles).mean() > 0.5)
    return next(inside, None)


def _ends(line: Any) -> str:
    start, end = (f"{x:.10g} {y:.10g}" for x, y in shapely.get_coordinates(line)[[0, -1]])
    return "is closed" if line.is_closed else f"is open between {start} and {end}"
