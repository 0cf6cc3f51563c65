"""Finding a Python, on made-up trees of each platform's QGIS."""

import pytest

from qgis_plugin.engine.environment import cleaned
from qgis_plugin.engine.pythons import Machine, candidates
from tests.qgis.support import program

WINDOWS, MAC = "Program Files/QGIS 3.40", "Applications/QGIS.app/Contents"
TREES = {
    "OSGeo4W": (
        ("win32", f"{WINDOWS}/bin/qgis-ltr-bin.exe", f"{WINDOWS}/apps/Python312"),
        ["Zoë/AppData/Local/Programs/Python/Python313/python.exe", f"{WINDOWS}/apps/Python312/python.exe"],
        [f"{WINDOWS}/apps/Python312/pythonw.exe", "Zoë/AppData/Local/Microsoft/WindowsApps/python.exe"],
    ),
    "conda on Windows": (("win32", "env/Library/bin/qgis.exe", "env"), ["env/python.exe"], []),
    "the older macOS bundle": (
        ("darwin", f"{MAC}/MacOS/QGIS", f"{MAC}/MacOS"),
        ["opt/homebrew/bin/python3.13", f"{MAC}/MacOS/bin/python3"],
        ["usr/bin/python3", f"{MAC}/MacOS/bin/python3-config"],
    ),
    "the newer macOS bundle": (
        ("darwin", f"{MAC}/MacOS/QGIS", f"{MAC}/Frameworks"),
        ["Library/Frameworks/Python.framework/Versions/3.12/bin/python3", f"{MAC}/MacOS/python"],
        [],
    ),
    "Linux": (
        ("linux", "usr/bin/qgis", "usr"),
        ["usr/bin/python3", "usr/bin/python3.12", "Zoë/.pyenv/versions/3.13.0/bin/python"],
        ["usr/bin/python2"],
    ),
}


@pytest.mark.parametrize("name", TREES)
def test_interpreters_are_found_and_neither_qgis_nor_a_stub_is_one(tmp_path, name):
    (platform, executable, prefix), expected, decoys = TREES[name]
    for path in (executable, *expected, *decoys):
        program(tmp_path / path)
    on_path = "Zoë/AppData/Local/Microsoft/WindowsApps" if platform == "win32" else "usr/bin"
    variables = {"PATH": str(tmp_path / on_path), "LOCALAPPDATA": str(tmp_path / "Zoë/AppData/Local")}
    machine = Machine(platform, tmp_path / executable, tmp_path / prefix, tmp_path / "Zoë", variables, {}, tmp_path)
    assert candidates(machine) == [tmp_path / path for path in expected]


def test_links_to_one_python_are_tried_once_and_the_working_folder_never(tmp_path, monkeypatch):
    link = tmp_path / "bin" / "python3"
    real = program(link.with_name("python3.11"))
    link.symlink_to(real)
    monkeypatch.chdir(program(tmp_path / "downloads" / "python").parent)
    assert candidates(Machine("linux", link, tmp_path, tmp_path, {"PATH": ".:"}, {}, tmp_path)) == [link]


def test_the_variables_of_qgis_do_not_reach_the_engine():
    harmful = (
        "PYTHONHOME PYTHONPATH PROJ_LIB PROJ_DATA PROJ_NETWORK GDAL_DATA Gdal_Driver_Path QT_PLUGIN_PATH PIP_TARGET"
    )
    needed = "PATH SYSTEMROOT HTTPS_PROXY SSL_CERT_FILE PIP_CERT PIP_FIND_LINKS"
    found = cleaned(dict.fromkeys(f"{harmful} {needed}".split(), "given"), "/usr")
    assert [name for name, value in found.items() if value == "given"] == needed.split()


@pytest.mark.parametrize(
    ("prefix", "given", "kept"),
    [
        ("/opt/qgis", "/opt/qgis/lib:/opt/qgis-tools/lib", "/opt/qgis-tools/lib"),
        ("/Applications/QGIS.app/Contents/MacOS", "/Applications/QGIS.app/Contents/Frameworks", None),
        ("/usr", "/usr/local/lib", "/usr/local/lib"),
    ],
)
def test_only_the_libraries_of_qgis_leave_the_library_path(prefix, given, kept):
    assert cleaned({"LD_LIBRARY_PATH": given}, prefix).get("LD_LIBRARY_PATH") == kept


def test_the_folders_and_certificates_of_osgeo4w_do_not_reach_the_engine():
    given = {
        "OSGEO4W_ROOT": r"C:\PROGRA~1\QGIS34~1",
        "PATH": r"C:\PROGRA~1\QGIS34~1\apps\qgis\bin;c:/progra~1/qgis34~1/bin;C:\WINDOWS\system32",
        "SSL_CERT_FILE": r"C:\PROGRA~1\QGIS34~1\bin\curl-ca-bundle.crt",
        "SSL_CERT_DIR": r"C:\company\certs",
    }
    found = cleaned(given, "C:/PROGRA~1/QGIS34~1/apps/qgis")
    assert (found["PATH"], found["SSL_CERT_DIR"]) == (r"C:\WINDOWS\system32", r"C:\company\certs")
    assert "SSL_CERT_FILE" not in found
