"""The settings as the fields of a form, and a form's entries as settings."""

import re
import tomllib
import typing
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic.fields import FieldInfo

from layoutopt.equipment.mounts import mount_names
from layoutopt.errors import SettingsError
from layoutopt.settings import Settings
from layoutopt.settings.load import FLAGS, layered
from layoutopt.settings.reference import allowed, extra, section_of

_START = {"project": {"preset": "utility"}}
_FIRST = {
    "Rows": {
        "project.preset": "Start from",
        "layout.mount": "Mount",
        "layout.pitch": "Pitch",
        "layout.tilt": "Tilt",
        "layout.azimuth": "Azimuth",
        "layout.setback_m": "Setback",
        "layout.target_mwp": "Target",
        "input.merge": "Join parcels",
    },
    "Equipment": {
        "module.file": "Module (PAN)",
        "inverter.file": "Inverter (OND)",
        "electrical.layout": "Electrics",
        "energy.dc_ac_ratio": "DC/AC ratio",
    },
    "Site": {
        "weather.source": "Weather",
        "terrain.grading": "Grading",
        "roads.spacing_m": "Road spacing",
        "fence.enabled": "Fence",
    },
    "Prices": {
        "costs.currency": "Currency",
        "costs.module_per_w": "Modules",
        "costs.land_per_m2": "Land",
        "finance.tariff": "Tariff",
        "finance.discount_rate": "Discount rate",
    },
}
"""The settings that most users need, by group, with their labels. Every other is offered under its own section."""
# The map gives the parcels, and a form makes neither a study nor a summary.
_LEFT_OUT = re.compile(
    r"study\.|output\.summary_only|site\.(lat|lon|slope|aspect)|input\.(?!id_field|merge|inner_polygons)"
)
_ONLY_FIGURES = ("costs", "prices", "finance", "weather", "energy")
"""The sections that `update` can change with the tables standing."""
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
_MAYBE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def _declared() -> Iterator[tuple[str, FieldInfo]]:
    for name, field in Settings.model_fields.items():
        section = section_of(field)
        if section is not None and isinstance(field.annotation, type):  # lists of sections belong in a settings file
            yield from ((f"{name}.{key}", each) for key, each in section.model_fields.items() if key != "read_from")


def _types(annotation: Any) -> set[Any]:
    """Each type and each literal word that an annotation admits, at any depth."""
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Literal:
        return set(inner)
    return {origin or annotation}.union(*map(_types, inner[:1] if origin is typing.Annotated else inner))


def _words(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is Literal:
        return [str(word) for word in typing.get_args(annotation)]
    return [word for inner in typing.get_args(annotation) for word in _words(inner)]


def _kind(key: str, field: FieldInfo) -> str:
    types = _types(field.annotation)
    if extra(field, "is_path"):
        return "file"
    if bool in types:
        return "switch"
    return "text" if types & {str, int, float} and key != "layout.mount" else "choice"


def moves_tables(key: str) -> bool:
    return key.partition(".")[0] not in _ONLY_FIGURES


def form_fields(settings: Settings) -> list[dict[str, Any]]:
    """Every field, the first ones first. `group` is empty for the others."""
    first = {key: (group, label) for group, labels in _FIRST.items() for key, label in labels.items()}
    declared, flags = dict(_declared()), {key: "--" + flag.replace("_", "-") for flag, key in FLAGS.items()}
    fields = []
    for key in dict.fromkeys([*first, *declared]):
        if key in declared and not _LEFT_OUT.match(key):
            field, (group, label) = declared[key], first.get(key, ("", key.partition(".")[2]))
            words = list(mount_names(settings)) if key == "layout.mount" else _words(field.annotation)
            fields.append(
                {
                    "key": key,
                    "group": group,
                    "label": label,
                    "kind": _kind(key, field),
                    "words": words,
                    "unit": extra(field, "unit").replace("money", settings.costs.currency),
                    "help": f"{field.description}{f' Takes {allowed(field)}.' if allowed(field) else ''}",
                    "flag": flags.get(key, ""),
                    "moves_tables": moves_tables(key),
                    "value": _as_text(value_of(settings, key)),
                }
            )
    return fields


def value_of(settings: Settings, key: str) -> Any:
    section, _, name = key.partition(".")
    return getattr(getattr(settings, section), name)


def _as_text(value: Any) -> str:
    """As a user would type it.

    >>> [_as_text(value) for value in (5.0, True, None, (1.5, 2.0), ("a", "b"))]
    ['5', 'true', '', '[1.5, 2]', 'a, b']
    """
    if isinstance(value, tuple):
        items = ", ".join(map(_as_text, value))
        return items if all(isinstance(item, str) for item in value) else f"[{items}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _from_text(key: str, text: str, field: FieldInfo | None) -> Any:
    types = _types(field.annotation) if field else set()
    if not types & {int, float, bool} and not (tuple in types and text.startswith("[")):
        return text  # a file may be called 2024, and a column true
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise SettingsError(
            f"{key} = {text} may be read in two ways. Write {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    return _parsed(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)


def _parsed(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def assigned(lines: list[str] | None) -> dict[str, Any]:
    """Lines of section.key=value, as `--set` reads them."""
    if bare := [line for line in lines or () if "=" not in line]:
        raise SettingsError(f"{bare[0]} has no value. Write section.key=value, such as finance.tariff=55.")
    return {key.strip(): _parsed(text.strip()) for key, _, text in (line.partition("=") for line in lines or ())}


def form_settings(entries: Mapping[str, str], config: str | None, given: Mapping[str, Any]) -> Settings:
    """What the map gives, over what was typed, over a settings file, over `utility`.

    >>> form_settings({"layout.pitch": "6,5"}, None, {}).layout.pitch
    6.5
    """
    declared = dict(_declared())
    typed = {key: _from_text(key, text.strip(), declared.get(key)) for key, text in entries.items() if text.strip()}
    return layered([_START, config or None], typed | dict(given), {})


def changed_figures(old: Settings, new: Settings) -> dict[str, Any]:
    """The assignments that bring a standing plant to the new prices, weather and losses."""
    keys = [key for key, _ in _declared() if not moves_tables(key)]
    return {key: value_of(new, key) for key in keys if value_of(new, key) != value_of(old, key)}
