"""Plane-of-array (POA) irradiance on one face of the rows, before and after shading and reflection."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import CrossSection, Rotation, Values
from layoutopt.energy.iam import beam_iam, diffuse_iam
from layoutopt.energy.shading import Shade
from layoutopt.energy.sky import Sky
from layoutopt.energy.view_factors import ViewFactors, lone_sky_view, row_view_factors
from layoutopt.model.mount import Mount
from layoutopt.settings.energy import EnergySettings
from layoutopt.settings.module import ModuleSettings


class Irradiance(NamedTuple):
    """W/m² at each step, as the mean over the modules."""

    poa_nominal: Array
    """Beam, sky diffuse and ground-reflected, with nothing in the way."""
    poa_shaded: Array
    poa_effective: Array
    """After shading and the incidence angle modifier."""
    rear: Array
    """What enters the rear glass, less `energy.rear_loss`; zero for monofacial modules."""
    front_usable: Array
    """`poa_effective` less the electrical shading loss: the beam on lit cells in series with shaded ones."""


class Obstructions(NamedTuple):
    """What stands between the modules and the sky."""

    shade: Shade
    front_share: Values
    """The share of modules with no row before them."""
    horizon_ahead: Values | None = None
    horizon_behind: Values = 0.0
    """The view factors of hills, trees and buildings, on the side that the modules lean to and on the other."""


def _ground_irradiance(
    sky: Sky, section: CrossSection, rotation: Rotation, cos_aoi: Array, views: ViewFactors, mount: Mount
) -> Array:
    """The mean irradiance on the ground between and under the rows."""
    shadow = np.abs(cos_aoi)
    if mount.type == "dome":
        shadow = np.maximum(cos_aoi, 0) + np.maximum(section.mirrored().cos_aoi(rotation), 0)
    sunlit = np.maximum(section.opening - shadow, 0) / np.hypot(section.pitch, section.rise)
    return (sky.dni + sky.circumsolar) * sunlit + sky.isotropic * views.sky_from_ground


def _rear_irradiance(
    sky: Sky,
    section: CrossSection,
    cos_aoi: Array,
    views: ViewFactors,
    on_ground: Array,
    mount: Mount,
    energy: EnergySettings,
) -> Array:
    rear = sky.isotropic * views.rear_sky + energy.albedo * on_ground * views.rear_ground
    if energy.reflection:
        rear *= diffuse_iam(1.0)[0]
    if mount.type != "dome":  # a dome's twin keeps the sun off its back
        beam = (sky.dni + sky.circumsolar) * np.maximum(np.minimum(-cos_aoi, section.opening), 0)
        rear += beam * beam_iam(-cos_aoi) if energy.reflection else beam
    return np.maximum(rear, 0) * (1 - energy.rear_loss)


def poa_irradiance(
    sky: Sky,
    section: CrossSection,
    rotation: Rotation,
    obstructions: Obstructions,
    mount: Mount,
    module: ModuleSettings,
    energy: EnergySettings,
) -> Irradiance:
    """The irradiance on tables at this rotation. The arrays may be by step, or by table and step.

    References
    ----------
    Sánchez-Carbajal and Rodrigo (2019), eq. 4–9. doi:10.1155/2019/1486749
    Perez et al. (1990), for the circumsolar and horizon parts of the sky. doi:10.1016/0038-092X(90)90055-H
    """
    shade, front = obstructions.shade, obstructions.front_share
    signed_cos_aoi = section.cos_aoi(rotation)
    cos_aoi, cos_tilt = np.maximum(signed_cos_aoi, 0), rotation.cos * section.cos_axis_tilt
    open_sky_view = (1 + cos_tilt) / 2
    poa_direct, circumsolar = sky.dni * cos_aoi, sky.circumsolar * cos_aoi
    horizon_band = sky.horizon * np.sqrt(np.abs(1 - cos_tilt * cos_tilt))
    sky_diffuse = np.maximum(sky.isotropic * open_sky_view + horizon_band, -circumsolar)
    reflected = energy.albedo * sky.ghi
    poa_nominal = poa_direct + circumsolar + sky_diffuse + reflected * (1 - open_sky_view)

    views = row_view_factors(section, rotation, mount)
    inner_sky_view, front_sky_view = views.sky, open_sky_view
    if section.is_sloping:  # uphill the ground hides a part of the sky even from a front row, and downhill the sky ends
        above_horizon = (1 + section.cos_axis_tilt) / 2
        inner_sky_view = np.minimum(views.sky * above_horizon, open_sky_view)
        front_sky_view = np.minimum(lone_sky_view(section, rotation) * above_horizon, open_sky_view)
    sky_view = (1 - front) * inner_sky_view + front * front_sky_view
    if obstructions.horizon_ahead is not None:  # what the next row hides already is not lost twice
        unhidden = open_sky_view - obstructions.horizon_ahead
        sky_view = np.maximum(np.minimum(sky_view, unhidden) - obstructions.horizon_behind, 0)
    direct = (poa_direct + circumsolar) * (1 - shade.area)
    sky_diffuse = np.maximum(sky_diffuse * (sky_view / open_sky_view), -direct)

    on_ground = _ground_irradiance(sky, section, rotation, signed_cos_aoi, views, mount)
    ground_diffuse: Values
    if energy.ground == "between-rows":
        far_view = front * (1 - front_sky_view) + (1 - front) * (views.sky - inner_sky_view)
        ground_diffuse = reflected * far_view + on_ground * (views.ground * ((1 - front) * energy.albedo))
    else:
        ground_diffuse = reflected * (1 - (open_sky_view if energy.ground == "open" else sky_view))

    poa_shaded = poa_effective = direct + sky_diffuse + ground_diffuse
    if energy.reflection:
        iam, (sky_iam, ground_iam) = beam_iam(cos_aoi, module.iam), diffuse_iam(cos_tilt, module.iam)
        poa_effective = np.maximum(direct * iam + sky_diffuse * sky_iam + ground_diffuse * ground_iam, 0)
        poa_direct *= iam
    front_usable = poa_effective
    if energy.row_shading != "geometric":
        front_usable = poa_effective - poa_direct * (shade.electrical - shade.area)
    rear = np.zeros(poa_nominal.shape)
    if module.bifaciality:
        rear = _rear_irradiance(sky, section, signed_cos_aoi, views, on_ground, mount, energy)
    return Irradiance(poa_nominal, poa_shaded, poa_effective, rear, front_usable)
