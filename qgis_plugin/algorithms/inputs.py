"""The layers that a dialog names."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ..copies import Features, terrain_of
from ..engine.errors import PluginError
from ..results.layers import file_of, is_layout, is_result, open_layers, table_of
from .fields import Values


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


def exclusions_of(values: Values) -> list[Any]:
    layers = values.read("LayerList", "EXCLUDE") if values.is_given("EXCLUDE") else []
    given = values.parameters.get("EXCLUDE")
    # QGIS drops a layer that it cannot open, and tables would then stand on what it holds.
    expected = len(given) if isinstance(given, list) else int(isinstance(given, str) and bool(given))
    if len(layers) < expected or not all(isinstance(layer, QgsVectorLayer) and layer.isValid() for layer in layers):
        raise PluginError("A layer to keep clear of cannot be opened as a vector layer. Repair it, or untick it.")
    return layers


def terrain_flags(values: Values) -> list[str]:
    if not values.is_given("DEM"):
        return []
    settings = terrain_of(values.read("RasterLayer", "DEM"))
    dem = settings.pop("terrain.dem")
    return [f"--dem={dem}", *(f"--set={key}={json.dumps(text, ensure_ascii=False)}" for key, text in settings.items())]


def layout_of(values: Values, name: str) -> Path:
    """The layout file that a field names, by itself or by any of its layers."""
    layer = values.read("VectorLayer", name)
    path = None if layer is None else file_of(layer)
    if path is None or not is_layout(path):
        raise PluginError(
            f"“{values.text(name) if layer is None else layer.name()}” is not part of a designed plant. Run "
            "“Design a solar plant”, and choose one of the layers that it adds, such as Tables."
        )
    if any(each.isModified() for each in open_layers(path, values.context.project())):
        raise PluginError("The plant has edits that are not saved. Save or discard them, and run again.")
    return path
