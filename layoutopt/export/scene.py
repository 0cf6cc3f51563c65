"""A parcel's tables as solids, in ground metres east, north and up from a point at the parcel's centroid."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.export.tables import TableFacts
from layoutopt.geo.crs import WGS84
from layoutopt.geo.frame import Frame

_THICKNESS_M = 0.035


class ShadingScene(NamedTuple):
    lon: float
    lat: float
    base_m: float
    """The origin's elevation."""
    solids: Array
    """Shape (n, 8, 3): the face, clockwise from above and high edge first, and then the same corners under it."""
    axes: Array
    """Shape (n, 2, 3): the ends of each centre line."""


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def scene_of(tables: TableFacts, rows: Array, outline: shapely.Geometry, corners: Array) -> ShadingScene:
    """The parcel's outline and its tables' corners are in WGS 84. Trackers lie level."""
    frame = Frame(WGS84, outline, *corners[0, 0])
    plan = frame.to_site(corners.reshape(-1, 2)).reshape(-1, 4, 2)
    ends_m = tables.ends_m[rows]
    base_m = math.floor((ends_m.min(axis=1) - tables.post_m[rows]).min())
    axes = np.dstack([plan.reshape(-1, 2, 2, 2).mean(axis=2), ends_m - base_m])
    along = _unit(axes[:, 1] - axes[:, 0])
    level = _unit(np.pad(plan[:, 1] - plan[:, 0], ((0, 0), (0, 1))))
    # A table is rigid: it tilts about its own centre line, which may slope.
    tilt = np.radians(tables.tilt_deg[rows, None])
    downward = np.cos(tilt) * level - np.sin(tilt) * np.cross(level, along)
    half = (downward * tables.width_m[rows, None] / 2)[:, None]
    face = np.concatenate([axes - half, (axes + half)[:, ::-1]], axis=1)
    under = face - _THICKNESS_M * np.cross(downward, along)[:, None]
    return ShadingScene(frame.lon, frame.lat, base_m, np.concatenate([face, under], axis=1), axes)
