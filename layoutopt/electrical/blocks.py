"""Cutting the field into blocks, each with a station, before any cable is routed."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from layoutopt.arrays import Array
from layoutopt.civil.axes import table_axes
from layoutopt.civil.pads import PadWish
from layoutopt.electrical.assignment import assign
from layoutopt.electrical.rules import LARGE_KVA, WiringRules
from layoutopt.electrical.tour import medians, shares
from layoutopt.geo.shapes import turning
from layoutopt.model.plant import Plant

STATION_M = {False: (12.0, 8.0), True: (14.0, 8.0)}
"""A pad, by whether it holds a central inverter."""
KIOSK_M = (6.0, 4.0)
"""The pad of the one station of a plant under 1 MWp."""
SUBSTATION_M = {False: (15.0, 10.0), True: (60.0, 40.0)}
"""By whether the plant is large."""
_FEEDER_M = 120.0  # about what one more station adds to the feeders
_NEIGHBOUR_M = 400.0
_ROUNDS = 4
_MOST_FILL = 1.07  # less than an inverter may take, so that blocks need not be exactly equal


def _cheapest_cuts(places: Array, rules: WiringRules, pad_cost: float) -> Array:
    """The block of each string inverter: the runs of them that cost least in stations and cable (a shortest path)."""
    (price_per_m, reach_m), prices, count = rules.box_cable(), rules.prices, len(places)
    slots = rules.station_slots
    lengths = np.arange(1, min(slots[-1], count) + 1)
    if len(lengths) > 40:  # small inverters: only the lengths that fill a station, and enough between them
        lengths = np.unique([*np.geomspace(1, lengths[-1], 24).round(), *slots.clip(max=count)]).astype(np.intp)
    cost = np.full((count + 1, len(lengths)), np.inf)
    for index, length in enumerate(lengths):
        runs = sliding_window_view(places, length, axis=0)
        way_m = np.abs(runs - np.median(runs, axis=2, keepdims=True)).sum(axis=1)
        station = prices.station + prices.station_per_kva * rules.transformer_kva(np.array(length * rules.inverter.kva))
        cost[length:, index] = station + pad_cost + price_per_m * (way_m * np.maximum(way_m / reach_m, 1)).sum(axis=1)
    best, last = np.zeros(count + 1), np.zeros(count + 1, np.intp)
    for stop in range(1, count + 1):
        total = best[np.maximum(stop - lengths, 0)] + cost[stop]
        best[stop], last[stop] = total.min(), lengths[total.argmin()]
    sizes: list[int] = []
    while count:
        sizes.append(last[count])
        count -= last[count]
    return np.arange(len(sizes)).repeat(sizes[::-1])


def _districts(places: Array, strings: Array, piece: Array, rules: WiringRules) -> Array:
    """Pieces of land that share central inverters: one that cannot half fill an inverter joins its neighbour."""
    district = np.unique(piece, return_inverse=True)[1]
    for index in np.argsort(np.bincount(district, strings), kind="stable"):
        own = district == index
        if strings[own].sum() < rules.inverter_strings / 2 and not own.all():
            away_m, other = KDTree(places[~own]).query(places[own])
            if away_m.min() < _NEIGHBOUR_M:
                district[own] = district[~own][other[away_m.argmin()]]
    return np.unique(district, return_inverse=True)[1]


def _equal_blocks(places: Array, strings: Array, count: int) -> Array:
    """The block of each combiner box: equal runs, made compact by assignment and by moving to the median in turn."""
    count = min(count, len(places))
    block = np.unique((np.cumsum(strings) - strings / 2) * count // strings.sum(), return_inverse=True)[1]
    for _ in range(_ROUNDS * (count > 1)):
        middles = medians(places, block)

        def reach(limit_m: float, middles: Array = middles) -> tuple[Array, Array, Array]:
            pairs = KDTree(places).sparse_distance_matrix(KDTree(middles), limit_m, p=1, output_type="ndarray")
            return pairs["i"], pairs["j"], pairs["v"]

        room = np.full((len(middles), 1), np.ceil(1.02 * strings.sum() / len(middles)))
        block = np.unique(assign(reach, 800.0, strings, room, np.zeros(1)).main_taker(), return_inverse=True)[1]
    return block


def station_wishes(
    plant: Plant, piece: Array, rules: WiringRules, module_worth: float, *, is_small: bool
) -> list[PadWish]:
    """A pad for each block. `piece` is the piece of open land that each table is on."""
    turn, strings = turning(plant.rows.bearing_deg), plant.modules // rules.string_modules
    places, piece = table_axes(plant).middle @ turn, np.unique(piece, return_inverse=True)[1]
    cut = shares(plant, places, strings, piece, rules.box_counts(np.bincount(piece, strings)))
    boxes, box_strings = medians(places[cut.table], cut.share), np.bincount(cut.share)
    block = np.zeros(len(boxes), np.intp)
    if rules.is_central:
        district = _districts(boxes, box_strings, cut.group, rules)
        counts = rules.inverter_counts(np.bincount(district, box_strings), _MOST_FILL * rules.inverter_strings)
        for index, count in enumerate(counts):
            own = district == index
            block[own] = _equal_blocks(boxes[own], box_strings[own], count) + counts[:index].sum()
    elif not is_small:
        feeder = _FEEDER_M * (3 * rules.cables["mv"].price_per_m[0] + rules.prices.mv_trench_per_m)
        block = _cheapest_cuts(boxes, rules, feeder + module_worth * rules.string_modules)
    size_m, cable = KIOSK_M if is_small else STATION_M[rules.is_central], rules.box_cable()
    modules = np.bincount(block, box_strings) * rules.string_modules
    return [PadWish("station", size_m, boxes[block == i] @ turn.T, *cable, modules[i] / 2) for i in np.unique(block)]


def substation_size_m(kva: float) -> tuple[float, float]:
    return SUBSTATION_M[bool(kva > LARGE_KVA)]
