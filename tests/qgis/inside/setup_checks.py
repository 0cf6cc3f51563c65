"""A new user's first minutes: the real set-up, from a folder of wheels."""

import os
from pathlib import Path

import processing
from hands import find, message, open_panel, panel, picture, press, settle
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit
from support import scratch, square, wait_until

HOME = Path(QgsApplication.qgisSettingsDirPath(), "layoutopt")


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


def check_nothing_is_installed_unasked_and_a_set_up_can_be_cancelled():
    dialog = processing.createAlgorithmDialog("layoutopt:design", {"INPUT": scratch({"a": square()}).id()})
    dialog.show()
    assert "not installed yet" in press_run(dialog, "Not now")
    wait_until(dialog.runButton().isEnabled)
    assert "Run “Set up the engine”" in log_of(dialog), log_of(dialog)
    open_panel()
    picture("offer", panel())
    assert find("set_up").isVisible() and not HOME.exists()
    press_run(dialog, "Set up and run")
    wait_until((HOME / "venv" / "pyvenv.cfg").exists, 60)
    dialog.cancelButton().click()
    wait_until(dialog.runButton().isEnabled, 15)
    dialog.close()


def check_one_click_in_the_panel_sets_up_the_engine():
    settle()
    percents = set()
    find("progress").valueChanged.connect(percents.add)
    press("set_up", wait=False)
    wait_until(lambda: max(percents, default=0) > 20 or message())
    picture("setting_up", panel())
    assert max(percents) < 100 and find("cancel").isVisible(), "the window must go on meanwhile"
    settle()
    wait_until(lambda: find("layout.pitch").isVisible() or message(), 30)
    assert find("layout.pitch").isVisible(), message()
    assert len(percents) > 20, sorted(percents)
    engine = processing.run("layoutopt:setup", {"WHEELS": os.environ["LAYOUTOPT_WHEELS"]})["ENGINE"]
    assert HOME in Path(engine).parents
