"""One sparse graph of all the ways across a site. Every route is taken from it, so routes share trenches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from layoutopt.arrays import Array, many_objects
from layoutopt.civil.axes import table_axes
from layoutopt.civil.lattice import lattice
from layoutopt.civil.premises import prepared
from layoutopt.geo.shapes import rectangles
from layoutopt.model.plant import Plant

_RING_STEP_M, _RING_TOLERANCE_M = 12.0, 0.25
_ROUND_PAD_M, _NEAR_PAD_M = 0.4, 15.0
_PILE_CLEAR_M = 0.3
_BY_ROAD_M = 8.0


@dataclass(frozen=True, eq=False)
class Ways:
    """Straight edges between points of the site frame. Each edge is there once, its lower node first, in order."""

    points: Array
    edges: Array
    is_tube: Array
    """Along a table, above the ground: for string cable only."""
    is_blocked: Array
    """Under a table or a pad."""
    is_crossing: Array
    """Off the land, or through an exclusion."""
    table_ends: Array
    pad_nodes: Array
    spot_nodes: Array

    @cached_property
    def length_m(self) -> Array:
        return np.hypot(*(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]).T)

    @cached_property
    def middles(self) -> Array:
        return self.points[self.edges].mean(axis=1)

    @cached_property
    def _keys(self) -> Array:
        return self.edges @ [len(self.points), 1]

    def edge_between(self, one: Array, other: Array) -> Array:
        return np.searchsorted(self._keys, np.minimum(one, other) * len(self.points) + np.maximum(one, other))

    def lines(self, which: Array | slice = slice(None)) -> Array:
        return segments(self.points[self.edges[which]])

    def components(self, usable: Array) -> Array:
        """For each node, a number that it shares with those that it reaches by the usable edges."""
        graph = coo_array((np.ones(usable.sum()), self.edges[usable].T), shape=(len(self.points),) * 2)
        return csgraph.connected_components(graph, directed=False)[1]

    def keeping(self, keep: Array) -> "Ways":
        own = {name: getattr(self, name)[keep] for name in ("edges", "is_tube", "is_blocked", "is_crossing")}
        return replace(self, **own)


@many_objects()
def segments(ends: Array) -> Array:
    return shapely.linestrings(ends) if len(ends) else np.array([], object)


def _rings(guides: Sequence[shapely.Geometry]) -> tuple[Array, Array]:
    """Points along the edges of areas, and the pairs of them that follow each other."""
    # The same land gives the same points, wherever its outline begins and whichever way it runs.
    plain = shapely.normalize(shapely.transform(np.array(guides, object), lambda points: points.round(4)))
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(plain, _RING_TOLERANCE_M)))
    return _loops(*shapely.get_coordinates(shapely.segmentize(rings, _RING_STEP_M), return_index=True))


def _loops(points: Array, ring: Array) -> tuple[Array, Array]:
    is_own = np.append(ring[1:] == ring[:-1], False)[: len(ring)]  # a ring's last point repeats its first
    points, ring = points[is_own], ring[is_own]
    each = np.arange(len(ring))
    is_last = np.append(ring[1:] != ring[:-1], True)[: len(ring)]
    return points, np.column_stack([each, np.where(is_last, np.searchsorted(ring, ring), each + 1)])


def _round_pads(pads: Array) -> tuple[Array, Array]:
    """A way round each pad, and from the middle of each side to its centre. The centres come last."""
    grown = shapely.oriented_envelope(shapely.buffer(pads, _ROUND_PAD_M, join_style="mitre"))
    corners = shapely.get_coordinates(grown).reshape(-1, 5, 2)[:, :4]
    centres = corners.mean(axis=1)
    turn = np.arctan2(*(corners - centres[:, None]).T).T  # in one order, however the pad was drawn
    corners = np.take_along_axis(corners, turn.argsort(axis=1)[..., None], axis=1)
    points = np.stack([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=2).reshape(-1, 2)
    each = np.arange(len(points))
    edges = [
        np.column_stack([each, each // 8 * 8 + (each + 1) % 8]),
        np.column_stack([each, len(each) + each // 8])[1::2],
    ]
    return np.vstack([points, centres]), np.vstack(edges)


def _neighbours(points: Array, among: Array) -> tuple[Array, Array]:
    """The Delaunay edges of some points, and which of them have no other point between their ends (Gabriel's)."""
    from scipy.spatial import Delaunay

    # Points of a lattice lie on common circles. A fixed jitter decides between equals, and parts those that coincide.
    own = points[among] - points[among[0]] + np.random.default_rng(0).uniform(-2e-3, 2e-3, (len(among), 2))
    if len(own) < 4:
        pairs = np.column_stack(np.triu_indices(len(own), 1))
    else:
        corners = np.sort(Delaunay(own).simplices.astype(np.int64), axis=1)
        pairs = np.column_stack(
            np.divmod(np.unique(corners[:, [0, 0, 1]] * len(own) + corners[:, [1, 2, 2]]), len(own))
        )
    ends = points[among[pairs]]
    nearest_m = KDTree(points).query(ends.mean(axis=1))[0]
    return among[pairs], nearest_m >= 0.48 * np.hypot(*(ends[:, 1] - ends[:, 0]).T) - 1e-3


def _near_piles(plant: Plant, lines: Array) -> Array:
    axes, places = table_axes(plant), []
    for kind, table in enumerate(plant.rows.mount.tables):
        own = plant.tables.kind == kind
        offsets_m = (np.array(table.pile_places) - 0.5) * table.length_m
        sense = np.where(np.cos(np.radians(plant.tables.bearing_deg - axes.bearing_deg))[own] < 0, -1, 1)
        along = axes.along[own] * sense[:, None]
        places.append((plant.tables.centre[own, None] + offsets_m[:, None] * along[:, None]).reshape(-1, 2))
    found = np.zeros(len(lines), bool)
    found[shapely.STRtree(shapely.points(np.vstack(places))).query(lines, "dwithin", _PILE_CLEAR_M)[0]] = True
    return found


def _is_under_tables(plant: Plant, lines: Array) -> Array:
    axes = table_axes(plant)
    cores = axes._replace(length_m=np.maximum(axes.length_m - 1.2, axes.length_m / 2), width_m=axes.width_m * 0.9)
    found = np.zeros(len(lines), bool)
    found[shapely.STRtree(rectangles(cores.outlines)).query(lines, "intersects")[0]] = True
    return found


def all_ways(plant: Plant, land: shapely.Geometry, guides: Sequence[shapely.Geometry], spots: Array) -> Ways:
    """The lattice among the tables, the edges of the `guides`, the ways round the pads, and short links among them all.

    `land` is prepared. `spots` are further points to be reached. The graph is connected, though perhaps only by edges
    that are blocked or crossing.
    """
    axes, pads = table_axes(plant), np.array([pad.area for pad in plant.pads], object)
    grid = lattice(axes, plant.rows.pitch_m)
    points, edges = grid.points, [grid.edges]
    is_off = ~shapely.contains_xy(land, *points.T)
    # Where a table ends at the land's very edge, its cable stops there.
    points[grid.table_ends[is_off[grid.table_ends]]] = axes.ends[is_off[grid.table_ends]]
    is_off[grid.table_ends] = False
    for more, pairs in (_rings(guides), (spots, np.zeros((0, 2), np.intp)), _round_pads(pads)):
        edges.append(pairs + len(points))
        points = np.vstack([points, more])
    pad_nodes = np.arange(len(points) - len(pads), len(points))
    spot_nodes = np.arange(len(spots)) + len(points) - 9 * len(pads) - len(spots)

    is_outer = np.append(grid.is_outer, np.ones(len(points) - len(is_off), bool))
    is_outer[grid.edges[is_off[grid.edges].any(axis=1)]] = True
    if len(pads):
        near = prepared(shapely.union_all(shapely.buffer(pads, _NEAR_PAD_M, quad_segs=1)))
        is_outer |= shapely.contains_xy(near, *points.T)
    if len(spots):
        is_outer |= KDTree(spots).query(points, distance_upper_bound=_RING_STEP_M)[0] < np.inf
    is_off = np.append(is_off, np.zeros(len(points) - len(is_off), bool))
    is_outer[pad_nodes] = False
    links, is_short = _neighbours(points, np.flatnonzero(is_outer & ~is_off))

    listed = np.sort(np.vstack([*edges, links]), axis=1)
    source = np.unique(listed @ [len(points), 1], return_index=True)[1]
    source = source[~is_off[listed[source]].any(axis=1) & (listed[source, 0] != listed[source, 1])]
    others, pairs = len(listed) - len(grid.edges), listed[source]
    is_tube = np.append(grid.is_tube, np.zeros(others, bool))[source]
    is_open = np.append(grid.is_open, np.ones(others, bool))[source]
    is_long = np.append(np.zeros(len(listed) - len(links), bool), ~is_short)[source]
    false = np.zeros(len(pairs), bool)
    ways = Ways(points, pairs, is_tube, false, false, grid.table_ends, pad_nodes, spot_nodes)

    def tested(which: Array) -> Ways:
        lines, is_blocked, is_crossing = ways.lines(which), ways.is_blocked.copy(), ways.is_crossing.copy()
        is_crossing[which] = ~shapely.covers(land, lines)
        is_blocked[which & is_open] = _is_under_tables(plant, lines[is_open[which]])
        if not grid.is_regular:
            is_blocked[which & ~is_tube] |= _near_piles(plant, lines[~is_tube[which]])
        if len(pads):
            on_pads = shapely.intersects(prepared(shapely.union_all(pads)), lines)
            is_blocked[which] |= on_pads & ~np.isin(pairs[which], pad_nodes).any(axis=1) & ~is_tube[which]
        return replace(ways, is_blocked=is_blocked, is_crossing=is_crossing)

    # A long link is worth a look only between parts that the others leave apart.
    ways = tested(~is_long)
    part = ways.components(~is_long & ~ways.is_blocked & ~ways.is_crossing & ~is_tube)
    is_bridge = is_long & (part[pairs[:, 0]] != part[pairs[:, 1]])
    return (tested(is_bridge) if is_bridge.any() else ways).keeping(~is_long | is_bridge)


def cable_ways(plant: Plant, land: shapely.Geometry, guides: Sequence[shapely.Geometry], toward: Array) -> Ways:
    """The ways for cables: no crossing and nothing blocked, but for the shortest that hold the site together.

    Of crossings that are about as short, one beside a link road is taken, or else the nearest to `toward`.
    """
    ways = all_ways(plant, land, guides, np.zeros((0, 2)))
    is_bad = (ways.is_blocked | ways.is_crossing) & ~ways.is_tube
    part = ways.components(~is_bad & ~ways.is_tube)
    ends = np.sort(part[ways.edges], axis=1)
    # A tube that is the only way into a corner gets a trench beside it.
    bridges = np.flatnonzero(ends[:, 0] != ends[:, 1])
    keep, is_tube = ~is_bad, ways.is_tube.copy()
    if len(bridges):
        lines, is_crossing = ways.lines(bridges), ways.is_crossing[bridges]
        cost = ways.length_m[bridges] * np.where(is_crossing, 1, 0.01) + 1e4 * is_crossing + 1e3 * is_tube[bridges]
        if links := [road.area for road in plant.roads if road.kind == "link"]:
            cost[is_crossing & shapely.dwithin(shapely.union_all(links), lines, _BY_ROAD_M)] -= _BY_ROAD_M
        cost += 0.005 * np.hypot(*(ways.middles[bridges] - toward).T) + 1
        if (blocked := ways.is_blocked[bridges]).any():
            cost[blocked] += 100 + 400 * _near_piles(plant, lines[blocked])
        chosen = bridges[spanning(ends[bridges], cost)]
        keep[chosen], is_tube[chosen] = True, False
    return replace(ways, is_tube=is_tube).keeping(keep)


def spanning(pairs: Array, cost: Array) -> Array:
    """Which of these links between numbered things make the cheapest forest that joins all that can be joined."""
    count, order = pairs.max() + 1, np.argsort(cost, kind="stable")
    pairs = np.sort(pairs, axis=1)
    cheapest = np.sort(np.unique(pairs[order] @ [count, 1], return_index=True)[1])
    ranks = coo_array((cheapest + 1.0, pairs[order[cheapest]].T.astype(np.int32)), shape=(count, count))
    return order[csgraph.minimum_spanning_tree(ranks).data.astype(np.intp) - 1]
