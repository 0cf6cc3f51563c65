"""The layers of a layout file, as QGIS holds them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsProviderRegistry, QgsVectorLayer


def _parts(layer: Any) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def file_of(layer: Any) -> Path | None:
    path = _parts(layer).get("path")
    return Path(path).absolute() if path else None


def table_of(layer: Any) -> str:
    """A layer's name in its layout file. With none given, QGIS opens the first."""
    return _parts(layer).get("layerName") or "parcels"


def is_same(one: Path | None, other: Path) -> bool:
    try:
        return one is not None and one.samefile(other)
    except OSError:
        return False


def open_layers(path: Path, project: Any) -> list[Any]:
    layers = project.mapLayers().values() if project else ()
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer) and is_same(file_of(layer), path)]


def tables_in(path: Path) -> set[str]:
    return {part.name() for part in QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))}


def is_layout(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg" and path.is_file() and "layoutopt_info" in tables_in(path)


def is_result(layer: Any) -> bool:
    path = file_of(layer)
    return path is not None and is_layout(path)


def restyle(layer: Any) -> None:
    """Use the file's style. It has a class for all that might have been built, and the legend needs only what was."""
    layer.loadDefaultStyle()
    renderer = layer.renderer()
    if isinstance(renderer, QgsCategorizedSymbolRenderer):
        renderer = renderer.clone()
        present = layer.uniqueValues(layer.fields().lookupField(renderer.classAttribute()))
        for place, category in reversed(list(enumerate(renderer.categories()))):
            if str(category.value()) not in map(str, present):
                renderer.deleteCategory(place)
        layer.setRenderer(renderer)  # only this redraws the legend
    layer.triggerRepaint()
