"""The incidence angle modifier (IAM): the irradiance that passes a module's glass, relative to normal incidence.

The glass is pvlib's physical model (De Soto et al. 2006) with an anti-reflective coating, unless the module has a
curve of its own. It is kept as tables by cosine.

References
----------
De Soto et al. (2006). doi:10.1016/j.solener.2005.06.010
Marion (2017), for diffuse irradiance. doi:10.1016/j.solener.2017.03.027
"""

import functools
from typing import NamedTuple

import numpy as np
import pvlib

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import Values
from layoutopt.energy.power import Curve

COATING_INDEX = 1.29
"""The refractive index that pvlib gives as typical of a coating."""
_STEPS = 8192


class _IamTables(NamedTuple):
    beam: Array
    sky: Array
    ground: Array


def _own_iam(aoi_deg: Array, curve: Curve) -> Array:
    """Smoothly through the points, with no overshoot between them."""
    from scipy.interpolate import PchipInterpolator

    points = dict(sorted(({0.0: 1.0, 90.0: 0.0} | dict(curve)).items()))
    return PchipInterpolator(list(points), list(points.values()))(aoi_deg)


@functools.lru_cache(maxsize=8)
def _tables(curve: Curve) -> _IamTables:
    cosines = np.linspace(0, 1, _STEPS + 1)
    aoi_deg = np.degrees(np.arccos(cosines))
    beam = _own_iam(aoi_deg, curve) if curve else pvlib.iam.physical(aoi_deg, n_ar=COATING_INDEX)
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


def beam_iam(cos_aoi: Array, curve: Curve = ()) -> Array:
    """For irradiance from one direction, by the cosine of its angle of incidence."""
    return _tables(curve).beam.take(_index(cos_aoi), mode="clip")


def diffuse_iam(cos_tilt: Values, curve: Curve = ()) -> tuple[Values, Values]:
    """For an even sky and for even ground, by the cosine of the module's tilt."""
    tables, index = _tables(curve), _index(cos_tilt)
    return tables.sky.take(index, mode="clip"), tables.ground.take(index, mode="clip")
