"""From the search's choice to a whole plant: graded, with its roads and works, and with no table that cannot stand."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.completion import complete, has_works
from layoutopt.designs.evaluate import Evaluation, evaluate
from layoutopt.designs.regrade import with_grading
from layoutopt.designs.search.trial import Candidate
from layoutopt.designs.site import Site
from layoutopt.designs.worth import MONEY_OBJECTIVES, table_worth
from layoutopt.geo.shapes import turned
from layoutopt.model.ground import LIMITS
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant, Roadway

_LEAST_SHARE = 5e-4
_LEAST_SHADE = 0.02
_LEAST_YIELD = 0.9  # of the plant's, for a table under an open sky
_LEAST_MARGIN = 0.15
_MAKINGS_UP = 4


class Built(NamedTuple):
    """One mount's plant on a site."""

    evaluation: Evaluation
    room_modules: int
    """How many modules the land holds, whatever the target."""
    notes: list[Note]
    """Of how it was laid out."""


def _roads(design: Candidate) -> tuple[Roadway, ...]:
    """The roads that serve a table."""
    plot, land = design.plot, design.plot.site.land
    if land.track is None:
        return tuple(Roadway(*road) for road in land.roads)
    tree = shapely.STRtree(shapely.points(design.plant.tables.centre))
    tracks = shapely.get_parts(land.track)
    built_on = shapely.union_all(tracks[np.unique(tree.query(tracks, "contains")[0])])
    reach_m = plot.settings.roads.spacing_m or 0
    service = [road._replace(area=turned(road.area, plot.turn.T)) for road in plot.roads]
    service = [
        road for road in service if road.area.intersects(built_on) and len(tree.query(road.area, "dwithin", reach_m))
    ]
    others = [road for road in land.roads if road.kind == "own" or road.area.intersects(built_on)]
    return tuple(Roadway(*road) for road in others + service)


def _settled(site: Site, plant: Plant) -> Evaluation:
    """Without the tables that fail on the finished ground. Leaving one out changes that ground in turn."""
    while (found := evaluate(site, plant, is_quick=True)).standing is not None and (
        fails := found.standing.fails
    ).any():
        site.progress.creep(20)
        plant = plant.keeping(~fails)
    return found


def _without_unpaying(found: Evaluation, design: Candidate) -> tuple[Plant, list[Note]]:
    """Without the tables that would pay for themselves but for the shade of hills, woods and buildings."""
    site, plant, around = found.site, found.plant, found.site.surroundings
    is_shaded = around and (len(around.obstacles) or around.beyond)
    if not is_shaded or not len(plant) or site.settings.layout.objective not in MONEY_OBJECTIVES:
        return plant, []
    worth, kind = table_worth(site, plant.rows, plant.counts, design.sales), plant.tables.kind
    losses = found.array.horizon_losses()
    in_doubt = (losses > _LEAST_SHADE) & (worth.income[kind] * (_LEAST_YIELD - 2 * losses) < worth.cost[kind])
    if not in_doubt.any():  # which spares working out each table's yield
        return plant, []
    own = found.table_kwh_kwp / design.energy.kwh_kwp
    usual = np.quantile(own, 0.75)
    is_unpaying = (worth.income[kind] * own < worth.cost[kind]) & (worth.income[kind] * usual >= worth.cost[kind])
    is_unpaying &= in_doubt
    if plant.rows.mount.sides > 1 and is_unpaying.any():  # a dome goes whole, and only if both its sides fail
        twin = plant.twins()
        is_unpaying &= (twin < 0) | is_unpaying[twin]
    if not is_unpaying.any():
        return plant, []
    kwp = plant.modules[is_unpaying].sum() * site.settings.module.power_w / 1000
    place = plant.tables.centre[np.where(is_unpaying, own, np.inf).argmin()]
    return plant.keeping(~is_unpaying), [note("shade-unpaying", place, count=is_unpaying.sum(), kwp=kwp)]


def _ground_losses(design: Candidate, kept_modules: int) -> list[Note]:
    """The power that the ground took, shared among the limits as they refuse the tables of level land."""
    plot = design.plot
    if plot.ground is None or (lost := (level := plot.level(design.rows.pitch_m)).modules - kept_modules) <= 0:
        return []
    level, weights = (
        level.where(~np.isin(level.x + 1j * level.y, design.placed.x + 1j * design.placed.y)),
        np.zeros(len(LIMITS)),
    )
    for kind, modules in enumerate(level.stock.modules):
        own = level.kind == kind
        faults = plot.ground.faults(level.x[own], level.y[own], kind)
        weights += np.bincount(faults.argmax(axis=1), faults.any(axis=1), len(LIMITS)) * modules
    losses, power_w = weights * lost / max(weights.sum(), 1), plot.settings.module.power_w
    return [
        note("power-lost", kwp=own * power_w / 1000, share=share, cause=cause)
        for cause, own in zip(LIMITS, losses, strict=True)
        if (share := own / (lost + kept_modules)) >= _LEAST_SHARE
    ]


def _kind_worth(design: Candidate) -> Array:
    """What each kind of table earns beyond its own cost, as money invested now.

    A plant that makes a loss is taken at the price at which it would break even, or no table would be worth anything.
    """
    site, flow, counts = design.plot.site, design.money.cash_flow, design.placed.counts * design.rows.mount.sides
    worth = table_worth(site, design.rows, counts, design.sales)
    income = worth.income * max(1 - float(flow.npv[0] / max(flow.present_income[0], 1e-9)), 1)
    return np.maximum(np.nan_to_num(income - worth.cost), _LEAST_MARGIN * worth.cost + 1) / worth.outlay_factor


def build(design: Candidate) -> Built:
    """Its cables are estimated, until the evaluation is asked for `in_full`."""
    target, spare = design.plot.site.target_modules or 0, 0
    built = _built(design, spare)
    # Tables that make way for pads are made up for, as long as there is room.
    for _ in range(_MAKINGS_UP if has_works(design.plot.site) else 0):
        if (short := target - int(built.evaluation.plant.modules.sum())) <= 0 or target + spare >= design.room_modules:
            break
        spare = max(spare, design.placed.modules - target) + short
        built = _built(design, spare)
    return built


def _built(design: Candidate, spare_modules: int) -> Built:
    site = design.plot.site
    refine = partial(with_grading, design) if site.relief and site.settings.terrain.grading else None
    if refine or spare_modules:
        placed, room_modules = design.plot.place(design.rows.pitch_m, refine=refine, spare_modules=spare_modules)
        design = replace(design, placed=placed, room_modules=room_modules)
    found = _settled(site, replace(design.plant, roads=_roads(design)))
    room_modules = design.room_modules - design.placed.modules + int(found.plant.modules.sum())
    notes = [*design.notes, *_ground_losses(design, room_modules)]
    plant, shade_notes = _without_unpaying(found, design)
    plant, works_notes = complete(site, plant, _kind_worth(design)) if len(plant) and has_works(site) else (plant, [])
    if plant is not found.plant:
        found = _settled(site, plant)
    if len(plant) and (modules := int(found.plant.modules.sum())) < (site.target_modules or 0):
        fits_mwp = modules * site.settings.module.power_w / 1e6
        notes.append(note("target-missed", fits_mwp=fits_mwp, target_mwp=site.settings.layout.target_mwp))
    return Built(found, room_modules, notes + shade_notes + works_notes)
