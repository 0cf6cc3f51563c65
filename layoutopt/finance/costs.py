"""What a plant costs to build and to run. Counts may be arrays, with one row for each candidate plant."""

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings


def module_count(mount: Mount, counts: Array) -> Array:
    """The modules on `counts` tables of each of a mount's kinds."""
    return counts @ np.array([table.modules for table in mount.tables])


def module_price(settings: Settings) -> float:
    module = settings.module
    return module.power_w * settings.costs.module_per_w if module.price is None else module.price


def investment(mount: Mount, counts: Array, land_m2: ArrayLike, settings: Settings) -> dict[str, Array]:
    """The sums that are paid in year 0, by what they buy."""
    costs, modules, tables = settings.costs, module_count(mount, counts), counts.sum(axis=-1)
    return {
        "Modules": modules * module_price(settings),
        "Structure": counts @ np.array([table.structure_cost for table in mount.tables]),
        "Motors": tables * mount.motor_cost,
        "Control": tables * mount.control_cost,
        "Rest of the plant": modules * settings.module.power_w / 1000 * costs.plant_per_kwp,
        "Land": np.asarray(land_m2) * costs.land_per_m2,
        "Fixed sum": np.full(np.shape(tables), costs.fixed_sum),
    }


def yearly_cost(capex: Array, dc_kwp: Array, land_m2: ArrayLike, settings: Settings) -> Array:
    costs = settings.costs
    return capex * costs.upkeep_share + dc_kwp * costs.upkeep_per_kwp + np.asarray(land_m2) * costs.rent_per_m2
