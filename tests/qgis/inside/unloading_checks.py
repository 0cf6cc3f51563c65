"""An upgrade of the plugin in a running QGIS. It comes last, as it replaces the plugin's modules."""

from hands import enter, find, open_panel
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import utils
from qgis.core import QgsApplication
from support import engines


def check_unloading_and_loading_again_keeps_the_fields():
    open_panel()
    enter("layout.setback_m", "12")
    assert utils.unloadPlugin("layoutopt_qgis")
    assert QgsApplication.processingRegistry().providerById("layoutopt") is None
    assert "LAYOUTOPT_PYTHON" not in ProcessingConfig.settings
    assert utils.loadPlugin("layoutopt_qgis") and utils.startPlugin("layoutopt_qgis")
    open_panel()
    assert engines() and find("layout.setback_m").text() == "12"
