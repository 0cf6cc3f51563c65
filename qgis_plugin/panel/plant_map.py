"""The variant on the map. Its layers stay the same objects, so their styles and any print layout follow a switch."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.errors import PluginError
from ..results.layers import TITLES, file_of, point_at, reread, restyle, tables_in
from ..results.loading import insert_in_order

_GROUP, _TABLE = "layoutopt/group", "layoutopt/table"
_BY_HAND = ("parcels", "tables", "roads", "exclusions", "equipment")
"""The layers whose edits the engine takes."""
_NOTE_SCALE = 750
_OPENING_MS = 500
"""Longer than a drawing thread takes to open a layout file."""


def own_group(project: Any, key: str, title: str, *, place: int = 0) -> Any:
    def search(parent: Any) -> Any:
        found = (group if group.customProperty(_GROUP) == key else search(group) for group in parent.findGroups())
        return next((group for group in found if group is not None), None)

    group = search(project.layerTreeRoot())
    if group is None:
        group = project.layerTreeRoot().insertGroup(place, title)
        group.setCustomProperty(_GROUP, key)
    return group


class Watch:
    """Calls back with a layer whenever edits to it are saved, and perhaps when they begin."""

    def __init__(self, saved: Callable[[Any], None], begun: Callable[[], None] = lambda: None) -> None:
        self._saved, self._begun = saved, begun
        self._slots: list[tuple[Any, Any, Any]] = []

    def add(self, layer: Any) -> None:
        if any(layer is known for known, _, _ in self._slots):
            return
        is_changed = [False]

        def before(*_: Any) -> None:
            is_changed[0] = layer.isModified()

        def after() -> None:
            if is_changed[0]:
                QTimer.singleShot(0, lambda: self._still(layer))  # once QGIS has ended its own handling

        slots: dict[str, Callable[..., None]] = {"beforeCommitChanges": before, "afterCommitChanges": after}
        slots["editingStarted"] = self._begun
        for signal, slot in slots.items():
            getattr(layer, signal).connect(slot)
            self._slots.append((layer, signal, slot))

    def _still(self, layer: Any) -> None:
        if any(layer is known for known, _, _ in self._slots) and not sip.isdeleted(layer):
            self._saved(layer)

    def end(self) -> None:
        for layer, signal, slot in self._slots:
            with contextlib.suppress(RuntimeError, TypeError):  # the layer has gone
                getattr(layer, signal).disconnect(slot)
        self._slots.clear()


class PlantMap(QObject):
    edited = pyqtSignal()

    def __init__(self, iface: Any, project: Any, parent: Any) -> None:
        super().__init__(parent)
        self._iface, self._project = iface, project
        self._watch = Watch(lambda layer: self.edited.emit(), self._editing_began)
        self._reconnecting = QTimer(self)
        self._reconnecting.setSingleShot(True)
        self._reconnecting.timeout.connect(self._reconnect)
        self._paused: tuple[list[str], Any] = ([], None)
        self._meanwhile: Any = None

    def close_down(self) -> None:
        self._watch.end()
        self._reconnecting.stop()

    def _editing_began(self) -> None:
        """Editing puts a GeoPackage in WAL mode, in which a reader that was opened without locks finds no features.

        QGIS drops its readers first, but misses one that a drawing thread is opening then. The plant would vanish.
        """
        self._reconnecting.start(_OPENING_MS)

    def _reconnect(self) -> None:
        layers = self.layers().values()
        # The layers share their readers, so one is enough. Reloading it would clear its selection.
        spare = next((each for each in layers if not (each.isEditable() or each.selectedFeatureCount())), None)
        if spare is not None:
            spare.reload()
        for layer in layers:
            layer.triggerRepaint()

    def layers(self) -> dict[str, Any]:
        every = self._project.mapLayers().values()
        return {layer.customProperty(_TABLE): layer for layer in every if layer.customProperty(_TABLE)}

    def watch(self) -> None:
        for table, layer in self.layers().items():
            if table in _BY_HAND:
                self._watch.add(layer)

    @property
    def is_being_edited(self) -> bool:
        return any(layer.isEditable() for layer in self.layers().values())

    def check_saved(self) -> None:
        for layer in self.layers().values():
            if layer.isModified():
                raise PluginError(f"“{layer.name()}” has edits that are not saved. Save or discard them first.")

    def stop_editing(self) -> None:
        self.check_saved()
        for layer in self.layers().values():
            if layer.isEditable():
                layer.rollBack()

    def lock(self) -> None:
        """The engine gives features other ids, so an edit begun meanwhile would be saved onto the wrong tables."""
        editing, tool = (
            [each for each in self.layers().values() if each.isEditable()],
            self._iface.mapCanvas().mapTool(),
        )
        self.stop_editing()
        self._reconnecting.stop()
        self._paused = [layer.id() for layer in editing], tool.action() if editing and tool else None
        self._meanwhile = self._iface.mapCanvas().mapTool()
        for layer in self.layers().values():
            layer.setReadOnly(True)

    def unlock(self) -> None:
        """And let the user go on editing, with the same tool unless they have taken up another."""
        (editing, tool), self._paused = self._paused, ([], None)
        for layer in self.layers().values():
            if layer.readOnly():
                layer.setReadOnly(False)
            if layer.id() in editing:
                layer.startEditing()
        if tool is not None and tool.isEnabled() and self._iface.mapCanvas().mapTool() is self._meanwhile:
            tool.trigger()

    def show(self, name: str, path: Path, summary: dict[str, Any]) -> None:
        if not path.is_file():
            raise PluginError(f"{path} has gone. Put it back, or press Design to lay the plant out again.")
        layers, currency = self.layers(), summary["currency"]
        tables = summary.get("layers") or tables_in(path)
        self._project.removeMapLayers([layer.id() for table, layer in layers.items() if table not in tables])
        children = self._project.layerTreeRoot().children()
        under_sketches = int(bool(children) and children[0].customProperty(_GROUP) == "sketches")
        group = own_group(self._project, "plant", "", place=under_sketches)
        group.setName(f"Solar plant: {name}".replace("[%", "[ %"))  # a legend would take that for an expression
        group.setItemVisibilityChecked(True)
        for table in (table for table in TITLES if table in tables):
            layer, source = layers.get(table), f"{path}|layername={table}"
            if layer is None:
                layer = QgsVectorLayer(source, TITLES[table], "ogr")
                layer.setCustomProperty(_TABLE, table)
                self._project.addMapLayer(layer, False)
                insert_in_order(group, layer)
                restyle(layer, currency)
            elif file_of(layer) == path and layer.isValid():
                reread([layer], currency)
            else:
                layer.removeSelection()
                point_at(layer, source)
                restyle(layer, currency)
                layer.triggerRepaint()
        self.watch()

    def clear(self) -> None:
        self._project.removeMapLayers([layer.id() for layer in self.layers().values()])
        group = own_group(self._project, "plant", "")
        if not group.children():
            group.parent().removeChildNode(group)

    def _on_canvas(self, box: Any) -> Any:
        canvas, layer = self._iface.mapCanvas(), next(each for each in self.layers().values() if each.isSpatial())
        way = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), self._project)
        shape = QgsGeometry.fromRect(box) if box.width() else QgsGeometry.fromPointXY(box.center())
        shape.transform(way)
        return shape

    def zoom(self, box: list[float]) -> None:
        """To a point or a rectangle in the layout's CRS."""
        canvas = self._iface.mapCanvas()
        with contextlib.suppress(StopIteration, QgsCsException):
            shape = self._on_canvas(QgsRectangle(*box))
            extent = shape.boundingBox()
            if extent.width():
                canvas.setExtent(extent.scaled(1.15))
            else:
                canvas.setCenter(extent.center())
                canvas.zoomScale(_NOTE_SCALE)
                canvas.flashGeometries([shape])
            canvas.refresh()

    def bring_into_view(self) -> None:
        """Zoom to the plant if it is off the map, or a speck on it."""
        parcels, view = self.layers()["parcels"].extent(), self._iface.mapCanvas().extent()
        with contextlib.suppress(QgsCsException):
            extent = self._on_canvas(parcels).boundingBox()
            if not view.intersects(extent) or max(extent.width(), extent.height()) < view.height() / 10:
                self.zoom([parcels.xMinimum(), parcels.yMinimum(), parcels.xMaximum(), parcels.yMaximum()])
