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
from layoutopt.io.vector.choice import parcel_layer
from layoutopt.io.vector.columns import asked_column, column_texts, plain_columns, raw_ids, unique_ids
from layoutopt.io.vector.files import source_files
from layoutopt.io.vector.layer import Layer, counted, listed
from layoutopt.io.vector.linework import note_gaps, with_islands_as_holes
from layoutopt.io.vector.merging import merged, site_id, site_rows
from layoutopt.io.vector.neighbours import inner_polygons, settle_neighbours
from layoutopt.io.vector.outlines import make_outlines, parcel_rows
from layoutopt.io.vector.overlaps import containers, repeats
from layoutopt.io.vector.placement import place
from layoutopt.io.vector.selection import Names, chosen, switched_off
from layoutopt.io.vector.sources import source_name
from layoutopt.io.vector.whereabouts import to_lonlat
from layoutopt.model.note import Note, note
from layoutopt.settings.input import InputSettings

__all__ = ["Parcels", "read_parcels", "source_files"]
Members = dict[int, list[tuple[str, shapely.MultiPolygon]]]


@dataclass(frozen=True)
class Parcels:
    """Parcels in the input's order. A merged site is one parcel."""

    crs: pyproj.CRS
    ids: list[str]
    outlines: Array
    """Valid 2-D MultiPolygons, easting or longitude first; None where there is a problem.

    One that straddles the antimeridian is whole, with longitudes that run on past 180°.
    """
    attributes: pd.DataFrame
    """The input's own columns, as booleans, integers, floats or text."""
    notes: list[list[Note]]
    problems: list[str | None]
    """Why a parcel cannot be laid out: "Short cause: details. Cure."."""
    inner: dict[int, list[shapely.Polygon]]
    """The polygons to exclude from a parcel."""
    lonlat: Array
    """(n, 2): each centroid in WGS 84, or NaN."""
    members: Members
    """The id and the outline of each parcel of a merged site. They may overlap, and lack the slivers between them."""
    counted: Array
    """Whether each counts in totals. One that overlaps a larger or an earlier one that counts does not."""

    def __len__(self) -> int:
        return len(self.ids)


def read_parcels(source: Any, options: InputSettings, reserved: Iterable[str] = ()) -> Parcels:
    """The parcels of a file, a GeoDataFrame or a GeoSeries. Columns named like `reserved` ones get an `in_` prefix."""
    name = source_name(source)
    layer, crs = _outlines(source, options, name)
    sites = asked_column(layer.attributes, options.merge_by, name, "--merge-by") if options.merge_by else None
    ids, rows, inner_rows = _parcels(layer, crs, sites, options, name)
    inner: list[list[shapely.Polygon]] = [
        shapely.get_parts(layer.shapes[inner_rows[row]]).tolist() if row in inner_rows else [] for row in rows
    ]
    layer, ids, members = layer.where(rows), [ids[row] for row in rows], Members()
    if options.merge or sites:
        sites = sites and [sites[row] for row in rows]
        groups = site_rows(layer.shapes, crs, sites, options.merge_gap_m if options.merge else None)
        inner = [list(dict.fromkeys(each for row in group for each in inner[row])) for group in groups]
        layer, ids, members = _sites(layer, ids, groups, sites, crs, options.merge_gap_m)
    _require_one(layer, name)
    is_counted = settle_neighbours(layer, ids, crs, options)
    for row, polygons in enumerate(inner):
        if polygons:
            count = len(polygons)
            layer.notes[row].append(note("inner-excluded", count=count, polygons=counted(count, "inner polygon")))
    return Parcels(
        crs=crs,
        ids=ids,
        outlines=layer.shapes,
        attributes=plain_columns(layer.attributes, reserved),
        notes=[[*layer.remarks, *layer.notes.get(row, ())] for row in range(len(ids))],
        problems=[layer.problems.get(row) for row in range(len(ids))],
        inner={row: polygons for row, polygons in enumerate(inner) if polygons},
        lonlat=to_lonlat(shapely.bounds(shapely.centroid(layer.shapes))[:, :2], crs),
        members=members,
        counted=is_counted,
    )


def _outlines(source: Any, options: InputSettings, name: str) -> tuple[Layer, pyproj.CRS]:
    """The records that are meant as parcels, each placed and with a valid outline or a problem."""
    layer = parcel_layer(source, options, name)
    layer = layer.where(parcel_rows(layer).tolist())
    crs, is_stated = place(layer, options, name)
    check_place(layer, crs, is_stated=is_stated, trust=options.trust_crs)
    check_extent(layer, crs)
    make_outlines(layer)
    check_area(layer, crs)
    _require_one(layer, name)
    note_gaps(layer, crs)
    if options.inner_polygons == "auto":
        layer = with_islands_as_holes(layer, options.parcels, options.id_field)
    return layer, crs


def _require_one(layer: Layer, name: str) -> None:
    """Take the shapes out that have a problem, and stop if that leaves none."""
    layer.shapes[list(layer.problems)] = None
    problems = list(layer.problems.values())
    if len(problems) == len(layer.shapes):
        cause, _ = Counter(problem.partition(":")[0] for problem in problems).most_common(1)[0]
        example = next(problem for problem in problems if problem.startswith(cause))
        among = f" among its {len(problems):,}" if problems[1:] else ""
        raise InputError(f"{name} has no usable parcel{among}. {example}")


def _parcels(
    layer: Layer, crs: pyproj.CRS, sites: list[str] | None, options: InputSettings, name: str
) -> tuple[list[str], list[int], dict[int, list[int]]]:
    """Every row's id, the rows to design, and for each of those the rows to exclude from it."""
    everything = range(len(layer.shapes))
    labels = raw_ids(layer.attributes, options.id_field, name) or [str(row + 1) for row in everything]
    hidden, shown = switched_off(layer), layer.shapes.copy()
    shown[list(hidden)] = None
    repeated = repeats(shown, sites)
    shown[list(repeated)] = None
    excluded = containers(shown, exact=True) if options.inner_polygons == "exclude" else {}
    left_out = {*hidden, *repeated, *excluded}
    rows = [row for row in everything if row not in left_out]
    ids = _ids(layer, labels, [*rows, *sorted(left_out)])
    _note_repeats(layer, repeated, labels)
    if options.parcels:
        rows = _asked_for(layer, crs, ids, rows, sites, options, name)
    elif hidden:
        layer.remark("hidden-left-out", names=listed([ids[row] for row in sorted(hidden)]))
    inner = set(excluded)
    if options.inner_polygons == "exclude":
        for row in hidden.intersection(rows):  # what lies in it has not been looked for yet
            found = containers(np.append(shown, layer.shapes[row]), exact=True)
            inner.update(each for each, outer in found.items() if outer == len(shown))
    return ids, rows, inner_polygons(layer.shapes, sorted(inner), rows) if inner else {}


def _ids(layer: Layer, labels: list[str], order: list[int]) -> list[str]:
    """Each row's id. Of rows with one label, the first in `order` keeps it."""
    ids, notes = unique_ids([labels[row] for row in order], [row + 1 for row in order])
    for i, each in notes.items():
        layer.notes[order[i]].append(each)
    return [ids[i] for i in np.argsort(order).tolist()]


def _note_repeats(layer: Layer, repeated: dict[int, int], labels: list[str]) -> None:
    again = defaultdict(list)
    for row, first in repeated.items():
        again[first].append(labels[row] if labels[row] not in ("", labels[first]) else f"row {row + 1}")
    for first, names in again.items():
        layer.notes[first].append(note("duplicate-left-out", names=listed(names)))


def _asked_for(
    layer: Layer,
    crs: pyproj.CRS,
    ids: list[str],
    usual: list[int],
    sites: list[str] | None,
    options: InputSettings,
    name: str,
) -> list[int]:
    """The rows that `input.parcels` names: by their site, their id, their name, or the id that merging gives them."""
    names = column_texts(layer.attributes, "name") or [""] * len(ids)
    kinds: list[Names] = [[(sites[row], row) for row in usual] if sites else []]
    kinds += [zip(texts, range(len(ids)), strict=True) for texts in (ids, names)]
    if options.merge and any("+" in each for each in options.parcels):
        groups = site_rows(layer.shapes[usual], crs, sites and [sites[row] for row in usual], options.merge_gap_m)
        titles = [site_id([ids[usual[i]] for i in group]) for group in groups]
        kinds.append([(title, usual[i]) for title, group in zip(titles, groups, strict=True) for i in group])
    rows = chosen(options.parcels, kinds, name)
    asked, taken = set(options.parcels), set(rows)
    if namesakes := [ids[row] for row in usual if names[row] in asked and row not in taken]:
        layer.remark("namesakes-left-out", names=listed(namesakes))
    return rows


def _sites(
    layer: Layer, ids: list[str], groups: list[list[int]], sites: list[str] | None, crs: pyproj.CRS, gap_m: float
) -> tuple[Layer, list[str], Members]:
    """Each group of rows as one parcel, with its id and its members."""
    titles = [sites[group[0]] if sites and group[0] not in layer.problems else "" for group in groups]
    members = {
        site: [(ids[row], layer.shapes[row]) for row in group]
        for site, group in enumerate(groups)
        if len(group) > 1 or titles[site]
    }
    whole = merged(layer, ids, groups, crs, gap_m)
    check_extent(whole, crs)
    check_area(whole, crs)
    labels = [title or site_id([ids[row] for row in group]) for title, group in zip(titles, groups, strict=True)]
    return whole, _ids(whole, labels, sorted(range(len(groups)), key=lambda site: not titles[site])), members
