"""The fence round a plant, and its gates."""

from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.premises import Premises, piece_of, prepared
from layoutopt.geo.shapes import areas, rectangles
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant

_OFF_ROAD_M = 0.5
_NEAR_M = 60.0  # a road that stays this near the tables is the plant's own, and is fenced in
_TOUCH_M = 0.03


class Fencing(NamedTuple):
    """Lines that together make closed rings."""

    fences: Array
    gates: Array
    notes: list[Note]


def _hull(points: Array, margin_m: float) -> shapely.Geometry:
    return shapely.buffer(shapely.convex_hull(shapely.linestrings(points.reshape(-1, 2))), margin_m, join_style="mitre")


def _yards(plant: Plant, premises: Premises) -> Array:
    """What is fenced in: on each piece of land, the hull of the plant, cut back to where a fence may stand."""
    limit, outlines, clear_m = premises.fence_limit, plant.outlines(), premises.fence.clearance_m + 0.1
    pads = np.array([pad.area for pad in plant.pads], object)
    roads = [road for road in plant.roads if road.kind != "own"]
    is_entrance = [road.kind == "link" and road.area.dwithin(premises.outline.boundary, _TOUCH_M) for road in roads]
    short_m = premises.setback_m + 3 * premises.roads.width_m
    areas_ = [
        road.area for road, enters in zip(roads, is_entrance, strict=True) if not enters or road.length_m > short_m
    ]
    road_areas, parts = np.array(areas_, object), shapely.get_parts(limit)
    rings = np.array([road.area for road in roads if road.kind == "perimeter"], object)
    piece = piece_of(limit, plant.tables.centre)
    pad_piece = piece_of(limit, shapely.get_coordinates(shapely.centroid(pads)))
    found, network = (
        [],
        shapely.union_all([road.area for road in plant.roads if road.kind == "link"] or [shapely.Polygon()]),
    )
    for index in np.unique(np.append(piece, pad_piece)):
        own, own_pads, part = outlines[piece == index], pads[pad_piece == index], prepared(parts[index])
        # The road that serves a pad is fenced in with it.
        kerbs = network & shapely.buffer(own_pads, premises.roads.width_m + 0.5, join_style="mitre")
        hulls = [
            *([_hull(own, clear_m)] if len(own) else []),
            *shapely.buffer(kerbs | own_pads, _OFF_ROAD_M, join_style="mitre"),
        ]
        hull = shapely.convex_hull(shapely.geometrycollections(hulls))
        near = road_areas[shapely.intersects(part, road_areas)]
        # A fence does not run along the road round the plant, however many tables have been deleted within it.
        near = np.append(near[shapely.covers(hull.buffer(_NEAR_M), near)], rings[shapely.intersects(hull, rings)])
        if len(near):
            hull = shapely.convex_hull(hull | _hull(shapely.get_coordinates(near), _OFF_ROAD_M))
        yard, things = hull & part, np.append(rectangles(own), own_pads)
        # The fence goes out to the land's edge for what a user has put beyond its usual place.
        strays = things[~shapely.covers(part, things)]
        strays = np.append(strays, things[shapely.STRtree(things).query(part.boundary, "dwithin", clear_m - 0.13)])
        if len(strays):
            yard |= shapely.union_all(shapely.buffer(strays, clear_m, join_style="mitre")) & premises.outline
        yards = shapely.get_parts(areas(yard))
        found += list(yards[np.unique(shapely.STRtree(things).query(yards, "intersects")[0])])
    return shapely.get_parts(areas(shapely.union_all(found)))


def _ways_in(plant: Plant, outline: shapely.Geometry) -> Array:
    """The roads that lead somewhere. One that ends on the boundary reaches a little over it, to meet a fence there."""
    roads = np.array([road.area for road in plant.roads if road.kind in ("link", "own")], object)
    if (ends := shapely.dwithin(outline.boundary, roads, _TOUCH_M)).any():
        beyond = shapely.buffer(roads[ends], _TOUCH_M) - outline.buffer(-_TOUCH_M)
        roads[ends] |= beyond
    return roads


def _crossings(ring: shapely.Geometry, ways_in: Array, others: Array, width_m: float) -> Array:
    """The stretches of a ring that need a gate. A road that only runs beside the fence needs none."""
    roads = np.concatenate([ways_in, others])
    met = np.flatnonzero(shapely.intersects(prepared(ring), roads))
    parts, road = shapely.get_parts(shapely.line_merge(ring & roads[met]), return_index=True)
    is_across = (shapely.length(parts) > 0.9 * width_m) & (shapely.length(parts) < 3 * width_m)
    is_on = shapely.intersects(parts, shapely.buffer(roads[met], -width_m / 4)[road])
    return parts[np.where(met[road] < len(ways_in), is_across | is_on, is_across & is_on)]


def _spans(ring: shapely.Geometry, parts: Array, width_m: float, wanted: Array) -> list[tuple[float, float]]:
    """Where each gate begins and ends along a ring: at these crossings, or else nearest to the wanted point."""
    if len(parts):
        middles, widths_m = shapely.line_interpolate_point(parts, 0.5, normalized=True), shapely.length(parts)
    else:
        middles, widths_m = shapely.points([wanted]), np.array([width_m])
    at_m = shapely.line_locate_point(ring, middles)
    spans: list[tuple[float, float]] = []
    for start_m, stop_m in sorted(zip((at_m - widths_m / 2).tolist(), (at_m + widths_m / 2).tolist(), strict=True)):
        if spans and start_m <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(stop_m, spans[-1][1])
        else:
            spans.append((start_m, stop_m))
    return spans


def _cut(ring: shapely.Geometry, marks_m: Array) -> list[shapely.Geometry]:
    """A ring in pieces, from each mark to the next and from the last to the first."""
    points = shapely.get_coordinates(ring)
    along_m = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    whole_m = along_m[-1]
    along_m = np.concatenate([along_m[:-1] + turn * whole_m for turn in (-1, 0, 1, 2)])
    points = np.tile(points[:-1], (4, 1))
    cuts = np.column_stack([np.interp(marks_m, along_m, each) for each in points.T])
    pieces = []
    for index, (start_m, stop_m) in enumerate(zip(marks_m, [*marks_m[1:], marks_m[0] + whole_m], strict=True)):
        inner = points[(along_m > start_m) & (along_m < stop_m)]
        pieces.append(shapely.linestrings([cuts[index], *inner, cuts[(index + 1) % len(cuts)]]))
    return pieces


def fencing(plant: Plant, premises: Premises) -> Fencing:
    """A fence round each piece of land that holds tables. One that no road enters still has a gate."""
    roads, width_m = _ways_in(plant, premises.outline), premises.roads.width_m
    others = np.array([road.area for road in plant.roads if road.kind not in ("link", "own")], object)
    wanted = premises.gate if premises.gate is not None else premises.poi
    pieces: list[shapely.Geometry] = []
    for yard in _yards(plant, premises):
        points = shapely.get_coordinates(shapely.simplify(yard.exterior, 0.002))[:-1]
        # No gate may lie across the ring's first point.
        first = shapely.distance(shapely.points(points), shapely.union_all(roads)).argmax() if len(roads) else 0
        ring = shapely.linestrings(np.vstack([points[first:], points[: first + 1]]))
        toward = shapely.get_coordinates(yard.centroid)[0] if wanted is None else wanted
        marks_m = np.ravel(_spans(ring, _crossings(ring, roads, others, width_m), width_m, toward))
        pieces += _cut(ring, marks_m)
    lines, notes = np.array(pieces, object), []
    footprints = rectangles(plant.outlines())
    near = shapely.STRtree(footprints).query(lines, "dwithin", premises.fence.clearance_m - _TOUCH_M)[1]
    if len(near := np.unique(near)):
        clear_m = premises.fence.clearance_m
        notes.append(note("fence-too-near", plant.tables.centre[near[0]], count=len(near), clearance_m=clear_m))
    gates, fences = (each[shapely.length(each) > 0] for each in (lines[::2], lines[1::2]))
    return Fencing(fences, gates, notes)
