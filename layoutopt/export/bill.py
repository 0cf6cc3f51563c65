"""The bill of materials. A parcel's lines add up to its `capex`."""

from collections.abc import Iterator

import pandas as pd

from layoutopt.designs.result import Details
from layoutopt.equipment.parts import table_parts
from layoutopt.layoutfile.contents import Contents
from layoutopt.model.mount import Mount

_COLUMNS = ["parcel", "mount", "group", "kind", "item", "quantity", "unit", "unit_cost"]
_ITEMISED = ("Structure", "Motors", "Control")
Line = tuple[str, str, str, float, str, float]


def _lines(mount: Mount, details: Details, power_w: float) -> Iterator[Line]:
    counts = [(mount.table(kind), count) for kind, count in details["tables"].items() if count]
    modules, sums = sum(table.modules * count for table, count in counts), details["investment"]
    yield "Modules", "", f"Module of {power_w:g} W", modules, "piece", sums["Modules"] / modules
    for table, count in counts:
        for part in table_parts(mount, table):
            yield part.group, table.kind, part.name, part.quantity * count, "piece", part.unit_cost
        if not table.parts:
            yield "Structure", table.kind, "Pile, priced with the structure", len(table.pile_places) * count, "piece", 0
    measures = {"Rest of the plant": (modules * power_w / 1000, "kWp"), "Land": (details["land_m2"], "m2")}
    for group, total in sums.items():
        if total and group not in ("Modules", *_ITEMISED):
            quantity, unit = measures.get(group, (1, "sum"))
            yield group, "", group, quantity, unit, total / quantity


def bill_of_materials(contents: Contents) -> pd.DataFrame:
    """It has no line of totals, so that its column of costs can be summed."""
    info, parcels = contents.info, contents.layer("parcels")
    built = parcels[parcels["status"] == "ok"]
    rows = [
        (parcel, mount, *line)
        for parcel, mount in zip(built["parcel"], built["mount"], strict=True)
        for line in _lines(info.mounts[mount], contents.details(parcel), info.settings.module.power_w)
    ]
    bill = pd.DataFrame(rows, columns=_COLUMNS).astype({"quantity": float, "unit_cost": float})
    bill = bill.assign(cost=bill["quantity"] * bill["unit_cost"], currency=info.settings.costs.currency)
    # Whole cents on each line would not add up to the cent.
    return bill.round({"quantity": 6, "unit_cost": 8, "cost": 4})
