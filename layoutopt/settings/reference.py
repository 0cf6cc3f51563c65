"""What the declarations say about each setting: for messages, `layoutopt init` and the reference page."""

import json
import textwrap
import typing
from collections.abc import Iterator
from typing import Any, Literal

from pydantic.fields import FieldInfo

from layoutopt.settings.base import Section
from layoutopt.settings.tree import Settings, preset_of, stated

_LIMITS = {"ge": "at least", "gt": "above", "le": "at most"}
_HEADINGS = {"exclude": "[[exclude]]", "mounts": "[mounts.NAME]", "tables": "[[mounts.NAME.tables]]"}


def section_of(field: FieldInfo) -> type[Section] | None:
    """The section that a field holds, alone or many times."""
    kinds = (field.annotation, *typing.get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Section)), None)


def extra(field: FieldInfo, name: str) -> Any:
    return field.json_schema_extra.get(name) if isinstance(field.json_schema_extra, dict) else None


def _limits(metadata: list[Any]) -> str:
    return " and ".join(
        f"{words} {getattr(rule, key):g}" for rule in metadata for key, words in _LIMITS.items() if hasattr(rule, key)
    )


def allowed(field: FieldInfo) -> str:
    """The values that a setting takes, in words; empty where its help says it."""
    found: list[str] = []
    kinds = (field.annotation, *typing.get_args(field.annotation))
    for kind in kinds:
        if typing.get_origin(kind) is Literal:
            found += typing.get_args(kind)
        elif typing.get_origin(kind) is typing.Annotated and typing.get_args(kind)[0] is float:
            found.append(f"a number {_limits(typing.get_args(kind)[1].metadata)}")
    if bool in kinds:
        found += ["true", "false"]
    if limits := _limits(field.metadata):
        found.append(f"a {'whole ' if int in kinds else ''}number {limits}")
    return ", ".join(dict.fromkeys(found))


def _sections(parent: type[Section] = Settings) -> Iterator[tuple[str, type[Section]]]:
    for name, field in parent.model_fields.items():
        if section := section_of(field):
            yield _HEADINGS.get(name, f"[{name}]"), section
            yield from _sections(section)


def _default(field: FieldInfo, name: str = "", preset: Section | None = None) -> str:
    value = field.default if preset is None else getattr(preset, name)
    return "" if field.is_required() or value in (None, ()) else json.dumps(value)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(item)}" for key, item in value.items() if item is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def settings_template(settings: Settings) -> str:
    """A settings file with what `settings` states. Each default is explained, and commented out so presets apply."""
    given, preset = stated(settings), preset_of(settings)
    lines = ["# layoutopt settings. Remove the # before a key to change it.", "# Use: --config FILE.toml"]
    lines += [f"{name} = {_toml(given[name])}" for name in _HEADINGS if name in given]
    for heading, section in _sections():
        lines += ["", f"# {section.__doc__}", f"# {heading}" if heading in _HEADINGS.values() else heading]
        own, usual = given.get(heading[1:-1], {}), getattr(preset, heading[1:-1], None)
        for name, field in section.model_fields.items():
            unit, values = extra(field, "unit"), allowed(field)
            about = f"{field.description}{f' Unit: {unit}.' if unit else ''}{f' Takes {values}.' if values else ''}"
            lines += textwrap.wrap(about, 110, initial_indent="## ", subsequent_indent="## ")
            is_stated = own.get(name) is not None
            lines.append(f"{name} = {_toml(own[name])}" if is_stated else f"# {name} = {_default(field, name, usual)}")
            lines[-1] = lines[-1].rstrip()
    return "\n".join(lines) + "\n"


def settings_markdown() -> str:
    """The tables of the settings reference."""
    lines = []
    for heading, section in _sections():
        lines += ["", f"## `{heading}`", "", str(section.__doc__), ""]
        lines += ["| Key | Default | Unit | Takes | Meaning |", "|---|---|---|---|---|"]
        for name, field in section.model_fields.items():
            default = f"`{_default(field)}`" if _default(field) else ""
            lines.append(f"| `{name}` | {default} | {extra(field, 'unit')} | {allowed(field)} | {field.description} |")
    return "\n".join(lines) + "\n"


def described(settings: Settings, names: tuple[str, ...]) -> list[tuple[str, Any, str, str]]:
    """The key, value, unit and help of each setting that has a value in the named sections."""
    return [
        (f"{name}.{key}", value, extra(field, "unit").replace("money", settings.costs.currency), field.description)
        for name in names
        for key, field in type(getattr(settings, name)).model_fields.items()
        if (value := getattr(getattr(settings, name), key)) not in (None, ())
    ]
