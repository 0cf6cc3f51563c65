"""The Processing provider, and its one setting."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.design import Design
from .algorithms.export import Export
from .algorithms.settings import WriteSettings
from .algorithms.setup import SetUp
from .algorithms.study import Study
from .algorithms.update import Update
from .engine.ready import PYTHON_SETTING
from .host import FOLDER


class Provider(QgsProcessingProvider):
    window: Any = None
    """The desktop's main window, where there is somebody to ask."""

    def id(self) -> str:
        return "layoutopt"

    def name(self) -> str:
        return "Solar layout"

    def icon(self) -> Any:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(FOLDER / "icon.svg")

    def load(self) -> bool:
        label = "A Python that already has layoutopt (empty: the plugin sets up its own)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), PYTHON_SETTING, label, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(PYTHON_SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in (Design, Update, Study, Export, WriteSettings, SetUp):
            self.addAlgorithm(algorithm())
