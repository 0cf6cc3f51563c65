"""What a table between long rows sees of the sky and the ground, by Hottel's crossed strings.

On level land the front's sky view is eq. 5 of Sánchez-Carbajal and Rodrigo (2019). doi:10.1155/2019/1486749
"""

from typing import NamedTuple

import numpy as np

from layoutopt.energy.cross_section import CrossSection, Rotation, Values
from layoutopt.model.mount import Mount


class ViewFactors(NamedTuple):
    """View factors, as means over the table or the ground. "Sky" is all that lies above the plane of the ground."""

    sky: Values
    ground: Values
    rear_sky: Values
    rear_ground: Values
    sky_from_ground: Values


def _parallel(section: CrossSection, rotation: Rotation) -> ViewFactors:
    pitch = np.hypot(section.pitch, section.rise)
    skew = 2 * (section.pitch * rotation.cos - section.rise * rotation.sin)
    # Each diagonal between two tables crosses the view through one of the gaps between their edges.
    upward = (1 + pitch - np.sqrt(np.abs(1 + pitch**2 - skew))) / 2
    downward = (1 + pitch - np.sqrt(np.abs(1 + pitch**2 + skew))) / 2
    return ViewFactors(upward, downward, downward, upward, 1 - (upward + downward) / pitch)


def _dome(section: CrossSection, rotation: Rotation, ridge_gap: float) -> ViewFactors:
    # Points are complex, x + iz, from this table's top edge.
    foot, step = rotation.cos - 1j * rotation.sin, section.pitch + 1j * section.rise
    twin_top, twin_foot = -ridge_gap, -ridge_gap - np.conj(foot)
    next_top, next_foot = twin_top + step, twin_foot + step
    sky = (1 + np.abs(next_top) - np.abs(next_top - foot)) / 2
    ground = (1 + np.abs(next_foot - foot) - np.abs(next_foot)) / 2
    rear_sky = (1 + ridge_gap - np.abs(twin_top - foot)) / 2
    rear_ground = (1 + np.abs(twin_foot - foot) - np.abs(twin_foot)) / 2
    return ViewFactors(sky, ground, rear_sky, rear_ground, np.maximum(1 - 2 * (sky + rear_sky) / np.abs(step), 0))


def row_view_factors(section: CrossSection, rotation: Rotation, mount: Mount) -> ViewFactors:
    """The views of a table that has rows on both sides."""
    return (
        _dome(section, rotation, mount.ridge_gap_m / mount.width_m)
        if mount.type == "dome"
        else _parallel(section, rotation)
    )


def lone_sky_view(section: CrossSection, rotation: Rotation) -> Values:
    """The view above the plane of the ground from a table with no row before it."""
    return (
        1 + (section.pitch * rotation.cos - section.rise * rotation.sin) / np.hypot(section.pitch, section.rise)
    ) / 2
