"""Layers as QGIS shows them, with their selection, filter, unsaved edits and CRS, as files that the engine reads."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..engine.errors import Cancelled, PluginError
from ..results.layers import file_of, is_result, table_of
from .fields import Values, crs_text

LAYER = "features"
_SET_CRS = "Right-click it in the Layers panel, choose Layer CRS > Set Layer CRS, and run again."
# A chord that spans this angle is within 2.4 mm of an arc with a radius of 1 km. GDAL's own chords are 61 cm off.
_CHORD_RAD = math.radians(0.25)


@dataclass(frozen=True)
class Features:
    """A layer's features, safe to read from another thread."""

    name: str
    fields: Any
    crs: Any
    source: Any
    file: Path | None

    @property
    def file_name(self) -> str:
        return (re.sub(r"[^\w -]+", "_", self.name).strip("_- ")[:50] or "layer") + ".gpkg"

    def check_crs(self) -> None:
        if not self.crs.isValid():
            raise PluginError(f"The layer “{self.name}” has no coordinate system (CRS). {_SET_CRS}")

    def _read(self) -> Any:
        if isinstance(self.source, QgsProcessingFeatureSource):
            # The engine mends an outline that crosses itself, and says so. QGIS would stop at it.
            skip = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
            return self.source.getFeatures(QgsFeatureRequest(), skip)
        return self.source.getFeatures(QgsFeatureRequest())

    def write(self, folder: Path, context: Any, feedback: Any) -> Path | None:
        """A copy in a new folder, named after the layer as messages and reports are. None if there are no features."""
        folder.mkdir()
        path = folder / self.file_name
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", LAYER, "UTF-8"
        # The layer's own fid column is plain data here: in merged layers and unsaved edits its values repeat.
        options.layerOptions = ["FID=layoutopt_fid", "GEOMETRY_NAME=layoutopt_geom", "SPATIAL_INDEX=NO"]
        kind, count = QgsWkbTypes.Type.Unknown, 0
        writer = QgsVectorFileWriter.create(str(path), self.fields, kind, self.crs, context.transformContext(), options)
        try:
            for feature in self._read():
                if feedback.isCanceled():
                    raise Cancelled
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


def parcels_of(values: Values) -> Features:
    source = values.read("Source", "INPUT")
    if source is None:
        raise PluginError("The parcels cannot be opened. Choose a polygon layer, or check the file's path.")
    layer = values.read("VectorLayer", "INPUT")
    if layer is None:  # a selection
        given = getattr(values.parameters["INPUT"], "source", None)
        layer = values.algorithm.parameterAsVectorLayer({"INPUT": given}, "INPUT", values.context)
    if layer is not None and table_of(layer) in ("tables", "roads") and is_result(layer):
        raise PluginError(f"“{layer.name()}” is part of a designed plant. Choose the layer that has the parcels.")
    name, file = (source.sourceName(), None) if layer is None else (layer.name(), file_of(layer))
    if file and name == file.name:
        name = file.stem
    return Features(name, source.fields(), source.sourceCrs(), source, file)


def exclusions_of(values: Values) -> list[Features]:
    layers = values.read("LayerList", "EXCLUDE") if values.is_given("EXCLUDE") else []
    given = values.parameters.get("EXCLUDE")
    # QGIS drops a layer that it cannot open, and tables would then stand on what it holds.
    expected = len(given) if isinstance(given, list) else int(isinstance(given, str) and bool(given))
    if len(layers) < expected or not all(isinstance(layer, QgsVectorLayer) and layer.isValid() for layer in layers):
        raise PluginError("A layer to keep clear of cannot be opened as a vector layer. Repair it, or untick it.")
    return [
        Features(layer.name(), layer.fields(), layer.crs(), QgsVectorLayerFeatureSource(layer), file_of(layer))
        for layer in layers
    ]


def terrain_flags(values: Values) -> list[str]:
    if not values.is_given("DEM"):
        return []
    layer = values.read("RasterLayer", "DEM")
    path = file_of(layer) if layer is not None and layer.isValid() and layer.providerType() == "gdal" else None
    if path is None or not path.exists():
        raise PluginError(
            "The elevation raster is not a file on this computer. Right-click it, choose Export > Save As, and use "
            "that GeoTIFF."
        )
    if not layer.crs().isValid():
        raise PluginError(f"The raster “{layer.name()}” has no coordinate system (CRS). {_SET_CRS}")
    if layer.crs() == layer.dataProvider().crs():
        return [f"--dem={path}"]
    if layer.dataProvider().crs().isValid():
        raise PluginError(
            f"The raster “{layer.name()}” has one CRS in its file and another in this project. Right-click it, choose "
            "Export > Save As, and use that GeoTIFF."
        )
    return [f"--dem={path}", f"--set=terrain.crs={json.dumps(crs_text(layer.crs()), ensure_ascii=False)}"]
