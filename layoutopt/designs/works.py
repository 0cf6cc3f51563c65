"""A plant's civil and electrical works."""

from dataclasses import dataclass, field

from layoutopt.arrays import Array
from layoutopt.designs.result import Row
from layoutopt.designs.site import Site
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note
from layoutopt.model.plant import Plant
from layoutopt.model.production import WiringLosses


@dataclass(frozen=True)
class Works:
    """All that serves the tables."""

    lines: tuple[CostLine, ...] = ()
    wiring: WiringLosses | None = None
    notes: tuple[Note, ...] = ()
    layers: dict[str, list[Row]] = field(default_factory=dict)
    """Rows for the layout file, with their `geometry` in the site frame."""


def complete(site: Site, plant: Plant) -> tuple[Plant, list[Note]]:
    """A packed plant with its link roads and pads. It is the very same object where nothing changes."""
    return plant, []


def works_of(site: Site, plant: Plant) -> Works:
    """The works of a plant as it stands."""
    return Works()


def estimate(site: Site, mount: Mount, counts: Array, pitch_m: Array) -> list[CostLine]:
    """The works' cost for a search, with a row of `counts` of single tables for each candidate."""
    return []
