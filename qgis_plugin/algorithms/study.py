"""`layoutopt:study`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterPoint,
)

from ..engine.errors import PluginError
from .base import Algorithm
from .choices import MOUNTS, STUDY_MOUNT
from .fields import Values, described
from .land import Land, land_fields, parcels_field
from .options import common_fields, common_flags


class Study(Algorithm):
    key, title = "study", "Study pitch and tilt"
    summary = (
        "Shows how energy and cost change with the pitch and the tilt, and which assumptions matter most.",
        "<b>Choose one parcel</b> to count real tables on it. Or leave the parcel empty and <b>pick a place</b> on "
        "the map, for a large plant on open land.",
        "The study is a web page. Open it from Processing &gt; Results Viewer.",
    )

    def fields(self) -> list[Any]:
        return [
            parcels_field("Parcel", "A layer with one polygon, or one selected feature.", optional=True),
            described(
                QgsProcessingParameterPoint("LOCATION", "Place (when there is no parcel)", optional=True),
                "Press the button and click on the map. Empty: the weather file's place.",
            ),
            described(
                QgsProcessingParameterEnum(
                    "MOUNT", "Mount", list(MOUNTS.values()), False, list(MOUNTS).index(STUDY_MOUNT)
                ),
                "A tracker has no tilt, so only its pitch is studied.",
            ),
            *land_fields(),
            *common_fields(),
            described(
                QgsProcessingParameterFileDestination("OUTPUT", "Study", "HTML files (*.html)"),
                "One page, which needs no network.",
            ),
        ]

    def gather(self, values: Values) -> None:
        self._land = Land(values) if values.is_given("INPUT") else None
        self._flags = common_flags(values)
        if values.one("MOUNT", MOUNTS) != STUDY_MOUNT:
            self._flags.append(f"--mount={values.one('MOUNT', MOUNTS)}")
        if self._land and self._land.parcels.source.featureCount() > 1:
            raise PluginError("A study is of one parcel. Select one on the map, and tick “Selected features only”.")
        if self._land is None and (values.is_given("EXCLUDE") or values.is_given("DEM")):
            raise PluginError("Obstacles and an elevation raster apply to a parcel. Choose one, or empty them.")
        if values.is_given("LOCATION"):
            if self._land:
                raise PluginError("There is both a parcel and a place. Empty one of them.")
            point = values.read("Point", "LOCATION", QgsCoordinateReferenceSystem("EPSG:4326"))
            self._flags += [f"--lat={point.y()}", f"--lon={point.x()}"]
        elif not any(map(values.is_given, ("INPUT", "WEATHER", "CONFIG", "SET"))):
            raise PluginError("There is nothing to study. Choose a parcel, a place or a weather file.")

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        land = self._land.arguments(values, scratch, feedback) if self._land else []
        engine, output = self.engine(feedback), values.destination("OUTPUT")
        feedback.setProgressText("Trying many designs…")
        engine.run(["study", *land, *self._flags, f"--output={output}", "--json", "--progress"])
        return {"OUTPUT": str(output)}
