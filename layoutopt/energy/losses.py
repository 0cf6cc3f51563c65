"""The named losses from the cells to the grid. Each stage is its label and what is left after it, in kW per kWp."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.irradiance import Irradiance
from layoutopt.energy.power import cell_temp_c, inverter_output, low_light_factor, temperature_factor
from layoutopt.energy.shading import cell_rows
from layoutopt.energy.sky import Sky
from layoutopt.energy.snow import day_of_step, recorded_snowfall_cm, snow_loss
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, note
from layoutopt.model.production import WiringLosses, Yield
from layoutopt.settings import Settings
from layoutopt.settings.module import ModuleSettings
from layoutopt.weather.model import MONTH_OF_DAY, YEAR_H

Stages = Iterator[tuple[str, Array]]
_NOTABLE_SNOW = 0.005


class ModuleSeries(NamedTuple):
    """Means over clean modules at each step. All but the temperature are W/m², which is also W per kWp."""

    poa_nominal: Array
    poa_shaded: Array
    poa_effective: Array
    rear: Array
    both_sides: Array
    usable: Array
    """After the electrical shading loss."""
    warm: Array
    """After the cells' temperature too."""
    dc: Array
    """And after their efficiency at this irradiance."""
    cell_c: Array


def module_series(poa: Irradiance, temp_air_c: Array, module: ModuleSettings) -> ModuleSeries:
    both_sides, usable, heating = poa.poa_effective, poa.front_usable, poa.poa_shaded
    if module.bifaciality:
        gain = poa.rear * module.bifaciality
        both_sides, usable, heating = both_sides + gain, usable + gain, heating + gain
    cell_c = cell_temp_c(temp_air_c, heating, module)
    warm = usable * temperature_factor(cell_c, module)
    dc = warm * low_light_factor(both_sides, module.low_light) if module.low_light else warm
    return ModuleSeries(*poa[:4], both_sides, usable, warm, dc, cell_c)


@functools.lru_cache(maxsize=8)
def _months(sky: Sky) -> Array:
    return MONTH_OF_DAY[day_of_step(sky.weather)[sky.day]]


def _snow_loss(sky: Sky, rows: Rows, modules: ModuleSeries, module: ModuleSettings) -> Array:
    """A tracker counts as tilted by half its limit, the mean over its sweep. The rear side stays clear."""
    mount = rows.mount
    tilt_deg = mount.max_angle_deg / 2 if mount.is_tracker else rows.tilt_deg
    loss = snow_loss(sky, tilt_deg, cell_rows(mount, module).bands, faces_equator=mount.type == "fixed")
    return loss * modules.poa_effective / np.maximum(modules.both_sides, 1e-9)


def dc_stages(sky: Sky, rows: Rows, modules: ModuleSeries, settings: Settings, wiring: WiringLosses | None) -> Stages:
    """Up to the inverter. A loss that is not set has no stage."""
    energy, soiling = settings.energy, settings.energy.soiling
    clear: Array | float = 1e-3  # of W, what is left as kW
    if soiling:
        clear = clear * (1 - (np.array(soiling)[_months(sky)] if isinstance(soiling, tuple) else soiling))
        yield "soiling", modules.usable * clear
    if energy.snow:
        clear = clear * (1 - _snow_loss(sky, rows, modules, settings.module))
        yield "snow", modules.usable * clear
    yield "temperature", (left := modules.warm * clear)
    if settings.module.low_light:
        yield "low irradiance", (left := modules.dc * clear)
    flat = {"first-year degradation": energy.first_year_loss, "mismatch": energy.mismatch_loss}
    flat["DC wiring"] = 0 if wiring else energy.dc_wiring_loss
    for label, share in flat.items():
        if share:
            yield label, (left := left * (1 - share))
    if wiring:  # the current follows the irradiance, and hardly the temperature
        yield "DC wiring", (left := np.maximum(left - wiring.dc_share * (modules.usable * clear) ** 2, 0))
    is_named = bool(soiling or wiring or any(flat.values()))
    if energy.dc_loss or not is_named:
        yield "other DC losses" if is_named else "DC losses", left * (1 - energy.dc_loss)


def _designed_stages(left: Array, step_h: float, wiring: WiringLosses) -> Stages:
    ratio = wiring.dc_ac_ratio

    def after(full_load_share: float, power: Array) -> Array:
        return np.maximum(power * (1 - full_load_share * ratio * power), 0)

    yield "AC wiring", (left := after(wiring.ac_share, left))
    left = after(wiring.transformer_load_share, left)
    # The core's loss goes on by night too. All of it is taken from the hours of output, in proportion.
    idle_kwh, made_kwh = wiring.transformer_idle_share / ratio * YEAR_H, float(left.sum()) * step_h
    yield "transformer", (left := left * (1 - idle_kwh / made_kwh if made_kwh > idle_kwh else 0.0))
    yield "MV wiring", after(wiring.mv_share, left)


def ac_stages(left: Array, sky: Sky, settings: Settings, wiring: WiringLosses | None, dc_kwp: float | None) -> Stages:
    """From the inverter on. The limit on export needs the plant's size."""
    energy, ratio = settings.energy, (wiring or settings.energy).dc_ac_ratio
    yield "inverter", (left := inverter_output(left, ratio, energy.inverter_losses, settings.inverter.efficiency))
    yield "clipping", (left := np.minimum(left, 1 / ratio))
    flat = {"AC wiring": energy.ac_wiring_loss, "transformer": energy.transformer_loss}
    if wiring:
        designed = dict(_designed_stages(left, sky.weather.step_h, wiring))
        yield from designed.items()
        left = designed["MV wiring"]
    else:
        for label, share in flat.items():
            if share:
                yield label, (left := left * (1 - share))
    is_named = bool(wiring or any(flat.values()))
    if energy.ac_loss or not is_named:
        yield "other AC losses" if is_named else "AC losses", (left := left * (1 - energy.ac_loss))
    if energy.export_limit_mw and dc_kwp:
        yield "export limit", (left := np.minimum(left, energy.export_limit_mw * 1000 / dc_kwp))
    if energy.availability < 1:
        yield "availability", left * energy.availability


def loss_notes(sky: Sky, year: Yield) -> list[Note]:
    """Where a loss that matters rests on an estimate."""
    is_notable = dict(year.losses).get("snow", 1.0) < 1 - _NOTABLE_SNOW
    return [note("snow-estimated")] if is_notable and recorded_snowfall_cm(sky.weather) is None else []
