"""A user's hands and eyes on the panel."""

import os
from pathlib import Path

from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QKeyEvent, QMouseEvent
from qgis.PyQt.QtWidgets import QAction, QApplication, QScrollArea, QTabWidget, QWidget
from support import wait_until

EAST, NORTH = 461000, 4377000
CANVAS, WINDOW = utils.iface.mapCanvas(), utils.iface.mainWindow()
LEFT, RIGHT, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier
CANVAS.setPreviewJobsEnabled(False)  # for speed: they draw the map's eight neighbours after each change


def panel():
    return utils.plugins["layoutopt_qgis"].panel


def find(name):
    found = panel().findChildren(QWidget, name)
    assert found, f"the panel has no {name}"
    return found[-1]


def reach(name):
    """A widget, with its tab opened and scrolled to it."""
    widget, tabs = find(name), panel().findChild(QTabWidget)
    for place in range(tabs.count()):
        if tabs.widget(place).isAncestorOf(widget):
            tabs.setCurrentIndex(place)
    QApplication.processEvents()
    for area in panel().findChildren(QScrollArea):
        if area.isAncestorOf(widget):
            area.ensureWidgetVisible(widget)
    assert widget.isVisible() and widget.isEnabled(), f"{name} cannot be reached. {message()}"
    return widget


def settle():
    """Wait for the engine and the map, and give the longest that the window was busy."""
    QApplication.processEvents()
    desk = panel().desk
    busy_s = wait_until(
        lambda: not (desk.worker.is_busy or desk.map.findChild(QTimer).isActive() or CANVAS.isDrawing())
    )
    QApplication.processEvents()  # Qt shows a widget that was just added only at its next turn
    return busy_s


def open_panel():
    if not panel().isVisible():
        WINDOW.findChild(QAction, "layoutoptDesign").trigger()
    settle()


def press(name, *, wait=True):
    reach(name).click()
    return settle() if wait else None


def enter(name, text, *, wait=True):
    widget = reach(name)
    if hasattr(widget, "isEditable") and not widget.isEditable():
        assert widget.findData(text) >= 0, text
        widget.setCurrentIndex(widget.findData(text))
        widget.activated.emit(widget.currentIndex())
    else:
        line = widget.lineEdit() if hasattr(widget, "lineEdit") else widget
        line.selectAll()
        line.insert(text)
        QApplication.sendEvent(line, QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, PLAIN))
    return settle() if wait else None


def click(widget, point, button=LEFT):
    for kind, held in (
        (QEvent.Type.MouseButtonPress, button),
        (QEvent.Type.MouseButtonRelease, Qt.MouseButton.NoButton),
    ):
        QApplication.sendEvent(widget, QMouseEvent(kind, QPointF(point), button, held, PLAIN))


def click_map(x, y, button=LEFT):
    """In metres from the corner of `support.square`."""
    pixel = CANVAS.getCoordinateTransform().transform(QgsPointXY(EAST + x, NORTH + y))
    click(CANVAS.viewport(), QPoint(round(pixel.x()), round(pixel.y())), button)


def draw(tool, *points):
    press(tool, wait=False)
    for point in points:
        click_map(*point)
    if len(points) > 1 and tool != "slide":
        click_map(*points[-1], RIGHT)
    settle()


def look_at(side=150):
    CANVAS.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:25830"))
    CANVAS.setExtent(QgsRectangle(EAST - 40, NORTH - 40, EAST + side + 40, NORTH + side + 40))
    CANVAS.refresh()


def click_variant(place):
    table = reach("variants")
    table.scrollToItem(table.item(0, place))
    click(table.viewport(), table.visualItemRect(table.item(0, place)).center())
    settle()


def message():
    return find("message").text()


def figure(name):
    return float(find(name).text().replace(",", ""))


def plant(table):
    return panel().desk.map.layers()[table]


def picture(name, widget=None):
    """Saved in the folder that CHECKS_PICTURES names, to be looked at."""
    if os.environ.get("CHECKS_PICTURES"):
        for _ in range(30):
            wait_until(lambda: not CANVAS.isDrawing())
        (widget or WINDOW).grab().save(str(Path(os.environ["CHECKS_PICTURES"], f"{name}.png")))
