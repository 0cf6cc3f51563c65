"""Wiring a plant whose tables, roads and pads stand: boxes, assignments, routes and sizes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.axes import table_axes
from layoutopt.civil.premises import Premises, prepared
from layoutopt.civil.routing import Paths, Router
from layoutopt.civil.ways import Ways, cable_ways
from layoutopt.electrical.assignment import assign
from layoutopt.electrical.boxes import FOOTPRINT_M, Boxes, footprints, place_boxes
from layoutopt.electrical.feeders import behind, feeder_tree
from layoutopt.electrical.rules import WiringRules
from layoutopt.electrical.sizing import (
    CURRENT_MARGIN,
    RISER_M,
    SLACK,
    SizedCables,
    line_current_a,
    sized,
    sized_in_series,
)
from layoutopt.electrical.strings import Strings, dc_cables, string_lines
from layoutopt.electrical.tour import road_levels, shares
from layoutopt.geo.shapes import turning
from layoutopt.model.plant import Plant

# What a metre counts for in the search for a route. The dearer ways are those that need a trench of their own.
_OFF_ROAD, _SPINE, _NEW_TRENCH, _STRING_TRENCH = 1.3, 1.15, 1.25, 1.2
_CROSSING_M, _THROUGH_PAD_M = 150.0, 20.0
_BLOCK_M, _FEEDER_M, _ALL_PAIRS = 500.0, 1200.0, 30
_OVERLOAD_M = 60.0  # a string goes this much further to spare a central inverter that has its share


class Run(NamedTuple):
    """Cables of one kind, with their routes."""

    cables: SizedCables
    routes: Paths


@dataclass(frozen=True, eq=False)
class Wiring:
    """A plant's electrical design. `station_pads` gives each station's place among the plant's pads."""

    rules: WiringRules
    ways: Ways
    strings: Strings
    box_outlines: Array
    box_station: Array
    station_pads: Array
    station_feeds: Array
    """The next station toward the grid, or -1."""
    root_pad: int
    """The substation's; or that of a station, which then has no cable of its own."""
    inverter_kva: Array
    """By box, or by station where the inverters are central."""
    runs: dict[str, Run]

    @property
    def has_substation(self) -> bool:
        return self.root_pad not in self.station_pads

    @cached_property
    def box_strings(self) -> Array:
        return np.bincount(self.strings.box)

    @cached_property
    def station_load_kva(self) -> Array:
        return self.inverter_kva if self.rules.is_central else np.bincount(self.box_station, self.inverter_kva)

    @cached_property
    def station_kva(self) -> Array:
        load_kva = self.station_load_kva
        return (
            load_kva
            if self.rules.is_central
            else self.rules.transformer_kva(load_kva, is_small=not self.has_substation)
        )

    @cached_property
    def trenches(self) -> tuple[Array, Array, Array]:
        """The edges that are dug, the cables in each, and whether one of them is of medium voltage."""
        counts = {
            kind: np.bincount(run.routes.edges(self.ways)[1], minlength=len(self.ways.edges))
            for kind, run in self.runs.items()
        }
        cables = np.sum(list(counts.values()), axis=0)
        dug = np.flatnonzero((cables > 0) & ~self.ways.is_tube)
        return dug, cables[dug], counts["mv"][dug] > 0


class _Wirer:
    def __init__(self, plant: Plant, premises: Premises, rules: WiringRules) -> None:
        self.plant, self.premises, self.rules, self.axes = plant, premises, rules, table_axes(plant)
        self.turn, self.table_strings = turning(plant.rows.bearing_deg), plant.modules // rules.string_modules
        kinds = np.array([pad.kind for pad in plant.pads])
        self.stations, self.root = np.flatnonzero(kinds == "station"), int(np.argmax(kinds == "substation"))
        toward = shapely.get_coordinates(plant.pads[self.root].area.centroid)[0]
        self.ways = cable_ways(plant, premises.reach, premises.verges, toward)
        self.is_dug = np.zeros(len(self.ways.edges), bool)
        self.roads = shapely.union_all([road.area for road in plant.roads])

    @cached_property
    def _buried_m(self) -> Array:
        """A trench is best beside a road, next best straight up from a station, and else as near a road as can be."""
        ways, factor = self.ways, np.full(len(self.ways.edges), _OFF_ROAD)
        x, y = (ways.middles @ self.turn).T
        if len(levels := np.sort(road_levels(self.plant)[:, 0])):
            nearest = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, y)]
            factor += 0.05 * np.minimum(np.abs(y - nearest) / 100, 1)
        spines = np.sort(ways.points[ways.pad_nodes] @ self.turn[:, 0])
        off_m = x - spines[np.searchsorted((spines[1:] + spines[:-1]) / 2, x)]
        factor[(off_m > -0.1) & (off_m < self.plant.rows.pitch_m - 0.1)] = _SPINE
        factor[shapely.contains_xy(prepared(self.roads.buffer(0.77, quad_segs=1)), *ways.middles.T)] = 1
        through_pad = np.isin(ways.edges, ways.pad_nodes).any(axis=1)
        return (
            ways.length_m * factor + _CROSSING_M * (ways.is_crossing | ways.is_blocked) + _THROUGH_PAD_M * through_pad
        )

    def trench_router(self) -> Router:
        new = np.where(self.is_dug, 1, _NEW_TRENCH) if self.is_dug.any() else 1
        return Router(self.ways, np.where(self.ways.is_tube, np.inf, self._buried_m * new))

    def _string_router(self) -> Router:
        ways = self.ways
        cost = np.where(ways.is_tube, ways.length_m, self._buried_m * np.where(self.is_dug, 1.02, _STRING_TRENCH))
        return Router(ways, np.where(ways.is_crossing, np.inf, cost))

    def dig(self, routes: Paths, count: int) -> tuple[Array, Array]:
        """The length of each route, and whether any of it is buried."""
        route, edge = routes.edges(self.ways)
        self.is_dug[edge] = True
        return 1.0 * np.bincount(route, self.ways.length_m[edge], count), np.bincount(
            route, ~self.ways.is_tube[edge], count
        ) > 0

    def _central_blocks(self, router: Router) -> Array:
        """The station of each table."""
        rules, nodes, strings = self.rules, self.ways.pad_nodes[self.stations], self.table_strings
        # A table goes whole to one station, so the program is given a little less than each may take.
        for spare in strings.max() * np.array([1, 2, 4, 8, 16]):
            most = max(rules.most_inverter_strings - spare, -(-strings.sum() // len(nodes)))
            usual = min(np.ceil(max(rules.inverter_strings, strings.sum() / len(nodes))), most)
            flows = assign(
                lambda limit_m: router.costs(nodes, self.ways.table_ends, limit_m),
                _BLOCK_M,
                strings,
                np.tile([usual, most - usual], (len(nodes), 1)),
                np.array([0, _OVERLOAD_M]),
            )
            station = flows.main_taker()
            if np.bincount(station, strings).max() <= rules.most_inverter_strings:
                break
        return station

    def boxes(self, router: Router) -> tuple[Boxes, Array, Array]:
        """The boxes, the station of each, and the most that its route costs."""
        rules, ways, nodes = self.rules, self.ways, self.ways.pad_nodes[self.stations]
        away_m = router.nearest(nodes)[0]
        group = ways.components(~ways.is_crossing)[ways.table_ends[:, 0]]
        if rules.is_central:
            station = self._central_blocks(router)
            group = group * len(nodes) + station
        group = np.unique(group, return_inverse=True)[1]
        counts = rules.box_counts(np.bincount(group, self.table_strings))
        cut = shares(self.plant, self.axes.middle @ self.turn, self.table_strings, group, counts)
        own_per_m = rules.box_cable()[0] + rules.prices.lv_trench_per_m / 3
        end_cost_m = away_m[ways.table_ends] * own_per_m / max(rules.string_cable_per_m, 0.01 * own_per_m, 1e-9)
        straight = Router(ways, np.where(ways.is_crossing, np.inf, ways.length_m * np.where(ways.is_tube, 1, _SPINE)))
        boxes = place_boxes(straight, self.axes.ends @ self.turn, end_cost_m, cut, group, rules.most_box_strings)
        box_nodes = ways.table_ends[boxes.table, boxes.end]
        if rules.is_central:
            return boxes, station[boxes.table], away_m[box_nodes] + _BLOCK_M / 2
        return boxes, *self._to_stations(router, box_nodes)

    def _to_stations(self, router: Router, box_nodes: Array) -> tuple[Array, Array]:
        """Inverters go to the nearest station that has room in the transformer which about suits its neighbourhood."""
        rules, nodes, count = self.rules, self.ways.pad_nodes[self.stations], len(box_nodes)
        slots, sorter = rules.station_slots, np.argsort(nodes)
        loads = np.bincount(
            sorter[np.searchsorted(nodes, router.nearest(nodes)[2][box_nodes], sorter=sorter)], minlength=len(nodes)
        )
        size = np.abs(loads[:, None] - slots).argmin(axis=1)
        while slots[size].sum() < count and (can := size < len(slots) - 1).any():
            gap = np.diff(slots, append=np.inf)[size]
            size[np.where(can, (loads - slots[size] + 0.5) / gap, -np.inf).argmax()] += 1
        most = max(slots[-1], -(-count // len(nodes)))
        # An inverter goes far to save a larger transformer, but not further than that is worth.
        step_m = rules.prices.station_per_kva * rules.inverter.kva * np.diff(slots, prepend=0).max() / 2
        flows = assign(
            lambda limit_m: router.costs(nodes, box_nodes[:, None], limit_m),
            _BLOCK_M,
            np.ones(count, np.intp),
            np.column_stack([slots[size], most - slots[size]]),
            np.array([0, 1 + min(step_m / max(rules.box_cable()[0], 1e-9), 2 * _BLOCK_M)]),
        )
        return flows.taker, flows.distance_m

    def feeders(self, router: Router, pads: Array, load_kva: Array) -> tuple[Array, Run]:
        """For the stations on these pads: the node that each feeds, as in `feeder_tree`, and their cables."""
        rules, nodes = self.rules, self.ways.pad_nodes[np.append(self.root, pads)]
        sizes, volts = rules.cables["mv"], rules.mv_v(load_kva.sum())
        way_m = np.full((len(nodes),) * 2, np.inf)
        direct = Router(
            self.ways, np.where(self.ways.is_tube, np.inf, self.ways.length_m + _CROSSING_M * self.ways.is_crossing)
        )
        one, other, cost = direct.costs(nodes, nodes[:, None], np.inf if len(nodes) <= _ALL_PAIRS else _FEEDER_M)
        way_m[one, other] = cost
        way_m[0] = way_m[:, 0] = direct.nearest(nodes[:1])[0][nodes]
        current_a = line_current_a(load_kva, volts)

        def price_per_m(load_a: float) -> float:
            return (
                float(sized(sizes, np.ones(1), volts, np.array([load_a]), np.inf).cost[0])
                + rules.prices.mv_trench_per_m
            )

        parent = feeder_tree(way_m, current_a, sizes.current_a[-1] / CURRENT_MARGIN, price_per_m)
        routes = router.between(nodes[1:], nodes[parent], 1.4 * way_m[np.arange(1, len(nodes)), parent] + 50)
        length_m = self.dig(routes, len(parent))[0] * SLACK + 2 * RISER_M
        cables = sized(sizes, length_m, volts, behind(parent, current_a), rules.limits.mv_drop_pct)
        return parent, Run(sized_in_series(cables, parent - 1, rules.limits.mv_drop_pct), routes)

    def strings(self, boxes: Boxes, spur_m: Array) -> tuple[Strings, Paths, Array]:
        """The strings on their tables, their routes from a table's end to their box's, and their cables' lengths."""
        axes, flows, ends, counts = self.axes, boxes.flows, self.ways.table_ends, self.table_strings
        box_nodes = ends[boxes.table, boxes.end]
        # Of a table that is shared, the first strings go to the box that lies that way.
        toward = np.einsum("fc,fc->f", self.ways.points[box_nodes[flows.taker]], axes.along[flows.giver])
        order = np.lexsort((toward, flows.giver))
        box, known_m = (each[order].repeat(flows.amount[order]) for each in (flows.taker, flows.distance_m))
        table, lines, before_m = string_lines(axes, counts, self.plant)
        routes, end = self._string_router().routes(ends[table], before_m, box_nodes[box], 1.3 * known_m + 30)
        each = np.arange(len(table))
        lines = np.stack([lines[each, end], lines[each, 1 - end]], axis=1)
        route_m, is_buried = self.dig(routes, len(table))
        route_m += np.abs(
            (self.ways.points[ends[table, end]] - lines[:, 0])[:, None]
            @ np.stack([axes.across[table], axes.along[table]], axis=2)
        ).sum(axis=(1, 2))
        return Strings(table, box, lines), routes, (route_m + spur_m[box]) * SLACK + RISER_M * (1 + is_buried)


def wire(plant: Plant, premises: Premises, rules: WiringRules) -> Wiring:
    """The plant must have a station. Without a substation, its first pad is the point of interconnection."""
    wirer = _Wirer(plant, premises, rules)
    ways, router, module = wirer.ways, wirer.trench_router(), rules.module
    boxes, station, most_m = wirer.boxes(router)
    used, station = np.unique(station, return_inverse=True)
    pads, box_nodes = wirer.stations[used], ways.table_ends[boxes.table, boxes.end]
    if plant.pads[wirer.root].kind == "station" and wirer.root not in pads:
        wirer.root = int(pads[0])
    inverter_kva = rules.ratings_kva(np.bincount(station, boxes.strings) if rules.is_central else boxes.strings)
    load_kva = inverter_kva if rules.is_central else np.bincount(station, inverter_kva)

    is_fed = pads != wirer.root
    parent, feeders = wirer.feeders(router, pads[is_fed], load_kva[is_fed])
    feeds = np.full(len(pads), -1)
    feeds[is_fed] = np.append(np.append(np.flatnonzero(~is_fed), -1)[0], np.flatnonzero(is_fed))[parent]

    taken = prepared(shapely.union_all([wirer.roads, *(pad.area for pad in plant.pads)]))
    outlines = footprints(boxes, wirer.axes, FOOTPRINT_M[rules.is_central], premises.reach, taken)
    spur_m = np.hypot(*(outlines[:, :4].mean(axis=1) - ways.points[box_nodes]).T)
    box_routes = wirer.trench_router().between(box_nodes, ways.pad_nodes[pads[station]], _NEW_TRENCH * most_m + 1)
    box_m = (wirer.dig(box_routes, len(box_nodes))[0] + spur_m) * SLACK + 2 * RISER_M
    strings, string_routes, string_m = wirer.strings(boxes, spur_m)
    if rules.is_central:
        string_cables, box_cables = dc_cables(rules, strings.box, string_m, box_m)
    else:
        each, peak, volts = np.full(len(string_m), module.imp_a), module.isc_a / module.imp_a, rules.inverter.ac_v
        string_cables = sized(rules.cables["string"], string_m, rules.string_v, each, rules.limits.dc_drop_pct, peak)
        box_cables = sized(
            rules.cables["ac"], box_m, volts, line_current_a(inverter_kva, volts), rules.limits.ac_drop_pct
        )
    runs = {
        "string": Run(string_cables, string_routes),
        box_cables.sizes.kind: Run(box_cables, box_routes),
        "mv": feeders,
    }
    return Wiring(rules, ways, strings, outlines, station, pads, feeds, wirer.root, inverter_kva, runs)
