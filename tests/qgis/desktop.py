"""Starting a real QGIS, whose Python is not the one that runs pytest.

QGIS is slow to start, so the files in inside/ hold many checks, which all run in one.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.qgis.support import program

INSIDE = Path(__file__).parent / "inside"
SYSTEM = Path("/usr")
NEWEST = Path(os.environ.get("LAYOUTOPT_CONDA_QGIS") or Path.home() / ".cache/layoutopt/qgis-newest")
# The desktop's uses of the network that no flag turns off, under their older names and their newer.
_SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
[PythonPlugins]
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
otbprovider=false
sagaprovider=false
"""


def why_not(prefix: Path) -> str:
    """What keeps the QGIS under this prefix from running, or nothing."""
    if not (prefix / "bin/qgis").exists() or not (prefix / "share/qgis/python/plugins/processing").exists():
        cure = "Debian: qgis, python3-qgis and qgis-providers"
        return f"no QGIS in {prefix} ({cure if prefix == SYSTEM else 'docs/qgis.md says how to install it'})"
    return "" if shutil.which("xvfb-run") else "the desktop needs a screen (Debian: xvfb and xauth)"


class Qgis:
    """With a fresh profile."""

    def __init__(self, prefix: Path, folder: Path) -> None:
        self.prefix, self.folder, self.profile = prefix, folder, folder / "profiles" / "default"
        (self.profile / "QGIS").mkdir(parents=True)
        for major in (3, 4):
            (self.profile / "QGIS" / f"QGIS{major}.ini").write_text(_SETTINGS)
        # The plugin keeps PYTHONPATH from the engine, which must be this checkout's, whatever is installed.
        root, real = shlex.quote(str(INSIDE.parents[2])), shlex.quote(sys.executable)
        python = program(folder / "python", f'PYTHONPATH={root}${{PYTHONPATH:+:$PYTHONPATH}} exec {real} "$@"')
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | {
            # An embedded Python looks for its home along PATH, and must not find pytest's.
            "PATH": f"{prefix}/bin:/usr/bin:/bin",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            # Outside the desktop, Qt keeps settings here and not in the profile.
            "XDG_CONFIG_HOME": str(folder / "config"),
            "XDG_DATA_HOME": str(folder / "data"),
            "QT_QPA_PLATFORM": "offscreen",
            "LAYOUTOPT_PYTHON": str(python),
            "CHECKS_PYTHON": str(python),
            "CHECKS_FOLDER": str(folder),
            "CHECKS_INSIDE": str(INSIDE),
            "PIP_NO_INDEX": "1",
        }
        if prefix != SYSTEM:  # what activating the environment would set
            self.variables |= {
                "PYTHONPATH": f"{prefix}/share/qgis/python:{prefix}/share/qgis/python/plugins",
                "QGIS_PREFIX_PATH": str(prefix),
                "QT_PLUGIN_PATH": f"{prefix}/plugins",
                "GDAL_DATA": f"{prefix}/share/gdal",
                "PROJ_DATA": f"{prefix}/share/proj",
                "PROJ_NETWORK": "OFF",
            }

    def run(self, *command) -> subprocess.CompletedProcess:
        return subprocess.run(command, env=self.variables, capture_output=True, text=True, timeout=900, cwd=self.folder)

    def check(self, plugin_zip: Path, *modules: str) -> dict:
        """Install the zip in the desktop, and run the modules' checks. Give each one's `failure` and `result`."""
        self.variables |= {"CHECKS_MODULES": " ".join(modules), "CHECKS_ZIP": str(plugin_zip)}
        flags = ["--nologo", "--noversioncheck", "--lang", "en_US", "--profiles-path", self.folder]
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24", "env", "QT_QPA_PLATFORM=xcb"]
        done = self.run(*screen, self.prefix / "bin/qgis", *flags, "--code", INSIDE / "start.py")
        report = self.folder / "verdicts.json"
        if not report.exists():
            raise RuntimeError(f"QGIS ended with {done.returncode}\n{done.stdout[-3000:]}\n{done.stderr[-6000:]}")
        return json.loads(report.read_text("utf-8"))
