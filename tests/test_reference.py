"""Every public name has its meaning and an example. The examples themselves run as doctests."""

import ast
import doctest
import inspect
import itertools
import re
import textwrap
from pathlib import Path

import pytest

import layoutopt

NAMES = [name for name in layoutopt.__all__ if name != "__version__"]
_UNITS = {"_m": r"\bm\b", "_deg": "degrees", "_kw": "kW", "_w": r"\bW\b", "kwh_kwp": "kWh/kWp", "_kwp_m2": "kWp/m²"}


def entries(docstring, *headings):
    """The text of each name under these headings of a numpydoc docstring."""
    parts = re.split(r"(?m)^(.+)\n-{3,}\n", docstring or "")
    text = "".join(body for heading, body in zip(parts[1::2], parts[2::2], strict=True) if heading in headings)
    return dict(re.findall(r"(?m)^\**(\w+).*\n((?:    .+\n?)+)", text))


def members(kind):
    """Each public attribute and method of a class, with its documentation."""
    tree, found = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0], {}
    bodies = [tree.body, *(node.body for node in tree.body if getattr(node, "name", "") == "__init__")]
    for node, after in (pair for body in bodies for pair in itertools.pairwise([*body, None])):
        if isinstance(node, ast.FunctionDef):
            found.setdefault(node.name, ast.get_docstring(node))
        elif isinstance(node, ast.AnnAssign | ast.Assign):
            text = getattr(after.value, "value", None) if isinstance(after, ast.Expr) else None
            for part in ast.walk(node):
                if isinstance(getattr(part, "ctx", None), ast.Store):
                    name = ast.unparse(part)
                    if name.startswith("self.") or (node in tree.body and name.isidentifier()):
                        found[name.removeprefix("self.")] = text
    found |= entries(inspect.getdoc(kind), "Attributes")
    return {name: text for name, text in found.items() if name.isidentifier() and not name.startswith("_")}


def example_code(thing):
    return "".join(each.source for each in doctest.DocTestParser().get_examples(thing.__doc__ or ""))


def undescribed(function, docstring):
    names = set(inspect.signature(function).parameters) - {"self"}
    return names - set(entries(docstring, "Parameters"))


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_an_example_and_is_in_the_reference(name):
    thing = getattr(layoutopt, name)
    assert example_code(thing)
    assert f"::: layoutopt.{name}\n" in (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
    if inspect.isfunction(thing) or name == "Session":
        assert not undescribed(thing, inspect.getdoc(thing))


@pytest.mark.parametrize("name", ["Layout", "Packed", "Session", "Simulation", "Spacing", "Study"])
def test_each_member_has_its_meaning_its_unit_and_a_place_in_the_example(name):
    kind = getattr(layoutopt, name)
    assert len(members(kind)) > 2
    for member, text in members(kind).items():
        assert text, f"{name}.{member} has no docstring"
        assert re.search(rf"\.{member}\b", example_code(kind)), f"{name}'s example does not use {member}"
        assert all(re.search(unit, text) for end, unit in _UNITS.items() if member.endswith(end)), member
        if inspect.isfunction(method := vars(kind).get(member)):
            assert not undescribed(method, text), member


def test_design_describes_every_keyword():
    from layoutopt.settings.load import FLAGS

    described = entries(inspect.getdoc(layoutopt.design), "Other Parameters")
    assert set(described) == set(FLAGS) - {"lat", "lon", "slope", "aspect"}
