"""Exclusions as people give them: a path with its options, a mapping, or shapes in memory."""

import os
import re
from collections.abc import Mapping
from typing import Any

from layoutopt.errors import SettingsError, choices

_OPTIONS = {
    "buffer": "buffer_m",
    "buffer_m": "buffer_m",
    "buffer_field": "buffer_field",
    "height": "height_m",
    "height_m": "height_m",
    "height_field": "height_field",
    "layer": "layer",
    "crs": "crs",
    "closed_lines": "closed_lines",
}


def parse_exclusion(text: str) -> dict[str, Any]:
    """A path, and then its options after commas.

    >>> parse_exclusion("maps, 2024/site.gpkg,layer=streams,buffer=20")
    {'path': 'maps, 2024/site.gpkg', 'layer': 'streams', 'buffer_m': '20'}
    """
    if os.path.exists(text):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        return {"path": text}
    path, *options = re.split(r",\s*(?=[a-z_-]+=)", text)
    if bare := re.search(r",\s*([\d.]+)$", path):
        raise SettingsError(f"--exclude {text} has a number with no name. Write it as ,buffer={bare[1]}.")
    entry = {"path": path}
    for name, _, value in (option.partition("=") for option in options):
        if (name := name.replace("-", "_")) not in _OPTIONS:
            raise SettingsError(f"--exclude has no option {name}. {choices(name, _OPTIONS)}")
        entry[_OPTIONS[name]] = value
    return entry


def exclusions(given: Any) -> tuple[list[dict[str, Any]] | None, dict[str, Any]]:
    """The `exclude` settings, and the sources in memory by the name that stands for each in them."""
    if given is None:
        return None, {}
    entries, frames = [], {}
    for number, item in enumerate(given if isinstance(given, list | tuple) else [given], 1):
        if isinstance(item, str):
            entry = parse_exclusion(item)
        elif isinstance(item, Mapping):
            entry = {_OPTIONS.get(str(key), str(key)): value for key, value in item.items()}
        else:
            entry = {"path": item}
        if not isinstance(entry.get("path", ""), str | os.PathLike):
            name = f"<exclusion {number}>"
            frames[name], entry["path"] = entry["path"], name
        entries.append(entry)
    return entries, frames
