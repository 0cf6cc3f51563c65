"""Presets: values that stand between the declared defaults and whatever a user states."""

import functools
import tomllib
from collections.abc import Mapping
from importlib import resources
from typing import Any, Literal

from layoutopt.settings.base import Section, setting

Tree = dict[str, Any]
"""Settings as nested dictionaries, in the shape of a settings file."""


class ProjectSettings(Section):
    """Where the other defaults come from."""

    preset: Literal["reference", "utility"] = setting(
        "reference", "reference: the plant of the papers. utility: a large plant as it is ordered today."
    )


@functools.cache
def _data(name: str) -> Tree:
    return tomllib.loads((resources.files("layoutopt") / "data" / f"{name}.toml").read_text("utf-8"))


def built_in_mounts() -> Tree:
    """Each built-in mount, in the form of `[mounts.NAME]`."""
    return _data("mounts")


def merged(weaker: Mapping[str, Any], stronger: Mapping[str, Any]) -> Tree:
    """Two trees as one, section by section.

    >>> merged({"a": {"x": 1, "y": 1}}, {"a": {"y": 2}, "b": 3})
    {'a': {'x': 1, 'y': 2}, 'b': 3}
    """
    tree = dict(weaker)
    for key, value in stronger.items():
        both_sections = isinstance(value, Mapping) and isinstance(tree.get(key), Mapping)
        tree[key] = merged(tree[key], value) if both_sections else value
    return tree


def _value(tree: Tree, section: str, key: str) -> Any:
    values = tree.get(section)
    return values.get(key) if isinstance(values, Mapping) else None


def _under(tree: Tree) -> Tree:
    """The project's preset, less what would clash with what the user stated."""
    name = _value(tree, "project", "preset") or "reference"
    if name == "reference" and _value(tree, "electrical", "layout") in ("string", "central"):
        name = "reference_with_electrics"
    under = _data("presets").get(str(name), {})
    if _value(tree, "roads", "lines"):
        under = merged(under, {"roads": {"spacing_m": None}})
    if _value(under, "electrical", "layout") and _value(tree, "inverter", "kind") == "central":
        under = merged(under, {"electrical": {"layout": "central"}})
    return under


def with_presets(tree: Tree) -> Tree:
    """What a user stated, over its project's preset, and over the built-in mounts that it names."""
    under, mounts = _under(tree), tree.get("mounts")
    if isinstance(mounts, Mapping):
        under = under | {"mounts": {name: built_in_mounts().get(name, {}) for name in mounts}}
    return merged(under, tree)
