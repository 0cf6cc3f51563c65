"""Hearing the engine, and stopping it."""

import time

import psutil
import pytest

from qgis_plugin.engine import process
from qgis_plugin.engine.command import Engine, records, reworded
from qgis_plugin.engine.errors import Cancelled, PluginError
from tests.qgis.support import Feedback, program

VARIABLES = {"PATH": "/usr/bin:/bin"}


@pytest.fixture
def engine(tmp_path):
    return lambda script: Engine(program(tmp_path / "my pythön", script), VARIABLES, Feedback(), {"--dem": "Heights"})


def test_each_kind_of_line_goes_to_its_place(engine):
    running = engine(
        "echo '{\"a\": 1}'; exec >&2; echo 'Progress: 0% (0 of 2)'; echo 'Progress: 50% (1 of 2), 0:00:01 left'\n"
        "echo 'Note: Peñón has no --dem.'; echo 'Failed: parcel 2: why'; printf 'noise \\377\\n'; exit 1"
    )
    assert records(running.run([], up_to_percent=80)) == [{"a": 1}]
    log = running.feedback
    assert (log.percents, log.info) == ([40], ["Note: Peñón has no “Heights”."])
    assert (log.warnings, log.debug) == (["Failed: parcel 2: why"], ["noise \ufffd"])


def test_arguments_stay_text(engine):
    text = "a b; $(echo c) '\"*"
    assert engine('printf "%s\\n" "$3"').run([text]).out == [text]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo 'Error: The cause.' >&2; echo 'The cure.' >&2; exit 2", "^The cause.\nThe cure.$"),
        ("echo Traceback >&2; echo MemoryError >&2; exit 1", r"stopped unexpectedly \(MemoryError\)"),
        ("sleep 60 & kill -9 $$", r"stopped unexpectedly \(status -9\)"),
    ],
)
def test_a_failure_is_one_message(engine, script, message):
    with pytest.raises(PluginError, match=message):
        engine(script).run([])


def test_a_program_that_is_not_there(tmp_path):
    with pytest.raises(PluginError, match="Cannot start"):
        process.run([tmp_path / "absent"], VARIABLES, lambda: False)


def test_cancel_ends_even_children_that_ignore_it(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "_GRACE_S", 0.1)
    stubborn, children = program(tmp_path / "p", "trap '' TERM; sleep 60 & echo $!; wait"), []
    with pytest.raises(Cancelled):
        process.run(
            [stubborn], VARIABLES, lambda: bool(children), lambda line: children.append(psutil.Process(int(line)))
        )
    time.sleep(0.3)
    assert not children[0].is_running() or children[0].status() == psutil.STATUS_ZOMBIE


def test_no_console_window_opens_on_windows():
    assert process.start_options("win32") == {"creationflags": 0x08000000}  # CREATE_NO_WINDOW


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("--setback (layout.setback_m) cannot be -1.", "“Setback” cannot be -1."),
        ("Give --set input.trust_crs=true.", "Give the line input.trust_crs=true under “More settings”."),
        ("See `layoutopt init`.", "See “Write a settings file”."),
        ("parcel a--setback and --unknown", "parcel a--setback and --unknown"),
    ],
)
def test_flags_become_the_dialogs_fields(given, expected):
    assert reworded(given, {"--setback": "Setback"}) == expected
