"""A new user's first minutes in the desktop."""

import os
import time
from pathlib import Path
from unittest import mock

import processing
import pyplugin_installer
from processing.core.ProcessingResults import resultsList
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QMessageBox, QProgressBar, QTextEdit
from qgis.utils import iface
from support import FOLDER, SAMPLES, command_line, refusal, rows, scratch, square, tables_of


def wait_until(condition, limit_s=600):
    """Keep the window alive, and give the longest time for which it was not."""
    start = last = time.monotonic()
    longest = 0
    while not condition():
        assert last - start < limit_s, "timed out"
        QCoreApplication.processEvents()
        time.sleep(0.02)
        longest, last = max(longest, time.monotonic() - last), time.monotonic()
    return longest


def open_dialog():
    """Press the toolbar's button. QGIS's own call would not return until the dialog is closed."""
    with mock.patch.object(processing, "execAlgorithmDialog", autospec=True) as opened:
        iface.mainWindow().findChild(QAction, "layoutoptDesign").trigger()
    dialog = processing.createAlgorithmDialog(*opened.call_args.args)
    dialog.show()
    return dialog


def press_run(dialog, answer=None):
    """Press Run, give this answer to the plugin's question, and return the question."""
    asked = []

    def reply():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            asked.append(box.text())
            next((each for each in box.buttons() if each.text() == answer), box.buttons()[-1]).click()

    timer = QTimer(timeout=reply)
    timer.start(50)
    dialog.runButton().click()
    timer.stop()
    return " ".join(asked)


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def check_install_from_zip():
    installer = pyplugin_installer.instance()
    installer.installFromZipFile(os.environ["CHECKS_ZIP"])
    assert QgsApplication.processingRegistry().algorithmById("layoutopt:design")


def check_nothing_is_installed_unasked_and_a_set_up_can_be_cancelled():
    iface.setActiveLayer(scratch({"a": square()}))
    dialog = open_dialog()
    assert "not installed yet" in press_run(dialog, "Not now")
    wait_until(dialog.runButton().isEnabled)
    assert "Run “Set up the engine”" in log_of(dialog), log_of(dialog)
    folder = Path(QgsApplication.qgisSettingsDirPath(), "layoutopt")
    assert not folder.exists()
    press_run(dialog, "Set up and run")
    wait_until((folder / "venv" / "pyvenv.cfg").exists, 60)
    dialog.cancelButton().click()
    wait_until(dialog.runButton().isEnabled, 15)
    dialog.close()


def check_one_click_sets_up_the_engine_and_designs_the_selected_parcel():
    land = scratch({"<b>north</b>": square(), "south": square(0, -200)})
    land.selectByIds([1])
    iface.setActiveLayer(land)
    dialog, percents = open_dialog(), set()
    dialog.findChild(QProgressBar, "progressBar").valueChanged.connect(percents.add)
    assert "did not finish" in press_run(dialog, "Set up and run")
    assert wait_until(dialog.runButton().isEnabled) < 5, "the window froze"
    assert "Parcel <b>north</b>: " in log_of(dialog), log_of(dialog)
    assert len(percents) > 20
    (group,) = QgsProject.instance().layerTreeRoot().findGroups()
    assert [node.name() for node in group.children()] == ["Parcels", "Tables", "Usable land", "Mounts compared"]
    tables = group.children()[1]
    legend = iface.layerTreeView().layerTreeModel().layerLegendNodes(tables)
    assert {node.data(0) for node in legend} == tables.layer().uniqueValues(tables.layer().fields().lookupField("kind"))
    assert [each["parcel"] for each in rows(dialog.results()["OUTPUT"], "parcels")] == ["<b>north</b>"]
    assert "north" in Path(resultsList.getResults()[-1].filename).read_text("utf-8")
    assert Path(dialog.results()["OUTPUT"]).name == "land.gpkg"
    dialog.close()
    iface.setActiveLayer(group.children()[1].layer())
    dialog = open_dialog()
    assert dialog.createProcessingParameters()["INPUT"].source.staticValue() == land.id()
    dialog.close()


def check_an_upgrade_and_then_the_same_tables_as_the_command_line():
    Path(QgsApplication.qgisSettingsDirPath(), "layoutopt", "venv", "installed.sha256").write_text("another engine")
    provider = QgsApplication.processingRegistry().providerById("layoutopt")
    provider.window = None  # as in qgis_process, where nobody can be asked
    fields = {"INPUT": QgsVectorLayer(str(SAMPLES / "hill.gpkg")), "OUTPUT": str(FOLDER / "plugin.gpkg")}
    assert "layoutopt:setup" in refusal("design", **fields)
    engine = processing.run("layoutopt:setup", {"WHEELS": os.environ["LAYOUTOPT_WHEELS"]})["ENGINE"]
    assert FOLDER in Path(engine).parents
    processing.run("layoutopt:design", {**fields, "WITH_REPORT": False})
    command_line("design", SAMPLES / "hill.gpkg", "-o", FOLDER / "shell.gpkg")
    assert tables_of(FOLDER / "plugin.gpkg") == tables_of(FOLDER / "shell.gpkg") != []
