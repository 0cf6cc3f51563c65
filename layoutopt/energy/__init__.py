"""Irradiance, shading and yield: `prepare` a site's sky once, then ask for any number of row geometries."""

from layoutopt.energy.frames import hourly, monthly
from layoutopt.energy.geometry import ArrayGeometry
from layoutopt.energy.sky import Sky, prepare
from layoutopt.energy.year import annual
from layoutopt.model.production import Yield

__all__ = ["ArrayGeometry", "Sky", "Yield", "annual", "hourly", "monthly", "prepare"]
