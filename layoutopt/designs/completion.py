"""From tables and service roads to a plant that can be reached and wired: link roads, pads and turning places."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.site import Site
from layoutopt.designs.works import is_wired, joins_roads, rules_for
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant

if TYPE_CHECKING:
    from layoutopt.electrical.rules import WiringRules

_PRICELESS = 1e9
_GATE_OFF_M = 25.0


def has_works(site: Site) -> bool:
    return joins_roads(site.settings) or site.settings.fence.enabled


def _paying(site: Site, plant: Plant, rules: "WiringRules | None", kind_worth: Array) -> tuple[Plant, list[Note]]:
    """Without the groups of tables that do not pay, nor the roads that served only them."""
    from layoutopt.civil.groups import AccessPrices, unpaying_groups, without_idle_roads

    settings, prices, kwp = site.settings, site.settings.prices, plant.modules * site.settings.module.power_w / 1000
    road_per_m2, is_fenced = prices.road_per_m2 * joins_roads(settings), settings.fence.enabled
    access = AccessPrices(
        road_per_m2,
        road_per_m2 * settings.roads.width_m * bool(plant.roads),
        rules.box_cable()[0] + prices.lv_trench_per_m if rules else 0,
        prices.fence_per_m * is_fenced,
        prices.gate * is_fenced,
    )
    keep, notes = np.ones(len(plant), bool), []
    for own in unpaying_groups(plant, site.premises, kind_worth[plant.tables.kind], access):
        keep[own] = False
        notes.append(
            note("group-unpaying", plant.tables.centre[own[len(own) // 2]], count=len(own), kwp=kwp[own].sum())
        )
    return (plant if keep.all() else without_idle_roads(plant.keeping(keep), site.premises)), notes


def _gate_notes(site: Site) -> list[Note]:
    if (gate := site.premises.gate) is None:
        return []
    away_m = site.land.outline.boundary.distance(shapely.points(gate))
    return [note("gate-moved", gate, away_m=away_m)] * (away_m > _GATE_OFF_M)


def complete(site: Site, plant: Plant, kind_worth: Array) -> tuple[Plant, list[Note]]:
    """A packed plant with its link roads and pads, less the tables that make way or do not pay.

    `kind_worth` is what each kind of table earns over its life beyond its own cost, as money invested now.
    """
    from layoutopt.civil.clearing import Clearing
    from layoutopt.civil.roads import trimmed
    from layoutopt.electrical.rules import SMALL_KWP
    from layoutopt.electrical.siting import sited

    settings, mount, notes = site.settings, plant.rows.mount, list[Note]()
    rules = rules_for(site, mount) if is_wired(settings) else None
    if settings.roads.paying_groups_only:
        plant, notes = _paying(site, plant, rules, kind_worth)
    if not joins_roads(settings):
        return plant, notes
    plant, module_worth = trimmed(plant, site.premises), kind_worth[0] / mount.tables[0].modules
    # A plant that its pads would bring below 1 MWp is a small one, and has fewer.
    for is_small in (False, True):
        built, taken, own_notes = sited(
            plant, site.premises, rules, settings.prices.road_per_m2, module_worth, is_small=is_small
        )
        built = Clearing(built).cleared(taken)
        if len(built.pads) < 2 or built.modules.sum() * settings.module.power_w / 1000 >= SMALL_KWP:
            break
    if lost := plant.modules.sum() - built.modules.sum():
        notes.append(note("made-way", modules=lost, share=lost / plant.modules.sum()))
    return (built if len(built) else replace(built, pads=(), roads=())), notes + own_notes + _gate_notes(site)


def mended(site: Site, plant: Plant) -> Plant:
    """An edited plant with the pads that it lacks, and the links that can pass its tables. No table makes way."""
    from layoutopt.civil.clearing import Clearing
    from layoutopt.electrical.siting import sited

    settings = site.settings
    plant = plant if is_wired(settings) else replace(plant, pads=())
    if not joins_roads(settings) or not len(plant):
        return plant
    rules = rules_for(site, plant.rows.mount) if is_wired(settings) else None
    built = sited(plant, site.premises, rules, settings.prices.road_per_m2, _PRICELESS)[0]
    links = built.roads[len(plant.roads) :]
    is_free = Clearing(plant).is_free(np.array([road.area for road in links], object))
    return replace(built, roads=(*plant.roads, *(road for road, free in zip(links, is_free, strict=True) if free)))
