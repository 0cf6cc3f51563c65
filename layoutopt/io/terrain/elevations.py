"""All the terrain that was given, as checked windows round parcels."""

import shutil
import tempfile
import weakref
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.frame import Frame, Link
from layoutopt.io.terrain.cells import cell_m, in_cells
from layoutopt.io.terrain.checks import coarseness, disagreement, hillshade_doubts, without_zero_fill
from layoutopt.io.terrain.mosaic import Mosaic, mosaics
from layoutopt.io.terrain.smoothing import smoothed
from layoutopt.io.terrain.sources import TerrainSources
from layoutopt.io.terrain.surveys import Surveys
from layoutopt.io.terrain.tile import Patch, Tile
from layoutopt.io.terrain.units import unit_doubts
from layoutopt.io.vector.layer import listed
from layoutopt.model.note import note
from layoutopt.settings.input import InputSettings
from layoutopt.settings.terrain_source import TerrainSourceSettings

MAX_CELLS = 25_000_000
"""A window with more cells than this is averaged down."""
_SURROUNDING_CELLS = 1_000_000
_MARGIN_M = 30.0
_KEPT_BYTES, _KEPT_WINDOWS = 2**28, 32
_PROBES = 200


class Elevations:
    """The files of `terrain.dem`. `parcels` places a survey that is on the parcels' local grid."""

    def __init__(self, given: TerrainSourceSettings, parcels: InputSettings | None = None) -> None:
        scratch = Path(tempfile.mkdtemp(prefix="layoutopt-"))
        self._remove_scratch = weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        found = TerrainSources(given, scratch)
        self.files = list(dict.fromkeys(found.files))
        """Every file that the heights depend on."""
        self._names, self._notes, self._smooth = listed(found.names), tuple(found.notes), given.smooth
        self._mosaics, self._surveys = mosaics(found.rasters), Surveys(found.surveys, given, parcels)
        self._kept = OrderedDict[object, list[Tile]]()

    def close(self) -> None:
        for mosaic in self._mosaics:
            mosaic.close()
        self._kept.clear()
        self._remove_scratch()

    def tiles(self, frame: Frame) -> list[Tile]:
        """A parcel's ground. Where tiles overlap, the first that has a height holds."""
        return self._once(frame, None, lambda: self._ground(frame))

    def surroundings(self, frame: Frame, reach_m: float) -> list[Tile]:
        """The terrain within `reach_m` of a parcel, as far as it goes, in tiles of at most a million cells."""

        def read() -> list[Tile]:
            box = shapely.buffer(shapely.envelope(frame.outline), reach_m, join_style="mitre")
            return [patch.tile._replace(notes=()) for patch in self._patches(frame, box, _SURROUNDING_CELLS)]

        return self._once(frame, reach_m, read)

    def _once(self, frame: Frame, reach_m: float | None, read: Callable[[], list[Tile]]) -> list[Tile]:
        key, kept = (frame.crs.srs, frame.lon, frame.lat, frame.outline.wkb, reach_m), self._kept
        kept[key] = tiles = kept.pop(key) if key in kept else read()
        for tile in tiles:
            tile.heights_m.flags.writeable = False
        while len(kept) > _KEPT_WINDOWS or (
            len(kept) > 2 and sum(tile.heights_m.nbytes for each in kept.values() for tile in each) > _KEPT_BYTES
        ):
            kept.popitem(last=False)
        return [*tiles]

    def _patches(self, frame: Frame, box: shapely.Geometry, max_cells: int) -> list[Patch]:
        """Surveys first, then grids from the finest to the coarsest."""
        ring = frame.from_site(shapely.get_coordinates(shapely.segmentize(box, box.length / 16)))
        readers: list[Surveys | Mosaic] = [self._surveys, *self._mosaics]
        patches = [
            patch._replace(tile=without_zero_fill(patch.tile, patch.name)) if patch.is_grid else patch
            for reader in readers
            for patch in reader.patches(frame, ring, max_cells)
        ]
        return sorted(patches, key=lambda patch: round(cell_m(patch.tile), 2) if patch.is_grid else 0)

    def _ground(self, frame: Frame) -> list[Tile]:
        """One window for each group of a parcel's parts, so that parts far apart cost no more than their land."""
        boxes = shapely.buffer(shapely.envelope(shapely.get_parts(frame.outline)), _MARGIN_M, join_style="mitre")
        tiles = [
            self._checked(patch, frame, box)
            for box in shapely.envelope(shapely.get_parts(shapely.union_all(boxes)))
            for patch in _needed(self._patches(frame, box, MAX_CELLS), frame, box)
        ]
        if not tiles:
            cure = self._surveys.cure(frame) or "Check its extent and its CRS, and that it has more than zeros there."
            raise InputError(f"No heights: {self._names} does not cover the parcel. {cure}")
        return [tiles[0]._replace(notes=self._notes + tiles[0].notes), *tiles[1:]]

    def _checked(self, patch: Patch, frame: Frame, box: shapely.Geometry) -> Tile:
        tile, name, notes = patch.tile, patch.name, []

        def wider(reach_m: float) -> Tile:
            found = self._patches(frame, shapely.buffer(box, reach_m, join_style="mitre"), MAX_CELLS)
            alike = (each.tile for each in found if each.is_grid and abs(cell_m(each.tile) / cell_m(tile) - 1) < 0.01)
            return next(alike, tile)

        if patch.is_grid:
            notes += hillshade_doubts(patch, frame.lon, frame.lat) + coarseness(tile, name)
            tile = smoothed(tile, name, wider) if self._smooth else tile
        if not patch.is_unit_stated:
            notes += unit_doubts(tile.heights_m, name, frame.lon, frame.lat)
        return tile._replace(notes=(*tile.notes, *notes))


def _needed(patches: list[Patch], frame: Frame, box: shapely.Geometry) -> list[Patch]:
    """The patches that add to the parcel's land, with a note on each that differs from those before it."""
    if len(patches) < 2:
        return patches
    land = shapely.buffer(shapely.intersection(frame.outline, box), 2)
    east, north = np.meshgrid(*np.linspace(land.bounds[:2], land.bounds[2:], _PROBES).T)
    is_inside = shapely.contains_xy(land, east, north)
    edge = shapely.get_coordinates(shapely.segmentize(land, land.length / _PROBES / 4))
    probes = frame.from_site(np.vstack([np.column_stack([east[is_inside], north[is_inside]]), edge]))
    needed: list[Patch] = []
    so_far = np.full(len(probes), np.nan)
    for patch in patches:
        own = _sampled(patch.tile, Link(frame.crs, patch.tile.crs, frame.place).to_target(probes))
        if (np.isnan(so_far) & ~np.isnan(own)).any():
            notes = disagreement(own - so_far, patch.name)
            if needed:
                notes.append(note("terrain-filled-in", name=patch.name, first=needed[0].name))
            needed.append(patch._replace(tile=patch.tile._replace(notes=(*patch.tile.notes, *notes))))
            so_far = np.where(np.isnan(so_far), own, so_far)
    return needed


def _sampled(tile: Tile, points: Array) -> Array:
    cells = in_cells(tile.to_map, points)[:, ::-1]
    found = ndimage.map_coordinates(tile.heights_m, cells.T - 0.5, order=1, mode="nearest")
    return np.where(((cells >= 0) & (cells <= tile.heights_m.shape)).all(axis=1), found, np.nan)
