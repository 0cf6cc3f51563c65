"""One elevation raster: its place, its unit, and windows of it."""

import html
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.crs import parse_crs
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.io.terrain.units import earthly, given_unit_m, named_unit_m, upward_unit_m
from layoutopt.settings.terrain_source import TerrainSourceSettings

_NETWORK_DRIVERS = {
    "DAAS", "EEDAI", "GTI", "HTTP", "KMLSUPEROVERLAY", "MRF", "NGW", "OGCAPI", "PLMOSAIC", "PostGISRaster",
    "STACIT", "STACTA", "WCS", "WMS", "WMTS",
}  # fmt: skip


class NotRasterError(InputError):
    """GDAL does not know a file as a raster, so it may be a survey."""


def _open(path: Path, table: str | None = None, depth: int = 0) -> Any:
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
            _open(path.parent / html.unescape(name), None, depth + 1).close()
    # GDAL would take the first three columns of any list for a grid.
    barred = _NETWORK_DRIVERS | (set() if depth else {"XYZ"})
    with rasterio.Env(GDAL_PAM_ENABLED="YES") as env, warnings.catch_warnings(action="ignore"):
        try:
            options = {"TABLE": table} if table else {}
            return rasterio.DatasetReader(path.absolute(), driver=sorted(env.drivers().keys() - barred), **options)
        except rasterio.errors.RasterioError as error:
            raise NotRasterError(f"{path.name} is not a raster that can be read here. Save it as a GeoTIFF.") from error


def _stated_unit_m(dataset: Any, crs: pyproj.CRS, name: str) -> float | None:
    stated = (dataset.units[0] or "").strip()
    if unit_m := named_unit_m(stated) or upward_unit_m(crs):
        return unit_m
    if stated or (crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1):
        doubt = f"gives its heights in {stated!r}" if stated else f"has a CRS in {crs.axis_info[0].unit_name}"
        raise SettingsError(
            f"{name} {doubt}, and does not say if they are metres or feet. "
            "Say which, with --set terrain.height_unit=m, ft or us-ft."
        )
    return None


class Raster:
    """A raster, or one `table` of a GeoPackage. It is open only from a `read` to the next `close`."""

    def __init__(self, path: Path, given: TerrainSourceSettings, table: str | None = None) -> None:
        self._path, self._table, self._dataset = path, table, None
        self.name = name = f"{table} in {path.name}" if table else path.name
        with _open(path, table) as dataset:
            if not dataset.count or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
                raise NoHeightsError(f"{name} is a picture or a container, not heights. Give a raster of one band.")
            if dataset.transform.is_identity:
                raise InputError(f"{name} is not placed on the map. Georeference it, or keep its world file by it.")
            if not dataset.crs and not given.crs:
                raise SettingsError(f"{name} names no CRS. Give it, as in --set terrain.crs=EPSG:25830.")
            crs = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else parse_crs(str(given.crs), "terrain.crs")
            self.unit_m = given_unit_m(given) or _stated_unit_m(dataset, crs, name)
            """None where nothing states it, and metres are assumed."""
            self.crs, self.to_map = crs.to_2d(), np.reshape(tuple(dataset.transform), (3, 3))[:2]
            self.size = np.array([dataset.width, dataset.height])
            self.is_bytes = dataset.dtypes[0] == "uint8" and (dataset.scales[0], dataset.offsets[0]) == (1, 0)
            self.files = [Path(each) for each in dataset.files]
            """Its own file, its side files, and a mosaic's tiles."""

    def close(self) -> None:
        if self._dataset is not None:
            self._dataset.close()
        self._dataset = None

    def read(self, start: Array, stop: Array, size: Array, how: str = "average") -> Array:
        """Heights in metres between two corners, each a column and a row, in `size` columns and rows."""
        import rasterio

        dataset = self._dataset = self._dataset or _open(self._path, self._table)
        (left, top), (right, bottom) = start.tolist(), stop.tolist()
        try:
            cells = dataset.read(
                1, window=((top, bottom), (left, right)), out_shape=tuple(size[::-1].tolist()), masked=True,
                resampling=rasterio.enums.Resampling[how],
            )  # fmt: skip
        except rasterio.errors.RasterioError as error:
            raise InputError(f"Damaged raster: part of {self.name} cannot be read. Fetch it again.") from error
        heights = cells.astype(float).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
        return earthly(heights * (self.unit_m or 1), self.name)
