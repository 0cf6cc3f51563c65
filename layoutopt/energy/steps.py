"""The whole plant at each step of daylight: its faces and slopes, joined at one inverter."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.field import ArrayGeometry
from layoutopt.energy.light import face_light
from layoutopt.energy.power import cell_temp_c, heat_factor, inverted
from layoutopt.energy.section import CrossSection, Rotation, cross_section
from layoutopt.energy.sky import Sky
from layoutopt.energy.tracking import track
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings


class Modules(NamedTuple):
    """Means over the modules at each step. All but the temperature are W/m², which is also W per kWp."""

    nominal: Array
    shaded: Array
    effective: Array
    rear: Array
    both_sides: Array
    usable: Array
    """After string shading."""
    heated: Array
    """After the cells' temperature too."""
    cell_c: Array


class TimeSeries(NamedTuple):
    """The plant at each step of `Sky.day`."""

    modules: Modules
    unclipped_kw_kwp: Array
    clipped_kw_kwp: Array
    ac_kwh_kwp: Array


def _faces(
    sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry
) -> Iterator[tuple[float, CrossSection, Rotation]]:
    """Each set of like tables: its share of the modules, its section and its rotation."""
    mount, tilt = rows.mount, math.radians(rows.tilt_deg)
    whole = mount.sides * sum(slope.share for slope in field.slopes)
    for slope in field.slopes:
        cut, turn = cross_section(sky.sun, rows, slope), Rotation(math.sin(tilt), math.cos(tilt))
        if mount.is_tracker:
            turn = track(cut, sky.sun[2] > 0, mount.max_angle_deg, backtrack=settings.tracker.backtrack).rotation
        yield slope.share / whole, cut, turn
        if mount.type == "dome":
            yield slope.share / whole, cut.mirrored(), turn


def _modules(
    sky: Sky, cut: CrossSection, turn: Rotation, rows: Rows, settings: Settings, field: ArrayGeometry
) -> Modules:
    light, module = face_light(sky, cut, turn, rows.mount, settings, field), settings.module
    both_sides, heating = light.effective, light.shaded
    if module.bifaciality:
        gain = light.rear * module.bifaciality
        both_sides, heating = both_sides + gain, heating + gain
    usable, cell_c = both_sides - light.stranded, cell_temp_c(sky.temp_c, heating, module)
    heated = usable * heat_factor(cell_c, module)
    return Modules(light.nominal, light.shaded, light.effective, light.rear, both_sides, usable, heated, cell_c)


def simulate(sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry) -> TimeSeries:
    """Light and power at each step. Every face works at its own best point, and all share the inverters."""
    faces = _faces(sky, rows, settings, field)
    share, cut, turn = next(faces)
    modules = _modules(sky, cut, turn, rows, settings, field)
    if share != 1:
        modules = Modules(*(values * share for values in modules))
    for share, cut, turn in faces:
        for total, values in zip(modules, _modules(sky, cut, turn, rows, settings, field), strict=True):
            total += values * share
    energy = settings.energy
    unclipped = inverted(modules.heated * ((1 - energy.dc_loss) / 1000), energy)
    clipped = np.minimum(unclipped, 1 / energy.dc_ac_ratio)
    return TimeSeries(modules, unclipped, clipped, clipped * ((1 - energy.ac_loss) * sky.weather.step_h))
