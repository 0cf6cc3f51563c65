"""What is wrong with a plant that no packer placed. Each fault is a note at its place."""

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.standing import GroundDemand
from layoutopt.designs.evaluate import Evaluation
from layoutopt.geo.shapes import rectangles
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant, own_axes

_SLACK_M = 0.02
_TURNED_DEG, _PARALLEL_DEG = 0.1, 30
_LEAST_ROAD_M2 = 5.0
_SIGNS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])


def _boxes(plant: Plant, width_m: float, length_m: Array) -> Array:
    """Rectangles about the tables' centres, less the slack."""
    x, y = own_axes(plant.tables.bearing_deg)
    halves = np.stack([x * (width_m / 2 - _SLACK_M), y * (length_m[:, None] / 2 - _SLACK_M)], axis=1)
    return rectangles(plant.tables.centre[:, None] + _SIGNS @ halves)


def _meeting(boxes: Array, others: Array | shapely.Geometry) -> Array:
    """A point that each box shares with the other shape."""
    return shapely.get_coordinates(shapely.point_on_surface(shapely.intersection(boxes, others)))


def _crowding(plant: Plant, cores: Array, plan_m: Array, gap_m: float) -> list[Note]:
    tables, pitch_m = plant.tables, plant.rows.pitch_m
    rooms = _boxes(plant, pitch_m, plan_m + gap_m)
    one, other = shapely.STRtree(rooms).query(rooms)
    one, other = one[one < other], other[one < other]
    meet = shapely.intersects(rooms[one], rooms[other])
    one, other = one[meet], other[meet]
    overlap = shapely.intersects(cores[one], cores[other])
    pairs = zip(
        tables.ids[other[overlap]],
        tables.ids[one[overlap]],
        _meeting(cores[one[overlap]], cores[other[overlap]]),
        strict=True,
    )
    notes = [note("table-overlap", place, table=table, other=first) for table, first, place in pairs]

    one, other = one[~overlap], other[~overlap]
    offset, (x, y) = tables.centre[other] - tables.centre[one], own_axes(tables.bearing_deg[one])
    across_m = np.abs((offset * x).sum(axis=1))
    along_m = np.abs((offset * y).sum(axis=1)) - (plan_m[one] + plan_m[other]) / 2
    cos_turn = np.cos(np.radians(tables.bearing_deg[one] - tables.bearing_deg[other]))
    # A dome's two sides stand back to back, and only sides that face alike keep the pitch.
    alike = (cos_turn if plant.rows.mount.sides > 1 else np.abs(cos_turn)) > np.cos(np.radians(_PARALLEL_DEG))
    in_line = across_m < plant.width_m - 2 * _SLACK_M
    too_near = alike & np.where(in_line, along_m < gap_m - _SLACK_M, along_m < -_SLACK_M)
    places = shapely.get_coordinates(
        shapely.centroid(shapely.shortest_line(cores[one[too_near]], cores[other[too_near]]))
    )
    for pair, place in zip(np.flatnonzero(too_near).tolist(), places, strict=True):
        names = {"table": tables.ids[one[pair]], "other": tables.ids[other[pair]]}
        if in_line[pair] and along_m[pair] > -2 * _SLACK_M:
            notes.append(note("tables-too-near", place, **names, distance_m=max(along_m[pair], 0), gap_m=gap_m))
        else:
            apart_m = plant.width_m + shapely.distance(cores[one[pair]], cores[other[pair]]) - 2 * _SLACK_M
            notes.append(note("rows-too-near", place, **names, distance_m=apart_m, pitch_m=pitch_m))
    return notes


def _trespasses(found: Evaluation, cores: Array) -> list[Note]:
    site, plant, tree = found.site, found.plant, shapely.STRtree(cores)
    outline, setback_m, ids, centre = (
        site.land.outline,
        site.settings.layout.setback_m,
        plant.tables.ids,
        plant.tables.centre,
    )
    edge = outline.boundary
    shapely.prepare([outline, edge])
    is_off = ~shapely.contains(outline, cores)
    notes = [note("off-land", centre[each], table=ids[each]) for each in np.flatnonzero(is_off)]
    for each in np.flatnonzero(~is_off & shapely.dwithin(edge, cores, setback_m)):
        line = shapely.shortest_line(cores[each], edge)
        distance_m = max(line.length - _SLACK_M, 0)
        notes.append(note("in-setback", line.coords[0], table=ids[each], distance_m=distance_m, setback_m=setback_m))
    taken: list[tuple[str, shapely.Geometry, dict[str, str]]] = [
        ("in-exclusion", site.excluded, {}),
        ("on-road", shapely.union_all([road.area for road in plant.roads]), {}),
    ]
    for code, area, values in [*taken, *(("on-pad", pad.area, {"name": pad.name}) for pad in plant.pads)]:
        hits = np.unique(tree.query(shapely.get_parts(area), "intersects")[1])
        notes += [
            note(code, place, table=ids[each], **values)
            for each, place in zip(hits, _meeting(cores[hits], area), strict=True)
        ]
    for road in plant.roads:
        if road.kind == "own" and (astray := road.area - outline).area > _LEAST_ROAD_M2:
            notes.append(note("road-off-land", astray.point_on_surface().coords[0], area_m2=astray.area))
    return notes


def _ground_faults(found: Evaluation) -> list[Note]:
    if (standing := found.standing) is None:
        return []
    tables, mount = found.plant.tables, found.plant.rows.mount
    limits = {
        "table-no-height": 0,
        "table-slope": mount.max_slope_pct,
        "cross-slope": mount.max_cross_slope_pct,
        "pile-reveal": mount.pile_tolerance_m,
        "ground-clearance": round(GroundDemand.of(mount, found.plant.rows.tilt_deg).clearance_m, 3),
    }
    return [
        note(
            code,
            tables.centre[each],
            table=tables.ids[each],
            limit=limit,
            clear_m=np.nan_to_num(standing.clear_m[each]),
        )
        for (code, limit), fails in zip(limits.items(), standing.faults.T, strict=True)
        for each in np.flatnonzero(fails)
    ]


def faults(found: Evaluation) -> list[Note]:
    """Errors first."""
    plant, tables = found.plant, found.plant.tables
    if not len(plant):
        return []
    plan_m = plant.length_m / np.hypot(1, found.standing.along if found.standing else 0)
    cores, turn_deg = (
        _boxes(plant, plant.width_m, plan_m),
        (tables.bearing_deg - plant.rows.bearing_deg + 90) % 180 - 90,
    )
    notes = (
        _crowding(plant, cores, plan_m, found.site.settings.layout.table_gap_m)
        + _trespasses(found, cores)
        + _ground_faults(found)
    )
    for each in np.flatnonzero(np.abs(turn_deg) > _TURNED_DEG):
        notes.append(note("table-turned", tables.centre[each], table=tables.ids[each], turn_deg=turn_deg[each]))
    return sorted(notes, key=lambda each: each.severity != "error")
