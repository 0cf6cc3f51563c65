"""What a wiring costs, and what it loses."""

from typing import Any

import numpy as np

from layoutopt.electrical.rules import WiringRules
from layoutopt.electrical.sizing import line_current_a, sized
from layoutopt.electrical.wiring import Wiring
from layoutopt.model.costs import CostLine
from layoutopt.model.production import WiringLosses

GROUP = "Electrics"
CABLE_NAMES = {"string": "String cable", "dc": "DC cable", "ac": "AC cable", "mv": "MV cable"}


def equipment_lines(
    rules: WiringRules, *, kva: Any, boxes: Any, stations: Any, transformer_kva: Any, substations: Any
) -> list[CostLine]:
    """Each quantity is a number, or an array with one for each candidate plant."""
    prices = rules.prices
    if rules.is_central:
        lines = [
            CostLine(GROUP, "Combiner boxes", boxes, "each", prices.combiner),
            CostLine(GROUP, "Central inverters", kva, "kVA", prices.central_inverter_per_kva),
        ]
    else:
        lines = [CostLine(GROUP, "String inverters", kva, "kVA", prices.string_inverter_per_kva)]
    return [
        *lines,
        CostLine(GROUP, "Stations", stations, "each", prices.station),
        CostLine(GROUP, "Transformers", transformer_kva, "kVA", prices.station_per_kva),
        CostLine(GROUP, "Substation", substations, "each", prices.substation),
        CostLine(GROUP, "Substation, by power", substations * kva, "kVA", prices.substation_per_kva),
    ]


def trench_lines(rules: WiringRules, lv_m: Any, mv_m: Any) -> list[CostLine]:
    return [
        CostLine(GROUP, "Trench, low voltage", lv_m, "m", rules.prices.lv_trench_per_m),
        CostLine(GROUP, "Trench, medium voltage", mv_m, "m", rules.prices.mv_trench_per_m),
    ]


def wiring_lines(wiring: Wiring) -> list[CostLine]:
    """A cable's quantity is that of its single conductors."""
    lines = equipment_lines(
        wiring.rules,
        kva=wiring.inverter_kva.sum(),
        boxes=len(wiring.box_station),
        stations=len(wiring.station_pads),
        transformer_kva=wiring.station_kva.sum(),
        substations=int(wiring.has_substation),
    )
    for kind, (cables, _) in wiring.runs.items():
        sizes, metres = cables.sizes, np.bincount(cables.size, cables.conductor_m)
        for size in np.flatnonzero(metres):
            item = f"{CABLE_NAMES[kind]}, {sizes.size_mm2[size]:g} mm² {sizes.material[size]}"
            lines.append(CostLine(GROUP, item, metres[size], "m", sizes.price_per_m[size]))
    edges, _, is_mv = wiring.trenches
    return lines + trench_lines(wiring.rules, *np.bincount(is_mv, wiring.ways.length_m[edges], 2))


def wiring_losses(wiring: Wiring) -> WiringLosses:
    """Cables lose with the square of their current, so their sums at the rating serve for every hour."""
    limits, kva, kwp = wiring.rules.limits, wiring.inverter_kva.sum(), len(wiring.strings.box) * wiring.rules.string_kwp
    loss_kw = dict.fromkeys(CABLE_NAMES, 0.0) | {kind: run.cables.loss_kw.sum() for kind, run in wiring.runs.items()}
    load_kw = limits.transformer_load_loss * (wiring.station_load_kva**2 / wiring.station_kva).sum()
    return WiringLosses(
        dc_ac_ratio=float(kwp / kva),
        dc_share=float((loss_kw["string"] + loss_kw["dc"]) / kwp),
        ac_share=float(loss_kw["ac"] / kva),
        transformer_idle_share=float(limits.transformer_idle_loss * wiring.station_kva.sum() / kva),
        transformer_load_share=float(load_kw / kva),
        mv_share=float(loss_kw["mv"] / kva),
    )


def grid_line(rules: WiringRules, kva: float, length_m: float) -> CostLine:
    """From the substation to a point of interconnection elsewhere: a buried feeder with its trench."""
    volts = rules.mv_v(kva)
    cable = sized(rules.cables["mv"], np.ones(1), volts, line_current_a(np.array([kva]), volts), np.inf)
    return CostLine(
        GROUP, "Line to the point of interconnection", length_m, "m", cable.cost[0] + rules.prices.mv_trench_per_m
    )
