"""A quick estimate of a wiring, from the plant's power and the land that it covers.

The lengths are those of square blocks cut into bands. Their factors were fitted to full designs of real parcels
(benchmarks/wiring.py). Every figure is an array, with one for each candidate plant.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph
from scipy.spatial import KDTree, distance_matrix

from layoutopt.arrays import Array
from layoutopt.electrical.bill import CABLE_NAMES, GROUP, equipment_lines, trench_lines
from layoutopt.electrical.rules import SMALL_KWP, WiringRules
from layoutopt.electrical.sizing import RISER_M, SizedCables, line_current_a, sized
from layoutopt.electrical.tour import BAND_M
from layoutopt.geo.shapes import turning
from layoutopt.model.costs import CostLine
from layoutopt.model.plant import Plant
from layoutopt.model.production import WiringLosses

_SPREAD = np.array([0.25, 0.75, 1.25, 1.75])  # of the lengths, about their mean
_ALONG_M, _ACROSS, _TO_STATION, _BETWEEN_STATIONS = 45.0, 0.3, 0.45, 1.3
_TRENCHES_PER_BAND, _TRENCH_ROUND = 2.1, 2.8
_SAMPLES, _BOX_NEARER_M = 12, 38.0
_BLOCK_KVA, _SPARE_TRANSFORMER = 5000.0, 1.07


class EquipmentCounts(NamedTuple):
    """What is known, or guessed, of a plant's equipment."""

    kva: Array
    stations: Array
    transformer_kva: Array
    substations: Array


class CableLengths(NamedTuple):
    """For each candidate, a sample of the lengths of the boxes' cables, and of the stations'."""

    box_m: Array
    feeder_m: Array


class WiringEstimate(NamedTuple):
    lines: list[CostLine]
    losses: WiringLosses
    """Of the first plant."""


def smooth_counts(rules: WiringRules, kwp: Array) -> EquipmentCounts:
    """For a search, which must not be led by where the lumps happen to fall."""
    kva = kwp / rules.dc_ac_ratio
    block_kva = rules.inverter_kva if rules.is_central else min(_BLOCK_KVA, max(rules.limits.station_kva))
    spare = 1 if rules.is_central else _SPARE_TRANSFORMER
    return EquipmentCounts(kva, np.maximum(kva / block_kva, kwp > 0), spare * kva, 1.0 * (kwp >= SMALL_KWP))


def whole_counts(rules: WiringRules, strings: Array, stations: int, substations: int) -> EquipmentCounts:
    """For a plant whose pads stand. `strings` are those on each piece of its land."""
    counts = np.array([stations]) if rules.is_central else rules.inverter_counts(strings)
    totals = strings.sum(keepdims=True) if rules.is_central else strings
    kva = rules.ratings_kva((totals / counts).repeat(counts)).sum(keepdims=True)
    transformer_kva = kva
    if not rules.is_central:
        transformer_kva = (
            _SPARE_TRANSFORMER * kva if stations > 1 else rules.transformer_kva(kva, is_small=not substations)
        )
    return EquipmentCounts(kva, np.array([stations]), transformer_kva, np.array([substations]))


def lengths_to_pads(plant: Plant) -> CableLengths:
    """For a plant whose pads stand: along and across the rows to the nearest station, and the pads' shortest tree."""
    turn = turning(plant.rows.bearing_deg)
    pads = shapely.get_coordinates(shapely.centroid([pad.area for pad in plant.pads])) @ turn
    stations = pads[[pad.kind == "station" for pad in plant.pads]]
    away_m = KDTree(stations).query(plant.tables.centre @ turn, p=1)[0]
    box_m = np.quantile(away_m, (np.arange(_SAMPLES) + 0.5) / _SAMPLES)
    # A box stands at the station's side of its strings.
    box_m = np.maximum(box_m - _BOX_NEARER_M, box_m / 2) + 2 * RISER_M
    links_m = csgraph.minimum_spanning_tree(distance_matrix(pads, pads, p=1)).data
    # The more stations, the more feeders must go past others to the substation.
    return CableLengths(
        box_m[None], (links_m if len(links_m) else np.zeros(1))[None] * len(stations) ** 0.12 + 2 * RISER_M
    )


def estimated_wiring(
    rules: WiringRules, kwp: Array, covered_m2: Array, counts: EquipmentCounts, lengths: CableLengths | None = None
) -> WiringEstimate:
    """`covered_m2` is the tables' length times the pitch."""
    module, limits, strings = rules.module, rules.limits, kwp / rules.string_kwp
    kva, stations = np.maximum(counts.kva, 1e-9), np.maximum(counts.stations, 1)
    boxes = np.maximum(strings / (0.94 * rules.most_box_strings) if rules.is_central else kva / rules.inverter.kva, 1)
    side_m, peak = np.sqrt(covered_m2), module.isc_a / module.imp_a
    band_m = np.clip(side_m, 1, BAND_M)
    string_m = np.outer(_ALONG_M * (band_m / BAND_M) ** 0.2 + _ACROSS * covered_m2 / boxes / band_m, _SPREAD)
    box_m, feeder_m = lengths or (
        np.outer(_TO_STATION * side_m / np.sqrt(stations), _SPREAD),
        np.outer(_BETWEEN_STATIONS * side_m * np.sqrt(stations - 0.7) / stations, _SPREAD),
    )

    def spread(
        kind: str, length_m: Array, volts: float, current_a: Array, most_pct: float, peak: float = 1
    ) -> SizedCables:
        return sized(rules.cables[kind], length_m, volts, current_a[:, None] + 0 * length_m, most_pct, peak)

    each, share = np.full(len(kwp), module.imp_a), 0.5 if rules.is_central else 1
    cables = [(strings, spread("string", string_m, rules.string_v, each, share * limits.dc_drop_pct, peak))]
    if rules.is_central:
        cables.append(
            (boxes, spread("dc", box_m, rules.string_v, each * strings / boxes, share * limits.dc_drop_pct, peak))
        )
    else:
        volts = rules.inverter.ac_v
        cables.append((boxes, spread("ac", box_m, volts, line_current_a(kva / boxes, volts), limits.ac_drop_pct)))
    volts, has_feeders = rules.mv_v(float(np.median(kva))), counts.substations > 0
    # The links of a chain carry half of its load on the whole, and a large plant has many short chains.
    current_a = line_current_a(np.minimum(kva * (stations + 1) / (2 * stations), 1.3 * _BLOCK_KVA), volts)
    cables.append((stations * has_feeders, spread("mv", feeder_m, volts, current_a, limits.mv_drop_pct / 2)))

    lines = equipment_lines(rules, boxes=boxes * (kwp > 0), **counts._asdict())
    loss_kw = dict.fromkeys(CABLE_NAMES, 0.0)
    for number, own in cables:
        metres, cost = (number * each.mean(axis=1) for each in (own.conductor_m, own.cost))
        lines.append(
            CostLine(GROUP, f"{CABLE_NAMES[own.sizes.kind]}, estimated", metres, "m", cost / np.maximum(metres, 1e-9))
        )
        loss_kw[own.sizes.kind] = float(number[0] * own.loss_kw[0].mean())
    lv_m = _TRENCHES_PER_BAND * covered_m2 / BAND_M + _TRENCH_ROUND * side_m
    lines += trench_lines(rules, lv_m, 0.85 * feeder_m.mean(axis=1) * stations * has_feeders)
    spare = max(float(counts.transformer_kva[0] / kva[0]), 1)
    losses = WiringLosses(
        dc_ac_ratio=float(kwp[0] / kva[0]),
        dc_share=(loss_kw["string"] + loss_kw["dc"]) / max(float(kwp[0]), 1e-9),
        ac_share=loss_kw["ac"] / float(kva[0]),
        transformer_idle_share=limits.transformer_idle_loss * spare,
        transformer_load_share=limits.transformer_load_loss / spare,
        mv_share=loss_kw["mv"] / float(kva[0]),
    )
    return WiringEstimate(lines, losses)
