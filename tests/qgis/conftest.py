"""Starting the system's QGIS, whose Python is not the one that runs pytest.

QGIS is slow to start, so each file in inside/ holds many checks, which run in one QGIS.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.build_plugin import build_zip

collect_ignore = ["inside"]
ROOT = Path(__file__).parents[2]
INSIDE = Path(__file__).parent / "inside"
QGIS_PYTHON = os.environ.get("LAYOUTOPT_QGIS_PYTHON", "/usr/bin/python3")


class Qgis:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.profile = folder / "profiles" / "default"
        self.plugins = self.profile / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | {
            # An embedded Python looks for its home along PATH, and must not find pytest's.
            "PATH": f"{Path(QGIS_PYTHON).parent}:/usr/bin:/bin",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            # Outside the desktop, Qt keeps settings here and not in the profile.
            "XDG_CONFIG_HOME": str(folder / "config"),
            "XDG_DATA_HOME": str(folder / "data"),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONDONTWRITEBYTECODE": "1",
            "LAYOUTOPT_PYTHON": sys.executable,
            "CHECKS_PYTHON": sys.executable,
            "CHECKS_FOLDER": str(folder),
            "CHECKS_INSIDE": str(INSIDE),
            "PIP_NO_INDEX": "1",
        }

    def add_checkout(self) -> None:
        shutil.copytree(ROOT / "qgis_plugin", self.plugins / "any_name", ignore=shutil.ignore_patterns("__pycache__"))

    def run(self, *command) -> subprocess.CompletedProcess:
        return subprocess.run(command, env=self.variables, capture_output=True, text=True, timeout=900, cwd=self.folder)

    def _verdicts(self, done: subprocess.CompletedProcess) -> None:
        report = self.folder / "verdicts.json"
        assert report.exists(), f"QGIS ended with {done.returncode}\n{done.stdout}\n{done.stderr}"
        verdicts = json.loads(report.read_text("utf-8"))
        assert verdicts
        if failures := [f"{name}\n{failure}" for name, failure in verdicts.items() if failure]:
            pytest.fail("\n".join(failures), pytrace=False)

    def check(self, module: str) -> None:
        self.variables["CHECKS_MODULE"] = module
        self._verdicts(self.run(QGIS_PYTHON, INSIDE / "start_headless.py"))

    def check_in_desktop(self, module: str) -> None:
        if not shutil.which("xvfb-run"):
            pytest.skip("the desktop needs a screen, and xvfb-run is not installed (Debian: xvfb and xauth)")
        self.variables |= {"CHECKS_MODULE": module, "QT_QPA_PLATFORM": "xcb"}
        settings = self.profile / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(exist_ok=True)
        # The news feed is the desktop's one use of the network that no flag turns off.
        settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[PythonPlugins]\nprocessing=true\n")
        flags = ["--nologo", "--noversioncheck", "--lang", "en_US", "--profiles-path", self.folder]
        self._verdicts(self.run("xvfb-run", "--auto-servernum", "qgis", *flags, "--code", INSIDE / "start_desktop.py"))


@pytest.fixture
def qgis(tmp_path):
    """A QGIS with a fresh profile, in a folder with a space and an accent."""
    probe = [QGIS_PYTHON, "-I", "-c", "import importlib.util as u; u.find_spec('qgis.core').name"]
    if (
        not (shutil.which("qgis") and shutil.which(QGIS_PYTHON))
        or subprocess.run(probe, capture_output=True).returncode
    ):
        pytest.skip(f"QGIS is not installed for {QGIS_PYTHON} (Debian: qgis, python3-qgis and qgis-providers)")
    return Qgis(tmp_path / "José Peña")


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    pytest.importorskip("hatchling", reason="without hatchling, building the zip would need the network")
    return build_zip(tmp_path_factory.mktemp("dist"))
