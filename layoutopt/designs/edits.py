"""From the shapes that a user has left in a layout to a plant."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.projector import Projector
from layoutopt.designs.result import Row
from layoutopt.energy.neighbours import Lines
from layoutopt.geo.shapes import areas, made_valid, turning
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Pad, Plant, Roadway, Tables, own_axes

_LENGTH_SHARE, _WIDTH_SHARE, _LEAST_SLACK_M = 0.01, 0.03, 0.05
_FILLED_SHARE = 0.97  # of its rectangle, that a footprint must cover
_SAME_BEARING_DEG = 2e-3
_LEAST_PAD_M2 = 10.0
_USUAL_PAD_M = np.array([[-4, -6], [4, -6], [4, 6], [-4, 6]])  # for a station that is given as a point


@dataclass
class EditedParcel:
    """One parcel's part of a layout as it now stands, in the layout's CRS."""

    tables: Array
    """One polygon each."""
    table_ids: Array
    table_rows: Array
    """NaN where there is none."""
    layers: dict[str, list[Row]] = field(default_factory=dict)
    """The rows of the other layers that a user may edit, and of `options` and `notes`."""


class Footprints(NamedTuple):
    """Every polygon of the tables layer, whether it is a table or not."""

    ids: Array
    shapes: Array
    """In the site frame."""
    is_table: Array
    corners: Array
    """The tables' own, closed, in the layout's CRS and in the layout file's order."""


def _rectangles(shapes: Array) -> tuple[Array, Array]:
    """The four corners of each, or of the least rectangle round it, and whether they are its own."""
    is_polygon = (shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON) & (shapely.area(shapes) > 0)
    is_own, boxes = is_polygon & (shapely.get_num_coordinates(shapes) == 5), shapes.copy()
    boxes[is_polygon & ~is_own] = shapely.oriented_envelope(shapes[is_polygon & ~is_own])
    corners, has_four = np.zeros((len(shapes), 4, 2)), is_polygon & (shapely.get_num_coordinates(boxes) == 5)
    corners[has_four] = shapely.get_coordinates(boxes[has_four]).reshape(-1, 5, 2)[:, :4]
    return corners, is_own


def _measured(corners: Array, rows: Rows) -> tuple[Array, Array, Array, Array]:
    """Each rectangle's width and length, the bearing of its length, and how far it is out of square."""
    sides = (corners[:, 1:3] - corners[:, 0:2] + corners[:, 2:4] - corners[:, [3, 0]]) / 2
    sizes_m, each = np.linalg.norm(sides, axis=2), np.arange(len(corners))
    if rows.mount.tables[-1].length_m > 1.2 * rows.mount.width_m:
        long = sizes_m.argmax(axis=1)
    else:  # a table that is no longer than wide runs with the rows
        long = np.abs(sides @ own_axes(np.array(rows.bearing_deg))[1] / np.maximum(sizes_m, 1e-9)).argmax(axis=1)
    along = sides[each, long]
    diagonals_m = np.linalg.norm(corners[:, :2] - corners[:, 2:], axis=2)
    crooked_m = np.linalg.norm(corners[:, 0] - corners[:, 1] + corners[:, 2] - corners[:, 3], axis=1)
    skew_m = np.maximum(crooked_m, np.ptp(diagonals_m, axis=1) / 2)
    return sizes_m[each, 1 - long], sizes_m[each, long], np.degrees(np.arctan2(along[:, 0], along[:, 1])), skew_m


def _kinds(width_m: Array, length_m: Array, rows: Rows, *, on_terrain: bool) -> Array:
    """The kind of table that has each size on the plan, or -1. On a slope a table's plan is shorter."""
    mount, wanted_m = rows.mount, rows.mount.width_m * np.cos(np.radians(rows.tilt_deg))
    level_m = np.array([table.length_m for table in mount.tables])
    sloping_m = level_m / np.hypot(1, mount.max_slope_pct / 100 * on_terrain)
    off_m = np.maximum(np.maximum(length_m[:, None] - level_m, sloping_m - length_m[:, None]), 0)
    kind = off_m.argmin(axis=1)
    fits = off_m.min(axis=1) <= np.maximum(level_m[kind] * _LENGTH_SHARE, _LEAST_SLACK_M)
    return np.where(fits & (np.abs(width_m - wanted_m) <= max(wanted_m * _WIDTH_SHARE, _LEAST_SLACK_M)), kind, -1)


def _bearings_deg(ring_deg: Array, centre: Array, rows: Rows) -> Array:
    """Fixed tables face as nearly like the rows as they can. A dome's face away from their twins, or else as drawn."""
    turn_deg = (ring_deg - rows.bearing_deg + 90) % 180 - 90
    bearing_deg = rows.bearing_deg + np.where(np.abs(turn_deg) < _SAME_BEARING_DEG, 0, turn_deg)
    if rows.mount.sides == 1 or not len(centre):
        return bearing_deg
    blank = np.zeros(len(centre), np.int64)
    behind, ahead = (
        Plant(rows, Tables(blank, blank, blank, centre, bearing_deg + turn)).twins() >= 0 for turn in (0, 180)
    )
    return bearing_deg + 180 * np.where(behind != ahead, ahead, np.cos(np.radians(ring_deg - bearing_deg)) < 0)


def _unique_ids(given: Array) -> tuple[Array, list[Note]]:
    """Of tables with one id the first keeps it, as a copy comes after its original."""
    keeps, is_id = np.zeros(len(given), bool), (given == np.round(given)) & (np.abs(given) < 2**53)
    keeps[np.flatnonzero(is_id)[np.unique(given[is_id], return_index=True)[1]]] = True
    ids = np.where(keeps, given, 0).astype(np.int64)
    ids[~keeps] = new = ids.max(initial=0) + 1 + np.arange((~keeps).sum())
    return ids, [note("tables-numbered", count=len(new), first=new[0], last=new[-1])] if len(new) else []


def _row_numbers(centre: Array, given: Array, rows: Rows) -> Array:
    """A line of tables keeps the number that most of them have. A new line takes the next free one."""
    if not len(centre):
        return np.zeros(0, np.int64)
    x, y = (centre @ turning(rows.bearing_deg)).T
    line = Lines(x, y, np.ones(len(centre))).line
    known, numbers, taken = np.abs(given) < 2**53, np.zeros(line.max() + 1, np.int64), {0}
    for (own, number), _ in Counter(
        zip(line[known].tolist(), given[known].astype(np.int64).tolist(), strict=True)
    ).most_common():
        if not numbers[own] and number not in taken:
            numbers[own] = number
            taken.add(number)
    numbers[numbers == 0] = max(taken) + 1 + np.arange((numbers == 0).sum())
    return numbers[line]


def _size_notes(ids: Array, shapes: Array, width_m: Array, length_m: Array, is_oblong: Array, rows: Rows) -> list[Note]:
    plan_m = rows.mount.width_m * np.cos(np.radians(rows.tilt_deg))
    sizes = " or ".join(f"{table.length_m:.2f}" for table in rows.mount.tables) + f" × {plan_m:.2f} m on the plan"
    notes = []
    for table, shape, width, length, oblong in zip(ids, shapes, width_m, length_m, is_oblong, strict=True):
        # By its hull: a shape that crosses itself may have its own centroid anywhere.
        place = next(iter(shapely.get_coordinates(shapely.centroid(shapely.convex_hull(shape)))), None)
        size = f"{length:.2f} × {width:.2f} m" if oblong else "a shape other than a rectangle"
        notes.append(note("table-size", place, table=table, size=size, mount=rows.mount.name, sizes=sizes))
    return notes


def _roadway(row: Row, projector: Projector, usual_width_m: float) -> Roadway:
    """A road's length is the stored one while that suits its area. A line is taken for a centre line."""
    shape = shapely.transform(row["geometry"] or shapely.MultiPolygon(), projector.to_site)
    width_m = row["width_m"] if row["width_m"] > 0 else usual_width_m
    area = areas(made_valid(shape) if shape.area else shapely.buffer(shape, width_m / 2))
    kind = row["kind"] if isinstance(row["kind"], str) and row["kind"] else "own"
    stored_m = row["length_m"] if shape.area else shape.length
    if abs(stored_m * width_m - area.area) <= 0.01 * area.area + 4 * width_m**2:
        return Roadway(kind, stored_m, area)
    return Roadway(kind, area.area / width_m, area)


def read_pads(equipment: list[Row], projector: Projector, rows: Rows) -> tuple[tuple[Pad, ...], list[Note]]:
    """The substation and the stations, where the user has left them. A large shape of no kind is a new station."""
    pads, notes, taken = list[Pad](), [], set[str]()
    for row in equipment:
        kind, shape = row["kind"].strip().lower() if isinstance(row["kind"], str) else "", row["geometry"]
        if kind in ("inverter", "combiner") or shape is None or shape.is_empty:
            continue
        shape = made_valid(shapely.transform(shape, projector.to_site))
        if kind not in ("station", "substation") and shape.area < _LEAST_PAD_M2:
            continue
        if not shape.area:
            corners = _USUAL_PAD_M @ turning(rows.bearing_deg).T
            shape = shapely.polygons(shapely.get_coordinates(shape.centroid) + corners)
        name = row["equip_id"].strip() if isinstance(row["equip_id"], str) else ""
        area = max(areas(shape).geoms, key=lambda part: part.area)
        if kind == "substation" and any(pad.kind == kind for pad in pads):
            notes.append(note("substation-twice", area.centroid.coords[0], name=name or "a second substation"))
            continue
        # The names of boxes and strings are made from their station's, and no two may be the same.
        is_own = name and name.removeprefix("ST-") not in taken and not name.startswith(("S-", "INV-", "CB-"))
        pads.append(Pad("substation" if kind == "substation" else "station", name if is_own else "", area))
        taken.add(name.removeprefix("ST-"))
    free = (f"ST-{number:02}" for number in itertools.count(1) if f"{number:02}" not in taken)
    names = (pad.name or ("SUB" if pad.kind == "substation" and "SUB" not in taken else next(free)) for pad in pads)
    named = (pad._replace(name=name) for pad, name in zip(pads, names, strict=True))
    return tuple(sorted(named, key=lambda pad: pad.kind != "substation")), notes


def read_plant(
    drawing: EditedParcel, rows: Rows, projector: Projector, road_width_m: float, *, on_terrain: bool
) -> tuple[Plant, Footprints, list[Note]]:
    """The tables and roads as they stand. A table's kind follows from its size."""
    shapes = shapely.transform(drawing.tables, projector.to_site)
    (corners, is_own), (ids, notes) = _rectangles(shapes), _unique_ids(drawing.table_ids)
    width_m, length_m, ring_deg, skew_m = _measured(corners, rows)
    is_oblong = (shapely.area(shapes) > _FILLED_SHARE * width_m * length_m) & (
        skew_m < 2 * _LEAST_SLACK_M + _LENGTH_SHARE * width_m
    )
    kind = _kinds(width_m, length_m, rows, on_terrain=on_terrain)
    good = is_oblong & (kind >= 0)
    notes += _size_notes(ids[~good], shapes[~good], width_m[~good], length_m[~good], is_oblong[~good], rows)

    corners, is_own, centre = corners[good], is_own[good], corners[good].mean(axis=1)
    bearing_deg = _bearings_deg(ring_deg[good], centre, rows)
    tables = Tables(ids[good], _row_numbers(centre, drawing.table_rows[good], rows), kind[good], centre, bearing_deg)
    roads = tuple(_roadway(row, projector, road_width_m) for row in drawing.layers.get("roads", ()))

    drawn = np.empty(corners.shape)
    drawn[is_own] = shapely.get_coordinates(drawing.tables[good][is_own]).reshape(-1, 5, 2)[:, :4]
    if not is_own.all():
        drawn[~is_own] = projector.points(corners[~is_own].reshape(-1, 2)).reshape(-1, 4, 2)
    x, y = (((corners - centre[:, None]) * axis[:, None]).sum(axis=2) for axis in own_axes(bearing_deg))
    order = np.argsort(np.arctan2(y, x), axis=1)[:, [0, 1, 2, 3, 0]]
    return (
        Plant(rows, tables, roads),
        Footprints(ids, shapes, good, np.take_along_axis(drawn, order[..., None], 1)),
        notes,
    )
