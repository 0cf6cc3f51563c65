"""A plant's civil and electrical works: their quantities, losses, notes and layers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.bill import fence_lines, road_lines
from layoutopt.designs.result import Row
from layoutopt.designs.site import Site
from layoutopt.geo.shapes import areas
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant
from layoutopt.model.production import WiringLosses
from layoutopt.settings import Settings

if TYPE_CHECKING:
    from layoutopt.electrical.rules import WiringRules

_AT_POI_M = 50.0
_LEAST_CROSSING_SHARE = 0.25  # of a square of the road's width: less is a road that runs along the exclusion's edge
_ROUND_SQUARE = 4.3  # the way round a compact plant, over the root of its area


@dataclass(frozen=True)
class Works:
    """All that serves the tables."""

    lines: tuple[CostLine, ...] = ()
    wiring: WiringLosses | None = None
    notes: tuple[Note, ...] = ()
    drawings: tuple[Callable[[], dict[str, Row]], ...] = ()
    """Only the plant that is laid out needs them."""

    def layers(self) -> dict[str, Row]:
        """Columns for the layout file, with their `geometry` in the site frame."""
        return {name: columns for draw in self.drawings for name, columns in draw().items()}

    def __add__(self, other: "Works") -> "Works":
        lines = tuple(line for line in self.lines + other.lines if np.any(line.quantity))
        return Works(lines, self.wiring or other.wiring, self.notes + other.notes, self.drawings + other.drawings)


def is_wired(settings: Settings) -> bool:
    return settings.electrical.layout != "none"


def joins_roads(settings: Settings) -> bool:
    """Stations cannot be built without a road, so an electrical design joins them too. Joined roads are priced."""
    return settings.roads.connect or is_wired(settings)


def rules_for(site: Site, mount: Mount) -> "WiringRules":
    """It raises `SettingsError` where no string suits the inverter and the mount's tables."""
    from layoutopt.electrical.rules import wiring_rules

    return wiring_rules(site.settings, mount, site.design_temperatures, site.cables)


def _roads(site: Site, plant: Plant) -> Works:
    """A user's own roads are taken to be there already."""
    settings, notes = site.settings, []
    built = shapely.union_all([road.area for road in plant.roads if road.kind != "own"])
    width_m, own = settings.roads.width_m, [road.area for road in plant.roads if road.kind == "own"]
    if not site.excluded.is_empty and (links := [road.area for road in plant.roads if road.kind == "link"]):
        for part in areas(shapely.union_all(links) & site.excluded).geoms:
            if part.area > _LEAST_CROSSING_SHARE * width_m**2:
                notes.append(note("road-crossing", part.point_on_surface().coords[0], length_m=part.area / width_m))
    return Works(tuple(road_lines(settings.prices, (built - shapely.union_all(own)).area)), notes=tuple(notes))


def _fence(site: Site, plant: Plant) -> Works:
    from layoutopt.civil.fence import fencing

    (fences, gates, notes), settings = fencing(plant, site.premises), site.settings
    if settings.fence.clearance_m > settings.layout.setback_m:
        notes.append(note("fence-setback", clearance_m=settings.fence.clearance_m, setback_m=settings.layout.setback_m))
    lines, kind = np.append(fences, gates), np.array(["fence", "gate"], object).repeat([len(fences), len(gates)])
    layer = {"fence": {"kind": kind, "length_m": shapely.length(lines), "geometry": lines}}
    costs = fence_lines(settings.prices, shapely.length(fences).sum(), len(gates))
    return Works(tuple(costs), notes=tuple(notes), drawings=(lambda: layer,))


def _string_note(site: Site, modules: int) -> Note:
    from layoutopt.equipment.strings import COLD_MARGIN_K, cold_voc_v

    min_c, is_hourly = site.design_temperatures.min_c, site.sky.weather.origin == "hourly"
    source = f"the weather's coldest hour less {COLD_MARGIN_K[is_hourly]:g} K"
    source = source if site.settings.electrical.min_temp_c is None else "as given"
    cold_v = modules * cold_voc_v(site.settings.module, min_c)
    return note("string-length", modules=modules, cold_v=cold_v, min_c=min_c, source=source)


def _grid_line(site: Site, plant: Plant, rules: "WiringRules", kva: float) -> Works:
    from layoutopt.electrical.bill import grid_line

    if site.premises.poi is None or not plant.pads:
        return Works()
    pad = next((pad for pad in plant.pads if pad.kind == "substation"), plant.pads[0])
    away_m = pad.area.distance(shapely.points(site.premises.poi))
    notes = [note("poi-away", site.premises.poi, away_m=away_m, name=pad.name)] * (away_m > _AT_POI_M)
    return Works((grid_line(rules, kva, away_m),), notes=tuple(notes))


def _electrics(site: Site, plant: Plant, *, is_quick: bool) -> Works:
    from layoutopt.civil.premises import piece_of
    from layoutopt.electrical import bill, checks, schedule, wiring
    from layoutopt.electrical import estimate as quick
    from layoutopt.electrical.rules import SMALL_KWP

    rules, kinds = rules_for(site, plant.rows.mount), [pad.kind for pad in plant.pads]
    kwp, notes = plant.modules.sum() * rules.module.power_w / 1000, [_string_note(site, rules.string_modules)]
    if rules.is_central and (kwp < SMALL_KWP or kinds == ["station"]):
        rules, notes = rules.as_small(), [*notes, note("small-plant")]
    if is_quick or "station" not in kinds:
        strings = (
            np.bincount(piece_of(site.premises.open_land, plant.tables.centre), plant.modules) / rules.string_modules
        )
        counts, lengths = quick.smooth_counts(rules, np.array([kwp])), None
        if "station" in kinds:
            counts = quick.whole_counts(rules, strings[strings > 0], kinds.count("station"), kinds.count("substation"))
            lengths = quick.lengths_to_pads(plant)
        covered_m2 = plant.length_m.sum(keepdims=True) * plant.rows.pitch_m / plant.rows.mount.sides
        lines, losses = quick.estimated_wiring(rules, np.array([kwp]), covered_m2, counts, lengths)
        lines = [
            each._replace(quantity=np.ravel(each.quantity)[0], unit_cost=np.ravel(each.unit_cost)[0]) for each in lines
        ]
        own = Works(tuple(lines), losses, (*notes, note("works-estimated")))
    else:
        wired = wiring.wire(plant, site.premises, rules)
        notes += checks.pad_notes(plant, site.premises) + checks.wiring_notes(wired, plant, site.premises)
        losses = bill.wiring_losses(wired)
        own = Works(tuple(bill.wiring_lines(wired)), losses, tuple(notes), (lambda: schedule.schedule(wired, plant),))
    return own + _grid_line(site, plant, rules, kwp / losses.dc_ac_ratio)


def works_of(site: Site, plant: Plant, *, is_quick: bool = False) -> Works:
    """The works of a plant as it stands. With `is_quick` the cables are estimated, and not routed."""
    settings, works = site.settings, Works()
    if is_wired(settings):
        works += _electrics(site, plant, is_quick=is_quick)
    if joins_roads(settings) and plant.roads:
        works += _roads(site, plant)
    if settings.fence.enabled:
        works += _fence(site, plant)
    return works


def estimate(site: Site, mount: Mount, counts: Array, pitch_m: Array) -> list[CostLine]:
    """The works' cost for a search, with a row of `counts` of single tables for each candidate."""
    settings, land, lines = site.settings, site.land, list[CostLine]()
    if not (joins_roads(settings) or settings.fence.enabled):
        return lines
    kwp = counts @ np.array([table.modules for table in mount.tables]) * settings.module.power_w / 1000
    covered_m2 = counts @ np.array([table.length_m for table in mount.tables]) * pitch_m / mount.sides
    # A plant that stops at a target is compact, and its roads and fence grow with it. Otherwise they follow the land.
    served_m2 = covered_m2 if site.target_modules else land.free.area * (kwp > 0)
    round_m = _ROUND_SQUARE * np.sqrt(covered_m2) if site.target_modules else np.where(kwp > 0, np.inf, 0)
    if is_wired(settings):
        from layoutopt.electrical.estimate import estimated_wiring, smooth_counts

        rules = rules_for(site, mount)
        lines += estimated_wiring(rules, kwp, covered_m2, smooth_counts(rules, kwp)).lines
    if joins_roads(settings):
        road_m = np.minimum(sum(road.length_m for road in land.roads if road.kind == "perimeter"), round_m)
        if spacing_m := settings.roads.spacing_m:
            road_m = road_m + np.maximum(served_m2 / spacing_m - np.sqrt(served_m2) / 2, 0)
        lines += road_lines(settings.prices, road_m * settings.roads.width_m)
    if settings.fence.enabled:
        rings = shapely.get_exterior_ring(shapely.get_parts(site.premises.fence_limit))
        lines += fence_lines(settings.prices, np.minimum(shapely.length(rings).sum(), round_m), len(rings) * (kwp > 0))
    return lines
