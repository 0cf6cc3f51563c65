"""From irradiance to power.

References
----------
Sánchez-Carbajal and Rodrigo (2019), eq. 12–18. doi:10.1155/2019/1486749
"""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.settings.module import ModuleSettings

Curve = tuple[tuple[float, float], ...]


def cell_temp_c(air_c: Array, poa_w_m2: Array, module: ModuleSettings) -> Array:
    """The cells' temperature by the NOCT rule."""
    return air_c + poa_w_m2 * ((module.noct_c - 20) / 800)


def temperature_factor(cell_c: Array, module: ModuleSettings) -> Array:
    """Power at this temperature over power at 25 °C."""
    return np.maximum(cell_c * module.temp_coefficient + (1 - 25 * module.temp_coefficient), 0)


def low_light_factor(poa_w_m2: Array, curve: Curve) -> Array:
    """Efficiency at this irradiance over that at 1,000 W/m², from `module.low_light`."""
    points = dict(sorted(({1000.0: 1.0} | dict(curve)).items()))
    return np.interp(poa_w_m2, list(points), list(points.values()))


def inverter_output(
    dc_kw_kwp: Array, dc_ac_ratio: float, losses: tuple[float, float, float], efficiency: Curve = ()
) -> Array:
    """The inverter's output before clipping, in kW per kWp.

    Parameters
    ----------
    losses : it loses a + b·p + c·p² of its rating at load p.
    efficiency : pairs of load and efficiency, in place of those. Output is linear between them, as in PVsyst's files,
        and beyond either end the efficiency stays.
    """
    if efficiency:
        load, share = np.array([(0.0, 0.0), *efficiency, (100.0, efficiency[-1][1])]).T
        return np.interp(dc_kw_kwp, load / dc_ac_ratio, load * share / dc_ac_ratio)
    idle, linear, square = losses
    return np.maximum(dc_kw_kwp * (1 - linear - square * dc_ac_ratio * dc_kw_kwp) - idle / dc_ac_ratio, 0)
