"""What the panel shows of its results: the figures, the notes and the variants."""

from __future__ import annotations

from typing import Any, Callable, Sequence

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from .figures import FIGURES, figure
from .state import Variant
from .widgets import button, column, icon, label, tip

_TILES = {
    "mwp": "The modules' power",
    "gwh": "The energy of the first year",
    "pr": "The performance ratio",
    "capex": "The investment",
    "lcoe_mwh": "The levelised cost of energy",
    "tables": "The number of tables",
}
_CAPTIONS = {
    "mwp": "{}",
    "gwh": "{} a year",
    "pr": "PR, {}",
    "capex": "Investment\n{}",
    "lcoe_mwh": "LCOE\n{}",
    "tables": "Tables",
}
_ICONS = {"error": "mTaskCancel", "warning": "mIconWarning", "info": "mIconInfo"}


class Figures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        grid, self._tiles = QGridLayout(self), {}
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        self._title = label()
        self._title.setObjectName("shown")
        grid.addWidget(self._title, 0, 0, 1, 3)
        self._faults = label()
        self._faults.setObjectName("faults")
        self._faults.setStyleSheet("background: #b8332a; color: white; padding: 2px; margin-top: 4px")
        grid.addWidget(self._faults, 5, 0, 1, 3)
        for place, (key, about) in enumerate(_TILES.items()):
            value, unit = self._tiles[key] = label(), label()
            value.setObjectName(key)
            value.setStyleSheet(f"font-weight: bold; font-size: {self.font().pointSizeF() * 1.45:.0f}pt")
            unit.setStyleSheet(f"font-size: {self.font().pointSizeF() * 0.9:.0f}pt")
            for down, part in enumerate((value, unit), 1):
                part.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
                part.setToolTip(tip(about))
                grid.addWidget(part, down + 2 * (place // 3), place % 3)
            value.setContentsMargins(0, 4, 0, 0)
            grid.setColumnStretch(place % 3, 1)

    def display(self, variant: Variant | None) -> None:
        self.setVisible(variant is not None)
        if variant is None:
            return
        summary = variant.summary
        pitch = f"at {' '.join(figure(summary, 'pitch_m'))}" if summary["pitch_m"] else ""
        parts = [f"{summary['parcels']} parcels" * (summary["parcels"] > 1), f"{summary['mount']} {pitch}".strip()]
        parts.append("figures from before the edit" if summary["is_stale"] else "edited" * variant.is_edited)
        self._title.setText(f"{variant.name}: {', '.join(filter(None, parts)) or 'no tables'}")
        faults = summary["counts"]["error"]
        self._faults.setText(f"{faults:,} fault{'s' * (faults > 1)} to mend: see Notes.")
        self._faults.setVisible(bool(faults))
        for key, (value, unit) in self._tiles.items():
            number, words = figure(summary, key)
            value.setText(number)
            value.setEnabled(not summary["is_stale"])
            unit.setText(_CAPTIONS[key].format(words).strip())


class _Wrapping(QStyledItemDelegate):
    """Qt's own leaves the icon and the scroll bar out of its sums, and so cuts a note's last line."""

    def sizeHint(self, option: Any, index: Any) -> Any:
        view = self.parent()
        width = view.width() - view.verticalScrollBar().sizeHint().width() - view.iconSize().width() - 28
        text = option.fontMetrics.boundingRect(0, 0, max(width, 40), 0, Qt.TextFlag.TextWordWrap, index.data())
        return QSize(width, max(text.height(), view.iconSize().height()) + 6)


class Notes(QWidget):
    place_asked = pyqtSignal(list)
    setting_asked = pyqtSignal(str)

    def __init__(self, worded: Callable[[str], str]) -> None:
        super().__init__()
        self._worded = worded
        self._notes: list[dict[str, Any]] = []
        self._list, self._cure = QListWidget(), label()
        self._list.setObjectName("notes")
        self._list.setWordWrap(True)
        self._list.setIconSize(QSize(16, 16))
        self._list.setItemDelegate(_Wrapping(self._list))
        self._list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self._list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self._list.itemClicked.connect(self._chosen)
        self._list.itemActivated.connect(self._chosen)
        self._setting = ""
        self._go = button("cure", "Go to the setting", "", lambda: self.setting_asked.emit(self._setting))
        column(self._list, self._cure, self._go, inside=self)
        self.layout().setContentsMargins(6, 6, 6, 6)

    def display(self, variant: Variant | None) -> None:
        self._notes = variant.summary["notes"] if variant else []
        self._list.clear()
        for note in self._notes:
            text = self._worded(note["text"])
            if text.partition(" ")[0].isalpha():  # and so is not the name of a file or a mount
                text = text[:1].upper() + text[1:]
            text = f"{note['parcel']}: {text}" if variant and variant.summary["parcels"] > 1 else text
            self._list.addItem(QListWidgetItem(icon(_ICONS[note["severity"]]), text))
        more = sum(variant.summary["counts"].values()) - len(self._notes) if variant else 0
        hint = "Click a note to see its place and its cure." if self._notes else "There are no notes."
        self._cure.setText(hint + f" {more:,} more are in the layer Notes." * bool(more))
        self._go.hide()

    def _chosen(self, item: Any) -> None:
        note = self._notes[self._list.row(item)]
        self._setting = note["setting"]
        self._cure.setText(self._worded(note["cure"]))
        self._go.setVisible(bool(self._setting))
        if note["box"]:
            self.place_asked.emit(note["box"])


class Comparison(QTableWidget):
    """A column for each variant, as a dock is taller than it is wide."""

    chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(len(FIGURES) + 1, 0)
        self.setObjectName("variants")
        self._names: list[str] = []
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMaximumSectionSize(140)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.cellClicked.connect(lambda _, place: self.chosen.emit(self._names[place]))
        self.horizontalHeader().sectionClicked.connect(lambda place: self.chosen.emit(self._names[place]))

    def display(self, variants: Sequence[Variant], shown: Variant | None) -> None:
        self._names = [variant.name for variant in variants]
        self.setColumnCount(len(variants))
        self.setHorizontalHeaderLabels(self._names)
        usual = shown.summary if shown else {}
        units = {key: figure(usual, key)[1] for key in FIGURES}
        titles = {**units, "pr": "PR %", "tables": "Tables", "mount": "Mount", "pitch_m": "Pitch m"}
        self.setVerticalHeaderLabels([*(titles[key] or title for key, title in FIGURES.items()), "Faults"])
        for place, variant in enumerate(variants):
            texts = [figure(variant.summary, key) for key in FIGURES]
            # Nothing is converted, so another currency is named.
            cells = [value if unit == units[key] else f"{value} {unit}" for key, (value, unit) in zip(FIGURES, texts)]
            for down, text in enumerate([*cells, str(variant.summary["counts"]["error"])]):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(down, place, item)
        self.clearSelection()
        if shown:
            self.selectColumn(self._names.index(shown.name))
