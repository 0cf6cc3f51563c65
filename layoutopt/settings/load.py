"""From a TOML file, `--set` assignments and flags to one `Settings`. A flag beats `--set`, which beats the file."""

import os
import re
import textwrap
import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from layoutopt.errors import SettingsError, choices
from layoutopt.settings.base import Section
from layoutopt.settings.module import MODULE_PRESETS
from layoutopt.settings.presets import Tree, merged
from layoutopt.settings.reference import allowed, extra, section_of
from layoutopt.settings.tree import Settings, stated
from layoutopt.text import read_text

Config = Settings | Mapping[str, Any] | str | os.PathLike[str] | None
Assignments = Mapping[str, Any] | Iterable[str] | None

FLAGS = {
    "preset": "project.preset",
    "module": "module.file",
    "inverter": "inverter.file",
    "mount": "layout.mount",
    "pitch": "layout.pitch",
    "gcr": "layout.gcr",
    "tilt": "layout.tilt",
    "azimuth": "layout.azimuth",
    "objective": "layout.objective",
    "packing": "layout.packing",
    "offsets": "layout.offsets",
    "setback": "layout.setback_m",
    "target_mwp": "layout.target_mwp",
    "exclude": "exclude",
    "roads": "roads.spacing_m",
    "gate": "roads.gate",
    "electrical": "electrical.layout",
    "poi": "electrical.poi",
    "dem": "terrain.dem",
    "grade": "terrain.grading",
    "horizon": "terrain.horizon",
    "weather": "weather.source",
    "lat": "site.lat",
    "lon": "site.lon",
    "slope": "site.slope_deg",
    "aspect": "site.aspect_deg",
    "layer": "input.layer",
    "crs": "input.crs",
    "id_field": "input.id_field",
    "parcel": "input.parcels",
    "merge": "input.merge",
    "merge_by": "input.merge_by",
    "out_crs": "output.crs",
    "summary_only": "output.summary_only",
}
# Two ways to say one thing: the stronger source's replaces the weaker source's.
_RIVALS = {"layout.pitch": "gcr", "layout.gcr": "pitch"}
_KEYWORDS = ("builtin", "pvgis", "none", "dem", "auto")


def load_settings(config: Config = None, assignments: Assignments = None, **flags: Any) -> Settings:
    """Build the settings from a file (or a mapping, or settings), then `section.key=value` assignments, then flags.

    >>> load_settings(None, ["layout.setback_m=10"], pitch=6).layout.setback_m
    10.0
    """
    return layered([config], assignments, flags)


def tree_of(config: Config) -> Tree:
    """What a file, a mapping or settings state, as a tree that may be changed."""
    if isinstance(config, Settings):
        return stated(config)
    if isinstance(config, Mapping):
        return _plain(config)
    return {} if config is None else _read(Path(config))


def _drop_rivals(tree: Tree, keys: Iterable[str]) -> None:
    for key in _RIVALS.keys() & keys:
        if isinstance(section := tree.get(key.split(".")[0]), dict):
            section.pop(_RIVALS[key], None)


def _drop_replaced_equipment(tree: Tree, keys: Collection[str]) -> None:
    """A stronger source's module or inverter replaces a weaker source's, and not only some of its values."""
    module, inverter = tree.get("module"), tree.get("inverter")
    if isinstance(module, dict) and ("module.file" in keys or ("module.preset" in keys and module.get("file"))):
        tree["module"] = {key: value for key, value in module.items() if key in ("preset", "price")}
    elif isinstance(module, dict) and "module.preset" in keys:
        spelt = MODULE_PRESETS.get(str(module.get("preset")), {})
        tree["module"] = {key: value for key, value in module.items() if key not in spelt or spelt[key] != value}
    if isinstance(inverter, dict) and "inverter.file" in keys:
        del tree["inverter"]


def layered(configs: Iterable[Config], assignments: Assignments, flags: Mapping[str, Any]) -> Settings:
    """Settings from sources that each beat those before: the configs, then the assignments, then the flags."""
    if unknown := [name for name in flags if name not in FLAGS]:
        raise SettingsError(f"There is no option {unknown[0]}. {choices(unknown[0], FLAGS)}")
    tree: Tree = {}
    for own in map(tree_of, configs):
        keys = [f"{name}.{key}" for name in own if isinstance(own[name], dict) for key in own[name]]
        _drop_rivals(tree, keys)
        _drop_replaced_equipment(tree, keys)
        tree = merged(tree, own)
    if isinstance(assignments, str):
        assignments = [assignments]
    given = {FLAGS[name]: value for name, value in flags.items() if value is not None}
    assigned = assignments if isinstance(assignments, Mapping) else dict(map(_parse, assignments or ()))
    _drop_replaced_equipment(tree, [*assigned, *given])  # --set may still correct one value of a flag's file
    for source in (assigned, given):
        _drop_rivals(tree, source)
        for key, value in source.items():
            if key == "exclude" and isinstance(value, list | tuple) and isinstance(tree.get(key), list | tuple):
                value = [*tree[key], *value]  # one more thing to keep clear of must not free the others
            _put(tree, key, _plain(value))
    try:
        return Settings.model_validate(tree)
    except ValidationError as error:
        named = {FLAGS[name]: "--" + name.replace("_", "-") for name in flags if FLAGS[name] in given}
        raise SettingsError(_explain(error, named)) from None


def _plain(value: Any) -> Any:
    """A copy of a keyword's value in the forms that TOML has."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Section):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "to_wkt"):
        return value.to_string()
    return value.tolist() if hasattr(value, "tolist") else value


def _read(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        tree = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1].strip() if at else text.strip().split("\n")[-1]
        raise SettingsError(
            f"{path.name} is not valid TOML: {error}: {line[:80]!r}. Write decimals with a point, text in straight "
            "quotes, and Windows paths in single quotes. `layoutopt init` prints a valid file."
        ) from None
    _anchor_paths(tree, Settings, path.absolute().parent)
    return tree


def _anchor_paths(values: Any, section: type[Section], folder: Path) -> None:
    if isinstance(values, list):
        for item in values:
            _anchor_paths(item, section, folder)
    elif isinstance(values, dict):
        for name in values.keys() & section.model_fields.keys():
            field, value = section.model_fields[name], values[name]
            if inner := section_of(field):
                _anchor_paths(value, inner, folder)
            elif extra(field, "is_path"):
                is_many = isinstance(value, list)
                values[name] = [_anchored(item, folder) for item in value] if is_many else _anchored(value, folder)


def _anchored(value: Any, folder: Path) -> Any:
    return str(folder / Path(value).expanduser()) if names_a_file(value) else value


def names_a_file(value: Any) -> bool:
    """Whether the value of a setting that may be a path is one, and not a keyword or numbers."""
    return isinstance(value, str) and value not in _KEYWORDS and not re.fullmatch(r"[\d.,\s-]+", value)


def _parse(assignment: str) -> tuple[str, Any]:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals:
        raise SettingsError(f"--set {assignment} has no value. Write section.key=value, such as energy.sky=isotropic.")
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key, text


def _put(tree: dict[str, Any], key: str, value: Any) -> None:
    *sections, name = key.split(".")
    for section in sections:
        tree = tree.setdefault(section, {})
        if not isinstance(tree, dict):
            raise SettingsError(f"{key} cannot be set, as {section} is not a section. See `layoutopt init`.")
    tree[name] = value


def _explain(error: ValidationError, flags: dict[str, str]) -> str:
    """One message for the first fault, with the cure."""
    fault = error.errors()[0]
    section: type[Section] | None = Settings
    field, path, entry_name = None, [], False
    for part in fault["loc"]:
        if entry_name or isinstance(part, int):
            path += [str(part)] if entry_name else []
            entry_name = False
        elif section and part in section.model_fields:
            field = section.model_fields[part]
            section, entry_name = section_of(field), part == "mounts"
            path.append(part)
        elif section and fault["type"] == "extra_forbidden":
            homes = [
                f"{name}.{key}"
                for name, other in Settings.model_fields.items()
                for key in getattr(section_of(other), "model_fields", ())
                if part in (key, key.rpartition("_")[0])
            ]
            cure = f"Did you mean {' or '.join(homes)}?" if homes else choices(part, section.model_fields)
            return f"There is no setting {'.'.join([*path, part])}. {cure}"
    key = ".".join(path)
    name = f"{flags[key]} ({key})" if key in flags else key
    if fault["type"] == "missing":
        return f"{name} lacks a value. {field.description if field else ''}"
    reason = fault["msg"].removeprefix("Value error, ")
    if section and fault["type"] == "value_error":
        return f"In the settings of {name}: {reason}."
    if field is None or field.description is None:
        return f"{name} must be a section of keys. See `layoutopt init`."
    cure = f"It takes {allowed(field)}" if allowed(field) else reason[0].upper() + reason[1:]
    return f"{name} cannot be {textwrap.shorten(repr(fault['input']), 60)}. {cure}. {field.description}"
