"""`layoutopt:update`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterRasterLayer,
)

from .. import host
from ..copies import terrain_of
from ..engine.command import reworded
from ..engine.errors import Cancelled, PluginError
from ..results.layers import TITLES, open_layers, refresh, table_of
from .base import Algorithm
from .fields import Values, described, file, plant_field
from .inputs import layout_of
from .options import assignments, settings_field


class Update(Algorithm):
    key, title = "update", "Update an edited plant"
    summary = (
        "Works out the piles, cables, energy and costs again for the tables and roads as they now stand. It moves no "
        "table.",
        "Move, delete, copy or draw tables with QGIS's own tools and save them. Then <b>choose any layer of the "
        "plant</b>, and press Run. Faults are marked in the layer Notes.",
    )

    def fields(self) -> list[Any]:
        return [
            plant_field("LAYOUT"),
            described(file("WEATHER", "Weather file (empty: as before)"), "Give it if the file has moved."),
            described(
                QgsProcessingParameterRasterLayer("DEM", "Elevation raster (empty: as before)", optional=True),
                "Give it if the file has moved.",
            ),
            described(
                file("CONFIG", "Settings file (empty: as before)", "Settings (*.toml);;All files (*.*)"),
                "What it states replaces the plant's own settings: new prices, for example.",
                advanced=True,
            ),
            settings_field(),
            described(
                QgsProcessingParameterBoolean("WITH_REPORT", "Make a report", True),
                "Without one, the earlier report is removed, as it no longer holds.",
                advanced=True,
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputFile("OUTPUT", "Layout file"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Solar plant report"))
        self.addOutput(QgsProcessingOutputNumber("MWP", "DC power (MWp)"))
        self.addOutput(QgsProcessingOutputNumber("GWH", "Energy in the first year (GWh)"))
        self.addOutput(QgsProcessingOutputNumber("ERRORS", "Notes that are errors"))

    def gather(self, values: Values) -> None:
        self._results: dict[str, Any] = {}
        self._path, weather, config = layout_of(values, "LAYOUT"), values.path("WEATHER"), values.path("CONFIG")
        for layer in open_layers(self._path, values.context.project()):
            if layer.isEditable() and table_of(layer) in TITLES:  # its features are about to get other ids
                layer.rollBack()
        given = terrain_of(values.read("RasterLayer", "DEM")) if values.is_given("DEM") else {}
        given.update({"weather.source": str(weather)} if weather else {})
        self._request = {"given": given, "assignments": assignments(values), "config": config and str(config)}

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        engine, report = self.engine(feedback), None
        feedback.setProgressText("Working the plant out again…")
        plant = engine.ask("update", layout=str(self._path), **self._request)
        for note in plant["notes"]:
            push = feedback.pushInfo if note["severity"] == "info" else feedback.pushWarning
            push(reworded(f"Parcel {note['parcel']}: {note['text']}.", engine.labels))
        feedback.pushInfo(f"{plant['tables']:,} tables, {plant['mwp']:,.2f} MWp, {plant['gwh']:,.2f} GWh a year.")
        try:
            if values.read("Boolean", "WITH_REPORT"):
                report = engine.ask("export", layout=str(self._path), formats=["html"])["paths"][0]
        except (PluginError, Cancelled) as error:
            feedback.pushWarning(f"The layout is updated, but has no report. {error}")
        self._currency = plant["currency"]
        figures = {"MWP": plant["mwp"], "GWH": plant["gwh"], "ERRORS": plant["counts"]["error"]}
        self._results = {"OUTPUT": str(self._path), "REPORT": report, **figures}
        return self._results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._results and host.on_main_thread():
            refresh(self._path, context.project(), self._currency)
        return self._results
