"""Hearing the engine, and stopping it."""

import os
import sys
import time
from pathlib import Path

import psutil
import pytest

from qgis_plugin.engine import client, process
from qgis_plugin.engine.command import Engine, records, reworded
from qgis_plugin.engine.errors import Cancelled, PluginError
from tests.qgis.support import Feedback, program

VARIABLES = {"PATH": "/usr/bin:/bin"}
# The engine's own pipes, round a command line that runs whatever it is given.
STAND_IN = """
import functools, os, sys, time
from layoutopt.errors import Cancelled
from layoutopt.service import commands, pipes

def wait(call):
    call.progress(0.5)
    call.cancelled.wait(30)
    raise Cancelled

def hang(call):
    call.progress(0.5)
    time.sleep(30)

print("a site's greeting", flush=True)
command = functools.partial(commands.run_command, lambda: exec(sys.argv[1], globals()))
pipes.serve({"command": command, "wait": wait, "hang": hang, "pid": lambda call: os.getpid()}, [])
"""


@pytest.fixture
def engine(tmp_path):
    (tmp_path / "stand_in.py").write_text(STAND_IN)
    python = program(tmp_path / "my pythön", f'exec "{sys.executable}" "{tmp_path}/stand_in.py"')
    yield Engine(python, VARIABLES | {"PYTHONPATH": str(Path(__file__).parents[2])}, Feedback(), {"--dem": "Heights"})
    client.end_all(wait=True)


def test_each_kind_of_line_goes_to_its_place(engine):
    lines = ["Progress: 0% (0 of 2)", "Progress: 50% (1 of 2), 0:00:01 left", "Note: Peñón has no --dem."]
    lines += ["Failed: parcel 2: why", "noise"]
    code = (
        f"""os.write(1, b'a library\\377'); print('{{"a": 1}}'); print(*{lines}, sep='\\n', file=sys.stderr); exit(1)"""
    )
    assert records(engine.run([code], up_to_percent=80)) == [{"a": 1}]
    log = engine.feedback
    assert (log.percents, log.info) == ([40], ["Note: Peñón has no “Heights”."])
    assert (log.warnings, log.debug) == (["Failed: parcel 2: why"], ["noise"])


def test_arguments_stay_text(engine):
    text = "a b; $(echo c) '\"*北\u2028"
    assert engine.run(["print(sys.argv[2])", text]).out == [text]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print('Error: The cause.\\nThe cure.', file=sys.stderr); exit(2)", "^The cause.\nThe cure.$"),
        ("raise MemoryError", r"stopped unexpectedly \(MemoryError\)"),
        ("os.system('sleep 60 &'); os.kill(os.getpid(), 9)", r"stopped unexpectedly \(status -9\)"),
    ],
)
def test_a_failure_is_one_message_and_the_next_request_is_answered(engine, code, message):
    with pytest.raises(PluginError, match=message):
        engine.run([code])
    assert engine.ask("pid") != os.getpid()
    with pytest.raises(PluginError, match="cannot do 'fly'"):
        engine.ask("fly")


def test_cancel_keeps_an_engine_that_listens_and_ends_one_that_does_not(engine, monkeypatch):
    first = engine.ask("pid")
    engine.feedback.isCanceled = lambda: bool(engine.feedback.percents)
    for verb, patience_s in (("wait", 30), ("hang", 0.1)):
        monkeypatch.setattr(client, "_PATIENCE_S", patience_s)
        with pytest.raises(Cancelled):
            engine.ask(verb)
        engine.feedback.percents.clear()
        assert (engine.ask("pid") == first) == (verb == "wait")
    assert not psutil.pid_exists(first)


def test_two_requests_at_once_get_two_engines_and_one_stays(engine):
    with client.borrowed(engine.python, engine.variables) as busy:
        assert engine.ask("pid") != busy.ask("pid", {})
    assert len(client.running()) == 1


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
