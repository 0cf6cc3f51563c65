"""What a table is made of. data/parts.csv holds Barbón et al. (2023), tables 6–9 and 11."""

import csv
import functools
from importlib import resources
from typing import NamedTuple

from layoutopt.model.mount import Mount, TableType

# Table 10: one controller for each tracker, and one of each of the others for every 200 trackers.
_CONTROL = (
    ("Tracker control unit", 1, 99.05),
    ("Remote control unit", 1 / 200, 372.33),
    ("Network control unit", 1 / 200, 1776.70),
    ("Industrial PC", 1 / 200, 1055.09),
    ("Remote sensor unit", 1 / 200, 1332.00),
    ("Router", 1 / 200, 313.80),
    ("Scanner and GPS", 1 / 200, 929.35),
    ("Weather station", 1 / 200, 9934.50),
)
_PAPER_CONTROL_COST = 177.61


class Part(NamedTuple):
    group: str
    name: str
    quantity: float
    unit_cost: float


@functools.cache
def _catalogue() -> list[dict[str, str]]:
    text = (resources.files("layoutopt") / "data" / "parts.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _priced_at(total: float, group: str, items: list[tuple[str, float, float]]) -> list[Part]:
    """The items, and a line for whatever of `total` they leave unexplained."""
    rest = total - sum(quantity * cost for _, quantity, cost in items)
    if abs(rest) > 1e-9:
        items = [*items, ("Not itemised, and rounding" if items else group, 1, rest)]
    return [Part(group, *item) for item in items]


def table_parts(mount: Mount, table: TableType) -> list[Part]:
    """The parts of one table, without its modules. They add up to the table's price."""
    listed = _catalogue() if table.parts else []
    steel = [(row["part"], float(row[table.parts or ""]), float(row["unit_cost"])) for row in listed]
    control = list(_CONTROL) if mount.control_cost == _PAPER_CONTROL_COST else []
    return [
        *_priced_at(table.structure_cost, "Structure", [item for item in steel if item[1]]),
        *_priced_at(mount.motor_cost, "Motor", []),
        *_priced_at(mount.control_cost, "Control", control),
    ]
