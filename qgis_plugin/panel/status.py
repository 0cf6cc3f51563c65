"""What the panel says of its work: progress, messages, and the offer to set up the engine."""

from __future__ import annotations

import re
from typing import Any, Callable, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QProgressBar, QSizePolicy, QWidget

from ..consent import DETAILS
from ..engine.private import State
from .widgets import button, column, label, row

_COLOURS = {"error": "#d9453a", "warning": "#e0a010", "info": "#4a90d9"}
_MOST_LETTERS = 600


def worded(text: str, fields: Sequence[dict[str, Any]]) -> str:
    """The engine's words, with the panel's fields in place of flags and keys."""
    names = {"--dem": "“Terrain”", "terrain.dem": "“Terrain”", "--exclude": "“Keep clear of”"}
    for field in fields:
        name = f"“{field['label']}”" if field["group"] else field["key"]
        names.setdefault(field["key"], name)
        names.setdefault(field["flag"], name)
    text = re.sub(r"--set (\w+\.\w+)=", r"\1 = ", text)
    text = re.sub(r"--[a-z-]+ \((\w+\.\w+)\)|(\w+\.\w+) \(--[a-z-]+\)", lambda found: found[1] or found[2], text)
    text = re.sub(r"`(--[^`]+)`", r"\1", text)
    return re.sub(r"(?<![\w./\\-])(--[a-z-]+|[a-z]+\.[a-z_]+)(?![\w/\\])", lambda at: names.get(at[0], at[0]), text)


class Status(QWidget):
    def __init__(self, cancel: Callable[[], None]) -> None:
        super().__init__()
        self._bar, self._message = QProgressBar(), label()
        self._bar.setObjectName("progress")
        self._bar.setTextVisible(False)  # a dark theme writes it black on black
        self._bar.setFixedHeight(6)
        self._title = label()
        self._bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._message.setObjectName("message")
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._working = row(column(self._title, self._bar), button("cancel", "", "Cancel", cancel, "mTaskCancel"))
        self._working.layout().setStretch(0, 1)
        # Its room is kept, or the fields would jump from under the mouse at each change.
        policy = self._working.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._working.setSizePolicy(policy)
        column(self._message, self._working, inside=self)
        self._severity = ""
        self.rest()
        self.clear()

    def work(self, title: str) -> None:
        if self._working.isHidden():
            self._bar.setValue(0)
        self._title.setText(title)
        self._working.show()

    def progress(self, percent: float) -> None:
        self._bar.setValue(int(percent))

    def rest(self) -> None:
        self._title.setText(" ")  # one line, which is the room that it keeps
        self._working.hide()

    def clear(self) -> None:
        self._severity = ""
        self._message.clear()
        self._message.hide()

    def say(self, text: str, severity: str = "info") -> None:
        """Add to what has been said since the user last acted."""
        if text in self._message.text():
            return
        self._severity = next(each for each in _COLOURS if each in (severity, self._severity))
        whole = f"{self._message.text()}\n{text}".strip()
        self._message.setText(whole if len(whole) < _MOST_LETTERS else f"{whole[:_MOST_LETTERS]}…")
        self._message.setStyleSheet(
            f"QLabel {{ border: 0 solid; border-left: 3px solid {_COLOURS[self._severity]}; padding: 2px }}"
        )
        self._message.show()


class Offer(QWidget):
    """Nothing is downloaded until its button is pressed."""

    def __init__(self, set_up: Callable[[bool], None]) -> None:
        super().__init__()
        self._state, self._details = label(is_bold=True), label()
        fetch = QCheckBox("Download Python too, if needed")
        fetch.setChecked(True)
        self._choices = column(fetch, button("set_up", "Set up the engine", "", lambda: set_up(fetch.isChecked())))
        column(self._state, self._details, self._choices, None, inside=self)

    def set_busy(self, *, is_busy: bool) -> None:
        self._state.setVisible(not is_busy)
        self._choices.setEnabled(not is_busy)

    def display(self, state: State) -> None:
        self._state.setText(state.value)
        self._details.setText("Only what has changed is downloaded." if state is State.OUTDATED else DETAILS)
