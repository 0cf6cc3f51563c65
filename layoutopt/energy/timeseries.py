"""The whole plant at each step of daylight: its faces, joined at one inverter."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.even_rows import face_irradiances
from layoutopt.energy.geometry import ArrayGeometry
from layoutopt.energy.irradiance import Irradiance
from layoutopt.energy.power import cell_temp_c, inverter_output, temperature_factor
from layoutopt.energy.sky import Sky
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings
from layoutopt.settings.module import ModuleSettings


class ModuleSeries(NamedTuple):
    """Means over the modules at each step. All but the temperature are W/m², which is also W per kWp."""

    poa_nominal: Array
    poa_shaded: Array
    poa_effective: Array
    rear: Array
    both_sides: Array
    usable: Array
    """After the electrical shading loss."""
    dc: Array
    """After the cells' temperature too."""
    cell_c: Array


class TimeSeries(NamedTuple):
    """The plant at each step of `Sky.day`."""

    modules: ModuleSeries
    unclipped_kw_kwp: Array
    clipped_kw_kwp: Array
    ac_kwh_kwp: Array


def _modules(poa: Irradiance, temp_air_c: Array, module: ModuleSettings) -> ModuleSeries:
    both_sides, usable, heating = poa.poa_effective, poa.front_usable, poa.poa_shaded
    if module.bifaciality:
        gain = poa.rear * module.bifaciality
        both_sides, usable, heating = both_sides + gain, usable + gain, heating + gain
    cell_c = cell_temp_c(temp_air_c, heating, module)
    return ModuleSeries(*poa[:4], both_sides, usable, usable * temperature_factor(cell_c, module), cell_c)


def simulate(sky: Sky, rows: Rows, settings: Settings, geometry: ArrayGeometry) -> TimeSeries:
    """Irradiance and power at each step. Every face works at its own best point, and all share the inverters."""
    faces = [_modules(poa, sky.temp_c, settings.module) for poa in face_irradiances(sky, rows, settings, geometry)]
    modules = faces[0] if len(faces) == 1 else ModuleSeries(*((a + b) / 2 for a, b in zip(*faces, strict=True)))
    energy = settings.energy
    unclipped = inverter_output(modules.dc * ((1 - energy.dc_loss) / 1000), energy)
    clipped = np.minimum(unclipped, 1 / energy.dc_ac_ratio)
    return TimeSeries(modules, unclipped, clipped, clipped * ((1 - energy.ac_loss) * sky.weather.step_h))
