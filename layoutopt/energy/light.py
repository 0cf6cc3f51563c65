"""The light on one face of the rows: beam, sky and ground, before and after the rows and the glass take their part."""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy import glass
from layoutopt.energy.field import ArrayGeometry
from layoutopt.energy.section import CrossSection, Rotation, Values
from layoutopt.energy.shade import row_shade
from layoutopt.energy.sky import Sky
from layoutopt.energy.views import Views, lone_sky_view, row_views
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings


class Light(NamedTuple):
    """W/m² at each step, as the mean over the modules."""

    nominal: Array
    shaded: Array
    effective: Array
    rear: Array
    """What enters the rear glass, less `energy.rear_loss`; zero for monofacial modules."""
    stranded: Array
    """The part of `effective` that is beam on the lit cells of shaded strings."""


def _ground_glow(sky: Sky, cut: CrossSection, turn: Rotation, facing: Array, views: Views, mount: Mount) -> Array:
    """The mean light on the ground between and under the rows."""
    shadow = np.abs(facing)
    if mount.type == "dome":
        shadow = np.maximum(facing, 0) + np.maximum(turn.cos * cut.sun_z - turn.sin * cut.sun_x, 0)
    sunlit = np.maximum(cut.opening - shadow, 0) / math.hypot(cut.pitch, cut.rise)
    return (sky.dni + sky.circumsolar) * sunlit + sky.isotropic * views.sky_from_ground


def _rear(
    sky: Sky, cut: CrossSection, facing: Array, views: Views, glow: Array, mount: Mount, settings: Settings
) -> Array:
    energy = settings.energy
    light = sky.isotropic * views.rear_sky + energy.albedo * glow * views.rear_ground
    if energy.reflection:
        light *= glass.diffuse_passed(1.0)[0]
    if mount.type != "dome":  # a dome's twin keeps the sun off its back
        beam = (sky.dni + sky.circumsolar) * np.maximum(np.minimum(-facing, cut.opening), 0)
        light += beam * glass.beam_passed(-facing) if energy.reflection else beam
    return np.maximum(light, 0) * (1 - energy.rear_loss)


def face_light(
    sky: Sky, cut: CrossSection, turn: Rotation, mount: Mount, settings: Settings, field: ArrayGeometry
) -> Light:
    """The light on tables at this rotation (Sánchez-Carbajal and Rodrigo 2019, eq. 4–9, with the Perez sky added)."""
    energy, front, inner = settings.energy, field.front_share, 1 - field.front_share
    facing = turn.sin * cut.sun_x + turn.cos * cut.sun_z
    incidence = np.maximum(facing, 0)
    cos_tilt = turn.cos * cut.upright
    open_sky = (1 + cos_tilt) / 2
    beam, halo = sky.dni * incidence, sky.circumsolar * incidence
    diffuse = np.maximum(sky.isotropic * open_sky + sky.horizon * np.sqrt(np.abs(1 - cos_tilt * cos_tilt)), -halo)
    open_ground = energy.albedo * sky.ghi
    nominal = beam + halo + diffuse + open_ground * (1 - open_sky)

    shade = row_shade(cut, turn, incidence, mount, field.row_length_m)
    lit, stranded = 1 - inner * shade.area, inner * (shade.strings - shade.area)
    views = row_views(cut, turn, mount)
    inner_sky, front_sky = views.sky, open_sky
    if cut.rise or cut.upright < 1:
        # The hill hides the sun and a part of the sky even from a front row, and downhill the horizon ends the sky.
        over_hill, above_horizon = cut.opening > 0, (1 + cut.upright) / 2
        lit, stranded = lit * over_hill, stranded * over_hill
        inner_sky = np.minimum(views.sky * above_horizon, open_sky)
        front_sky = np.minimum(lone_sky_view(cut, turn) * above_horizon, open_sky)
    sky_view = inner * inner_sky + front * front_sky
    direct = (beam + halo) * lit
    diffuse = np.maximum(diffuse * (sky_view / open_sky), -direct)

    bifacial = settings.module.bifaciality > 0
    glow = _ground_glow(sky, cut, turn, facing, views, mount)
    ground: Values
    if energy.ground == "between-rows":
        far_view = front * (1 - front_sky) + inner * (views.sky - inner_sky)
        ground = open_ground * far_view + glow * (views.ground * (inner * energy.albedo))
    else:
        ground = open_ground * (1 - (open_sky if energy.ground == "open" else sky_view))
    shaded = effective = direct + diffuse + ground

    if energy.reflection:
        passed, (sky_passed, ground_passed) = glass.beam_passed(incidence), glass.diffuse_passed(cos_tilt)
        effective = np.maximum(direct * passed + diffuse * sky_passed + ground * ground_passed, 0)
        beam *= passed
    nothing = np.zeros(len(beam))
    return Light(
        nominal,
        shaded,
        effective,
        _rear(sky, cut, facing, views, glow, mount, settings) if bifacial else nothing,
        beam * stranded if energy.row_shading == "string" else nothing,
    )
