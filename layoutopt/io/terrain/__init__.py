"""Terrain files, as windows of heights."""

from layoutopt.io.terrain.elevations import Elevations
from layoutopt.io.terrain.horizon import read_horizon
from layoutopt.io.terrain.sources import split_source
from layoutopt.io.terrain.tile import Tile

__all__ = ["Elevations", "Tile", "read_horizon", "split_source"]
