"""The page of tools that work on the map."""

from __future__ import annotations

import functools
from typing import Any, Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from .desk import Desk
from .sketches import KINDS
from .status import Status
from .tools import HINTS, Pen
from .widgets import button, column, label, row

_SKETCHES = {
    "exclusion": ("Exclusion", "An area that stays free", "mActionCapturePolygon"),
    "road": ("Road", "A road's centre line. Your roads take the place of the service roads.", "mActionCaptureLine"),
    "gate": ("Gate", "Where the site is entered", "mActionCapturePoint"),
    "poi": ("Interconnection", "Where the plant meets the grid", "mActionCapturePoint"),
}
_EDITS = {"fill": "Polygon", "slide": "Arrow"}


class Drawing(QWidget):
    parcel_drawn = pyqtSignal(str)
    """With its layer's id."""

    def __init__(self, iface: Any, desk: Desk, acting: Callable[[Any], Callable[..., None]], status: Status) -> None:
        super().__init__()
        self._iface, self._desk, self._acting, self._status = iface, desk, acting, status
        self._buttons: dict[str, Any] = {}
        self._erasers: dict[str, Any] = {}
        self.pen = Pen(iface.mapCanvas())
        self.pen.deactivated.connect(self._put_down)
        rows = []
        for kind, (text, about, icon_name) in _SKETCHES.items():
            erase = acting(functools.partial(desk.erase, kind))
            self._erasers[kind] = button(f"{kind}:erase", "", "Take back the last one", erase, "mActionUndo")
            rows.append(row(self.tool(kind, text, about, icon_name), self._erasers[kind]))
        move = "Edit the tables with QGIS's own tools"
        self._by_hand = column(
            button("move", "Move or delete tables", move, acting(self._move), "mActionMoveFeature"),
            self.tool("fill", "Fill an area with tables", "On the plant's own rows", "mActionCapturePolygon"),
            self.tool("slide", "Slide a row", "Along itself, or across", "mActionOffsetCurve"),
            label("Save your edits, and the totals follow. Faults are marked on the map."),
        )
        headings = label("The plant follows", is_bold=True), label("By hand", is_bold=True)
        column(headings[0], *rows, headings[1], self._by_hand, None, inside=self)

    def tool(self, name: str, text: str, about: str, icon_name: str) -> Any:
        made = self._buttons[name] = button(name, text, about, self._acting(lambda: self._take_up(name)), icon_name)
        made.setCheckable(True)
        return made

    def display(self) -> None:
        drawn = self._desk.sketches.read()
        for kind, eraser in self._erasers.items():
            eraser.setEnabled(kind in drawn)
        self._by_hand.setEnabled(self._desk.book.shown is not None)

    def _take_up(self, name: str) -> None:
        if not self._buttons[name].isChecked():
            self.pen.put_down()
            return
        shape = _EDITS.get(name) or KINDS[name].geometry
        self.pen.take_up(shape, self._acting(functools.partial(self._drawn, name)))
        self._buttons[name].setChecked(True)
        self._status.say(f"{HINTS[shape]} Esc cancels.")

    def _put_down(self) -> None:
        self._status.clear()
        for each in self._buttons.values():
            each.setChecked(False)

    def _drawn(self, name: str, geometry: Any, crs: Any) -> None:
        if name in _EDITS:
            self._desk.edit(name, geometry, crs)
            return
        layer = self._desk.draw(name, geometry, crs)
        if name == "parcel":
            self.parcel_drawn.emit(layer.id())
        self.display()

    def _move(self) -> None:
        layer = self._desk.tables()
        self._iface.setActiveLayer(layer)
        if layer.isEditable() or layer.startEditing():
            self._iface.actionMoveFeature().trigger()
            self._status.say("Click a table and then its new place, or select tables and press Delete. Then save.")
