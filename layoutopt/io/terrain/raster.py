"""Reading an elevation raster: its unit, and only the windows that a parcel needs."""

import html
import math
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.crs import parse_crs
from layoutopt.geo.frame import Frame, Link
from layoutopt.model.note import Note, note
from layoutopt.settings.input import METRES_PER_UNIT
from layoutopt.settings.terrain import TerrainSettings

MAX_CELLS = 25_000_000
"""A window with more cells than this is averaged down."""
_MARGIN_M = 30.0
_EARTH_M = (-500, 9000)  # a height beyond these is a code for "none" that the file failed to declare
_NETWORK_DRIVERS = {
    "DAAS", "EEDAI", "GTI", "HTTP", "KMLSUPEROVERLAY", "MRF", "NGW", "OGCAPI", "PLMOSAIC", "PostGISRaster",
    "STACIT", "STACTA", "WCS", "WMS", "WMTS",
}  # fmt: skip


class Tile(NamedTuple):
    """A window of heights in metres, NaN where there is none, and where it lies."""

    heights_m: Array
    to_map: Array
    """The 2 × 3 matrix from column and row, counted from the window's corner, to the raster's CRS."""
    crs: pyproj.CRS
    notes: tuple[Note, ...]


def _open(path: Path, depth: int = 0) -> Any:
    """Open a raster on this machine. A mosaic's sources must be such rasters too, so that nothing is fetched."""
    import rasterio

    if not path.exists():
        raise InputError(f"There is no elevation raster {path}. Check the path; it must be a file on this machine.")
    head = b""
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(4096)
    if b"<VRTDataset" in head:
        for name in set(
            re.findall(r"(?i)<Source(?:Filename|Dataset)[^>]*>([^<]*)", path.read_text("utf-8", "replace"))
        ):
            if depth > 4:
                raise InputError(f"{path.name} is a mosaic of itself. Build it again from the tiles.")
            _open(path.parent / html.unescape(name), depth + 1).close()
    with rasterio.Env(GDAL_PAM_ENABLED="YES") as env, warnings.catch_warnings(action="ignore"):
        try:
            return rasterio.DatasetReader(path.absolute(), driver=sorted(env.drivers().keys() - _NETWORK_DRIVERS))
        except rasterio.errors.RasterioError as error:
            raise InputError(f"{path.name} is not a raster that can be read here. Save it as a GeoTIFF.") from error


def _height_unit_m(dataset: Any, crs: pyproj.CRS, given: TerrainSettings) -> float:
    if given.height_unit:
        return METRES_PER_UNIT[given.height_unit]
    stated = (dataset.units[0] or "").strip().lower()
    if re.search("f(ee|oo)?t", stated):
        return METRES_PER_UNIT["us-ft" if "us" in stated else "ft"]
    if stated in ("m", "metre", "metres", "meter", "meters"):
        return 1.0
    if upward := [axis for axis in crs.axis_info if axis.direction == "up"]:
        return upward[0].unit_conversion_factor
    if stated or (crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1):
        doubt = f"gives its heights in {stated!r}" if stated else f"has a CRS in {crs.axis_info[0].unit_name}"
        raise SettingsError(
            f"{Path(dataset.name).name} {doubt}, and does not say if they are metres or feet. "
            "Say which, with --set terrain.height_unit=m, ft or us-ft."
        )
    return 1.0


class Elevations:
    """An open elevation raster."""

    def __init__(self, given: TerrainSettings) -> None:
        self.path = Path(str(given.dem))
        self._dataset = dataset = _open(self.path)
        if not dataset.count or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
            raise InputError(f"{self.path.name} is a picture or a container, not heights. Give a raster of one band.")
        if dataset.transform.is_identity:
            raise InputError(
                f"{self.path.name} is not placed on the map. Georeference it, or keep its world file by it."
            )
        if not dataset.crs and not given.crs:
            raise SettingsError(f"{self.path.name} names no CRS. Give it, as in --set terrain.crs=EPSG:25830.")
        crs = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else parse_crs(str(given.crs), "terrain.crs")
        self._unit_m, self._crs = _height_unit_m(dataset, crs, given), crs.to_2d()
        self._to_map = np.reshape(tuple(dataset.transform), (3, 3))

    @property
    def files(self) -> list[Path]:
        """Its own file, its side files, and a mosaic's tiles."""
        return [Path(name) for name in self._dataset.files]

    def close(self) -> None:
        self._dataset.close()

    def tiles(self, frame: Frame) -> list[Tile]:
        """One window for each group of a parcel's parts, so that parts far apart cost no more than their land."""
        boxes = shapely.buffer(shapely.envelope(shapely.get_parts(frame.outline)), _MARGIN_M, join_style="mitre")
        link = Link(frame.crs, self._crs, frame.place)
        tiles = []
        for box in shapely.envelope(shapely.get_parts(shapely.union_all(boxes))):
            x, y = link.to_target(frame.from_site(shapely.get_coordinates(shapely.segmentize(box, box.length / 16)))).T
            columns, rows, _ = np.linalg.solve(self._to_map, [x, y, np.ones(len(x))])
            if tile := self._read(columns, rows):
                tiles.append(tile)
        if not tiles:
            raise InputError(f"No heights: {self.path.name} does not cover the parcel. Check its extent and its CRS.")
        return tiles

    def surroundings(self, frame: Frame, reach_m: float) -> list[Tile]:
        """The terrain within `reach_m` of a parcel, as far as the raster goes, in at most a million cells."""
        box = shapely.buffer(shapely.envelope(frame.outline), reach_m, join_style="mitre")
        ring = frame.from_site(shapely.get_coordinates(shapely.segmentize(box, box.length / 16)))
        x, y = Link(frame.crs, self._crs, frame.place).to_target(ring).T
        columns, rows, _ = np.linalg.solve(self._to_map, [x, y, np.ones(len(x))])
        tile = self._read(columns, rows, 1_000_000)
        return [tile._replace(notes=())] if tile else []

    def _read(self, columns: Array, rows: Array, max_cells: int = MAX_CELLS) -> Tile | None:
        import rasterio

        dataset = self._dataset
        left, right = max(math.floor(columns.min()) - 2, 0), min(math.ceil(columns.max()) + 2, dataset.width)
        top, bottom = max(math.floor(rows.min()) - 2, 0), min(math.ceil(rows.max()) + 2, dataset.height)
        width, height = right - left, bottom - top
        if min(width, height) < 1:
            return None
        coarser = math.ceil(math.sqrt(width * height / max_cells))
        shape = max(height // coarser, 1), max(width // coarser, 1)
        try:
            cells = dataset.read(
                1, window=((top, bottom), (left, right)), out_shape=shape, masked=True,
                resampling=rasterio.enums.Resampling.average,
            )  # fmt: skip
        except rasterio.errors.RasterioError as error:
            raise InputError(f"Damaged raster: part of {self.path.name} cannot be read. Fetch it again.") from error
        heights_m = (cells.astype(float).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]) * self._unit_m
        heights_m[~((heights_m > _EARTH_M[0]) & (heights_m < _EARTH_M[1]))] = np.nan
        if np.isnan(heights_m).all():
            return None
        to_map = self._to_map[:2] @ [[width / shape[1], 0, left], [0, height / shape[0], top], [0, 0, 1]]
        return Tile(heights_m, to_map, self._crs, (note("raster-averaged"),) * (coarser > 1))
