"""Drawing a point, a line or an area on the map."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

_LEAST = {"Point": 1, "Arrow": 2, "LineString": 2, "Polygon": 3}
HINTS = {
    "Point": "Click its place on the map.",
    "Arrow": "Click a table, and then where it should go: along its row, or across.",
    "LineString": "Click along its centre line, and right-click to end.",
    "Polygon": "Click its corners, and right-click to end.",
}


class Pen(QgsMapTool):
    """Gives one shape, in the map's CRS, and then hands the map back. It snaps as the project says."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._shape = "Point"
        self._done: Callable[[Any, Any], None] | None = None
        self._points: list[Any] = []
        self._band: Any = None
        self._before: Any = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def flags(self) -> Any:
        """QGIS goes back to the last tool that is no editing tool whenever editing ends, and that must not be this."""
        return QgsMapTool.Flags(QgsMapTool.Flag.EditTool)

    def take_up(self, shape: str, done: Callable[[Any, Any], None]) -> None:
        self.put_down()
        self._shape, self._done, self._before = shape, done, self.canvas().mapTool()
        self.canvas().setMapTool(self)
        self._band = QgsRubberBand(self.canvas(), self._band_kind())
        self._band.setColor(QColor(255, 120, 0, 70))
        self._band.setStrokeColor(QColor(255, 120, 0))
        self._band.setWidth(2)
        self.canvas().setFocus()

    def put_down(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._before is not None and not sip.isdeleted(self._before):
                self.canvas().setMapTool(self._before)

    def deactivate(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._band, self._points = None, []
        super().deactivate()

    def _geometry(self, points: list[Any]) -> Any:
        if self._shape == "Point":
            return QgsGeometry.fromPointXY(points[0])
        return QgsGeometry.fromPolygonXY([points]) if self._shape == "Polygon" else QgsGeometry.fromPolylineXY(points)

    def _trace(self, points: list[Any]) -> None:
        self._band.reset(self._band_kind())
        for point in points:
            self._band.addPoint(point)

    def _band_kind(self) -> Any:
        kinds = QgsWkbTypes.GeometryType
        return kinds.PolygonGeometry if self._shape == "Polygon" else kinds.LineGeometry

    def _end(self) -> None:
        points, done = self._points, self._done
        self.put_down()
        if done and len(points) >= _LEAST[self._shape]:
            done(self._geometry(points), self.canvas().mapSettings().destinationCrs())

    def canvasMoveEvent(self, event: Any) -> None:
        if self._points:
            self._trace([*self._points, event.snapPoint()])

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._end()
        elif event.button() == Qt.MouseButton.LeftButton:
            point = event.snapPoint()
            if self._points[-1:] != [point]:
                self._points.append(point)
            self._trace(self._points)
            if self._shape in ("Point", "Arrow") and len(self._points) == _LEAST[self._shape]:
                self._end()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.put_down()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._end()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self._points = self._points[:-1]
            self._trace(self._points)
            event.ignore()  # which is how a tool keeps QGIS from deleting the selected features
