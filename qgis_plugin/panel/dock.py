"""The dock: its widgets, and how they are tied to the desk."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any, Callable

from qgis.gui import QgsDockWidget, QgsFileWidget
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLineEdit, QMessageBox, QStackedWidget, QTabWidget

from ..engine.errors import Cancelled, PluginError
from . import printing, store
from .desk import Desk
from .drawing import Drawing
from .exporting import ExportDialog
from .form import Form
from .land import Exclusions, LayerChoice, parcel_layers, raster_layers
from .request import MOST_UNSELECTED
from .status import Offer, Status, worded
from .views import Comparison, Figures, Notes
from .widgets import button, column, label, page, row, tip
from .worker import NeedsSetUp

# A theme's own tabs are too wide for four to fit in a narrow dock.
_TAB_STYLE = """
QTabBar::tab { padding: 4px 3px; background: transparent; border: 0; border-bottom: 3px solid transparent }
QTabBar::tab:selected { border-bottom-color: #4a90d9 }
"""


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Solar layout", iface.mainWindow())
        self.setObjectName("layoutoptPanel")
        self._iface = iface
        self._export_dialog: ExportDialog | None = None
        self.desk = desk = Desk(iface, self)
        self._status, self._figures = Status(desk.worker.cancel), Figures()
        self._drawing = Drawing(iface, desk, self._acting, self._status)
        self._offer = Offer(self._acting(lambda fetch: desk.set_up(fetch_python=fetch)))
        self._tabs = QTabWidget()
        self._tabs.setDocumentMode(True)
        self._tabs.tabBar().setDrawBase(False)
        self._tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self._tabs.setUsesScrollButtons(False)
        self._tabs.setStyleSheet(_TAB_STYLE)
        self._notes = Notes(self._worded)
        pages = [self._settings_page(), page(self._drawing), self._notes, self._variants_page()]
        for title, content in zip(("Settings", "Draw", "Notes", "Variants"), pages):
            self._tabs.addTab(content, title)
        self._results = row(
            self._button("export", "Export…", "Shapefiles, a CAD drawing and more, of this variant", self._export),
            self._button("report", "Report", "Open this variant's report in the browser", self._report),
            self._button("print", "Print", "Make a print layout with legend, scale and figures", self._print),
        )
        self._body, self._stack = column(self._head(), self._figures, self._tabs, self._results), QStackedWidget()
        self._body.layout().setStretch(2, 1)
        self._stack.addWidget(self._body)
        self._stack.addWidget(self._offer)
        whole = column(self._stack, self._status)
        whole.layout().setContentsMargins(6, 4, 6, 4)
        whole.layout().setStretch(0, 1)
        self.setWidget(whole)
        self._connect()
        self._show_inputs()
        self._show_results()

    def _head(self) -> Any:
        self._parcels, self._selected = LayerChoice("parcels", "No layer of parcels"), label()
        self._parcels.activated.connect(lambda _: self._choose_parcels(self._parcels.currentData()))
        self._drawing.parcel_drawn.connect(self._choose_parcels)
        self._parcel_layer = ""
        self._selected.setObjectName("selected")
        select = self._button("select", "", "Select parcels on the map", self._select, "mActionSelectRectangle")
        draw = self._drawing.tool("parcel", "", "Draw a parcel", "mActionCapturePolygon")
        design = self._button("design", "Design", "Lay out the selected parcels", self._design, "mActionStart")
        design.setStyleSheet("QPushButton { font-weight: bold }")
        lower = row(self._selected, design)
        lower.layout().setStretch(0, 1)
        return column(row(self._parcels, select, draw), lower)

    def _settings_page(self) -> Any:
        self._dem, self._exclusions, self._config = LayerChoice("dem", "Flat land"), Exclusions(), QgsFileWidget()
        self._dem.setToolTip(tip("An elevation raster of the project. For survey files, search for terrain.dem."))
        self._config.setFilter("Settings (*.toml);;All files (*.*)")
        self._config.setToolTip(tip("A file with your own modules, mounts and prices. The fields here beat it."))
        site = [("Terrain", self._dem), self._exclusions]
        self._form = Form({"Site": site, "Prices": [("Settings file", self._config)]})
        self._settings = page(self._form)
        return self._settings

    def _variants_page(self) -> Any:
        self._comparison, self._name = Comparison(), QLineEdit()
        self._name.setObjectName("name")
        self._name.setPlaceholderText("A name for this plant")
        self._name.returnPressed.connect(self._acting(self._keep))
        keep = self._button("keep", "Keep", "Keep the plant on the map under this name", self._keep)
        delete = self._button("delete", "", "Delete this variant", self._delete, "mActionDeleteSelected")
        hint = label("Click a variant to show it. A change of the settings goes to Draft.")
        self._variants = column(row(self._name, keep, delete), self._comparison, hint)
        self._variants.layout().setContentsMargins(6, 6, 6, 6)
        return self._variants

    def _connect(self) -> None:
        desk, acting = self.desk, self._acting
        desk.changed.connect(self._show_results)
        desk.inputs_replaced.connect(self._show_inputs)
        desk.described.connect(self._described)
        desk.said.connect(self._status.say)
        desk.failed.connect(self._failed)
        desk.worker.started.connect(self._started)
        desk.worker.progressed.connect(self._status.progress)
        desk.worker.ended.connect(self._ended)
        self._form.entered.connect(acting(self._entered))
        self._exclusions.changed.connect(acting(desk.follow))
        self._dem.activated.connect(acting(lambda _: self._set("dem_layer", self._dem.currentData())))
        self._config.lineEdit().editingFinished.connect(acting(lambda: self._set("config", self._config.filePath())))
        self._config.fileChanged.connect(self._config_changed)
        self._notes.place_asked.connect(desk.map.zoom)
        self._notes.setting_asked.connect(self._reveal)
        self._comparison.chosen.connect(acting(desk.switch))
        self.visibilityChanged.connect(self._wake)
        # Once after many layers have come, and once the project that they belong to has been read.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._wake)
        self._links = [
            (desk.project.layersAdded, self._layers_changed),
            (desk.project.layersRemoved, self._layers_changed),
            (desk.project.layerTreeRoot().nameChanged, self._layers_changed),
            (self._iface.mapCanvas().selectionChanged, self._selection_changed),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def close_down(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._drawing.pen.put_down()
        self.desk.close_down()

    def _acting(self, action: Callable[..., Any]) -> Callable[..., None]:
        """As an act of the user's: what was said before goes, and a refusal is shown."""

        def act(*values: Any) -> None:
            self._status.clear()
            try:
                action(*values)
            except PluginError as error:
                self._failed(error)
                self._show_results()

        return act

    def _button(self, name: str, text: str, about: str, action: Callable[[], Any], icon_name: str = "") -> Any:
        return button(name, text, about, self._acting(action), icon_name)

    # The engine

    def _wake(self, *_: Any) -> None:
        """The engine starts when the panel is first seen, and not with QGIS."""
        if not self.isVisible():
            return
        self._show_layers()
        self.desk.wake()

    def _worded(self, text: str) -> str:
        return worded(text, self.desk.description["fields"])

    def _started(self, title: str) -> None:
        self._status.work(title)
        self._offer.set_busy(is_busy=True)
        self._variants.setEnabled(self.desk.worker.is_quiet and bool(self.desk.book.variants))

    def _ended(self, error: Exception | None, warnings: list[str], was_cancelled: bool) -> None:
        is_busy = self.desk.worker.is_busy
        for text in warnings:
            self._status.say(self._worded(text), "warning")
        if isinstance(error, Cancelled):
            if was_cancelled:
                self._status.say("Stopped.")
        elif error:
            self._failed(error)
        elif was_cancelled:
            self._status.say("It had already finished.")
        if not is_busy:
            self._status.rest()
            self._offer.set_busy(is_busy=False)
            self._variants.setEnabled(bool(self.desk.book.variants))

    def _failed(self, error: Exception) -> None:
        if isinstance(error, NeedsSetUp):
            self._offer.display(error.state)
            self._stack.setCurrentWidget(self._offer)
        else:
            self._status.say(self._worded(str(error)), "error")
            if not self.isVisible():
                self._iface.messageBar().pushWarning("Solar layout", "Open the panel to see what went wrong.")

    def _described(self) -> None:
        self._stack.setCurrentWidget(self._body)
        self._form.display(self.desk.description["fields"], self.desk.book.inputs.entries)

    # Inputs

    def _layers_changed(self, *_: Any) -> None:
        self._soon.start(0)

    def _show_layers(self) -> None:
        if not self.isVisible():
            return
        layers, active = parcel_layers(), self._iface.activeLayer()
        likely = max(layers, key=lambda layer: (layer.selectedFeatureCount() > 0, layer is active), default=None)
        known = [each for each in (self._parcel_layer, self.desk.book.inputs.parcel_layer) if each in map(_id, layers)]
        self._parcels.display(layers, known[0] if known else _id(likely), may_be_empty=False)
        self._dem.display(raster_layers(), self.desk.book.inputs.dem_layer, may_be_empty=True)
        layer = self._parcels.layer()
        count, total = (layer.selectedFeatureCount(), layer.featureCount()) if layer else (0, 0)
        before = len(self.desk.book.inputs.parcels) * (_id(layer) == self.desk.book.inputs.parcel_layer)
        if count or before:
            self._selected.setText(f"{count:,} selected" if count else f"The same {_parcels(before)}")
        elif 0 < total <= MOST_UNSELECTED:
            self._selected.setText("Its one parcel" if total == 1 else f"All {total} parcels")
        else:
            self._selected.setText("Select a parcel" if total else "Add or draw a parcel")

    def _choose_parcels(self, layer_id: str) -> None:
        self._parcel_layer = layer_id
        self._layers_changed()

    def _selection_changed(self, layer: Any) -> None:
        # Once there is a plant, a selection in another layer is more likely of things to keep clear of.
        if layer is not None and layer.selectedFeatureCount() and not self.desk.book.inputs.parcels:
            self._parcel_layer = layer.id()
        self._layers_changed()

    def _select(self) -> None:
        if self._parcels.layer() is not None:
            self._iface.setActiveLayer(self._parcels.layer())
            self._iface.actionSelect().trigger()

    def _show_inputs(self) -> None:
        inputs = self.desk.book.inputs
        self._parcel_layer = ""
        self._exclusions.display(inputs.exclusions)
        self._config.setFilePath(inputs.config)
        self._form.display(self.desk.description["fields"], inputs.entries)
        self._layers_changed()
        self._status.clear()

    def _design(self) -> None:
        self._show_layers()
        self.desk.design(self._parcels.layer())

    def _entered(self, key: str, text: str) -> None:
        entries = self.desk.book.inputs.entries
        entries.update({key: text}) if text else entries.pop(key, None)
        self.desk.follow()

    def _set(self, name: str, value: str) -> None:
        if getattr(self.desk.book.inputs, name) != value:
            setattr(self.desk.book.inputs, name, value)
            self.desk.follow()

    def _config_changed(self, path: str) -> None:
        if path != self.desk.book.inputs.config and (not path or Path(path).is_file()):  # else it is being typed
            self._acting(self._set)("config", path)

    def _reveal(self, key: str) -> None:
        editor = self._dem if key == "terrain.dem" else self._form.reveal(key)
        self._tabs.setCurrentWidget(self._settings)
        if editor is None:
            self._status.say(f"The panel has no field for {key}. Give it in a settings file.")
            return
        editor.setFocus()
        QTimer.singleShot(0, functools.partial(self._settings.ensureWidgetVisible, editor))

    # Results

    def _show_results(self) -> None:
        book, place = self.desk.book, self._tabs.indexOf(self._notes)
        counts = book.shown.summary["counts"] if book.shown else {}
        self._figures.display(book.shown)
        self._notes.display(book.shown)
        self._comparison.display(book.variants, book.shown)
        self._drawing.display()
        self._tabs.setTabText(place, f"Notes ({sum(counts.values())})" if any(counts.values()) else "Notes")
        self._results.setEnabled(book.shown is not None)
        self._variants.setEnabled(bool(book.variants) and self.desk.worker.is_quiet)
        self._layers_changed()

    def _keep(self) -> None:
        self.desk.keep(self._name.text())
        self._name.clear()

    def _delete(self) -> None:
        question = tip(f"Delete the variant “{self.desk.shown().name}” and its layout file?")
        if QMessageBox.question(self, "Solar layout", question) == QMessageBox.StandardButton.Yes:
            self.desk.delete()

    def _export(self) -> None:
        name = self.desk.shown().name
        if not self.desk.description["formats"]:
            raise PluginError("The engine has not started yet. Try again in a moment.")
        if self._export_dialog is None:
            dialog = self._export_dialog = ExportDialog(self.desk.description["formats"], self)
            export = self._acting(lambda: self.desk.export(dialog.formats, dialog.folder, dialog.crs, self._exported))
            dialog.accepted.connect(export)
        project = store.beside(self.desk.project)
        self._export_dialog.offer(name, (project.parent if project else Path.home()) / "Solar plant")

    def _exported(self, paths: list[str]) -> None:
        self._status.say(f"Wrote {len(paths)} file{'s' * (len(paths) != 1)} in {Path(paths[0]).parent}.")

    def _report(self) -> None:
        def show(paths: list[str]) -> None:
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(paths[0])):
                self._status.say(f"No browser opened. The report is {paths[0]}.")

        self.desk.export(["html"], None, "", show)

    def _print(self) -> None:
        variant, parcels = self.desk.shown(), self.desk.map.layers().get("parcels")
        if parcels is None:
            raise PluginError("The plant is not on the map. Click the variant to bring it back.")
        self._iface.openLayoutDesigner(printing.print_layout(self.desk.project, variant, parcels))


def _id(layer: Any) -> str:
    return "" if layer is None else layer.id()


def _parcels(count: int) -> str:
    return "parcel" if count == 1 else f"{count:,} parcels"
