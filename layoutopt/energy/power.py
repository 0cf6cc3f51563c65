"""From irradiance to power (Sánchez-Carbajal and Rodrigo 2019, eq. 12–18)."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.settings.energy import EnergySettings
from layoutopt.settings.module import ModuleSettings


def cell_temp_c(air_c: Array, poa_w_m2: Array, module: ModuleSettings) -> Array:
    """The cells' temperature by the NOCT rule."""
    return air_c + poa_w_m2 * ((module.noct_c - 20) / 800)


def temperature_factor(cell_c: Array, module: ModuleSettings) -> Array:
    """Power at this temperature over power at 25 °C."""
    return np.maximum(cell_c * module.temp_coefficient + (1 - 25 * module.temp_coefficient), 0)


def inverter_output(dc_kw_kwp: Array, energy: EnergySettings) -> Array:
    """The inverter's output before clipping, in kW per kWp. It loses a + b·p + c·p² of its rating at load p."""
    (idle, linear, square), ratio = energy.inverter_losses, energy.dc_ac_ratio
    return np.maximum(dc_kw_kwp * (1 - linear - square * ratio * dc_kw_kwp) - idle / ratio, 0)
