"""What the engine's side of the plugin needs to know of the running QGIS."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QThread

from .engine.environment import cleaned
from .engine.private import PrivateEngine
from .engine.pythons import Machine

FOLDER = Path(__file__).absolute().parent
PYTHON_SETTING = "LAYOUTOPT_PYTHON"


def on_main_thread() -> bool:
    return bool(QThread.currentThread() == QgsApplication.instance().thread())


def chosen_python() -> str:
    """The user's own Python with the engine, or "". It is not resolved: a venv's Python is a link out of the venv."""
    given = os.environ.get(PYTHON_SETTING) or QgsSettings().value(f"Processing/Configuration/{PYTHON_SETTING}", "")
    return os.path.expanduser(given.strip().strip('"')) if isinstance(given, str) else ""  # noqa: PTH111


def private_engine() -> PrivateEngine:
    wheel = max(FOLDER.glob("wheels/layoutopt-*.whl"), key=lambda path: path.stat().st_mtime, default=None)
    return PrivateEngine(Path(QgsApplication.qgisSettingsDirPath()).absolute() / "layoutopt", wheel)


def _proxy() -> dict[str, str]:
    """QGIS's proxy, which in an office is often the only one that the user has ever been given."""
    settings = QgsSettings()

    def value(name: str, kind: type = str) -> Any:
        return settings.value(f"proxy/proxy{name}", kind(), type=kind)

    if not (value("Enabled", bool) and value("Host") and value("Type").startswith("Http")):
        return {}
    login = f"{quote(value('User'), safe='')}:{quote(value('Password'), safe='')}@" if value("User") else ""
    address = f"http://{login}{value('Host')}:{value('Port') or 80}"
    return {"HTTP_PROXY": address, "HTTPS_PROXY": address}


def machine() -> Machine:
    variables = {**_proxy(), **os.environ}
    return Machine(
        platform=sys.platform,
        executable=Path(sys.executable or QgsApplication.applicationFilePath()),
        prefix=Path(sys.base_prefix),
        home=Path.home(),
        variables=variables,
        clean=cleaned(variables, QgsApplication.prefixPath()),
    )
