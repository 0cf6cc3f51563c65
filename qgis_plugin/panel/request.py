"""The panel's inputs as a request to design."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingUtils,
    QgsRectangle,
)

from ..algorithms.choices import SHADOW_HEIGHTS
from ..copies import Features, largest, terrain_of
from ..engine.errors import PluginError
from .sketches import Sketches
from .state import Inputs

MOST_UNSELECTED = 20
"""With nothing selected, a layer of more parcels than this is a cadastre, and not a site."""
_POINTS = {"gate": "roads.gate", "poi": "electrical.poi"}


def chosen_parcels(layer: Any, before: Inputs) -> list[Any]:
    """The selection; with none, the parcels of the last design, or else the whole of a small layer."""
    if layer is None:
        raise PluginError(
            "There are no parcels on the map. Add a layer of polygons, or draw one with the button at the top."
        )
    features = layer.selectedFeatures()
    if not features and layer.id() == before.parcel_layer and before.parcels:
        return before.parcels
    features = features or list(layer.getFeatures(QgsFeatureRequest().setLimit(MOST_UNSELECTED + 1)))
    if not features:
        raise PluginError(
            f"“{layer.name()}” has no parcels. Choose another layer, or draw one with the button at the top."
        )
    if not layer.selectedFeatureCount() and len(features) > MOST_UNSELECTED:
        raise PluginError(f"“{layer.name()}” has many parcels. Select on the map those that you want.")
    points = [(each.id(), each.geometry().makeValid().pointOnSurface()) for each in features]
    return [[fid, *([] if point.isEmpty() else (point.asPoint().x(), point.asPoint().y()))] for fid, point in points]


def _found(layer: Any, fid: int, *place: float) -> int:
    if not place:  # it has no outline, which the engine reports
        return fid
    point = QgsGeometry.fromPointXY(QgsPointXY(*place))
    near = layer.getFeatures(QgsFeatureRequest(QgsRectangle(*place, *place).buffered(1e-7)))
    holding = [each.id() for each in near if each.geometry().makeValid().intersects(point)]
    if not holding:
        raise PluginError(f"A parcel has gone from “{layer.name()}”. Select the parcels again, and press Design.")
    return fid if fid in holding else holding[0]


def mark_of(layer: Any, ids: list[int]) -> str:
    """It changes if the ids come to mean other features, as they do when a shapefile is edited."""
    features = layer.getFeatures(QgsFeatureRequest().setFilterFids(ids).setNoAttributes()) if ids else ()
    return hashlib.sha256(b"".join(sorted(bytes(each.geometry().asWkb()) for each in features))).hexdigest()[:16]


def _metres(layer: Any, text: str, name: str) -> tuple[dict[str, Any], float]:
    """A number or a column as an exclusion's setting, and its largest value."""
    column = layer.fields().lookupField(text) if text else -1
    if column >= 0:
        return {f"{name}_field": layer.fields()[column].name()}, largest(layer, text)
    try:
        # Three digits after a comma may be thousands.
        number = float(text.replace(",", "." if len(text.partition(",")[2]) != 3 else ",") or 0)
    except ValueError:
        raise PluginError(
            f"“{text}” is neither a number nor a column of “{layer.name()}”. Correct it under Keep clear of."
        ) from None
    return {f"{name}_m": number}, number


class Request:
    """Made in the window's thread, and written out in the worker's."""

    def __init__(self, inputs: Inputs, project: Any, sketches: Sketches) -> None:
        def layer(layer_id: str, role: str, cure: str) -> Any:
            found = project.mapLayer(layer_id)
            if found is None or not found.isValid():
                raise PluginError(f"The layer {role} has left the project, or cannot be opened. {cure}")
            return found

        self._store = Path(QgsProcessingUtils.tempFolder(), "layoutopt")
        self._inputs, self._transforms = inputs, project.transformContext()
        parcels = layer(inputs.parcel_layer, "of the parcels", "Select the parcels again, and press Design.")
        self._parcels = Features.of(parcels, {_found(parcels, *each) for each in inputs.parcels})
        self._given: dict[str, str] = {}
        if inputs.dem_layer:
            self._given = terrain_of(layer(inputs.dem_layer, "of the terrain", "Choose the terrain again."))
        self._exclusions: list[tuple[Features, dict[str, Any], float]] = []
        for each in inputs.exclusions:
            source = layer(each["layer"], "to keep clear of", "Repair it, or remove it under Keep clear of.")
            if mark_of(source, each["selected"]) != each["mark"]:
                raise PluginError(
                    f"What was selected in “{source.name()}” has changed. Remove it under Keep clear of, select "
                    "again, and add it again."
                )
            distance, distance_m = _metres(source, each["distance"].strip(), "buffer")
            height, height_m = _metres(source, each["height"].strip(), "height")
            reach_m = distance_m + SHADOW_HEIGHTS * height_m
            self._exclusions.append((Features.of(source, each["selected"]), {**distance, **height}, reach_m))
        if "exclusion" in inputs.sketches:
            self._exclusions.append((Features.of(sketches.layer("exclusion")), {}, 0))
        self._roads = Features.of(sketches.layer("road")) if "road" in inputs.sketches else None
        for kind in _POINTS.keys() & inputs.sketches.keys():
            shapes, source = inputs.sketches[kind]["shapes"], sketches.layer(kind)
            if len(shapes) > 1:
                raise PluginError(f"“{source.name()}” has {len(shapes)} points. Delete all but one.")
            way = QgsCoordinateTransform(source.crs(), parcels.crs(), project)
            point = way.transform(QgsGeometry.fromWkt(shapes[0]).asPoint())
            self._given[_POINTS[kind]] = f"{point.x():.9f},{point.y():.9f}"
        for features in (self._parcels, *(each[0] for each in self._exclusions)):
            features.check_crs()

    def values(self, feedback: Any) -> dict[str, Any]:
        def kept(features: Features) -> str:
            return str(features.keep(self._store, self._transforms, feedback) or "")

        exclusions = []
        for features, options, reach_m in self._exclusions:
            path = kept(features.near(self._parcels, reach_m, self._transforms, feedback))
            if path:
                exclusions.append({"path": path, **options})
            else:
                feedback.pushWarning(f"“{features.name}” has nothing near a parcel, so it keeps nothing clear.")
        return {
            "parcels": kept(self._parcels),
            "entries": self._inputs.entries,
            "config": self._inputs.config,
            "given": {**self._given, **({"roads.lines": kept(self._roads)} if self._roads else {})},
            "exclusions": exclusions,
        }
