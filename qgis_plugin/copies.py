"""Layers as QGIS shows them, with their selection, filter, unsaved edits and CRS, as files that the engine reads."""

from __future__ import annotations

import contextlib
import hashlib
import math
import re
import shutil
import uuid
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Iterable, Iterator, Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsSpatialIndex,
    QgsVectorFileWriter,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from .engine.errors import Cancelled, PluginError
from .results.layers import file_of, parts_of

LAYER = "features"
SET_CRS = "Right-click it in the Layers panel, choose Layer CRS > Set Layer CRS, and run again."
# A chord that spans this angle is within 2.4 mm of an arc with a radius of 1 km. GDAL's own chords are 61 cm off.
_CHORD_RAD = math.radians(0.25)
_MARGIN_M = 300
"""QGIS and the engine may change between two datums in different ways."""
_LEAST_DEGREE_M = 110_000
_FEW_WINDOWS = 10


def crs_text(crs: Any) -> str:
    """A CRS as the engine reads it. QGIS's own ids, such as USER:100000, mean nothing outside this profile."""
    is_public = crs.authid().startswith("EPSG:")
    return crs.authid() if is_public else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def file_stem(name: str) -> str:
    return re.sub(r"[^\w -]+", "_", name).strip("_- ")[:50] or "layer"


@dataclass(frozen=True)
class Features:
    """A layer's features, safe to read from another thread."""

    name: str
    fields: Any
    crs: Any
    source: Any
    file: Path | None
    ids: Sequence[int] = ()
    """Only these, if there are any."""
    windows: Sequence[Any] | None = None
    """Only those that reach into one of these rectangles."""

    @classmethod
    def of(cls, layer: Any, ids: Iterable[int] = ()) -> Features:
        source = QgsVectorLayerFeatureSource(layer)
        return cls(layer.name(), layer.fields(), layer.crs(), source, file_of(layer), sorted(ids))

    @property
    def file_name(self) -> str:
        return f"{file_stem(self.name)}.gpkg"

    def check_crs(self) -> None:
        if not self.crs.isValid():
            raise PluginError(f"The layer “{self.name}” has no coordinate system (CRS). {SET_CRS}")

    def _fetch(self, request: Any) -> Any:
        if isinstance(self.source, QgsProcessingFeatureSource):
            # The engine mends an outline that crosses itself, and says so. QGIS would stop at it.
            return self.source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
        return self.source.getFeatures(request)

    def _in_windows(self, windows: Sequence[Any]) -> Iterator[Any]:
        index, whole, seen = QgsSpatialIndex(), QgsRectangle(windows[0]), set()
        for number, window in enumerate(windows):
            index.addFeature(number, window)
            whole.combineExtentWith(window)
        # A file with no spatial index is read through for each request.
        for window in windows if len(windows) <= _FEW_WINDOWS else [whole]:
            for feature in self._fetch(QgsFeatureRequest().setFilterRect(window)):
                if feature.id() not in seen and index.intersects(feature.geometry().boundingBox()):
                    seen.add(feature.id())
                    yield feature

    def read(self, feedback: Any) -> Iterator[Any]:
        features: Iterable[Any]
        if self.ids:
            features = sorted(self._fetch(QgsFeatureRequest().setFilterFids(self.ids)), key=lambda each: each.id())
        else:
            features = self._in_windows(self.windows) if self.windows else self._fetch(QgsFeatureRequest())
        for feature in features:
            if feedback.isCanceled():
                raise Cancelled
            yield feature

    def near(self, parcels: Features, reach_m: float, transforms: Any, feedback: Any) -> Features:
        """Those that may lie within a distance of a parcel. Where that cannot be told, all of them."""
        if not parcels.crs.isValid():
            return self
        degrees, windows = QgsCoordinateReferenceSystem("EPSG:4326"), []
        there = QgsCoordinateTransform(parcels.crs, degrees, transforms)
        back = QgsCoordinateTransform(degrees, self.crs, transforms)
        try:
            for parcel in filter(lambda each: not each.geometry().isEmpty(), parcels.read(feedback)):
                box = there.transformBoundingBox(parcel.geometry().boundingBox())
                box.grow((reach_m + _MARGIN_M) / _LEAST_DEGREE_M / abs(math.cos(math.radians(box.center().y()))))
                # Over the antimeridian or a pole, and in longitudes that run to 360°, a rectangle would miss some.
                if not (box.width() < 90 and QgsRectangle(-180, -90, 180, 90).contains(box)) or (
                    self.crs.isGeographic() and box.xMinimum() < 0 and self._runs_to_360()
                ):
                    return self
                windows.append(back.transformBoundingBox(box))
        except QgsCsException:
            return self
        return replace(self, windows=windows)

    def _runs_to_360(self) -> bool:
        return any(True for _ in self._fetch(QgsFeatureRequest(QgsRectangle(180.001, -90, 360, 90)).setLimit(1)))

    def write(self, folder: Path, transforms: Any, feedback: Any) -> Path | None:
        """A copy in a new folder, named after the layer as messages and reports are. None if there are no features."""
        folder.mkdir(parents=True)
        path = folder / self.file_name
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", LAYER, "UTF-8"
        # The layer's own fid column is plain data here: in merged layers and unsaved edits its values repeat.
        options.layerOptions = ["FID=layoutopt_fid", "GEOMETRY_NAME=layoutopt_geom", "SPATIAL_INDEX=NO"]
        kind, count = QgsWkbTypes.Type.Unknown, 0
        writer = QgsVectorFileWriter.create(str(path), self.fields, kind, self.crs, transforms, options)
        try:
            for feature in self.read(feedback):
                geometry = feature.geometry()
                if QgsWkbTypes.isCurvedType(geometry.wkbType()):
                    geometry.convertToStraightSegment(_CHORD_RAD)
                    feature.setGeometry(geometry)
                if writer.hasError() != QgsVectorFileWriter.WriterError.NoError or not writer.addFeature(feature):
                    raise PluginError(
                        f"Cannot copy the layer “{self.name}” for the engine ({writer.errorMessage()}). Check that "
                        "the disk has room, and that each of its columns has a name of its own and sound values."
                    )
                count += 1
        finally:
            del writer  # closes the file
        return path if count else None

    def keep(self, store: Path, transforms: Any, feedback: Any) -> Path | None:
        """A copy that is named by its contents, so that it is written once, and the engine reads it once."""
        digest, count = hashlib.sha256(repr((self.name, self.fields.names(), crs_text(self.crs))).encode()), 0
        for feature in self.read(feedback):
            digest.update(bytes(feature.geometry().asWkb()) + repr(feature.attributes()).encode())
            count += 1
        if not count:
            return None
        folder, draft = store / digest.hexdigest()[:16], store / f".{uuid.uuid4().hex}"
        if not (folder / self.file_name).exists():
            try:
                self.write(draft, transforms, feedback)
                shutil.rmtree(folder, ignore_errors=True)
                draft.replace(folder)
            except OSError as error:
                raise PluginError(f"Cannot write in {store} ({error.strerror}). Choose another folder.") from error
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        return folder / self.file_name


def largest(layer: Any, column: str) -> float:
    """The largest number in a column, or 0. The engine refuses what is no number."""
    place = layer.fields().lookupField(column) if column else -1
    if place < 0:
        return 0.0
    numbers = [0.0]
    for value in [layer.maximumValue(place)] if layer.fields()[place].isNumeric() else layer.uniqueValues(place):
        with contextlib.suppress(TypeError, ValueError):
            numbers.append(float(value))
    return max(numbers)


def terrain_of(layer: Any) -> dict[str, str]:
    """The settings that name a raster layer as the terrain."""
    is_gdal = layer is not None and layer.isValid() and layer.providerType() == "gdal"
    path = file_of(layer) if is_gdal else None
    if path is None or not path.exists():
        raise PluginError(
            "The elevation raster is not a file on this computer. Right-click it, choose Export > Save As, and use "
            "that GeoTIFF."
        )
    if not layer.crs().isValid():
        raise PluginError(f"The raster “{layer.name()}” has no coordinate system (CRS). {SET_CRS}")
    part = parts_of(layer).get("layerName")
    if part and path.suffix.lower() != ".gpkg":
        raise PluginError(
            f"“{layer.name()}” is one of several rasters in its file. Export it as a GeoTIFF, and use that."
        )
    settings = {"terrain.dem": f"GPKG:{path}:{part}" if part else str(path)}
    if layer.crs() == layer.dataProvider().crs():
        return settings
    if layer.dataProvider().crs().isValid():
        raise PluginError(
            f"The raster “{layer.name()}” has one CRS in its file and another in this project. Right-click it, choose "
            "Export > Save As, and use that GeoTIFF."
        )
    return {**settings, "terrain.crs": crs_text(layer.crs())}
