"""What a plant is priced by."""

from typing import Any, NamedTuple


class CostLine(NamedTuple):
    """A quantity at a price, paid in year 0."""

    group: str
    item: str
    quantity: Any
    """A number, or an array with one for each candidate plant."""
    unit: str
    unit_cost: Any
    kind: str = ""
    """The kind of table that it belongs to, if any."""

    @property
    def cost(self) -> Any:
        return self.quantity * self.unit_cost
