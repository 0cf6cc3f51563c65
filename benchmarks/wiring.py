"""How good the wiring is on real parcels, how near its quick estimate comes, and how long it takes.

python -m benchmarks.wiring PARCELS [quality] [estimate] [speed]
"""

import resource
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.sparse import csgraph, eye_array, kron

import layoutopt
from benchmarks.exact_feeders import least_cost, tree_cost
from benchmarks.measure import real_parcels, seconds
from benchmarks.power_flow import agreement
from layoutopt.arrays import Array
from layoutopt.civil.axes import table_axes
from layoutopt.civil.routing import Router
from layoutopt.designs.build import build
from layoutopt.designs.search.best import choose
from layoutopt.designs.site import mounts_for
from layoutopt.designs.survey import survey
from layoutopt.designs.works import rules_for
from layoutopt.electrical.schedule import schedule
from layoutopt.electrical.sizing import CURRENT_MARGIN, RISER_M, SLACK, line_current_a, sized
from layoutopt.electrical.strings import dc_cables, string_lines
from layoutopt.electrical.tour import road_levels
from layoutopt.electrical.wiring import Wiring, wire
from layoutopt.engine.inputs import Inputs
from layoutopt.geo.shapes import turning
from layoutopt.model.plant import Plant
from layoutopt.settings import load_settings

PARCELS, LEAST_HA, MOST_HA = 20, 15, 110


def wired(parcel: Any, **flags: Any) -> tuple[Plant, Wiring]:
    with layoutopt.Session() as session:
        inputs = Inputs(parcel, load_settings(preset="utility", **flags), {}, session)
        site = survey(inputs.task(0), inputs.job).site
    mount = mounts_for(site, inputs.job.mounts)[0]
    plant = build(choose(site, mount).design).evaluation.plant
    return plant, wire(plant, site.premises, rules_for(site, mount))


def shortest_m(wiring: Wiring, nodes: Array, *, is_buried: bool) -> Array:
    """From these nodes to all, by plain length."""
    ways = wiring.ways
    return csgraph.dijkstra(
        Router(ways, np.where(ways.is_tube & is_buried, np.inf, ways.length_m)).graph, indices=nodes
    )


def feeder_gap(wiring: Wiring) -> float:
    """Our tree's cost over the least, less 1. A link costs its shortest route in trench and sized cable."""
    nodes = wiring.ways.pad_nodes[np.append(wiring.root_pad, wiring.station_pads)]
    cables, way_m = wiring.runs["mv"].cables, shortest_m(wiring, nodes, is_buried=True)[:, nodes]
    loads, trench = line_current_a(wiring.station_load_kva, cables.volts), wiring.rules.prices.mv_trench_per_m

    def price_per_m(load_a: float) -> float:
        return float(sized(cables.sizes, np.ones(1), cables.volts, np.array([load_a]), np.inf).cost[0]) + trench

    least = least_cost(way_m, loads, cables.sizes.current_a[-1] / CURRENT_MARGIN, price_per_m)
    return tree_cost(wiring.station_feeds + 1, way_m, loads, price_per_m) / least - 1


def string_ways_m(plant: Plant, wiring: Wiring, box_nodes: Array) -> Array:
    """(strings, boxes): the shortest route from each string's nearer end."""
    table, _, before_m = string_lines(table_axes(plant), plant.modules // wiring.rules.string_modules, plant)
    return (shortest_m(wiring, box_nodes, is_buried=False)[:, wiring.ways.table_ends[table]] + before_m).min(axis=2).T


def string_gap(plant: Plant, wiring: Wiring, *, by_table: bool) -> float:
    """Our strings' routes as laid, over the best assignment to the same boxes by shortest routes, less 1.

    With `by_table` a string costs the mean of its table's, so that no table gains by being shared between two boxes.
    """
    routes, strings = wiring.runs["string"].routes, wiring.strings
    last = routes.node[np.append(np.diff(routes.route) > 0, True)]
    way_m = string_ways_m(plant, wiring, last[np.unique(strings.box, return_index=True)[1]])
    count, boxes = way_m.shape
    if by_table:
        way_m = pd.DataFrame(way_m).groupby(strings.table).transform("mean").to_numpy()
    near = (way_m <= np.sort(way_m, axis=1)[:, min(12, boxes - 1), None]) | (np.arange(boxes) == strings.box[:, None])
    one_each = kron(eye_array(count), np.ones((1, boxes)), "csc")[:, near.ravel()]
    loads = kron(np.ones((1, count)), eye_array(boxes), "csc")[:, near.ravel()]
    best = linprog(way_m[near], loads, np.full(boxes, wiring.rules.most_box_strings), one_each, np.ones(count))
    first = routes.node[np.append(True, np.diff(routes.route) > 0)]
    on_table_m = np.abs(
        ((wiring.ways.points[first] - strings.lines[:, 0]) * table_axes(plant).along[strings.table]).sum(axis=1)
    )
    return float((wiring.ways.length_m[routes.edges(wiring.ways)[1]].sum() + on_table_m.sum()) / best.fun - 1)


def row_by_row_saving(plant: Plant, wiring: Wiring) -> float:
    """In low-voltage cable, on a plain wiring.

    That has as many boxes, filled row by row within each band between two roads. Each stands at the end of its middle
    table, and feeds the nearest of our stations.
    """
    rules, ways, table = wiring.rules, wiring.ways, wiring.strings.table
    each, boxes = np.arange(len(table)), len(wiring.box_station)
    x, y = (plant.tables.centre[table] @ turning(plant.rows.bearing_deg)).T
    band = np.searchsorted(np.sort(road_levels(plant)[:, 0]), y)
    order = np.lexsort((x * (1 - 2 * (band % 2)), band))
    box = np.argsort(order) * boxes // len(table)
    nodes = ways.table_ends[table[order[(np.arange(boxes) * 2 + 1) * len(table) // (2 * boxes)]], 0]
    string_m = string_ways_m(plant, wiring, nodes)[each, box] * SLACK + 2 * RISER_M
    box_m = (
        shortest_m(wiring, ways.pad_nodes[wiring.station_pads], is_buried=True)[:, nodes].min(axis=0) * SLACK
        + 2 * RISER_M
    )
    strings, own = (run.cables for run in list(wiring.runs.values())[:2])
    if rules.is_central:
        plain = dc_cables(rules, box, string_m, box_m)
    else:
        plain = (
            sized(strings.sizes, string_m, strings.volts, strings.current_a, rules.limits.dc_drop_pct),
            sized(own.sizes, box_m, own.volts, own.current_a, rules.limits.ac_drop_pct),
        )
    return float(1 - (strings.cost.sum() + own.cost.sum()) / sum(cables.cost.sum() for cables in plain))


def measured(parcel: Any, electrical: str, mount: str) -> dict[str, Any]:
    plant, wiring = wired(parcel, electrical=electrical, mount=mount)
    layers = {name: pd.DataFrame(columns) for name, columns in schedule(wiring, plant).items()}
    row = {"layout": electrical, "mount": mount, "stations": len(wiring.station_pads)}
    row |= {name: string_gap(plant, wiring, by_table=name == "by_table") for name in ("by_table", "by_string")}
    row["saving"] = row_by_row_saving(plant, wiring)
    row["feeders"] = feeder_gap(wiring) if len(wiring.station_pads) <= 15 else np.nan
    ours_kw = theirs_kw = points = 0.0
    for kind in {"ac", "mv"} & set(wiring.runs):
        found, loss_kw = agreement(layers["cables"], layers["equipment"], kind), wiring.runs[kind].cables.loss_kw.sum()
        ours_kw, theirs_kw = ours_kw + loss_kw, theirs_kw + loss_kw / (1 + found.loss_share)
        points = max(points, found.voltage_points)
    return row | {"flow_loss": ours_kw / theirs_kw - 1, "flow_points": points}


def quality(parcels: Any, area_ha: pd.Series) -> None:
    fitting = area_ha[area_ha.between(LEAST_HA, MOST_HA)].sort_values().index
    rows = []
    for number, index in enumerate(fitting[np.linspace(0, len(fitting) - 1, PARCELS).astype(int)]):
        layout, mount = ("string", "central")[number % 2], ("tracker-1v", "fixed-2v")[number // 2 % 2]
        rows.append({"id": parcels["id"][index], "ha": area_ha[index]} | measured(parcels.loc[[index]], layout, mount))
    table = pd.DataFrame(rows)
    print(table.round(4).to_string(), table.describe().loc[["min", "50%", "max"]].round(4).to_string(), sep="\n\n")


def estimate(parcels: Any, area_ha: pd.Series) -> None:
    """The summary's investment over the full design's, on every tenth parcel by size."""
    own = parcels.loc[area_ha[area_ha < 200].sort_values().index[::10]]
    for layout, mount in (("string", "tracker-1v"), ("central", "fixed-2v")):
        quick, full = (
            layoutopt.design(
                own, preset="utility", electrical=layout, mount=mount, summary_only=is_summary, jobs=1
            ).parcels
            for is_summary in (True, False)
        )
        off = (quick["capex"] / full["capex"] - 1).dropna()
        near = (off.abs() <= 0.02).sum()
        print(f"{layout}, {mount}: {near} of {len(off)} within 2 %, from {off.min():.2%} to {off.max():.2%}")


def speed(parcels: Any, area_ha: pd.Series) -> None:
    """Whole designs in a warm session, of one real outline at its own size and at ten times its area."""
    from benchmarks.sam import detailed_seconds

    own = parcels.loc[[(area_ha - 100).abs().idxmin()]]
    own = own.to_crs(own.estimate_utm_crs())
    large, sam_s = own.set_geometry(own.scale(10**0.5, 10**0.5)), detailed_seconds()
    with layoutopt.Session() as session:
        for flags in (
            {"mount": "tracker-1v"},
            {"mount": "tracker-1v", "electrical": "central"},
            {"mount": "fixed-2v"},
            {},
        ):
            run = partial(layoutopt.design, preset="utility", session=session, jobs=1, **flags)
            run(own)
            small_s, large_s = seconds(partial(run, own)), seconds(partial(run, large), 1)
            print(f"{flags}: {small_s:.2f} s, {small_s / sam_s:.2f} SAM runs; tenfold: {large_s / small_s:.1f} times")
    print(f"SAM: {sam_s:.2f} s. Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    real = real_parcels(Path(sys.argv[1]))
    for part in (quality, estimate, speed):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            part(real, real.to_crs(6933).area / 1e4)
