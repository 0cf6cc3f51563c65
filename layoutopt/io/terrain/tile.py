"""What every kind of terrain file becomes."""

from typing import NamedTuple

import pyproj

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.model.note import Note


class Tile(NamedTuple):
    """A window of heights in metres, NaN where there is none, and where it lies."""

    heights_m: Array
    to_map: Array
    """The 2 × 3 matrix from column and row, counted from the window's corner, to the raster's CRS."""
    crs: pyproj.CRS
    notes: tuple[Note, ...]


class Patch(NamedTuple):
    """One source's share of a window, not yet checked."""

    tile: Tile
    name: str
    is_unit_stated: bool
    is_grid: bool = True
    """Whether the cells are the file's own, and not interpolated from a survey."""
    is_bytes: bool = False
    """Whether the file holds whole numbers from 0 to 255, as a picture does."""


class NoHeightsError(InputError):
    """A file is sound, but is not terrain. Among others in a folder, it is passed over."""
