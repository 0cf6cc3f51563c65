"""The fields that describe the land, and the engine's arguments for them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..copies import LAYER, Features, largest
from ..engine.errors import PluginError
from .choices import SETBACK_M
from .fields import Values, described, number
from .inputs import exclusions_of, parcels_of, terrain_flags


def parcels_field(label: str, help_text: str, *, optional: bool = False) -> Any:
    polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
    return described(QgsProcessingParameterFeatureSource("INPUT", label, polygons, optional=optional), help_text)


def land_fields() -> list[Any]:
    vectors = QgsProcessing.SourceType.TypeVectorAnyGeometry
    return [
        described(
            number("SETBACK", "Setback from the boundary (m)", 0, 5000, SETBACK_M),
            "The distance kept from the parcel's boundary and from its holes.",
        ),
        described(
            QgsProcessingParameterMultipleLayers("EXCLUDE", "Layers to keep clear of", vectors, optional=True),
            "Streams, power lines, trees, buildings: areas, lines or points. Of a layer with a selection, only that.",
        ),
        described(
            number("EXCLUDE_BUFFER", "Distance kept from those layers (m)", 0, 20000, 0.0),
            "At 0, tables only just miss a line or a point.",
        ),
        described(
            QgsProcessingParameterString("EXCLUDE_FIELD", "Column of obstacle distances (m)", "", False, True),
            "The name of a column in the layers to keep clear of. Where it is blank or absent, the common one holds.",
            advanced=True,
        ),
        described(
            QgsProcessingParameterRasterLayer("DEM", "Elevation raster (empty: flat land)", optional=True),
            "Ground heights. Land that is too steep is left out, and the pitch follows the slope.",
        ),
    ]


class Land:
    def __init__(self, values: Values) -> None:
        self.parcels, layers = parcels_of(values), exclusions_of(values)
        self._terrain, self._column = terrain_flags(values), values.text("EXCLUDE_FIELD")
        self._exclusions = [Features.of(layer, layer.selectedFeatureIds()) for layer in layers]
        self._reaches_m = [max(largest(layer, self._column), values.number("EXCLUDE_BUFFER") or 0) for layer in layers]
        if not (values.is_given("CONFIG") or values.is_given("SET")):  # settings may place a local grid
            self.parcels.check_crs()
        for layer in self._exclusions:
            layer.check_crs()
        if self._column and all(layer.fields.lookupField(self._column) < 0 for layer in self._exclusions):
            raise PluginError(
                f"No layer to keep clear of has a column “{self._column}”. Correct the name, or leave it empty."
            )

    def files(self) -> list[Path]:
        return [layer.file for layer in (self.parcels, *self._exclusions) if layer.file]

    def arguments(self, values: Values, scratch: Path, feedback: Any) -> list[str]:
        transforms = values.context.transformContext()
        parcels = self.parcels.write(scratch / "parcels", transforms, feedback)
        if parcels is None:
            raise PluginError(
                f"There are no parcels in “{self.parcels.name}”. Draw or select one, or untick “Selected features "
                "only”."
            )
        arguments = [str(parcels), f"--layer={LAYER}", *self._terrain]
        if values.number("SETBACK") not in (None, SETBACK_M):
            arguments.append(f"--setback={values.number('SETBACK')}")
        for place, (layer, reach_m) in enumerate(zip(self._exclusions, self._reaches_m)):
            if layer.ids:
                feedback.pushWarning(f"Of “{layer.name}”, only what is selected is kept clear of ({len(layer.ids):,}).")
            path = layer.near(self.parcels, reach_m, transforms, feedback).write(
                scratch / str(place), transforms, feedback
            )
            if path is None:
                feedback.pushWarning(f"The layer “{layer.name}” has nothing near a parcel, so it keeps nothing clear.")
                continue
            column = layer.fields.lookupField(self._column) if self._column else -1
            own = f",buffer_field={layer.fields[column].name()}" if column >= 0 else ""
            arguments.append(f"--exclude={path},buffer={values.number('EXCLUDE_BUFFER') or 0}{own}")
        return arguments
