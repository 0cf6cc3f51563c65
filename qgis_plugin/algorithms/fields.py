"""The fields of a dialog, and their values. Enums are spelt in the form that Qt 5 and Qt 6 both take."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping, Sequence

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)

from .. import host
from ..engine.errors import PluginError
from ..results.layers import plant_in_view


def described(field: Any, help_text: str, *, advanced: bool = False) -> Any:
    field.setHelp(help_text)
    if advanced:
        field.setFlags(field.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return field


def number(name: str, label: str, low: float, high: float, default: float | None = None) -> Any:
    kind = QgsProcessingParameterNumber.Type.Double
    field = QgsProcessingParameterNumber(name, label, kind, default, default is None, low, high)
    field.setMetadata({"widget_wrapper": {"decimals": 3 if default is None else 2}})
    return field


def one_of(name: str, label: str, choices: Mapping[str, str]) -> Any:
    """The first choice is the default."""
    return QgsProcessingParameterEnum(name, label, list(choices.values()), False, 0)


def some_of(name: str, label: str, choices: Mapping[str, str], default: Sequence[str] = ()) -> Any:
    places = [list(choices).index(key) for key in default]
    return QgsProcessingParameterEnum(name, label, list(choices.values()), True, places or None, not places)


def file(name: str, label: str, file_filter: str = "") -> Any:
    return QgsProcessingParameterFile(name, label, optional=True, fileFilter=file_filter)


def plant_field(name: str) -> Any:
    field = QgsProcessingParameterVectorLayer(name, "Plant (any of its layers, or its layout file)")
    # Left to itself, the dialog would offer the first layer by name, which after two runs is the older plant's.
    shown = plant_in_view(QgsProject.instance()) if host.on_main_thread() else None
    if shown is not None:
        field.setGuiDefaultValueOverride(shown.id())
    return described(field, "A result of “Design a solar plant”. The one on the map is offered.")


class Values:
    """One run's values. What is left empty reads as None, "" or []."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context

    def read(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def is_given(self, name: str) -> bool:
        value = self.parameters.get(name)
        # QGIS's NULL is equal to None without being None.
        return value not in (None, "", [])

    def number(self, name: str) -> float | None:
        return self.read("Double", name) if self.is_given(name) and self.text(name) else None

    def text(self, name: str) -> str:
        return self.read("String", name).strip()

    def path(self, name: str, kind: str = "File") -> Path | None:
        text = self.read(kind, name)
        return Path(text).expanduser().absolute() if text else None

    def destination(self, name: str) -> Path:
        path = self.path(name, "FileOutput")
        if path is None:
            raise PluginError(f"Choose where to save “{self.algorithm.parameterDefinition(name).description()}”.")
        return path

    def one(self, name: str, choices: Mapping[str, str]) -> str:
        return list(choices)[self.read("Enum", name)]

    def some(self, name: str, choices: Mapping[str, str]) -> list[str]:
        return [list(choices)[place] for place in self.read("Enums", name)] if self.is_given(name) else []
