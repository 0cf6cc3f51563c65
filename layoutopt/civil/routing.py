"""Cheapest routes on a site's ways. Each search sees only its own neighbourhood, so the time grows as the area does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from layoutopt.arrays import Array
from layoutopt.civil.ways import Ways

_TILE_M = 700.0
_MOST_CELLS = 2_000_000  # sources times nodes, in one search


class Paths(NamedTuple):
    """The nodes of many routes, one route after another."""

    route: Array
    node: Array

    def edges(self, ways: Ways) -> tuple[Array, Array]:
        """Each step's route and edge."""
        steps = np.flatnonzero(self.route[1:] == self.route[:-1])
        return self.route[steps], ways.edge_between(self.node[steps], self.node[steps + 1])


def traced(before: Array, rows: Array, starts: Array) -> Paths:
    """The way from each start back to the source of its row of predecessors."""
    route, node = [np.arange(len(starts))], [starts]
    while len(node[-1]):
        ahead = before[rows[route[-1]], node[-1]]
        route.append(route[-1][ahead >= 0])
        node.append(ahead[ahead >= 0])
    order = np.argsort(np.concatenate(route), kind="stable")
    return Paths(np.concatenate(route)[order], np.concatenate(node)[order].astype(np.int64))


class Router:
    """The ways with a cost for each edge, which is at least its length in metres, or infinite."""

    def __init__(self, ways: Ways, cost: Array) -> None:
        usable = np.isfinite(cost)
        one, other = ways.edges[usable].T.astype(np.int32)
        # Equal routes abound in a lattice. A fixed trace of noise makes every search choose the same one.
        cost = (cost + 1e-3) * np.random.default_rng(0).uniform(1, 1.001, len(cost))
        ends = np.append(one, other), np.append(other, one)
        self.ways, self.graph = ways, csr_array((np.tile(cost[usable], 2), ends), shape=(len(ways.points),) * 2)

    def nearest(self, sources: Array) -> tuple[Array, Array, Array]:
        """For each node: the cost from the nearest source, the node before it on the way, and that source."""
        return csgraph.dijkstra(self.graph, indices=sources, min_only=True, return_predecessors=True)

    def _searches(self, sources: Array, limits: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """By batch: which sources, the nodes near them, and the costs and predecessors among those nodes."""
        places = self.ways.points[sources]
        tile = np.unique((places // _TILE_M) @ [1, 1j], return_inverse=True)[1]
        for own in (np.flatnonzero(tile == each) for each in range(tile.max(initial=-1) + 1)):
            limit = limits[own].max()
            low, high = places[own].min(axis=0) - limit, places[own].max(axis=0) + limit
            x, y = self.ways.points.T
            nodes = np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))
            graph = self.graph if len(nodes) == len(x) else self.graph[nodes][:, nodes]
            for batch in np.array_split(own, min(-(-len(own) * len(nodes) // _MOST_CELLS), len(own))):
                starts = np.searchsorted(nodes, sources[batch])
                cost, before = csgraph.dijkstra(graph, indices=starts, limit=limit, return_predecessors=True)
                yield batch, nodes, cost, before

    def costs(self, sources: Array, targets: Array, limit: float) -> tuple[Array, Array, Array]:
        """Each target and source within the limit of each other, and the cost. A target is a row of nodes."""
        found = []
        for batch, nodes, cost, _ in self._searches(sources, np.full(len(sources), limit)):
            place = np.full(len(self.ways.points), -1)
            place[nodes] = np.arange(len(nodes))
            near = np.flatnonzero((place[targets] >= 0).any(axis=1))
            own = np.minimum.reduce([np.where(each >= 0, cost[:, each], np.inf) for each in place[targets[near]].T])
            source, target = np.nonzero(own < np.inf)
            found.append((near[target], batch[source], own[source, target]))
        target, source, cost = map(np.concatenate, zip(*found, strict=True))
        return target, source, cost

    def routes(self, starts: Array, extra: Array, goals: Array, most: Array) -> tuple[Paths, Array]:
        """The cheapest route to each goal from one of a row of `starts`, each with its `extra` cost, and which it took.

        `most` is a guess at the most that a route costs. Too low a guess only takes longer.
        """
        found, taken, left = [], np.zeros(len(goals), np.intp), np.arange(len(goals))
        while len(left):
            sources, source = np.unique(goals[left], return_inverse=True)
            limits, is_done = np.zeros(len(sources)), np.zeros(len(left), bool)
            np.maximum.at(limits, source, most[left])
            for batch, nodes, cost, before in self._searches(sources, limits):
                own = np.flatnonzero(np.isin(source, batch))
                rows, wanted = np.searchsorted(batch, source[own]), starts[left[own]]
                place = np.searchsorted(nodes, wanted).clip(max=len(nodes) - 1)
                total = np.where(nodes[place] == wanted, cost[rows[:, None], place], np.inf) + extra[left[own]]
                best, is_reached = total.argmin(axis=1), np.isfinite(total).any(axis=1)
                own, best = own[is_reached], best[is_reached]
                route, node = traced(before, rows[is_reached], place[is_reached, best])
                found.append((left[own][route], nodes[node]))
                taken[left[own]], is_done[own] = best, True
            assert is_done.all() or np.isfinite(limits).any(), "the ways are connected"
            left, most = left[~is_done], np.where(most < 1e5, 3 * most + 100, np.inf)
        route, node = (np.concatenate([np.zeros(0, np.int64), *(each[i] for each in found)]) for i in (0, 1))
        order = np.argsort(route, kind="stable")
        return Paths(route[order], node[order]), taken

    def between(self, starts: Array, goals: Array, most: Array) -> Paths:
        return self.routes(starts[:, None], np.zeros((len(starts), 1)), goals, most)[0]
