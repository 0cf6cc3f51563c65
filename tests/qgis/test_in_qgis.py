"""The plugin in a real QGIS. The checks themselves are in inside/."""

import json
import os
import shutil
from pathlib import Path

import pytest


def test_processing(qgis):
    qgis.add_checkout()
    qgis.check("processing_checks")


def test_refusals_and_flags(qgis):
    qgis.add_checkout()
    qgis.check("field_checks")


def test_qgis_process(qgis, samples):
    # Debian's qgis_process is a wrapper that fails on an option of its own.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    qgis.add_checkout()
    qgis.run(program, "plugins", "enable", "any_name")
    output = qgis.folder / "plant.gpkg"
    done = qgis.run(
        program, "run", "layoutopt:design", "--json", "--", f"INPUT={samples / 'hill.gpkg'}", f"OUTPUT={output}"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads(done.stdout)["results"]
    assert results["OUTPUT"] == str(output)
    assert 5 < results["MWP"] < 20
    assert "El Cerro" in Path(results["REPORT"]).read_text("utf-8")


def test_first_run_in_the_desktop(qgis, plugin_zip):
    """Install from ZIP, press the button, agree to the set-up, and see the plant."""
    if not (wheels := os.environ.get("LAYOUTOPT_WHEELS")):
        pytest.skip("LAYOUTOPT_WHEELS names no folder of wheels; fill one with `python -m pip wheel . -w DIR`")
    del qgis.variables["LAYOUTOPT_PYTHON"]
    qgis.variables |= {"CHECKS_ZIP": str(plugin_zip), "PIP_FIND_LINKS": Path(wheels).absolute().as_uri()}
    qgis.variables["LAYOUTOPT_WHEELS"] = str(Path(wheels).absolute())
    try:
        qgis.check_in_desktop("desktop_checks")
    finally:
        shutil.rmtree(qgis.profile / "layoutopt", ignore_errors=True)  # pytest would keep three of these
