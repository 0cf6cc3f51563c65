"""What the panel remembers, as plain data. Nothing here imports QGIS."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Container

DRAFT = "Draft"
"""The variant that every change of the inputs goes to. The others keep the inputs that they were given."""


@dataclass
class Inputs:
    parcel_layer: str = ""
    """Layers are named by their ids in the project."""
    parcels: list[Any] = field(default_factory=list)
    """Each as its feature's id and the x and y of a point in it, as ids change when a shapefile is edited."""
    entries: dict[str, str] = field(default_factory=dict)
    """What was typed, by the setting's key."""
    config: str = ""
    dem_layer: str = ""
    exclusions: list[dict[str, Any]] = field(default_factory=list)
    """Each with its `layer`, the ids `selected` and their `mark`, and a `distance` and a `height` as typed."""
    sketches: dict[str, Any] = field(default_factory=dict)
    """What was drawn, by kind, as a `crs` and `shapes` in WKT."""

    def copy(self) -> Inputs:
        return copy.deepcopy(self)

    def without(self, keys: Container[str]) -> Inputs:
        return replace(self, entries={key: text for key, text in self.entries.items() if key not in keys})


@dataclass
class Variant:
    name: str
    file: Path
    inputs: Inputs
    summary: dict[str, Any]
    """As layoutopt/service/summary.py gives it."""
    is_edited: bool = False
    """Its tables or roads were changed by hand, so its inputs would not give it again."""


@dataclass
class Book:
    """A project's inputs and variants."""

    inputs: Inputs = field(default_factory=Inputs)
    variants: list[Variant] = field(default_factory=list)
    shown_name: str = ""
    folder: Path | None = None

    def find(self, name: str) -> Variant | None:
        return next((each for each in self.variants if each.name.casefold() == name.casefold()), None)

    @property
    def shown(self) -> Variant | None:
        return self.find(self.shown_name)

    def put(self, variant: Variant) -> None:
        """Add or replace a variant. The draft comes last."""
        others = [each for each in self.variants if each.name != variant.name]
        self.variants = sorted([*others, variant], key=lambda each: each.name == DRAFT)

    def free_name(self, wanted: str) -> str:
        names = [wanted, *(f"{wanted} {number}" for number in range(2, len(self.variants) + 3))]
        return next(name for name in names if self.find(name) is None)
