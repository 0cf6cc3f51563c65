"""The whole plant at each step of daylight: its faces, joined at one inverter."""

from typing import NamedTuple

from layoutopt.arrays import Array
from layoutopt.energy.even_rows import face_irradiances
from layoutopt.energy.geometry import ArrayGeometry
from layoutopt.energy.losses import ModuleSeries, ac_stages, dc_stages, module_series
from layoutopt.energy.sky import Sky
from layoutopt.model.mount import Rows
from layoutopt.model.production import WiringLosses
from layoutopt.settings import Settings


class TimeSeries(NamedTuple):
    """The plant at each step of `Sky.day`."""

    modules: ModuleSeries
    stages_kw_kwp: dict[str, Array]
    """What is left after each loss, from the cells to the grid."""
    ac_kwh_kwp: Array


def simulate(
    sky: Sky,
    rows: Rows,
    settings: Settings,
    geometry: ArrayGeometry,
    wiring: WiringLosses | None = None,
    dc_kwp: float | None = None,
) -> TimeSeries:
    """Irradiance and power at each step. Every face works at its own best point, and all share the inverters."""
    faces = [module_series(poa, sky.temp_c, settings.module) for poa in face_irradiances(sky, rows, settings, geometry)]
    modules = faces[0] if len(faces) == 1 else ModuleSeries(*((a + b) / 2 for a, b in zip(*faces, strict=True)))
    stages = dict(dc_stages(sky, rows, modules, settings, wiring))
    stages |= ac_stages(next(reversed(stages.values())), sky, settings, wiring, dc_kwp)
    return TimeSeries(modules, stages, next(reversed(stages.values())) * sky.weather.step_h)
