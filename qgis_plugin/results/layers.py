"""Which layers come from which file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry, QgsVectorLayer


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
