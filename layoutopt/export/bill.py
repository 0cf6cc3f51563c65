"""The bill of materials. A parcel's lines add up to its `capex`."""

import math
from collections.abc import Iterator

import pandas as pd

from layoutopt.designs.result import Row
from layoutopt.equipment.parts import table_parts
from layoutopt.layoutfile.contents import Contents
from layoutopt.model.mount import Mount

_COLUMNS = ["parcel", "mount", "group", "kind", "item", "quantity", "unit", "unit_cost"]
_PART_GROUPS = {"Structure": "Structure", "Motors": "Motor", "Control": "Control"}
Line = tuple[str, str, str, float, str, float]


def _lines(cost: Row, mount: Mount, *, has_pile_line: bool) -> Iterator[Line]:
    """A line of the `costs` layer, or the parts that it is the price of."""
    kind, count = cost["kind"] or "", cost["quantity"]
    if cost["unit"] == "table" and kind:
        table = mount.table(kind)
        parts = [part for part in table_parts(mount, table) if part.group == _PART_GROUPS.get(cost["group"])]
        if parts and math.isclose(sum(part.quantity * part.unit_cost for part in parts), cost["unit_cost"]):
            yield from ((part.group, kind, part.name, part.quantity * count, "piece", part.unit_cost) for part in parts)
            if cost["group"] == "Structure" and not (table.parts or has_pile_line):
                yield "Structure", kind, "Pile, priced with the structure", len(table.pile_places) * count, "piece", 0
            return
    yield cost["group"], kind, cost["item"], count, cost["unit"], cost["unit_cost"]


def bill_of_materials(contents: Contents) -> pd.DataFrame:
    """It has no line of totals, so that its column of costs can be summed."""
    rows = [
        (cost["parcel"], mount.name, *line)
        for cost in contents.layer("costs").to_dict("records")
        for mount in [contents.mounts[cost["parcel"]]]
        for line in _lines(cost, mount, has_pile_line=contents.info.settings.costs.pile > 0)
    ]
    bill = pd.DataFrame(rows, columns=_COLUMNS).astype({"quantity": float, "unit_cost": float})
    bill = bill.assign(cost=bill["quantity"] * bill["unit_cost"], currency=contents.info.settings.costs.currency)
    # Whole cents on each line would not add up to the cent.
    return bill.round({"quantity": 6, "unit_cost": 8, "cost": 4})
