"""Heights that are not what they seem."""

import re

import numpy as np
from scipy import ndimage

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.terrain.cells import cell_m, steps
from layoutopt.io.terrain.tile import Patch, Tile
from layoutopt.io.terrain.units import land_heights_m
from layoutopt.model.note import Note, note

MAX_PILE_CELL_M = 12.5
"""Larger cells miss ditches and banks that a table of piles would meet."""
SHADED_NAME = re.compile(r"hill.?shad|shaded.?relief|(?<![a-z])(shade|hs)(?![a-z])|sombrea|schummer|ombrage", re.I)
_AGREEMENT_M = 0.25
_LEVEL_GREY = 180.3  # 255·sin 45°: level ground in a hillshade with the usual sun
_CLIFF_M = (1, 10, 30)


def disagreement(differences_m: Array, name: str) -> list[Note]:
    """A note, if a source's heights are unlike those of the others at the same places."""
    differences_m = np.abs(differences_m[~np.isnan(differences_m)])
    if len(differences_m) < 10 or (usual_m := float(np.median(differences_m))) <= _AGREEMENT_M:
        return []
    return [note("terrain-sources-differ", name=name, by_m=round(usual_m, 1))]


def hillshade_doubts(patch: Patch, lon: float, lat: float) -> list[Note]:
    """Refuse a picture of the relief, or give a note where it may be one. Low land can have heights like its greys."""
    greys = patch.tile.heights_m
    low, high = np.nanmin(greys), np.nanmax(greys)
    if patch.is_unit_stated or low < 0 or high > 255 or low == high:
        return []
    is_sure = bool(SHADED_NAME.search(patch.name))
    if not (is_sure or patch.is_bytes or low < _LEVEL_GREY < high):
        return []
    least_m, most_m = land_heights_m(lon, lat)
    usual, rises = np.nanmedian(greys), steps(greys)
    is_misplaced = not least_m <= usual <= most_m
    is_jagged = len(rises) and np.median(rises) > max(1, 0.5 * cell_m(patch.tile))
    if is_sure or (patch.is_bytes and (is_jagged or (is_misplaced and abs(usual - _LEVEL_GREY) < 50))):
        raise InputError(
            f"Not heights: {patch.name} looks like a hillshade, with greys from {low:.0f} to {high:.0f}. Give the "
            "elevation raster that it was made from. If these are heights after all, --set terrain.height_unit=m."
        )
    return [note("terrain-like-hillshade", name=patch.name)] * bool(patch.is_bytes or is_misplaced or is_jagged)


def without_zero_fill(tile: Tile, name: str) -> Tile:
    """A tile without the zeros that stand for no data. A shore comes down to its zeros; these end in a cliff."""
    is_zero = tile.heights_m == 0
    if not is_zero.any():
        return tile
    land = np.where(is_zero, np.nan, tile.heights_m)
    if not len(rises := steps(land)):
        return tile
    least_m, drawn_m, most_m = _CLIFF_M
    is_measured = len(np.unique(rises[:: len(rises) // 5000 + 1].round(3))) > 20
    cliff_m = np.clip(10 * np.median(rises), least_m if is_measured else drawn_m, most_m)
    if cell_m(tile) > MAX_PILE_CELL_M:  # a real shore can rise a long way within one such cell
        cliff_m = most_m

    sizes = np.abs(np.nan_to_num(land))
    tops = ndimage.maximum_filter(sizes, 3)  # resampling blurs the cliff over a cell
    labels, count = ndimage.label(is_zero, np.ones((3, 3)))
    beside = ndimage.maximum_filter(labels, 3)
    is_rim = (beside > 0) & (sizes > 0)
    rim, gentle = (np.bincount(beside[each], minlength=count + 1) for each in (is_rim, is_rim & (tops <= cliff_m)))
    is_fill = gentle < 0.05 * rim
    if not is_fill.any():
        return tile
    is_gone = is_fill[labels] | (is_rim & is_fill[beside] & (tops - sizes > cliff_m))
    notes = (*tile.notes, note("terrain-zeros", name=name))
    return tile._replace(heights_m=np.where(is_gone, np.nan, tile.heights_m), notes=notes)


def coarseness(tile: Tile, name: str) -> list[Note]:
    size_m = cell_m(tile)
    return [note("terrain-coarse", name=name, cell_m=round(size_m))] * (size_m > MAX_PILE_CELL_M)
