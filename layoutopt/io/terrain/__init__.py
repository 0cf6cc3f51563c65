"""Terrain files, as windows of heights."""

from layoutopt.io.terrain.horizon import read_horizon
from layoutopt.io.terrain.raster import Elevations, Tile

__all__ = ["Elevations", "Tile", "read_horizon"]
