"""The shadow of one even row on the next, and what shade costs a string."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import TINY, CrossSection, Rotation, Values
from layoutopt.model.mount import Mount
from layoutopt.settings.module import ModuleSettings

FRAME_M = 0.02
"""The worst case sets in over this depth of shadow, about a module's frame, so that it has no jump at a graze."""

_BYPASS_DIODES = 3
_CELLS_WIDE = 6


class Shade(NamedTuple):
    """Shares of the modules' area at each step."""

    area: Array
    """The share in shadow."""
    electrical: Array
    """The share whose beam power is lost: what is in shadow, and the lit cells in series with it."""


class Circuits(NamedTuple):
    """How a table's width divides electrically."""

    bands: int
    """How many there are up the table, each of which gives no beam power once one of its cells is dark."""
    onset: float
    """A band's width over the depth of shadow that darkens it."""


def whole_strings(mount: Mount) -> Circuits:
    """The worst case of Wittmer and Mermoud: each line of modules loses its beam at any touch of shade."""
    return Circuits(mount.strings_up, max(mount.width_m / mount.strings_up / FRAME_M, 1))


def cell_rows(mount: Mount, module: ModuleSettings) -> Circuits:
    """The loss grows over one cell's height, and takes half of a half-cut portrait module, or a third in landscape."""
    if not mount.is_portrait:
        return Circuits(mount.strings_up * _BYPASS_DIODES, _CELLS_WIDE / _BYPASS_DIODES)
    halves = 2 if module.half_cut else 1
    return Circuits(mount.strings_up * halves, max(module.cells_long / halves, 1))


def electrical_share(depth: Array, circuits: Circuits) -> Array:
    """The share of a table's width whose beam power is lost to a shadow over this share of it, from one edge.

    >>> electrical_share(np.array([0, 1 / 48, 1 / 24, 0.5, 1]), Circuits(2, 12)).tolist()
    [0.0, 0.25, 0.5, 0.5, 1.0]
    """
    reached = depth * circuits.bands
    whole = np.floor(reached)
    return (whole + np.minimum((reached - whole) * circuits.onset, 1)) / circuits.bands


def _lit_width(section: CrossSection, rotation: Rotation, mount: Mount) -> Array:
    """The width of the sunbeam that passes the next row and can reach this table."""
    lit = section.opening
    if mount.type != "dome":
        return lit
    # The next dome's near table stands before the one that is parallel to ours. Either edge of it may cast the shadow.
    to_top = lit - mount.ridge_gap_m / mount.width_m * section.sun_z
    to_foot = to_top + rotation.sin * section.sun_x - rotation.cos * section.sun_z
    return np.where(section.sun_x > 0, np.minimum(to_top, to_foot), lit)


def _throw(section: CrossSection, rotation: Rotation, per_beam: Array, mount: Mount) -> Values:
    """The mean distance from the shadow to the row that casts it, along the sun's rays."""
    (sin, cos), ridge_gap = rotation, mount.ridge_gap_m / mount.width_m
    at_edge = ((section.pitch - ridge_gap) * sin + section.rise * cos) * per_beam
    if mount.type != "dome":
        return at_edge
    # The next dome's near table slopes down toward ours, so the rays are shorter at the shadow's foot.
    foot_apart = (section.pitch - ridge_gap - 2 * cos) * sin - section.rise * cos
    at_foot = foot_apart / np.maximum(sin * section.sun_x - cos * section.sun_z, TINY)
    return (at_edge + np.clip(at_foot, 0, at_edge)) / 2


def row_shade(
    section: CrossSection, rotation: Rotation, mount: Mount, circuits: Circuits, row_length_m: float, front_share: float
) -> Shade:
    """The shade on even rows, as the mean over all of them.

    Parameters
    ----------
    row_length_m : the mean length of an unbroken row, m.
    front_share : the share of modules with no row before them.

    References
    ----------
    Sánchez-Carbajal and Rodrigo (2019), eq. 4, in vectors for sloping land. doi:10.1155/2019/1486749
    """
    per_beam = 1 / np.maximum(section.cos_aoi(rotation), TINY)
    depth = np.clip(1 - _lit_width(section, rotation, mount) * per_beam, 0, 1)  # the paper's y
    share: Values = 1 - front_share
    if not np.isinf(row_length_m):
        # An oblique sun moves the shadow along the row, by the paper's x, and so leaves one end clear.
        shift = np.abs(section.sun_y * _throw(section, rotation, per_beam, mount))
        share = share * np.maximum(1 - shift * (mount.width_m / max(row_length_m, TINY)), 0)
    area, electrical = depth * share, electrical_share(depth, circuits) * share
    if section.is_sloping:  # the slope hides the sun even from a front row
        hidden = section.opening <= 0
        area[hidden] = electrical[hidden] = 1
    return Shade(area, electrical)
