"""The public names of whichever layoutopt is imported.

`python tests/compatibility/names.py COMMIT` adds those of a released commit to names.txt.
"""

import ast
import dataclasses
import inspect
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RELEASED = Path(__file__).with_name("names.txt")


def _settings(section, prefix):
    from layoutopt.settings.reference import section_of

    for name, field in section.model_fields.items():
        inner = section_of(field)
        yield from _settings(inner, f"{prefix}{name}.") if inner else [f"setting {prefix}{name}"]


def _members(kind):
    """Those of a class and of its bases in the package, with the attributes that their methods set."""
    members = {}
    for own in (each for each in reversed(kind.__mro__) if each.__module__.startswith("layoutopt")):
        stored = (node for node in ast.walk(ast.parse(inspect.getsource(own))) if isinstance(node, ast.Attribute))
        members |= {
            node.attr: None for node in stored if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
        }
        members |= {field.name: None for field in (dataclasses.fields(own) if dataclasses.is_dataclass(own) else ())}
        members |= vars(own)
    return members


def _python(name, thing):
    yield f"python {name}"
    if inspect.isfunction(thing):
        yield from (
            f"python {name}({each})" for each in inspect.signature(thing).parameters if each not in ("self", "flags")
        )
    elif inspect.isclass(thing) and name != "Settings":
        for member, value in _members(thing).items():
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", value)


def public_names():
    import typer.main

    import layoutopt
    from layoutopt.cli import app
    from layoutopt.layoutfile.schema import COLUMNS, TERRAIN_COLUMNS
    from layoutopt.settings.load import FLAGS

    names = {*_settings(layoutopt.Settings, ""), *(f"keyword {flag}" for flag in FLAGS)}
    names |= {line for name in layoutopt.__all__ for line in _python(name, getattr(layoutopt, name))}
    for name, command in typer.main.get_command(app).commands.items():
        names |= {f"flag {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-")}
    layers = COLUMNS | {"tables": COLUMNS["tables"] | TERRAIN_COLUMNS}
    return names | {f"column {layer}.{column}" for layer, columns in layers.items() for column in columns}


def names_at(commit):
    archive = subprocess.run(["git", "archive", commit, "layoutopt"], capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        listing = subprocess.run(
            [sys.executable, __file__],
            env=os.environ | {"PYTHONPATH": folder},
            capture_output=True,
            check=True,
            text=True,
        )
    return listing.stdout.splitlines()


if __name__ == "__main__":
    if sys.argv[1:]:
        names = {*RELEASED.read_text("utf-8").splitlines(), *names_at(sys.argv[1])}
        RELEASED.write_text("\n".join(sorted(names)) + "\n", "utf-8")
    else:
        print("\n".join(public_names()))
