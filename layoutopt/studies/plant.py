"""What a study needs of a plant, whether it stands on a parcel or is a plain rectangle."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from layoutopt.arrays import Array
from layoutopt.finance.market import Sales
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note
from layoutopt.settings import Settings


class Trial(NamedTuple):
    """One row geometry, built and run for a year."""

    rows: Rows
    counts: Array
    """The tables of each kind. A rectangle's need not be whole."""
    land_m2: float
    """The land that is paid for."""
    sales: Sales
    works: Sequence[CostLine] = ()


class StudyCase(Protocol):
    settings: Settings
    mount: Mount
    lat: float

    def trial(self, rows: Rows, *, in_full: bool = False) -> Trial:
        """By the search's quick estimates, or as `design` would build it."""

    def rule_pitch_m(self, rows: Rows) -> float:
        """The pitch that the rule gives at these rows' angles."""

    def chosen(self) -> tuple[Rows, list[Note]]:
        """The rows that the settings state, or the best where they say `best`, and notes on them."""


Builder = Callable[[Settings], StudyCase]
"""The same plant under other settings."""


class Subject(NamedTuple):
    """What is studied."""

    build: Builder
    lat: float
    lon: float
    weather: str
    notes: list[Note]
    parcel: str | None = None
    area_ha: float | None = None


def has_pitch(settings: Settings) -> bool:
    """A single row and a roof have no next row."""
    return settings.study.array == "rows"


def with_layout(settings: Settings, **changes: object) -> Settings:
    return settings.model_copy(update={"layout": settings.layout.model_copy(update=changes)})


def overlap(rows: Rows) -> bool:
    return rows.pitch_m < rows.mount.footprint_m(rows.tilt_deg) - 1e-9
