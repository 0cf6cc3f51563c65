"""The fields that a design and a study share, and the engine's flags for them.

A flag beats the settings file, so a field that is left at its default gives none.
"""

from __future__ import annotations

from typing import Any, Mapping

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterString

from ..engine.errors import PluginError
from .choices import OBJECTIVES
from .fields import Values, described, file, one_of


def common_fields() -> list[Any]:
    return [
        described(
            file("WEATHER", "Weather file (empty: an estimate)"),
            "A year of weather: EPW, TMY3, PVGIS, SAM or a plain table. The built-in climate is for screening only.",
        ),
        described(
            file("CONFIG", "Settings file (module, prices…)", "Settings (*.toml);;All files (*.*)"),
            "“Write a settings file” makes one. A field that you change here beats the file; the others yield to it.",
        ),
        described(
            one_of("OBJECTIVE", "What counts as best", OBJECTIVES),
            "It decides between mounts, and steers every search.",
            advanced=True,
        ),
        described(
            QgsProcessingParameterBoolean("PVGIS", "Download weather from PVGIS (sends the site's location)", False),
            "A typical year from the European Commission's service, in place of a weather file.",
            advanced=True,
        ),
        settings_field(),
    ]


def settings_field() -> Any:
    return described(
        QgsProcessingParameterString("SET", "More settings (one a line)", "", True, True),
        "Any entry of the settings file, as section.key=value: finance.tariff=55, for example.",
        advanced=True,
    )


def assignments(values: Values) -> list[str]:
    return [line.strip() for line in values.text("SET").splitlines() if line.strip()]


def choice_flag(values: Values, name: str, choices: Mapping[str, str]) -> list[str]:
    chosen = values.one(name, choices)
    return [] if chosen == next(iter(choices)) else [f"--{name.lower()}={chosen}"]


def number_flags(values: Values, *names: str) -> list[str]:
    given = [(name.lower().replace("_", "-"), values.number(name)) for name in names]
    return [f"--{flag}={value}" for flag, value in given if value is not None]


def common_flags(values: Values) -> list[str]:
    weather, config, pvgis = values.path("WEATHER"), values.path("CONFIG"), values.read("Boolean", "PVGIS")
    if weather and pvgis:
        raise PluginError("There are two sources of weather. Empty “Weather file”, or untick PVGIS.")
    flags = choice_flag(values, "OBJECTIVE", OBJECTIVES)
    flags += [f"--weather={weather or 'pvgis'}"] if weather or pvgis else []
    flags += [f"--config={config}"] if config else []
    return flags + [f"--set={line}" for line in assignments(values)]
