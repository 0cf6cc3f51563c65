"""Giving a packed plant its link roads, its pads and its turning places."""

from dataclasses import replace

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.clearing import Clearing
from layoutopt.civil.pads import PadPlacer, PadWish, kept_clear_of
from layoutopt.civil.premises import Premises, piece_of
from layoutopt.civil.roads import PAD_GAP_M, RoadPlanner
from layoutopt.civil.turning import turning_places
from layoutopt.electrical.blocks import station_wishes, substation_size_m
from layoutopt.electrical.rules import SMALL_KWP, WiringRules
from layoutopt.errors import InputError
from layoutopt.geo.shapes import turning
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Pad, Plant, Roadway

_AT_POI, _BY_GATE = 20_000.0, 150.0  # what a metre from its wanted place counts for, in money
_ROAD_FLOOR = 5.0  # even a road that is given no price is kept short


def _grid_wish(rules: WiringRules, kwp: float, place: Array, *, is_given: bool) -> PadWish:
    pull = _AT_POI if is_given else _BY_GATE
    return PadWish("substation", substation_size_m(kwp / rules.dc_ac_ratio), place[None], pull)


def _on_land(premises: Premises, plant: Plant, point: Array) -> Array:
    """The nearest point of the pieces of land that hold tables, or the point itself if it is on the land."""
    pieces = shapely.get_parts(premises.outline)[np.unique(piece_of(premises.outline, plant.tables.centre))]
    land = premises.buildable if shapely.intersects_xy(premises.buildable, *point) else shapely.multipolygons(pieces)
    return shapely.get_coordinates(shapely.shortest_line(land, shapely.points(point)))[0]


def _main_entrance(plant: Plant, premises: Premises, planner: RoadPlanner) -> Array:
    """The given gate, or else the entrance to the piece of land with the most tables."""
    if premises.gate is not None:
        return _on_land(premises, plant, premises.gate)
    ways_in = shapely.union_all([road.area for road in planner.roads if road.kind in ("own", "link")])
    gates = shapely.get_parts(ways_in & premises.outline.boundary.buffer(0.03, quad_segs=1))
    if not len(gates := shapely.get_coordinates(shapely.centroid(gates))):
        return plant.tables.centre.mean(axis=0)
    tables = np.bincount(
        piece_of(premises.outline, plant.tables.centre), minlength=shapely.get_num_geometries(premises.outline)
    )
    return gates[tables[piece_of(premises.outline, gates)].argmax()]


def _placed(plant: Plant, premises: Premises, wishes: list[PadWish], module_worth: float) -> tuple[Pad, ...]:
    placer, pads = PadPlacer(plant, premises, module_worth), list(plant.pads)
    for wish in wishes:
        number = sum(pad.kind == "station" for pad in pads) + 1
        if pad := placer.place(wish, "SUB" if wish.kind == "substation" else f"ST-{number:02}"):
            pads.append(pad)
    if not any(pad.kind == "station" for pad in pads):
        raise InputError(
            "No room for a station: no pad fits on the usable land beside a road. Lessen the setback, "
            "or give --electrical none."
        )
    return tuple(pads)


def sited(
    plant: Plant,
    premises: Premises,
    rules: WiringRules | None,
    road_per_m2: float,
    module_worth: float,
    *,
    is_small: bool = False,
) -> tuple[Plant, Array, list[Note]]:
    """The plant with its roads joined and the pads that it lacks; and their land, where tables may still stand.

    Parameters
    ----------
    rules : none for roads alone.
    module_worth : what the loss of one module costs.
    is_small : treat it as a plant under 1 MWp, even if it is a little larger.
    """
    planner = RoadPlanner(plant, premises, max(road_per_m2 * premises.roads.width_m, _ROAD_FLOOR), module_worth)
    kinds, wishes, kwp, needs_substation = [pad.kind for pad in plant.pads], [], 0.0, False
    if rules:
        kwp = plant.modules.sum() * rules.module.power_w / 1000
        if "station" not in kinds:
            piece = piece_of(premises.open_land, plant.tables.centre)
            is_small = is_small or kwp < SMALL_KWP
            wishes = station_wishes(
                plant, piece, rules.as_small() if is_small else rules, module_worth, is_small=is_small
            )
        # One station that stood in for the substation goes on doing so until the plant is well beyond that size.
        needs_substation = "substation" not in kinds and (
            not is_small if wishes else kwp >= 1.5 * SMALL_KWP or len(kinds) > 1
        )
    poi = None if premises.poi is None else _on_land(premises, plant, premises.poi)
    if (
        poi is not None and wishes and not needs_substation and "substation" not in kinds
    ):  # the one station is the point
        wishes = [wishes[0]._replace(served=poi[None], price_per_m=_AT_POI, reach_m=np.inf)]
    wanted = [wish.middle for wish in wishes] + [shapely.get_coordinates(pad.area.centroid)[0] for pad in plant.pads]
    planner.enter(np.array(wanted + ([poi] if needs_substation and poi is not None else [])).reshape(-1, 2))
    if not planner.roads:
        return plant, np.array([], object), []
    planner.join()
    if rules and needs_substation:
        place = _main_entrance(plant, premises, planner) if poi is None else poi
        wishes.insert(0, _grid_wish(rules, kwp, place, is_given=poi is not None))
    if wishes:
        planner.reach(wishes, turning(plant.rows.bearing_deg))
    for pad in plant.pads:
        if not any(road.area.dwithin(pad.area, PAD_GAP_M) for road in planner.roads):
            planner.serve(pad.area)
    taken = [road.area for road in planner.links]
    built = replace(plant, roads=planner.roads)
    if wishes:
        pads = _placed(
            Clearing(built).cleared(np.array(taken, object)) if taken else built, premises, wishes, module_worth
        )
        taken += list(kept_clear_of(pads[len(plant.pads) :]))
        built = replace(built, pads=pads)
    places: list[Roadway] = []
    notes = [note("gate-chosen", gate) for gate in planner.gates if planner.given is not gate]
    if planner.links:
        places, cramped = turning_places(built, premises)
        notes += [note("no-turning-place", end) for end in cramped]
    return (
        replace(built, roads=(*built.roads, *places)),
        np.array(taken + [each.area for each in places], object),
        notes,
    )
