"""The public names as they are now. `python -m tests.compatibility.names` adds new ones to names.txt."""

import dataclasses
import inspect
from pathlib import Path

import typer.main

import layoutopt
from layoutopt.cli import app
from layoutopt.layoutfile.schema import COLUMNS, TERRAIN_COLUMNS
from layoutopt.settings.load import FLAGS
from layoutopt.settings.reference import section_of

RELEASED = Path(__file__).with_name("names.txt")


def _settings(section, prefix):
    for name, field in section.model_fields.items():
        inner = section_of(field)
        yield from _settings(inner, f"{prefix}{name}.") if inner else [f"setting {prefix}{name}"]


def _python(name, thing):
    yield f"python {name}"
    if inspect.isfunction(thing):
        yield from (
            f"python {name}({each})" for each in inspect.signature(thing).parameters if each not in ("self", "flags")
        )
    elif inspect.isclass(thing) and thing is not layoutopt.Settings:
        members = vars(thing) | {
            field.name: None for field in (dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ())
        }
        for member, value in members.items():
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", value)


def public_names():
    names = {*_settings(layoutopt.Settings, ""), *(f"keyword {flag}" for flag in FLAGS)}
    names |= {line for name in layoutopt.__all__ for line in _python(name, getattr(layoutopt, name))}
    for name, command in typer.main.get_command(app).commands.items():
        names |= {f"flag {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-")}
    layers = COLUMNS | {"tables": COLUMNS["tables"] | TERRAIN_COLUMNS}
    return names | {f"column {layer}.{column}" for layer, columns in layers.items() for column in columns}


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted({*RELEASED.read_text("utf-8").splitlines(), *public_names()})) + "\n", "utf-8")
