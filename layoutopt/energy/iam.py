"""The incidence angle modifier (IAM): the irradiance that passes a module's glass, relative to normal incidence.

The glass is pvlib's physical model (De Soto et al. 2006) with an anti-reflective coating, kept as tables by cosine.
"""

import functools
from typing import NamedTuple

import numpy as np
import pvlib

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import Values

COATING_INDEX = 1.29
"""The refractive index that pvlib gives as typical of a coating."""
_STEPS = 8192


class _IamTables(NamedTuple):
    beam: Array
    sky: Array
    ground: Array


@functools.cache
def _tables() -> _IamTables:
    cosines = np.linspace(0, 1, _STEPS + 1)
    beam = pvlib.iam.physical(np.degrees(np.arccos(cosines)), n_ar=COATING_INDEX)
    # Marion's (2017) integrals. Light at one angle of incidence forms a ring, of which the horizon cuts off an arc.
    ring = np.radians(np.arange(0.125, 90, 0.25))
    tilt = np.radians(np.arange(90, 0, -1.0))[:, None]
    below = np.arccos(np.minimum(1 / (np.tan(ring) * np.tan(tilt)), 1)) / np.pi
    weight, iam = np.sin(2 * ring), np.interp(np.cos(ring), cosines, beam)
    sky, ground = (
        np.interp(cosines, np.cos(tilt[:, 0]), (arc * weight * iam).sum(axis=1) / (arc * weight).sum(axis=1))
        for arc in (1 - below, below)
    )
    return _IamTables(beam, sky, ground)


def _index(cosine: Values) -> Array:
    return np.asarray(cosine * _STEPS + 0.5).astype(np.intp)


def beam_iam(cos_aoi: Array) -> Array:
    """For irradiance from one direction, by the cosine of its angle of incidence."""
    return _tables().beam.take(_index(cos_aoi), mode="clip")


def diffuse_iam(cos_tilt: Values) -> tuple[Values, Values]:
    """For an even sky and for even ground, by the cosine of the module's tilt."""
    tables, index = _tables(), _index(cos_tilt)
    return tables.sky.take(index, mode="clip"), tables.ground.take(index, mode="clip")
