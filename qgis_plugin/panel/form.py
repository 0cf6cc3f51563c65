"""The settings' fields, made from the engine's own description of them."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QSizePolicy, QWidget

from ..algorithms.choices import MOUNTS
from .widgets import button, column, form_layout, label, narrow, row, tip

_UNSET = {"layout.mount": "best of 3"}
_LABEL_WIDTH_EM = 8


def caption(text: str) -> Any:
    """A field's name. All are as wide, so that the fields of different groups line up."""
    made = label(text)
    made.setFixedWidth(_LABEL_WIDTH_EM * made.fontMetrics().horizontalAdvance("M") + 8)
    return made


class Entry(QWidget):
    """One setting. While nothing is entered, it shows the value that holds."""

    def __init__(self, field: dict[str, Any], entered: Callable[[str, str], None]) -> None:
        super().__init__()
        self._field, self._entered, self._text = field, entered, ""
        self._line: Any = None
        if field["kind"] == "switch":
            self.editor = QCheckBox()
            self.editor.clicked.connect(lambda is_on: self._enter("true" if is_on else "false"))
        elif field["words"]:
            self.editor = narrow(QComboBox())
            self.editor.setEditable(field["kind"] != "choice")
            self.editor.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.editor.activated.connect(lambda place: self._enter(self.editor.itemData(place)))
            self._line = self.editor.lineEdit()
        else:
            self.editor = self._line = QLineEdit()
        if self._line is not None:
            self._line.editingFinished.connect(self._typed)
        self.editor.setObjectName(field["key"])
        self.editor.setAccessibleName(field["label"])
        self.editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._reset = button(f"{field['key']}:reset", "", "Back to the default", lambda: self._enter(""), "mActionUndo")
        browse = [button("", "", "Choose a file", self._browse, "mActionFileOpen")] if field["kind"] == "file" else []
        row(self.editor, *browse, self._reset, inside=self)
        self.layout().setStretch(0, 1)
        self.setToolTip(tip(f"{field['help']} ({field['key']})"))

    def _browse(self) -> None:
        start = str(Path(self._text).parent) if self._text else ""
        path = QFileDialog.getOpenFileName(self, self._field["label"], start)[0]
        if path:
            self._enter(path)

    def _typed(self) -> None:
        text = self._line.text().strip()
        self._line.setModified(False)
        if text == (self._text or self._field["value"]) or not (text or self._text):
            self.display(self._field, self._text)
        else:
            self._enter(text)

    def _enter(self, text: str) -> None:
        if text != self._text:
            self.display(self._field, text)
            self._entered(self._field["key"], text)

    def display(self, field: dict[str, Any], text: str) -> None:
        is_new, self._field, self._text = text != self._text, field, text
        self._reset.setVisible(bool(text))
        if field["kind"] == "switch":
            self.editor.setChecked((text or field["value"]) == "true")
        elif field["kind"] == "choice":
            self.editor.clear()
            value = text or field["value"]
            unset = [""] * (field["key"] in _UNSET or not value)
            for word in dict.fromkeys([*unset, *field["words"], value]):
                self.editor.addItem(word or _UNSET.get(field["key"], ""), word)
                self.editor.setItemData(self.editor.count() - 1, MOUNTS.get(word), Qt.ItemDataRole.ToolTipRole)
            self.editor.setCurrentIndex(self.editor.findData(value))
            self.editor.view().setMinimumWidth(self.editor.view().sizeHintForColumn(0))
        else:
            if field["words"] and not self.editor.count():
                for word in field["words"]:
                    self.editor.addItem(word, word)
                self.editor.setCurrentIndex(-1)
            if is_new or not self._line.isModified():  # an answer must not wipe what is being typed
                self._line.setText(text or field["value"])
                self._line.setCursorPosition(len(text))


class Form(QWidget):
    """The first fields in their groups, and a search among all the others, which are made when they are found."""

    entered = pyqtSignal(str, str)

    def __init__(self, extras: dict[str, list[Any]]) -> None:
        """`extras` has, by group, the rows that are the panel's own: each a widget, or a name and a widget."""
        super().__init__()
        self._extras = extras
        self._fields: dict[str, dict[str, Any]] = {}
        self._texts: dict[str, str] = {}
        self._rows: dict[str, tuple[Any, Entry, Any]] = {}
        self._first, self._others = QWidget(), QWidget()
        form_layout(self._first)
        column(inside=self._others)
        self._search = QLineEdit()
        self._search.setObjectName("search")
        self._search.setClearButtonEnabled(True)
        self._search.setPlaceholderText("Search: albedo, tax, cable…")
        self._search.textChanged.connect(self._filter)
        self._none = label("No setting has these words.")
        heading = label("All other settings", is_bold=True)
        column(self._first, heading, self._search, self._none, self._others, None, inside=self)

    def display(self, fields: list[dict[str, Any]], texts: dict[str, str]) -> None:
        is_first = not self._fields
        self._fields, self._texts = {field["key"]: field for field in fields}, texts
        if is_first:
            self._build()
        for key, (name, entry, _) in self._rows.items():
            if key in self._fields:
                field = self._fields[key]
                title = field["label"] if field["group"] else key
                name.setText(f"{title} ({field['unit']})" if field["unit"] else title)
                entry.display(field, texts.get(key, ""))
        self._filter()

    def _build(self) -> None:
        layout = self._first.layout()
        for group in dict.fromkeys(field["group"] for field in self._fields.values() if field["group"]):
            layout.addRow(label(group, is_bold=True))
            for key, field in self._fields.items():
                if field["group"] == group:
                    name, entry = caption(""), Entry(field, self.entered.emit)
                    name.setToolTip(entry.toolTip())
                    layout.addRow(name, entry)
                    self._rows[key] = name, entry, None
            for extra in self._extras.get(group, ()):
                layout.addRow(extra) if isinstance(extra, QWidget) else layout.addRow(caption(extra[0]), extra[1])

    def _filter(self) -> None:
        """With no words, the others that have an entry are shown, so that none acts unseen."""
        words, count = self._search.text().casefold().split(), 0
        for key, field in self._fields.items():
            is_found = bool(words) and all(word in f"{key} {field['help']}".casefold() for word in words)
            count += is_found
            if field["group"]:
                continue
            if key not in self._rows and (is_found or key in self._texts):
                name = label(f"{key} ({field['unit']})" if field["unit"] else key)
                entry, about = Entry(field, self.entered.emit), label(field["help"])
                about.setStyleSheet("font-style: italic")
                entry.display(field, self._texts.get(key, ""))
                self._rows[key] = name, entry, column(name, entry, about)
                self._others.layout().addWidget(self._rows[key][2])
            if key in self._rows:
                self._rows[key][2].setVisible(is_found or key in self._texts)
        self._none.setVisible(bool(words) and not count)

    def reveal(self, key: str) -> Any:
        """The editor of a setting, or None if the panel has none."""
        if key in self._fields and not self._fields[key]["group"]:
            self._search.setText(key)
        return self._rows[key][1].editor if key in self._rows else None
