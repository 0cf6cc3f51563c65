"""One name for one thing, and one catalogue of notes."""

import ast
import string
from collections import Counter
from pathlib import Path

import pytest

import layoutopt
from layoutopt.model.note import catalogue


@pytest.fixture(scope="module")
def modules():
    return [ast.parse(path.read_text("utf-8")) for path in Path(layoutopt.__file__).parent.rglob("*.py")]


def test_no_two_classes_share_a_name(modules):
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_every_note_that_is_made_is_in_the_catalogue_with_its_values(modules):
    calls = [node for module in modules for node in ast.walk(module) if isinstance(node, ast.Call)]
    calls = [call for call in calls if ast.unparse(call.func) == "note" and isinstance(call.args[0], ast.Constant)]
    assert len(calls) > 50
    for call in calls:
        code, given = call.args[0].value, {keyword.arg for keyword in call.keywords}
        wanted = {field for _, field, _, _ in string.Formatter().parse(catalogue()[code].text) if field}
        assert None in given or wanted - {"file"} <= given, code  # a reader names the file afterwards


def test_every_note_in_the_catalogue_is_made_somewhere(modules):
    words = {node.value for module in modules for node in ast.walk(module) if isinstance(node, ast.Constant)}
    assert set(catalogue()) - words == set()
