"""`layoutopt:design`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
)

from .. import host
from ..copies import crs_text
from ..engine.command import records
from ..engine.summary import summary_lines, total
from ..results.layers import refresh, tables_in
from ..results.loading import load_on_completion
from ..results.target import Target
from .base import Algorithm
from .choices import PRESETS
from .fields import Values, described, one_of
from .land import Land, land_fields, parcels_field
from .options import choice_flag, common_fields, common_flags
from .rows import row_fields, row_flags


class Design(Algorithm):
    key, title = "design", "Design a solar plant"
    summary = (
        "Fills each parcel with solar tables, and works out its power (MWp), yearly energy (GWh) and cost of energy "
        "(LCOE).",
        "<b>Choose the parcels and press Run.</b> Everything else may stay as it is. Rest the mouse on a field to "
        "read more.",
        "The plant appears on the map. Its report is in Processing &gt; Results Viewer.",
        "To keep the plant after QGIS closes, choose a <b>Layout file</b>. “Export for construction” turns it into "
        "shapefiles, a CAD drawing and pile coordinates.",
        "The weather is an estimate until you give a weather file, and the prices are assumptions until you give a "
        "settings file.",
    )

    def fields(self) -> list[Any]:
        return [
            parcels_field("Parcels", "Any polygon layer. Each feature gets a plant of its own."),
            described(one_of("PRESET", "Start from", PRESETS), "The module, the equipment and the other defaults."),
            *row_fields(),
            *land_fields(),
            *common_fields(),
            described(
                QgsProcessingParameterField("ID_FIELD", "Column of parcel names", None, "INPUT", optional=True),
                "Empty: a column called parcel, id or name, or else the row's number.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterCrs("OUT_CRS", "CRS of the result", optional=True),
                "Empty: the parcels' own if it is fit for measuring, or else their UTM zone.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterBoolean("SUMMARY_ONLY", "Figures only, with no tables", False),
                "For screening many parcels.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterBoolean("WITH_REPORT", "Make a report", True),
                "A web page beside the layout file, which also opens from the Results Viewer.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterBoolean("LOAD", "Add the plant to the map", True),
                "Untick it in a batch or a model that needs only the file.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterFileDestination("OUTPUT", "Layout file", "GeoPackage (*.gpkg)"),
                "One GeoPackage with all the layers. An earlier layout in it is replaced, and your own layers stay.",
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputVectorLayer("PARCELS", "Parcels with their figures"))
        self.addOutput(QgsProcessingOutputVectorLayer("TABLES", "Tables"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Solar plant report"))
        self.addOutput(QgsProcessingOutputNumber("MWP", "DC power (MWp)"))
        self.addOutput(QgsProcessingOutputNumber("GWH", "Energy in the first year (GWh)"))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Parcels that failed"))

    def gather(self, values: Values) -> None:
        self._results: dict[str, Any] = {}
        self._land, self._flags = Land(values), row_flags(values) + common_flags(values)
        self._flags += choice_flag(values, "PRESET", PRESETS)
        path = values.destination("OUTPUT")
        if path.name == "OUTPUT.gpkg" and Path(QgsProcessingUtils.tempFolder()) in path.parents:
            path = path.with_name(self._land.parcels.file_name)  # exports are named after the layout file
        self._target = Target(path, self._land.files(), values.context.project())
        self._load = values.read("Boolean", "LOAD")
        if values.text("ID_FIELD"):
            self._flags.append(f"--id-field={values.text('ID_FIELD')}")
        if values.is_given("OUT_CRS") and values.read("Crs", "OUT_CRS").isValid():
            self._flags.append(f"--out-crs={crs_text(values.read('Crs', 'OUT_CRS'))}")
        if values.read("Boolean", "SUMMARY_ONLY"):
            self._flags.append("--summary-only")

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        engine, target = self.engine(feedback), self._target
        engine.ask("check_output", layout=str(target.path))
        land = self._land.arguments(values, scratch, feedback)
        feedback.setProgressText("Laying out the plant…")
        with target.staging() as staged:
            command = ["design", *land, *self._flags, f"--output={staged}", "--json", "--progress"]
            parcels = records(engine.run(command, up_to_percent=80))
            feedback.setProgressText("Writing the layout…")
            with_report = values.read("Boolean", "WITH_REPORT")
            placed = engine.ask("publish", staged=str(staged), layout=str(target.path), with_report=with_report)
        if feedback.isCanceled():
            feedback.pushWarning(f"Cancel came too late: {target.path.name} was already written.")
        if target.path != target.wanted:
            feedback.pushWarning(f"{target.wanted.name} is in use, so the new layout is saved as {target.path}.")
        for line in summary_lines(parcels):
            feedback.pushInfo(line)
        feedback.setProgress(100)
        self._currency = placed["currency"]
        self._results = {
            "OUTPUT": str(target.path),
            "REPORT": placed["report"],
            "MWP": total(parcels, "dc_kwp"),
            "GWH": total(parcels, "energy_mwh"),
            "FAILED": sum(parcel["status"] == "failed" for parcel in parcels),
        }
        return self._results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if not self._results:
            return {}
        path, project = self._target.path, context.project()
        if host.on_main_thread():
            refresh(path, project, self._currency)
        if self._load and project:
            load_on_completion(path, f"Solar plant: {self._land.parcels.name}", self._currency, context)
        layers = {"PARCELS": f"{path}|layername=parcels"}
        if "tables" in tables_in(path):
            layers["TABLES"] = f"{path}|layername=tables"
        return {**self._results, **layers}
