"""What a plant costs to build and to run. Counts may be arrays, with one row for each candidate plant."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings


def module_count(mount: Mount, counts: Array) -> Array:
    """The modules on `counts` tables of each of a mount's kinds."""
    return counts @ np.array([table.modules for table in mount.tables])


def module_price(settings: Settings) -> float:
    module = settings.module
    return module.power_w * settings.costs.module_per_w if module.price is None else module.price


def cost_lines(
    mount: Mount, counts: Array, land_m2: ArrayLike, settings: Settings, works: Sequence[CostLine] = ()
) -> list[CostLine]:
    """The investment, line by line. `works` are the lines of the civil and electrical design."""
    costs, power_w, modules = settings.costs, settings.module.power_w, module_count(mount, counts)
    lines = [CostLine("Modules", f"Module of {power_w:g} W", modules, "piece", module_price(settings))]
    for table, count in zip(mount.tables, counts.T, strict=True):
        prices = {"Structure": table.structure_cost, "Motors": mount.motor_cost, "Control": mount.control_cost}
        lines += [
            CostLine(name, f"{name}, {table.kind}", count, "table", price, table.kind) for name, price in prices.items()
        ]
    return [
        *lines,
        *works,
        CostLine("Balance of system", "Balance of system", modules * power_w / 1000, "kWp", costs.plant_per_kwp),
        CostLine("Land", "Land", np.asarray(land_m2), "m2", costs.land_per_m2),
        CostLine("Fixed sum", "Fixed sum", np.ones(np.shape(modules)), "sum", costs.fixed_sum),
    ]


def yearly_cost(capex: Array, dc_kwp: Array, land_m2: ArrayLike, settings: Settings) -> Array:
    """Operation and maintenance (O&M), and the land's rent."""
    costs = settings.costs
    return capex * costs.upkeep_share + dc_kwp * costs.upkeep_per_kwp + np.asarray(land_m2) * costs.rent_per_m2
