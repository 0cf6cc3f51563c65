"""What each table's own horizon takes: the beam while the sun is behind it, and a part of the sky."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import Rotation


def hidden_share(horizon_deg: Array, azimuth_deg: Array, elevation_deg: Array, height_deg: Array) -> Array:
    """The share of each table (rows) from which the sun (columns) is hidden.

    Parameters
    ----------
    horizon_deg : elevations by table, by place along it, and by even azimuths clockwise from north, °.
    azimuth_deg, elevation_deg : the sun, °.
    height_deg : the range of elevation that each sun stands for, °.
    """
    count = horizon_deg.shape[2]
    place = azimuth_deg * count / 360
    before, part = place.astype(np.intp) % count, place % 1
    skyline_deg = horizon_deg[..., before] * (1 - part) + horizon_deg[..., (before + 1) % count] * part
    return (np.clip((skyline_deg - elevation_deg) / height_deg + 0.5, 0, 1) * (skyline_deg > 0)).mean(axis=1)


class SkyLoss:
    """The view factor of the horizon from each table, in two halves: toward its +x and toward its −x."""

    def __init__(self, horizon_deg: Array, bearing_deg: Array) -> None:
        count = horizon_deg.shape[2]
        elevation = np.radians(np.maximum(horizon_deg, 0))
        # The integrals over elevation of a direction's level part and of its upward part, for each sector.
        level = (elevation + np.sin(2 * elevation) / 2).mean(axis=1) / count
        upward = (np.sin(elevation) ** 2).mean(axis=1) / count
        toward_x = np.sin(np.radians(np.arange(count) * 360 / count - bearing_deg[:, None]))
        ahead = np.clip(0.5 + toward_x * count / (2 * np.pi), 0, 1)
        self._halves = [
            ((level * toward_x * half).sum(axis=1, keepdims=True), (upward * half).sum(axis=1, keepdims=True))
            for half in (ahead, 1 - ahead)
        ]

    def at(self, rotation: Rotation) -> tuple[Array, Array]:
        """On the side that the modules lean to, and on the other."""
        plus, minus = (np.maximum(rotation.sin * x + rotation.cos * z, 0) for x, z in self._halves)
        leans_plus = np.asarray(rotation.sin) >= 0
        return np.where(leans_plus, plus, minus), np.where(leans_plus, minus, plus)
