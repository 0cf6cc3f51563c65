"""What a plant costs to build and to run. Counts may be arrays, with one row for each candidate plant.

References
----------
Barbón et al. (2023), eq. 34, with further lines of our own. doi:10.1016/j.renene.2023.04.110
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings

_ELECTRICS = "Electrics"  # the group of an electrical design's lines, and of the sum that stands in for them


def module_count(mount: Mount, counts: Array) -> Array:
    """The modules on `counts` tables of each of a mount's kinds."""
    return counts @ np.array([table.modules for table in mount.tables])


def module_price(settings: Settings) -> float:
    module = settings.module
    return module.power_w * settings.costs.module_per_w if module.price is None else module.price


def inverter_kva(dc_kwp: Array, settings: Settings, works: Sequence[CostLine] = ()) -> Array:
    """Of all the inverters: those that `works` price, or else those of the DC/AC ratio."""
    priced = [line.quantity for line in works if line.unit == "kVA" and line.item.endswith(" inverters")]
    return np.broadcast_to(sum(priced), np.shape(dc_kwp)) if priced else dc_kwp / settings.energy.dc_ac_ratio


def _table_lines(mount: Mount, counts: Array, settings: Settings) -> list[CostLine]:
    costs, lines = settings.costs, []
    for table, count in zip(mount.tables, counts.T, strict=True):
        prices = {"Structure": table.structure_cost, "Motors": mount.motor_cost, "Control": mount.control_cost}
        lines += [
            CostLine(name, f"{name}, {table.kind}", count, "table", price, table.kind) for name, price in prices.items()
        ]
    if costs.plant_control and mount.is_tracker:
        lines.append(CostLine("Control", "Plant control units", np.ones(len(counts)), "sum", costs.plant_control))
    piles = counts @ np.array([len(table.pile_places) for table in mount.tables])
    return [*lines, *[CostLine("Piles", "Piles, driven", piles, "piece", costs.pile)] * bool(costs.pile)]


def _project_lines(modules: Array, settings: Settings, works: Sequence[CostLine]) -> list[CostLine]:
    """Those that have a price."""
    costs, dc_kwp = settings.costs, modules * settings.module.power_w / 1000
    export_kva = np.minimum(inverter_kva(dc_kwp, settings, works), (settings.energy.export_limit_mw or np.inf) * 1000)
    is_designed = any(line.group == _ELECTRICS for line in works)
    lines = [
        CostLine("Mounting", "Mounting labour", modules, "module", costs.mounting_per_module),
        CostLine(_ELECTRICS, "Electrics, not itemised", dc_kwp, "kWp", 0 if is_designed else costs.electrics_per_kwp),
        CostLine("Site", "Site set-up, monitoring and security", dc_kwp, "kWp", costs.site_per_kwp),
        CostLine("Grid connection", "Grid connection", export_kva, "kVA", costs.grid_per_kva),
        CostLine("Development", "Engineering and development", dc_kwp, "kWp", costs.development_per_kwp),
    ]
    return [line for line in lines if line.unit_cost]


def cost_lines(
    mount: Mount, counts: Array, land_m2: ArrayLike, settings: Settings, works: Sequence[CostLine] = ()
) -> list[CostLine]:
    """The investment, line by line. `works` are the lines of the civil and electrical design."""
    costs, power_w, modules = settings.costs, settings.module.power_w, module_count(mount, counts)
    once = np.ones(np.shape(modules))
    lines = [
        CostLine("Modules", f"Module of {power_w:g} W", modules, "piece", module_price(settings)),
        *_table_lines(mount, counts, settings),
        *works,
        *_project_lines(modules, settings, works),
        CostLine("Balance of system", "Balance of system", modules * power_w / 1000, "kWp", costs.plant_per_kwp),
    ]
    if costs.contingency_share:
        reserve = costs.contingency_share * sum(line.cost for line in lines)
        lines.append(CostLine("Contingency", "Contingency", once, "sum", reserve))
    return [
        *lines,
        CostLine("Land", "Land", np.asarray(land_m2), "m2", costs.land_per_m2),
        CostLine("Fixed sum", "Fixed sum", once, "sum", costs.fixed_sum),
    ]


def yearly_cost(capex: Array, dc_kwp: Array, land_m2: ArrayLike, settings: Settings) -> Array:
    """Operation and maintenance (O&M), and the land's rent."""
    costs = settings.costs
    return capex * costs.upkeep_share + dc_kwp * costs.upkeep_per_kwp + np.asarray(land_m2) * costs.rent_per_m2
