"""Every state of the set-up, with shell scripts standing in for Python, pip and uv."""

from dataclasses import replace

import pytest

from qgis_plugin.engine.environment import cleaned
from qgis_plugin.engine.errors import Cancelled, PluginError
from qgis_plugin.engine.install import Installer, Request
from qgis_plugin.engine.private import PrivateEngine, State
from qgis_plugin.engine.pythons import Machine
from tests.qgis.support import Feedback, program

PYTHON = """
here=$(dirname "$0")
echo "$*" >> "$WORLD/calls"
case "$*" in
  *version_info*) echo VERSION;;
  *ensurepip*) HAS_VENV && echo 1;;
  *sqlite3*) STANDS_ALONE && echo 1;;
  *find_spec*) [ -e "$here/engine" ] && echo True;;
  "-m venv"*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python";;
  *uninstall*) rm "$here/engine";;
  *--target*) mkdir -p "$WORLD/profile/uv/bin" && cp "$WORLD/spare/uv" "$WORLD/profile/uv/bin";;
  "-m pip install"*)
    echo Collecting numpy
    if [ -e "$WORLD/pip-error" ]; then cat "$WORLD/pip-error" >&2; exit 1; fi
    touch "$here/engine";;
  *) echo 1;;
esac
"""
UV = """
folder="$UV_PYTHON_INSTALL_DIR/cpython-3.12.9-macos-aarch64-none/bin"
mkdir -p "$folder" && cp "$WORLD/spare/python" "$folder/python3"
"""
# As pip words them.
OFFLINE = (
    "WARNING: Retrying (Retry(total=0)) after connection broken by 'NewConnectionError(...)': /simple/numpy/\n"
    "ERROR: No matching distribution found for numpy>=2.0"
)


class World:
    def __init__(self, root):
        self.root, self.feedback = root, Feedback()
        self.engine = PrivateEngine(root / "profile", program(root / "layoutopt-1-py3-none-any.whl"))
        clean = {"WORLD": str(root), "PATH": "/usr/bin:/bin"}
        self.machine = Machine("darwin", root / "app" / "QGIS", root / "app", root, {"WORLD": str(root)}, clean, root)

    def python(self, place="app/bin/python3", version="3.12", has_venv="true", stands_alone="true"):
        script = PYTHON.replace("VERSION", version).replace("HAS_VENV", has_venv).replace("STANDS_ALONE", stands_alone)
        return program(self.root / place, script)

    def install(self, **request):
        return Installer(self.engine, self.machine, Request(**request), self.feedback).install()

    def state(self):
        return self.engine.state(self.machine.clean)

    def calls(self, text):
        return (self.root / "calls").read_text().count(text)


@pytest.fixture
def world(tmp_path):
    return World(tmp_path / "Zoë's Mac")


def test_a_first_set_up_and_a_second_that_has_nothing_to_do(world):
    world.python()
    assert world.state() is State.MISSING
    assert world.install() == world.install() == world.engine.python
    assert (world.state(), world.calls("pip install")) == (State.READY, 1)
    assert world.feedback.percents == sorted(world.feedback.percents)
    world.install(afresh=True)
    assert world.calls("-m venv") == 2


def test_an_interrupted_set_up_starts_again(world):
    world.python()
    world.feedback.isCanceled = lambda: max(world.feedback.percents, default=0) > 10
    with pytest.raises(Cancelled):
        world.install()
    assert world.state() is State.UNFINISHED
    litter, world.feedback = program(world.engine.venv / "half a package"), Feedback()
    world.install()
    assert world.state() is State.READY
    assert not litter.exists()


def test_an_upgrade_keeps_the_libraries(world):
    world.python()
    world.install()
    world.engine.wheel.write_text("the same version number, and other code")
    assert world.state() is State.OUTDATED
    world.install()
    assert (world.state(), world.calls("-m venv"), world.calls("uninstall")) == (State.READY, 1, 1)


def test_an_engine_whose_python_has_gone_is_rebuilt(world):
    world.python()
    world.install().unlink()
    assert world.state() is State.BROKEN
    world.install()
    assert world.state() is State.READY


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OFFLINE, "Check the internet connection"),
        (f"[SSL: CERTIFICATE_VERIFY_FAILED]\n{OFFLINE}", "certificate is not trusted"),
        ("OSError: [Errno 28] No space left on device", "The disk is full"),
        ("ERROR: No matching distribution found for rasterio>=1.4", "has no build of rasterio>=1.4"),
        ("Something new", "It ended with:\nCollecting numpy\nSomething new"),
    ],
)
def test_a_failure_of_pip_is_explained_and_can_be_got_over(world, error, message):
    world.python()
    (world.root / "pip-error").write_text(error)
    with pytest.raises(PluginError, match=message):
        world.install()
    assert world.state() is State.UNFINISHED
    (world.root / "pip-error").unlink()
    world.install()
    assert world.state() is State.READY


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ({"version": "3.9"}, "(?s)“Download Python” ticked.*is Python 3.9, which is too old"),
        ({"has_venv": "false"}, "install the package python3.12-venv"),
        ({"stands_alone": "false"}, "does not work outside the program"),
        ({"version": "Usage"}, "does not start as a Python"),
    ],
)
def test_an_unfit_python_is_named_and_passed_over(world, flaw, message):
    world.python("opt/homebrew/bin/python3", **flaw)
    with pytest.raises(PluginError, match=message):
        world.install()
    world.python()
    world.install()
    assert world.state() is State.READY


def test_a_python_is_fetched_where_qgis_has_3_9_and_only_once(world):
    world.python(version="3.9")
    world.python("spare/python")
    program(world.root / "spare" / "uv", UV)
    world.install(fetch_python=True)
    assert "echo 3.12" in world.install(fetch_python=True, afresh=True).read_text()
    assert (world.state(), world.calls("--target")) == (State.READY, 1)


# Each as its packager builds it. OSGeo4W's finds ssl and sqlite3 through a sitecustomize that no venv loads.
BUNDLES = {
    "OSGeo4W": (
        "win32",
        "app/python.exe",
        'case "$*" in *ssl*) [ "$OSGEO4W_ROOT" ] && [ "$PYTHONHOME" ] || exit 1;; esac',
    ),
    "macOS": ("darwin", "app/python3.12", '[ "$PYTHONHOME" = "$WORLD/app" ] || exit 1'),
}


@pytest.mark.parametrize("name", BUNDLES)
def test_a_python_that_needs_the_variables_of_qgis_fetches_uv_which_trusts_the_system(world, name, monkeypatch):
    platform, place, demand = BUNDLES[name]
    own = world.python(place)
    own.write_text(own.read_text().replace("here=", f"{demand}\nhere=").replace("spare/uv", 'spare/"uv*"'))
    world.python("spare/python")
    trusting = '[ "$UV_NATIVE_TLS$UV_SYSTEM_CERTS" = truetrue ] && [ -z "$SSL_CERT_FILE$PYTHONHOME" ] || exit 1'
    program(world.root / "spare" / ("uv.exe" if platform == "win32" else "uv"), trusting + UV)
    variables = dict(world.machine.clean)
    if platform == "win32":
        variables |= {"OSGEO4W_ROOT": "C:\\QGIS", "PYTHONHOME": "C:\\QGIS\\apps\\Python312"}
        variables |= {"SSL_CERT_FILE": "C:\\QGIS\\bin\\curl-ca-bundle.crt"}
    world.machine = replace(world.machine, platform=platform, variables=variables, clean=cleaned(variables, "/usr"))
    monkeypatch.setattr(Machine, "search_path", lambda machine: [])  # the stand-ins need this computer's PATH
    world.install(fetch_python=True)
    assert (world.state(), world.calls("--target")) == (State.READY, 1)


def test_behind_a_companys_proxy_the_certificates_of_qgis_are_tried(world):
    python = world.python()
    demand = 'grep -qs company "${PIP_CERT:-none}" || { echo CERTIFICATE_VERIFY_FAILED; exit 1; }'
    python.write_text(python.read_text().replace("echo Collecting numpy", demand))
    with pytest.raises(PluginError, match="Manage Certificates") as refusal:
        world.install()
    assert "SSL_CERT_FILE" not in str(refusal.value)
    world.machine = replace(world.machine, certificates=lambda: b"the company's root")
    world.install()
    assert world.state() is State.READY


def test_a_fetch_with_no_network(world):
    world.python(version="3.9")
    program(world.root / "spare" / "uv", "echo 'error: Failed to download: dns error' >&2; exit 1")
    with pytest.raises(PluginError, match="Check the internet connection"):
        world.install(fetch_python=True)


def test_a_folder_of_wheels_keeps_off_the_network(world):
    world.python(version="3.9")
    with pytest.raises(PluginError, match=r"no \.whl files"):
        world.install(wheels=world.root / "app")
    with pytest.raises(PluginError, match="too old"):
        world.install(wheels=world.root, fetch_python=True)
    world.install(wheels=world.root, python=world.python("elsewhere/python"))
    assert world.calls("pip install") == world.calls("--no-index") == 1


def test_two_set_ups_do_not_run_at_once(world):
    with world.engine.locked(), pytest.raises(PluginError, match="in another window"):
        world.install()


def test_a_profile_that_cannot_be_written(world):
    world.engine.folder.write_text("a file in the way")
    with pytest.raises(PluginError, match="Cannot write in"):
        world.install()
