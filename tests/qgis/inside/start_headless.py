"""Run checks in a QGIS with no window, with the plugin loaded as QGIS loads one."""

import os
import sys
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication

application = QgsApplication([], False, str(Path(os.environ["CHECKS_FOLDER"], "profiles", "default")))
application.initQgis()
plugins = str(Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins"))
sys.path += [str(Path(QgsApplication.pkgDataPath(), "python", "plugins")), plugins]

from processing.core.Processing import Processing  # noqa: E402

Processing.initialize()
utils.plugin_paths = [plugins]
utils.updateAvailablePlugins()
assert utils.loadPlugin("any_name")
assert utils.startProcessingPlugin("any_name")

import support  # noqa: E402

support.run_checks()
