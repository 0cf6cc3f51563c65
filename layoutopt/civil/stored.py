"""A finished ground as text, so that a layout file can give it again with no terrain file at hand."""

import base64
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.civil.finished import Change, FinishedGround
from layoutopt.geo.frame import Frame
from layoutopt.io.terrain.tile import Tile
from layoutopt.model.ground import Surface
from layoutopt.site.relief import Relief


class StoredGround(NamedTuple):
    """The natural ground, and the changes to it, in a parcel's site frame."""

    natural: Surface
    changes: list[Change]

    def height_m(self, east: Array, north: Array) -> Array:
        return self.natural.height_m(east, north) + sum(change.at(east, north) for change in self.changes)


def packed(tiles: Sequence[Tile], finished: Surface) -> str:
    """NumPy's compressed archive of the terrain's windows and the changes, in base 64."""
    arrays: dict[str, Array] = {}
    for number, tile in enumerate(tiles):
        values = tile.heights_m.astype(np.float32), tile.to_map, np.array(tile.crs.to_wkt())
        arrays |= {f"{name}{number}": value for name, value in zip(("heights", "to_map", "crs"), values, strict=True)}
    for number, change in enumerate(finished.changes if isinstance(finished, FinishedGround) else ()):
        arrays |= {f"{name}{number}": np.asarray(value) for name, value in change._asdict().items()}
    np.savez_compressed(buffer := io.BytesIO(), allow_pickle=False, **arrays)
    return base64.b64encode(buffer.getvalue()).decode()


def unpacked(text: str, frame: Frame) -> StoredGround:
    with np.load(io.BytesIO(base64.b64decode(text))) as arrays:
        tile_count, change_count = (sum(name.startswith(first) for name in arrays) for first in ("heights", "turn"))
        tiles = [
            Tile(arrays[f"heights{n}"].astype(float), arrays[f"to_map{n}"], pyproj.CRS(str(arrays[f"crs{n}"])), ())
            for n in range(tile_count)
        ]
        changes = [Change._make(arrays[f"{name}{n}"] for name in Change._fields) for n in range(change_count)]
    return StoredGround(Relief(tiles, frame), changes)
