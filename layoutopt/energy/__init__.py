"""Light on the rows, shading and yield: `prepare` a site's sky once, then ask for any number of row geometries."""

from layoutopt.energy.field import ArrayGeometry, Slope
from layoutopt.energy.frames import hourly, monthly
from layoutopt.energy.sky import Sky, prepare
from layoutopt.energy.year import Yield, annual

__all__ = ["ArrayGeometry", "Sky", "Slope", "Yield", "annual", "hourly", "monthly", "prepare"]
