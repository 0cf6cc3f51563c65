"""The QGIS plugin. It imports only QGIS and the standard library, and runs the engine in another process."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
