"""What the engine's side of the plugin needs to know of the running QGIS."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QThread, QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyFactory, QNetworkProxyQuery

from .engine.environment import cleaned
from .engine.private import PrivateEngine
from .engine.pythons import Machine
from .engine.ready import PYTHON_SETTING, Home

FOLDER = Path(__file__).absolute().parent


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
    network = QgsNetworkAccessManager.instance()
    proxy = network.fallbackProxy()  # with the login, also where that is kept in an authentication configuration
    if network.useSystemProxy():  # pip and uv cannot follow the script by which a company names its proxy
        query = QNetworkProxyQuery(QUrl("https://www.python.org/"))
        proxy = next(iter(QNetworkProxyFactory.systemProxyForQuery(query)), proxy)
    kinds = QNetworkProxy.ProxyType
    if proxy.type() not in (kinds.HttpProxy, kinds.HttpCachingProxy) or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    address = f"http://{login}{proxy.hostName()}:{proxy.port() or 80}"
    direct = ",".join(filter(None, (QUrl.fromUserInput(url).host() for url in network.noProxyList())))
    return {"HTTP_PROXY": address, "HTTPS_PROXY": address, **({"NO_PROXY": direct} if direct else {})}


def machine() -> Machine:
    variables = {**_proxy(), **os.environ}
    return Machine(
        platform=sys.platform,
        executable=Path(sys.executable or QgsApplication.applicationFilePath()),
        prefix=Path(sys.base_prefix),
        home=Path.home(),
        variables=variables,
        clean=cleaned(variables, QgsApplication.prefixPath()),
        certificates=lambda: bytes(QgsApplication.authManager().trustedCaCertsPemText()),
    )


def home() -> Home:
    return Home(chosen_python(), private_engine(), machine())
