"""The layers of a layout file, as QGIS holds them."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsCategorizedSymbolRenderer, QgsDataProvider, QgsProviderRegistry, QgsVectorLayer

TITLES = {
    "notes": "Notes",
    "parcels": "Parcels",
    "equipment": "Equipment",
    "fence": "Fence",
    "cables": "Cables",
    "trenches": "Trenches",
    "strings": "Strings",
    "piles": "Piles",
    "tables": "Tables",
    "roads": "Roads",
    "owners": "Owners",
    "exclusions": "Exclusions",
    "grading": "Grading",
    "contours": "Contours",
    "lost": "Land lost to the terrain",
    "usable": "Usable land",
    "options": "Mounts compared",
    "costs": "Costs",
}
"""The engine's layers, from the top of their group down. Any other in the file is the user's."""
UNTICKED = ("cables", "strings", "piles")
"""These would hide the tables."""
LISTENERS: list[Callable[[Path], None]] = []
"""Told of each layout file that an algorithm has rewritten."""
_STYLED, _SHOWN_AT = "layoutopt/styled_for", "layoutopt/shown_at"


def parts_of(layer: Any) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def file_of(layer: Any) -> Path | None:
    path = parts_of(layer).get("path")
    return Path(path).absolute() if path else None


def table_of(layer: Any) -> str:
    """A layer's name in its layout file. With none given, QGIS opens the first."""
    return parts_of(layer).get("layerName") or "parcels"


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
    if not isinstance(layer, QgsVectorLayer) or table_of(layer) not in TITLES:
        return False
    path = file_of(layer)
    return path is not None and (bool(layer.customProperty(_SHOWN_AT)) or is_layout(path))


def plant_in_view(project: Any) -> Any:
    """A layer of the plant that the user is looking at: of those that are ticked, the last to be drawn."""
    nodes = [node for node in project.layerTreeRoot().findLayers() if is_result(node.layer())]

    def rank(node: Any) -> tuple[bool, float, bool]:
        return node.isVisible(), float(node.layer().customProperty(_SHOWN_AT, 0)), table_of(node.layer()) == "tables"

    return max(nodes, key=rank).layer() if nodes else None


def _classes(layer: Any, column: str) -> set[str]:
    return set(map(str, layer.uniqueValues(layer.fields().lookupField(column))))


def restyle(layer: Any, currency: str) -> None:
    """Use the file's style, unless the one in use, which the user may have changed, still fits.

    The file's has a class for all that might have been built, and the legend needs only what was.
    """
    layer.setCustomProperty(_SHOWN_AT, repr(time.time()))
    column, _, known = layer.customProperty(_STYLED, "").partition("\n")
    if not layer.isSpatial() or known == repr((currency, sorted(_classes(layer, column)))):
        return
    layer.loadDefaultStyle()
    renderer, column = layer.renderer(), ""
    if isinstance(renderer, QgsCategorizedSymbolRenderer) and renderer.classAttribute() in layer.fields().names():
        renderer, column = renderer.clone(), renderer.classAttribute()
        present = _classes(layer, column)
        for place, category in reversed(list(enumerate(renderer.categories()))):
            # The class for all others stays with the tables, as one that is being drawn has no kind yet.
            if str(category.value()) not in present and (category.value() or table_of(layer) != "tables"):
                renderer.deleteCategory(place)
        layer.setRenderer(renderer)  # only this redraws the legend
    layer.setCustomProperty(_STYLED, f"{column}\n{(currency, sorted(_classes(layer, column)))!r}")
    layer.setCustomProperty(_SHOWN_AT, repr(time.time()))


def reread(layers: list[Any], currency: str) -> None:
    """Show what the engine has written into the file under these layers."""
    for layer in layers:
        layer.reload()
        layer.updateFields()
        layer.updateExtents()
        layer.removeSelection()
        if layer.isSpatial() and layer.crs() != layer.dataProvider().crs():
            point_at(layer, layer.source())
        restyle(layer, currency)
        layer.triggerRepaint()


def point_at(layer: Any, source: str, provider: str = "ogr") -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())


def refresh(path: Path, project: Any, currency: str) -> None:
    """Bring the engine's layers of a file up to date on the map, and take off those that it no longer has."""
    ours = [layer for layer in open_layers(path, project) if table_of(layer) in TITLES]
    tables = tables_in(path) if ours else set()
    reread([layer for layer in ours if table_of(layer) in tables], currency)
    for layer in [layer for layer in ours if table_of(layer) not in tables]:
        project.removeMapLayer(layer.id())
    for listener in LISTENERS:
        listener(path)
