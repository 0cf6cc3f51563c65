"""The question before the first download."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QMessageBox

from .engine.install import Request
from .engine.private import State

DETAILS = (
    "It downloads about 200 MB of Python libraries, takes a few minutes, and needs about 800 MB in your QGIS profile. "
    "QGIS itself is not changed, and nothing about your land is sent."
)


def ask(window: Any, state: State) -> Request | None:
    """What the user agrees to, or None."""
    box = QMessageBox(window)
    box.setWindowTitle("Solar layout")
    box.setIcon(QMessageBox.Icon.Question)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{state.value} Set it up now?")
    box.setInformativeText("Only what has changed is downloaded." if state is State.OUTDATED else DETAILS)
    fetch = QCheckBox("Download Python too, if this computer has none that fits", box)
    fetch.setChecked(True)
    box.setCheckBox(fetch)
    agree = box.addButton("Set up and run", QMessageBox.ButtonRole.AcceptRole)
    box.setEscapeButton(box.addButton("Not now", QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(agree)
    box.exec()
    request = Request(fetch_python=fetch.isChecked()) if box.clickedButton() is agree else None
    box.deleteLater()
    return request
