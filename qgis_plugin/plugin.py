"""What QGIS loads: the provider, and in the desktop a button."""

from __future__ import annotations

from typing import Any

import processing
from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QAction

from .provider import Provider
from .results.layers import is_result


def _likely_parcels(active: Any) -> Any:
    """After a run the active layer is the plant's tables, which are polygons too."""
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    polygons = [
        layer
        for layer in layers
        if isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        and not is_result(layer)
    ]
    return max(polygons, key=lambda layer: (layer is active, layer.selectedFeatureCount() > 0), default=None)


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._action: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is None:
            return
        self._provider.window = self._iface.mainWindow()
        self._action = QAction(self._provider.icon(), "Design a solar plant…", self._iface.mainWindow())
        self._action.setObjectName("layoutoptDesign")
        self._action.triggered.connect(self._open_design)
        self._iface.addToolBarIcon(self._action)
        self._iface.addPluginToMenu(self._provider.name(), self._action)

    def unload(self) -> None:
        if self._action is not None:
            self._iface.removeToolBarIcon(self._action)
            self._iface.removePluginMenu(self._provider.name(), self._action)
            self._action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("layoutopt")
        self._provider = self._action = None

    def _open_design(self) -> None:
        layer, parameters = _likely_parcels(self._iface.activeLayer()), {}
        if layer is not None:
            # Whoever selects a parcel and presses the button means that parcel, and not the whole cadastre.
            parameters["INPUT"] = QgsProcessingFeatureSourceDefinition(layer.id(), layer.selectedFeatureCount() > 0)
        processing.execAlgorithmDialog("layoutopt:design", parameters)
