"""What QGIS loads: the provider, and in the desktop a button that opens the panel."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .engine import client
from .provider import Provider


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._action: Any = None
        self.panel: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is None:
            return
        from .panel.dock import Panel  # qgis_process has no widgets

        self._provider.window = self._iface.mainWindow()
        self.panel = Panel(self._iface)
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        self._action = QAction(self._provider.icon(), "Design a solar plant", self._iface.mainWindow())
        self._action.setObjectName("layoutoptDesign")
        self._action.setCheckable(True)
        self.panel.setToggleVisibilityAction(self._action)
        self._iface.addToolBarIcon(self._action)
        self._iface.addPluginToMenu(self._provider.name(), self._action)

    def unload(self) -> None:
        if self._action is not None:
            self._iface.removeToolBarIcon(self._action)
            self._iface.removePluginMenu(self._provider.name(), self._action)
            self.panel.close_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self._action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("layoutopt")
        client.end_all(wait=False)
        self._provider = self._action = self.panel = None
