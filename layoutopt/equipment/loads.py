"""Preliminary loads. They size nothing: that takes a structural engineer.

References
----------
Barbón et al. (2023), table 5. doi:10.1016/j.renene.2023.04.110
"""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.equipment.mounts import PAPER_MODULE
from layoutopt.model.mount import Mount, TableType
from layoutopt.settings import Settings

_PAPER_DEAD_KN_M2 = 0.125


def pressures_kn_m2(mount: Mount, settings: Settings) -> dict[str, float]:
    """Each load and each combination on a square metre of table. Down is positive.

    Wind and weight are added as if they acted in one line, as they do on a level table.
    """
    given, module = settings.structure, settings.module
    heaviness = module.mass_kg / module.area_m2 / (PAPER_MODULE.mass_kg / PAPER_MODULE.area_m2)
    dead = _PAPER_DEAD_KN_M2 * heaviness if given.dead_kn_m2 is None else given.dead_kn_m2
    peak = given.air_density_kg_m3 * given.wind_speed_m_s**2 / 2000 * mount.exposure * given.probability_factor
    down, up, snow = peak * given.pressure_coefficient, -peak * given.suction_coefficient, given.snow_kn_m2
    return {
        "dead": dead,
        "snow": snow,
        "wind_down": down,
        "wind_up": up,
        "snow_leads": given.dead_factor * dead + given.variable_factor * (snow + given.wind_companion * down),
        "wind_leads": given.dead_factor * dead + given.variable_factor * (down + given.snow_companion * snow),
        "uplift": given.dead_relief_factor * dead + given.variable_factor * up,
    }


def pile_shares(table: TableType) -> Array:
    """The share of a table that each pile carries: the part that is nearer to it than to any other."""
    places = np.array(table.pile_places)
    return np.diff(np.concatenate([[0], (places[1:] + places[:-1]) / 2, [1]]))
