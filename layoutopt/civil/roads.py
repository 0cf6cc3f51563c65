"""One network of roads from the gate: the entrance, the links between the parts, and spurs toward the pads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.axes import rectangle_corners
from layoutopt.civil.clearing import Clearing
from layoutopt.civil.pads import PadWish
from layoutopt.civil.premises import Premises, piece_of, prepared
from layoutopt.civil.routing import Router, traced
from layoutopt.civil.ways import Ways, all_ways, segments, spanning
from layoutopt.geo.shapes import areas
from layoutopt.model.plant import Plant, Roadway

TOUCH_M = 0.03
PAD_GAP_M = 0.48
"""A pad that is no further from a road is beside it."""
_CROSSING_FACTOR = 200.0
_GATE_STEP_M, _GATE_TRIES = 5.0, 300
_SPUR_FROM_M = {"station": 120.0, "substation": 15.0}
_LEAST_TRIM, _INLAND_M = 0.1, 14.0


def networks(roads: Sequence[Roadway]) -> Array:
    """The areas of the roads that hang together."""
    return shapely.get_parts(areas(shapely.union_all([road.area for road in roads])))


def trimmed(plant: Plant, premises: Premises) -> Plant:
    """Where the tables take only a part of the land, the road goes round them, and not round the land."""
    width_m, roads, corners = premises.roads.width_m, list(plant.roads), plant.outlines()
    for road in (road for road in plant.roads if road.kind == "perimeter"):
        whole = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(road.area)[0]))
        own = corners[shapely.contains_xy(whole, *plant.tables.centre.T)]
        if not len(own):
            continue
        hull = shapely.convex_hull(shapely.linestrings(own.reshape(-1, 2))).buffer(width_m / 2 + 1, quad_segs=3)
        tracks = shapely.get_parts(areas(whole.buffer(-width_m / 2) & hull))
        tracks = tracks[[shapely.contains_xy(each, *own[:, :4].mean(axis=1).T).any() for each in tracks]]
        rings = shapely.get_exterior_ring(tracks)
        new = shapely.buffer(rings, width_m / 2)
        is_shorter = 0 < shapely.length(rings).sum() < (1 - _LEAST_TRIM) * road.length_m
        if not is_shorter or not shapely.covers(premises.reach, new).all() or not Clearing(plant).is_free(new).all():
            continue
        lost, kept = whole - shapely.union_all(tracks), []
        for each in roads:
            if each.kind == "service" and each.area.intersects(lost):
                parts = shapely.get_parts(areas(each.area - lost))
                kept += [Roadway("service", part.area / width_m, part) for part in parts if part.area > width_m**2]
            elif each is not road:
                kept.append(each)
        roads = [*(Roadway("perimeter", ring.length, area) for ring, area in zip(rings, new, strict=True)), *kept]
    return replace(plant, roads=tuple(roads))


class RoadPlanner:
    """Adds links to a plant's roads, each where its price and the modules that it costs come to least."""

    def __init__(self, plant: Plant, premises: Premises, price_per_m: float, module_worth: float) -> None:
        self._plant, self._premises, self._width_m = plant, premises, premises.roads.width_m
        self._m_per_module, self._price_per_m = module_worth / price_per_m, price_per_m
        self.links: list[Roadway] = []
        self.lines: list[shapely.Geometry] = []
        """The links' centre lines."""
        self.gates: list[Array] = []
        self.given: Array | None = None
        """The one of `gates` that the user asked for."""

    @property
    def roads(self) -> tuple[Roadway, ...]:
        return (*self._plant.roads, *self.links)

    @cached_property
    def _clearing(self) -> Clearing:
        return Clearing(self._plant)

    def _lost_m(self, ends: Array) -> Array:
        """The modules that straight roads would cost, as metres of road."""
        span = ends[:, 1] - ends[:, 0]
        side = span[:, ::-1] * [1, -1] * (self._width_m / np.maximum(np.hypot(*span.T), 1e-9))[:, None]
        return self._m_per_module * self._clearing.modules_lost(rectangle_corners(ends.mean(axis=1), span, side))

    def _add(self, line: shapely.Geometry) -> None:
        area = areas(shapely.buffer(line, self._width_m / 2, quad_segs=4) & self._premises.outline)
        if not area.is_empty:
            self.links.append(Roadway("link", line.length, max(area.geoms, key=lambda part: part.area)))
            self.lines.append(line)

    def _centres(self, roads: Array) -> shapely.Geometry:
        """Thin areas along the middle of roads."""
        thin = shapely.buffer(roads, -0.45 * self._width_m, quad_segs=1)
        return shapely.union_all(np.where(shapely.is_empty(thin), roads, thin))

    def _enter(self, piece: shapely.Geometry, goal: shapely.Geometry, toward: Array, *, is_given: bool) -> None:
        """A straight way in from the edge of a piece of land."""
        edge, point = piece.exterior, shapely.points(toward)
        if is_given:
            places = shapely.get_point(shapely.shortest_line([piece.boundary], point), 0)
        else:
            along_m = np.arange(0, edge.length, max(_GATE_STEP_M, edge.length / (4 * _GATE_TRIES)))
            places = shapely.line_interpolate_point(edge, along_m)
            # Of a long boundary, only the nearer stretches are in the running.
            places = places[np.argsort(shapely.distance(places, point), kind="stable")[:_GATE_TRIES]]
        ends = shapely.get_coordinates(shapely.shortest_line(prepared(goal), places)).reshape(-1, 2, 2)
        lines, cost = segments(ends), np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        cost *= np.where(shapely.covers(self._premises.reach, lines), 4, _CROSSING_FACTOR)
        cost += shapely.distance(places, point) + 1e6 * ~shapely.covers(prepared(piece.buffer(TOUCH_M)), lines)
        if through := [road.area for road in self._plant.roads if road.kind == "service"]:
            cost += np.minimum(shapely.distance(shapely.multipolygons(shapely.get_parts(through)), places), 150)
        best = np.argsort(cost, kind="stable")[:40]
        inner, outer = ends[best[(cost[best] + self._lost_m(ends[best])).argmin()]]
        self._add(shapely.linestrings([outer, inner]))
        self.gates.append(outer)
        self.given = outer if is_given else self.given

    def _inland(self, piece: shapely.Geometry) -> shapely.Geometry:
        """Where a road must come to for a pad to stand beside it."""
        buildable = areas(self._premises.buildable & piece)
        inner = areas(buildable.buffer(-_INLAND_M, quad_segs=2))
        return inner if not inner.is_empty else (piece if buildable.is_empty else buildable).point_on_surface()

    def _has_entrance(self, network: shapely.Geometry) -> bool:
        ways_in = np.array([road.area for road in self.roads if road.kind in ("own", "link")], object)
        ways_in = ways_in[shapely.intersects(network, ways_in)]
        return bool(shapely.dwithin(self._edge, ways_in, TOUCH_M).any())

    @cached_property
    def _edge(self) -> shapely.Geometry:
        return prepared(self._premises.outline.boundary)

    def enter(self, wanted: Array) -> None:
        """An entrance to each piece of land that has tables, and roads or a point of `wanted`."""
        premises, centres = self._premises, self._plant.tables.centre
        pieces, piece = shapely.get_parts(premises.outline), piece_of(premises.outline, centres)
        wanted_on, built_on, existing = piece_of(premises.outline, wanted), np.unique(piece), networks(self.roads)
        given = -1
        if premises.gate is not None:
            given = built_on[shapely.distance(pieces[built_on], shapely.points(premises.gate)).argmin()]
        for index in np.union1d(built_on, wanted_on):
            land = pieces[index]
            own = existing[shapely.intersects(land, shapely.point_on_surface(existing))]
            if not len(own) and index not in wanted_on:
                continue
            track = shapely.union_all(shapely.get_rings(shapely.get_parts(areas(premises.track & land))))
            goal = self._centres(own) if len(own) else self._inland(land)
            if index == given and premises.gate is not None:
                gate = shapely.get_point(shapely.shortest_line(land.boundary, shapely.points(premises.gate)), 0)
                if not any(
                    each.kind in ("own", "link") and each.area.dwithin(gate, self._width_m) for each in self.roads
                ):
                    is_beside = (
                        not len(own) or track.is_empty or goal.distance(gate) < track.distance(gate) + self._width_m
                    )
                    self._enter(land, goal if is_beside else track, premises.gate, is_given=True)
            elif not any(map(self._has_entrance, own)):
                toward = premises.poi if premises.poi is not None else premises.gate
                middle = centres[piece == index].mean(axis=0) if index in built_on else wanted[wanted_on == index][0]
                self._enter(land, goal, middle if toward is None else toward, is_given=False)

    @cached_property
    def _router(self) -> Router:
        premises, land = self._premises, self._premises.lane
        middles = shapely.boundary(shapely.simplify(self._centres(networks(self.roads)), 0.1 * self._width_m))
        spots = np.unique((shapely.get_coordinates(shapely.segmentize(middles, 12)) * 4).round() / 4, axis=0)
        ways = all_ways(self._plant, land, [premises.track], spots)
        cost = ways.length_m + self._lost_m(ways.points[ways.edges])
        off = np.flatnonzero(ways.is_crossing)
        lines = ways.lines(off)
        cost[off] += _CROSSING_FACTOR * shapely.length(lines) * np.where(shapely.covers(premises.reach, lines), 0.02, 1)
        cost[off[~shapely.covers(prepared(premises.outline), lines)]] = np.inf
        if self.gates:  # of crossings that are about as short, the one nearest the gate
            cost[off] += 0.5 * np.hypot(*(ways.middles[off] - self.gates[0]).T)
        if pads := [pad.area for pad in self._plant.pads]:
            cost[shapely.STRtree(ways.lines()).query(pads, "dwithin", self._width_m / 2 - 0.1)[1]] = np.inf
        return Router(ways, cost)

    def _on(self, ways: Ways, roads: Array) -> Array:
        """For each node, the one of these areas that it lies well within, or -1."""
        label = np.full(len(ways.points), -1)
        for index, area in enumerate(shapely.buffer(roads, -0.2 * self._width_m, quad_segs=1)):
            label[shapely.contains_xy(area, *ways.points.T)] = index
        # A link does not branch off in the gateway.
        in_lane = shapely.contains_xy(self._premises.lane, *ways.points.T)
        label[~in_lane & np.isin(label, label[in_lane])] = -1
        return label

    def _follow(self, points: Array) -> None:
        """A link along these points, as straight as it can be at no further loss."""

        def cost(line: shapely.Geometry) -> float:
            own = shapely.get_coordinates(line)
            off_m = (line - self._premises.lane).length
            on_pads = any(pad.area.dwithin(line, self._width_m / 2 - 0.1) for pad in self._plant.pads)
            lost_m = self._lost_m(np.stack([own[:-1], own[1:]], axis=1)).sum()
            return float(line.length + lost_m + _CROSSING_FACTOR * off_m + 1e9 * on_pads)

        if len(points) > 1:
            self._add(min(shapely.simplify(shapely.linestrings(points), [30, 8, 2, 0.01]), key=cost))

    def join(self) -> None:
        """Link the networks of each piece of land, by Mehlhorn's Steiner tree. What stays apart gets an entrance."""
        parts = networks(self.roads)
        piece = piece_of(self._premises.outline, shapely.get_coordinates(shapely.point_on_surface(parts)))
        if len(np.unique(piece)) == len(parts):
            return
        ways = self._router.ways
        label = self._on(ways, parts)
        cost, before, source = self._router.nearest(np.flatnonzero(label >= 0))
        one, other, own = (graph := self._router.graph.tocoo()).row, graph.col, graph.data
        pairs = np.where(source >= 0, label[source.clip(0)], -1)[np.column_stack([one, other])]
        meets = np.flatnonzero((pairs[:, 0] < pairs[:, 1]) & (pairs[:, 0] >= 0))
        for edge in meets[spanning(pairs[meets], (cost[one] + own + cost[other])[meets])] if len(meets) else ():
            route, node = traced(before[None], np.zeros(2, np.intp), np.array([one[edge], other[edge]]))
            self._follow(ways.points[np.append(node[route == 0][::-1], node[route == 1])])
        pieces, built_on = (
            shapely.get_parts(self._premises.outline),
            piece_of(self._premises.outline, self._plant.tables.centre),
        )
        for network in networks(self.roads):
            inside = shapely.get_coordinates(network.point_on_surface())
            index = piece_of(self._premises.outline, inside)[0]
            if index in built_on and network.intersects(pieces[index]) and not self._has_entrance(network):
                self._enter(pieces[index], self._centres(np.array([network])), inside[0], is_given=False)

    def reach(self, wishes: Sequence[PadWish], turn: Array) -> None:
        """A spur toward each pad that is far from the roads, as far as it saves more in cable than it costs."""
        middles = shapely.points(np.array([wish.middle for wish in wishes]))
        away_m = shapely.distance(prepared(shapely.multipolygons(networks(self.roads))), middles)
        on_roads = None
        for index in np.argsort(away_m, kind="stable"):
            wish = wishes[index]
            if min([away_m[index], *shapely.distance(self.lines, middles[index])]) <= _SPUR_FROM_M[wish.kind]:
                continue
            ways = self._router.ways
            on_roads = self._on(ways, networks(self.roads)) >= 0 if on_roads is None else on_roads
            cost, before, _ = self._router.nearest(np.flatnonzero(on_roads))
            near = np.flatnonzero(np.hypot(*(ways.points - wish.middle).T) < away_m[index] + 20)
            total = cost[near] * self._price_per_m + wish.cable_cost(ways.points[near], turn)
            if len(near) and np.isfinite(total.min()):
                node = traced(before[None], np.zeros(1, np.intp), near[[total.argmin()]]).node
                self._follow(ways.points[node[::-1]])
                on_roads[node] = True

    def serve(self, pad: shapely.Geometry) -> None:
        """A spur to a pad that stands already, if one can pass the tables."""
        ways = self._router.ways
        cost, before, _ = self._router.nearest(np.flatnonzero(self._on(ways, networks(self.roads)) >= 0))
        near = np.flatnonzero(
            shapely.contains_xy(pad.buffer(self._width_m / 2 + 15), *ways.points.T) & np.isfinite(cost)
        )
        kerb = pad.buffer(self._width_m / 2 - TOUCH_M).boundary
        if len(near):
            last = shapely.get_coordinates(shapely.shortest_line(shapely.points(ways.points[near]), kerb)).reshape(
                -1, 2, 2
            )
            best = (cost[near] + np.hypot(*(last[:, 1] - last[:, 0]).T) + self._lost_m(last)).argmin()
            node = traced(before[None], np.zeros(1, np.intp), near[[best]]).node
            self._follow(np.vstack([ways.points[node[::-1]], last[best, 1]]))
