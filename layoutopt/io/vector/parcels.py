"""Reading parcels."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.vector.checks import check_area, check_extent, check_place
from layoutopt.io.vector.columns import plain_columns, raw_ids, unique_ids
from layoutopt.io.vector.files import source_files
from layoutopt.io.vector.layer import Layer, counted, listed
from layoutopt.io.vector.outlines import choose_layer, make_outlines, parcel_rows
from layoutopt.io.vector.overlaps import containers, repeats
from layoutopt.io.vector.placement import place
from layoutopt.io.vector.sources import read_layers, source_name
from layoutopt.io.vector.whereabouts import to_lonlat
from layoutopt.settings.input import InputSettings

__all__ = ["Parcels", "read_parcels", "source_files"]
_EXACT_UP_TO = 2000
"""In a larger file the note on inner polygons, which changes no result, counts only those wholly inside."""


@dataclass(frozen=True)
class Parcels:
    """Parcels in the input's order."""

    crs: pyproj.CRS
    ids: list[str]
    outlines: Array
    """Valid 2-D MultiPolygons, easting or longitude first; None where there is a problem.

    One that straddles the antimeridian is whole, with longitudes that run on past 180°.
    """
    attributes: pd.DataFrame
    """The input's own columns, as booleans, integers, floats or text."""
    notes: list[list[str]]
    problems: list[str | None]
    """Why a parcel cannot be laid out: "Short cause: details. Cure."."""
    inner: dict[int, list[shapely.Polygon]]
    """The polygons to exclude from a parcel."""
    lonlat: Array
    """(n, 2): each centroid in WGS 84, or NaN."""

    def __len__(self) -> int:
        return len(self.ids)


def read_parcels(source: Any, options: InputSettings, reserved: Iterable[str] = ()) -> Parcels:
    """The parcels of a file, a GeoDataFrame or a GeoSeries. Columns named like `reserved` ones get an `in_` prefix."""
    name = source_name(source)
    layer = choose_layer(read_layers(source, options.layer, options), name)
    rows = parcel_rows(layer)
    given_ids = raw_ids(layer.attributes, options.id_field, name)
    crs, is_stated = place(layer, options, name)
    check_place(layer, crs, is_stated=is_stated, trust=options.trust_crs)
    check_extent(layer, crs)
    make_outlines(layer)
    check_area(layer, crs)
    layer.shapes[list(layer.problems)] = None
    if len(layer.problems) == len(rows):
        raise _nothing_usable(name, list(layer.problems.values()))

    numbers = np.zeros(len(layer.shapes), int)
    numbers[rows] = np.arange(1, len(rows) + 1)
    labels = given_ids or [str(number) for number in numbers.tolist()]
    dropped = _drop_repeats(layer, labels, numbers)
    inner, excluded = _settle_inner(layer, labels, options)
    kept = [row for row in rows.tolist() if row not in dropped and row not in excluded]
    ids, id_notes = unique_ids([labels[row] for row in kept], numbers[kept].tolist())
    for i, note in id_notes.items():
        layer.notes[kept[i]].append(note)
    outlines = layer.shapes[kept]
    centroids = shapely.bounds(shapely.centroid(outlines))[:, :2]
    return Parcels(
        crs=crs,
        ids=ids,
        outlines=outlines,
        attributes=plain_columns(layer.attributes.iloc[kept], reserved),
        notes=[[note.replace(";", ",") for note in (*layer.remarks, *layer.notes.get(row, ()))] for row in kept],
        problems=[layer.problems.get(row) for row in kept],
        inner={i: inner[row] for i, row in enumerate(kept) if row in inner},
        lonlat=to_lonlat(centroids, crs),
    )


def _nothing_usable(name: str, problems: list[str]) -> InputError:
    cause, _ = Counter(problem.partition(":")[0] for problem in problems).most_common(1)[0]
    example = next(problem for problem in problems if problem.startswith(cause))
    return InputError(
        f"{name} has no usable parcel{f' among its {len(problems):,}' if problems[1:] else ''}. {example}"
    )


def _drop_repeats(layer: Layer, labels: list[str], numbers: Array) -> set[int]:
    found, again = repeats(layer.shapes), defaultdict(list)
    for row, first in found.items():
        again[first].append(labels[row] if labels[row] not in ("", labels[first]) else f"row {numbers[row]}")
        layer.shapes[row] = None
    for first, names in again.items():
        layer.notes[first].append(f"a duplicate of the same outline ({listed(names)}) was left out")
    return set(found)


def _settle_inner(
    layer: Layer, labels: list[str], options: InputSettings
) -> tuple[dict[int, list[shapely.Polygon]], set[int]]:
    """The polygons to exclude from each row, and the rows that are thus no parcels."""
    exclude = options.inner_polygons == "exclude"
    found = containers(layer.shapes, exact=exclude or len(layer.shapes) <= _EXACT_UP_TO)
    if not exclude:
        for row, outer in found.items():
            layer.notes[row].append(
                f"it lies inside {f'parcel {labels[outer]}' if labels[outer] else 'another parcel'}"
            )
        for outer, count in Counter(found.values()).items():
            layer.notes[outer].append(
                f"it has {counted(count, 'polygon')} inside it, also laid out as parcels "
                "(--set input.inner_polygons=exclude takes them as exclusions)"
            )
        return {}, set()
    rows = np.array(sorted(found), int)
    outers = layer.shapes.copy()
    outers[rows] = None
    # One that straddles two parcels is kept clear in both.
    which, outer = shapely.STRtree(outers).query(layer.shapes[rows], "intersects")
    overlap = ~shapely.touches(layer.shapes[rows[which]], outers[outer])
    inner: dict[int, list[shapely.Polygon]] = defaultdict(list)
    for row, parent in zip(rows[which[overlap]].tolist(), outer[overlap].tolist(), strict=True):
        inner[parent] += shapely.get_parts(layer.shapes[row]).tolist()
    for parent, count in Counter(outer[overlap].tolist()).items():
        layer.notes[parent].append(f"{counted(count, 'inner polygon')} excluded")
    return inner, set(found)
