"""`layoutopt:export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputHtml,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
)

from ..copies import crs_text
from ..engine.command import records
from .base import Algorithm
from .choices import FORMATS
from .fields import Values, described, plant_field, some_of
from .inputs import layout_of

_LISTED = 20


class Export(Algorithm):
    key, title = "export", "Export for construction"
    summary = (
        "Turns a designed plant into files for a contractor: shapefiles, a CAD drawing, lists of piles and parts, and "
        "more.",
        "<b>Choose any layer of the plant</b>, such as Tables, or its layout file. The whole plant is exported, "
        "whichever layer you choose.",
        "Then tick the formats and choose a folder. Files that layoutopt did not write are never replaced.",
    )

    def fields(self) -> list[Any]:
        return [
            plant_field("INPUT"),
            described(some_of("FORMATS", "Formats", FORMATS, ["shp"]), "Tick as many as you need."),
            described(
                QgsProcessingParameterCrs("OUT_CRS", "CRS of the files", optional=True),
                "The one that the surveyor works in. Empty: the plant's own.",
            ),
            described(
                QgsProcessingParameterString("PARCEL", "Only these parcels (one name a line)", "", True, True),
                "As in the parcel column. Empty: all of them.",
                advanced=True,
            ),
            described(QgsProcessingParameterFolderDestination("OUTPUT", "Folder"), "It is made if it is not there."),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Solar plant report"))

    def gather(self, values: Values) -> None:
        path = layout_of(values, "INPUT")
        self._arguments = [str(path), *(f"--to={name}" for name in values.some("FORMATS", FORMATS) or ["shp"])]
        self._arguments += [f"--parcel={name.strip()}" for name in values.text("PARCEL").splitlines() if name.strip()]
        if values.is_given("OUT_CRS") and values.read("Crs", "OUT_CRS").isValid():
            self._arguments.append(f"--out-crs={crs_text(values.read('Crs', 'OUT_CRS'))}")

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        engine, folder = self.engine(feedback), values.destination("OUTPUT")
        feedback.setProgressText("Writing the files…")
        outcome = engine.run(["export", *self._arguments, f"--output={folder}", "--json"])
        paths = [Path(record["path"]) for record in records(outcome)]
        names = [path.name for path in paths if path.suffix not in (".shx", ".dbf", ".prj", ".cpg")]
        more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
        feedback.pushInfo(f"Wrote {', '.join(names[:_LISTED])}{more} in {folder}.")
        feedback.setProgress(100)
        return {"OUTPUT": str(folder), "REPORT": next((str(path) for path in paths if path.suffix == ".html"), None)}
