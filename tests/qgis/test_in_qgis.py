"""The plugin in a real QGIS, from installing the zip to shapefiles. The checks themselves are in inside/."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import psutil
import pytest

import layoutopt
from tests.qgis.desktop import NEWEST, SYSTEM, Qgis, why_not

CHECKS = ("panel_checks", "field_checks", "tutorial_checks", "processing_checks", "unloading_checks")


def started(prefix, tmp_path):
    """In a folder with a space and an accent."""
    if reason := why_not(prefix):
        (pytest.fail if os.environ.get("LAYOUTOPT_NEEDS_QGIS") else pytest.skip)(reason)
    return Qgis(prefix, tmp_path / "José Peña")


def design_alone(qgis, samples):
    source = samples / "obstacles.gpkg"
    flags = {"layer": "parcel", "mount": "tracker-1v", "setback": 8, "roads": 200, "pitch": 6.5}
    exclusion = f"{source},layer=obstacles,buffer_field=buffer_m"
    layoutopt.design(source, qgis.folder / "alone.gpkg", exclude=exclusion, **flags)


def run_checks(qgis, plugin_zip, *modules):
    verdicts = qgis.check(plugin_zip, *modules)
    if failures := [f"{name}\n{verdict['failure']}" for name, verdict in verdicts.items() if verdict["failure"]]:
        pytest.fail("\n".join(failures), pytrace=False)
    assert len(verdicts) > len(modules)
    # QGIS was killed, with its engine running.
    (engine,) = json.loads((qgis.folder / "engines.json").read_text("utf-8"))
    if psutil.pid_exists(engine):
        _, alive = psutil.wait_procs([psutil.Process(engine)], timeout=10)
        assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_the_systems_qgis(plugin_zip, samples, tmp_path):
    """With a folder of wheels, the engine is set up as a user's is. Without, it is this checkout."""
    qgis, first = started(SYSTEM, tmp_path), []
    if os.environ.get("LAYOUTOPT_WHEELS"):
        wheels, first = Path(os.environ["LAYOUTOPT_WHEELS"]).absolute(), ["setup_checks"]
        del qgis.variables["LAYOUTOPT_PYTHON"]
        # Only the few modules that are used then get compiled.
        qgis.variables |= {"LAYOUTOPT_WHEELS": str(wheels), "PIP_FIND_LINKS": wheels.as_uri(), "PIP_COMPILE": "0"}
    design_alone(qgis, samples)
    try:
        run_checks(qgis, plugin_zip, *first, *CHECKS)
    finally:
        shutil.rmtree(qgis.profile / "layoutopt", ignore_errors=True)  # pytest would keep three of these


def test_the_newest_qgis(plugin_zip, tmp_path):
    qgis = started(NEWEST, tmp_path)
    qgis.variables["CHECKS_AGAIN"] = "1"
    run_checks(qgis, plugin_zip, *CHECKS)


def test_qgis_process(plugin_zip, samples, tmp_path):
    qgis = started(SYSTEM, tmp_path)
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(qgis.profile / "python" / "plugins")
    # Debian's qgis_process is a wrapper that fails on an option of its own.
    program, output = shutil.which("qgis_process.bin") or "qgis_process", qgis.folder / "plant.gpkg"
    qgis.run(program, "plugins", "enable", "layoutopt_qgis")
    # These would break any other Python that they reached.
    qgis.variables |= {"PYTHONPATH": "/usr/lib/python3/dist-packages", "PROJ_LIB": "/usr/share/proj"}
    fields = [f"INPUT={samples / 'hill.gpkg'}", f"OUTPUT={output}", "MOUNT=0", "WITH_REPORT=false"]
    done = qgis.run(program, "run", "layoutopt:design", "--json", "--", *fields)
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads(done.stdout)["results"]
    assert results["OUTPUT"] == str(output)
    assert 5 < results["MWP"] < 20
    assert list(layoutopt.load(output).parcels["parcel"]) == ["El Cerro"]
