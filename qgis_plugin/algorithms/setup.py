"""`layoutopt:setup`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile, QgsProcessingParameterBoolean, QgsProcessingParameterFile

from .. import consent
from ..engine.install import Installer, Request
from ..engine.ready import PYTHON_SETTING
from .base import Algorithm
from .fields import Values, described, file


class SetUp(Algorithm):
    key, title = "setup", "Set up the engine"
    summary = (
        "Installs, updates or repairs the program that does the plugin's calculations. <b>Just press Run.</b>",
        consent.DETAILS,
        "If it is stopped, run it again.",
    )
    needs_engine = False

    def fields(self) -> list[Any]:
        folder = QgsProcessingParameterFile.Behavior.Folder
        return [
            described(
                QgsProcessingParameterBoolean(
                    "FETCH_PYTHON", "Download Python if this computer has none that fits", True
                ),
                "It goes into your QGIS profile, and no other program sees it.",
            ),
            described(
                QgsProcessingParameterBoolean("AFRESH", "Start afresh", False),
                "Remove the engine that is there, and install it again.",
            ),
            described(
                QgsProcessingParameterFile(
                    "WHEELS", "Folder of wheels (to install with no network)", folder, optional=True
                ),
                "The engine's libraries as .whl files, made for this computer's system and Python.",
                advanced=True,
            ),
            described(
                file("PYTHON", "Python to build on (empty: find one)"),
                "Python 3.11 or newer. It is not changed.",
                advanced=True,
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputFile("ENGINE", "The engine's Python"))

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        if self.home.chosen:
            python = self.engine(feedback).python
            feedback.pushInfo(f"There is nothing to set up: {PYTHON_SETTING} names {python}, which has the engine.")
            return {"ENGINE": str(python)}
        request = Request(
            fetch_python=values.read("Boolean", "FETCH_PYTHON"),
            wheels=values.path("WHEELS"),
            python=values.path("PYTHON"),
            afresh=values.read("Boolean", "AFRESH"),
        )
        return {"ENGINE": str(Installer(self.home.private, self.home.machine, request, feedback).install())}
