"""What the user draws, as layers that QGIS's own tools can edit. Their shapes are saved with the inputs."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..copies import crs_text
from ..engine.errors import PluginError
from .plant_map import Watch, own_group

_KIND = "layoutopt/sketch"


class Kind(NamedTuple):
    title: str
    geometry: str
    style: dict[str, str]


_MARK = {"size": "4.5", "outline_color": "white", "outline_width": "0.4"}
KINDS = {
    "gate": Kind("Gate", "Point", {"name": "triangle", "color": "0,140,90", **_MARK}),
    "poi": Kind("Point of interconnection", "Point", {"name": "diamond", "color": "150,40,170", **_MARK}),
    "road": Kind("Drawn roads", "LineString", {"color": "120,70,20", "width": "0.5", "line_style": "dash"}),
    "exclusion": Kind(
        "Drawn exclusions", "Polygon", {"color": "210,60,40", "style": "f_diagonal", "outline_color": "210,60,40"}
    ),
    "parcel": Kind("Drawn parcels", "Polygon", {"style": "no", "outline_color": "60,130,40", "outline_width": "0.5"}),
}
_SYMBOLS = {"Point": QgsMarkerSymbol, "LineString": QgsLineSymbol, "Polygon": QgsFillSymbol}


def kind_of(layer: Any) -> str:
    return layer.customProperty(_KIND, "")


class Sketches(QObject):
    edited = pyqtSignal(str)
    """The user saved edits to the layer of this kind."""

    def __init__(self, project: Any, parent: Any) -> None:
        super().__init__(parent)
        self._project, self._watch = project, Watch(self._saved)

    def _saved(self, layer: Any) -> None:
        self.edited.emit(kind_of(layer))

    def close_down(self) -> None:
        self._watch.end()

    def layer(self, kind: str) -> Any:
        return next((layer for layer in self._project.mapLayers().values() if kind_of(layer) == kind), None)

    def _made(self, kind: str, crs: Any) -> Any:
        layer, (title, geometry, style) = self.layer(kind), KINDS[kind]
        if layer is None:
            layer = QgsVectorLayer(f"{geometry}?crs=EPSG:4326", title, "memory")
            layer.setCrs(crs)
            layer.setCustomProperty(_KIND, kind)
            layer.setCustomProperty("skipMemoryLayersCheck", 1)  # or QGIS would warn that its shapes will be lost
            layer.renderer().setSymbol(_SYMBOLS[geometry].createSimple(style))
            self._project.addMapLayer(layer, False)
            own_group(self._project, "sketches", "Drawn for the plant").insertLayer(0, layer)
        self._watch.add(layer)
        return layer

    def read(self) -> dict[str, Any]:
        found = {}
        for kind in KINDS:
            layer = self.layer(kind)
            features = sorted(layer.dataProvider().getFeatures(), key=lambda each: each.id()) if layer else []
            shapes = [each.geometry().asWkt() for each in features if each.hasGeometry()]
            if shapes:
                found[kind] = {"crs": crs_text(layer.crs()), "shapes": shapes}
        return found

    def show(self, sketches: dict[str, Any]) -> None:
        before = self.read()
        for kind in KINDS:
            if kind in sketches:
                crs = QgsCoordinateReferenceSystem(sketches[kind]["crs"])
                layer = self._made(kind, crs)
                if before.get(kind) != sketches[kind]:
                    layer.setCrs(crs)
                    _put(layer, [QgsGeometry.fromWkt(text) for text in sketches[kind]["shapes"]], replace=True)
            elif kind in before:
                _put(self.layer(kind), [], replace=True)

    def add(self, kind: str, geometry: Any, crs: Any) -> Any:
        """Add a shape, and give its layer. There is one gate, and one point of interconnection."""
        if not crs.isValid():
            raise PluginError("The map has no coordinate system (CRS). Choose one in Project > Properties > CRS.")
        layer = self._made(kind, crs)
        geometry.transform(QgsCoordinateTransform(crs, layer.crs(), self._project))
        _put(layer, [geometry], replace=KINDS[kind].geometry == "Point")
        return layer


def _put(layer: Any, geometries: list[Any], *, replace: bool) -> None:
    provider, features = layer.dataProvider(), [QgsFeature(layer.fields()) for _ in geometries]
    for feature, geometry in zip(features, geometries):
        feature.setGeometry(geometry)
    if replace:
        provider.truncate()
    provider.addFeatures(features)
    layer.updateExtents()
    layer.triggerRepaint()
