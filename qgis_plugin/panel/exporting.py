"""The question before an export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QDialogButtonBox

from ..algorithms.choices import FORMATS
from ..copies import crs_text
from .widgets import column, label


class ExportDialog(QDialog):
    """It stays, and so remembers what was chosen."""

    def __init__(self, formats: list[str], parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export for construction")
        self._title = label(is_bold=True)
        self._boxes = {name: QCheckBox(FORMATS.get(name, name)) for name in formats}
        self._folder, self._crs = QgsFileWidget(), QgsProjectionSelectionWidget()
        self._folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self._crs.setNotSetText("The plant's own")
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._ok, self._offered = buttons.button(kinds.Ok), ""
        self._ok.setText("Export")
        for name, box in self._boxes.items():
            box.setObjectName(name)
            box.setChecked(name == "shp")
            box.toggled.connect(self._check)
        self._folder.fileChanged.connect(self._check)
        parts = [self._title, *self._boxes.values(), label("CRS"), self._crs, label("Folder"), self._folder, buttons]
        column(*parts, inside=self)
        self.layout().setContentsMargins(10, 10, 10, 10)
        self.setMinimumWidth(420)

    def _check(self, *_: Any) -> None:
        self._ok.setEnabled(bool(self.formats and self._folder.filePath()))

    def offer(self, name: str, folder: Path) -> None:
        self._title.setText(f"The variant “{name}”")
        if self._folder.filePath() in ("", self._offered):
            self._offered = str(folder)
            self._folder.setFilePath(self._offered)
        self.open()

    @property
    def formats(self) -> list[str]:
        return [name for name, box in self._boxes.items() if box.isChecked()]

    @property
    def folder(self) -> Path:
        return Path(self._folder.filePath()).expanduser().absolute()

    @property
    def crs(self) -> str:
        return crs_text(self._crs.crs()) if self._crs.crs().isValid() else ""
