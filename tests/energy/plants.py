"""Rows and made-up weather for the tests of the yield."""

import dataclasses

import numpy as np

from layoutopt.energy import ArrayGeometry, annual, prepare
from layoutopt.energy.timeseries import simulate
from layoutopt.equipment.mounts import build_mount
from layoutopt.model.mount import Rows
from layoutopt.settings import load_settings
from layoutopt.weather.model import Weather
from layoutopt.weather.monthly import builtin_weather

GRANJERA = builtin_weather(41.23, -1.35, "gldas")
MOUNTS = ("tracker-1v", "fixed-2v", "dome-1v")
PAPER = {
    "energy.sky": "isotropic",
    "energy.ground": "sanchez-carbajal",
    "energy.reflection": False,
    "energy.row_shading": "geometric",
}


@dataclasses.dataclass
class Plant:
    name: str
    gcr: float = 0.5
    tilt: float = 20
    azimuth: float = 180
    field: ArrayGeometry = dataclasses.field(default_factory=ArrayGeometry)
    changes: dict = dataclasses.field(default_factory=dict)

    def __post_init__(self):
        self.settings = load_settings(None, self.changes)
        self.mount = build_mount(self.name, self.settings)
        tilt = 0 if self.mount.is_tracker else self.tilt
        self.rows = Rows(self.mount, tilt, self.azimuth, self.mount.row_width_m / self.gcr)

    def run(self, model, weather=GRANJERA):
        return model(prepare(weather, self.settings), self.rows, self.settings, self.field)

    def year(self, weather=GRANJERA):
        return self.run(annual, weather)

    def modules(self, weather):
        return self.run(simulate, weather).modules


def moments(sun, dni=0.0, dhi=0.0):
    """A few steps, one for each sun."""
    sun = np.atleast_2d(sun)
    ones = np.ones(len(sun))
    ghi = dni * sun[:, 2] + dhi
    return Weather("made up", 0, 0, None, 1.0, ones, sun, ghi, dni * ones, dhi * ones, 20 * ones)


def mirrored(weather, axis):
    """The weather with east and west (0), or north and south (1), exchanged."""
    return dataclasses.replace(weather, sun=weather.sun * np.where(np.arange(3) == axis, -1, 1))


def angles(weather):
    """The sun's zenith and azimuth, as pvlib takes them."""
    east, north, up = weather.sun.T
    return np.degrees(np.arccos(up)), np.degrees(np.arctan2(east, north)) % 360
