"""Small parts that the panel's pages share. They take the theme's colours, and shrink with the dock."""

from __future__ import annotations

import html
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)


def icon(name: str) -> Any:
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def tip(text: str) -> str:
    """A tooltip that wraps, and in which a user's text stays text."""
    return f"<p>{html.escape(text)}</p>"


def label(text: str = "", *, is_bold: bool = False) -> Any:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    made.setMinimumWidth(1)  # a long path must not widen the dock
    if is_bold:
        made.setStyleSheet("font-weight: bold")
    return made


def button(name: str, text: str, help_text: str, pressed: Callable[[], Any], icon_name: str = "") -> Any:
    """Without text, it is a small one with only its icon."""
    made = QPushButton(text) if text else QToolButton()
    made.setObjectName(name)
    made.setToolTip(tip(help_text))
    made.setAccessibleName(text or help_text)
    if icon_name:
        made.setIcon(icon(icon_name))
    made.clicked.connect(lambda: pressed())
    return made


def _box(layout: Any, parts: tuple[Any, ...], inside: Any) -> Any:
    made = QWidget() if inside is None else inside
    made.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for part in parts:
        layout.addStretch() if part is None else layout.addWidget(part)
    return made


def row(*parts: Any, inside: Any = None) -> Any:
    return _box(QHBoxLayout(), parts, inside)


def column(*parts: Any, inside: Any = None) -> Any:
    """In a new widget, or `inside` one. A part that is None stands for the room that is left."""
    return _box(QVBoxLayout(), parts, inside)


def form_layout(parent: Any) -> Any:
    layout = QFormLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    return layout


def page(content: Any) -> Any:
    area = QScrollArea()
    content.layout().setContentsMargins(6, 6, 6, 6)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


class _NoWheel(QObject):
    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


def narrow(combo: Any) -> Any:
    """A list that is not as wide as its longest entry, and that scrolling the page past it does not change."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(4)
    combo.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    combo.installEventFilter(_NoWheel(combo))
    return combo
