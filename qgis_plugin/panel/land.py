"""The fields that name layers of the project, which the engine cannot describe."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QMenu, QSizePolicy, QWidget

from ..results.layers import is_result
from .request import mark_of
from .sketches import kind_of
from .widgets import button, column, label, narrow, row, tip


def _layers() -> list[Any]:
    """In the order of the Layers panel."""
    found = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    return [layer for layer in found if layer is not None and layer.isValid()]


def parcel_layers() -> list[Any]:
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    vectors = [layer for layer in _layers() if isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygons]
    return [layer for layer in vectors if kind_of(layer) in ("", "parcel") and not is_result(layer)]


def raster_layers() -> list[Any]:
    rasters = [layer for layer in _layers() if isinstance(layer, QgsRasterLayer)]
    return [layer for layer in rasters if layer.providerType() == "gdal" and layer.bandCount() < 3]


class LayerChoice(QComboBox):
    """Unlike QGIS's own, it never moves to another layer by itself when the chosen one is removed."""

    def __init__(self, name: str, empty: str) -> None:
        super().__init__()
        narrow(self).setObjectName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._empty = empty

    def display(self, layers: list[Any], chosen: str, *, may_be_empty: bool) -> None:
        self.clear()
        if may_be_empty or not layers:
            self.addItem(self._empty, "")
        for layer in layers:
            self.addItem(layer.name(), layer.id())
        if chosen and self.findData(chosen) < 0:
            self.addItem("(a layer that was removed)", chosen)
        self.setCurrentIndex(max(self.findData(chosen), 0))

    def layer(self) -> Any:
        return QgsProject.instance().mapLayer(self.currentData() or "")


class Exclusions(QWidget):
    """The layers to keep clear of, each with its distance and its height."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[dict[str, Any]] = []
        self._list = column()
        about = "Streams, power lines, trees, buildings. If the layer has a selection now, only that counts."
        self.add_button = button("add_exclusion", "Keep clear of a layer", about, lambda: None)
        self.add_button.setMenu(QMenu(self.add_button))
        self.add_button.menu().aboutToShow.connect(self._offer)
        column(self._list, self.add_button, inside=self)

    def _offer(self) -> None:
        menu = self.add_button.menu()
        menu.clear()
        for layer in _layers():
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and not (kind_of(layer) or is_result(layer)):
                count = layer.selectedFeatureCount()
                action = menu.addAction(layer.name().replace("&", "&&") + f" ({count:,} selected)" * bool(count))
                action.triggered.connect(lambda _=False, layer=layer: self._add(layer))
        if menu.isEmpty():
            menu.addAction("The project has no vector layer").setEnabled(False)

    def _add(self, layer: Any) -> None:
        selected = sorted(layer.selectedFeatureIds())
        entry = {"layer": layer.id(), "selected": selected, "mark": mark_of(layer, selected)}
        self._entries.append({**entry, "distance": "", "height": ""})
        self.display(self._entries)
        self.changed.emit()

    def _remove(self, place: int) -> None:
        del self._entries[place]
        self.display(self._entries)
        self.changed.emit()

    def _line(self, entry: dict[str, Any], key: str, help_text: str) -> Any:
        def finished() -> None:
            if line.text().strip() != entry[key]:
                entry[key] = line.text().strip()
                self.changed.emit()

        line = QLineEdit(entry[key])
        line.setObjectName(key)
        line.setPlaceholderText(f"{key} (m)")
        line.setToolTip(tip(f"{help_text}, in metres. Or the name of a column that has it."))
        line.editingFinished.connect(finished)
        return line

    def display(self, entries: list[dict[str, Any]]) -> None:
        """Show a list, and edit it in place."""
        self._entries, layout = entries, self._list.layout()
        while layout.count():
            old = layout.takeAt(0).widget()
            old.hide()
            old.deleteLater()
        for place, entry in enumerate(entries):
            layer, count = QgsProject.instance().mapLayer(entry["layer"]), len(entry["selected"])
            name = (layer.name() if layer else "(a layer that was removed)") + f" ({count:,} selected)" * bool(count)
            distance = self._line(entry, "distance", "The distance to keep")
            height = self._line(entry, "height", "Its height, if it casts shade")
            remove = button("remove", "", "Remove", lambda at=place: self._remove(at), "mActionRemove")  # type: ignore[misc]
            layout.addWidget(column(label(f"Keep clear of {name}"), row(distance, height, remove)))
        self._list.setVisible(bool(entries))
