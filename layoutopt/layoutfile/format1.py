"""Reading a file of format 1 as one of today's format."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from layoutopt.designs.result import Details, Row
from layoutopt.model.mount import Mount
from layoutopt.model.note import note
from layoutopt.settings.module import ModuleSettings

LATER_COLUMNS = {
    "parcels": {"pr": np.nan, "p90_mwh": np.nan, "equity_irr": np.nan, "cut_m3": 0.0, "fill_m3": 0.0, "counted": True},
    "options": {"pr": np.nan, "p90_mwh": np.nan, "equity_irr": np.nan, "cut_m3": 0.0, "fill_m3": 0.0},
    "tables": {"kwh_kwp": np.nan, "clear_m": np.nan},
}
"""The columns that format 1 lacks, and what stands in for each until the layout is updated."""
_GROUPS = {"Rest of the plant": "Balance of system"}
_SIZES = ("power_w", "length_m", "width_m")


def layer_names(stored: dict[str, Any]) -> list[str]:
    """The layers of a file with these stored settings."""
    names, roads = ["parcels", "options", "details"], stored["roads"]
    if not stored["output"]["summary_only"]:
        names += ["tables", "usable"] + ["roads"] * bool(roads["spacing_m"] or roads["perimeter"] or roads["lines"])
        names += ["lost", "contours"] * bool(stored["terrain"]["dem"])
    return names


def settings(stored: dict[str, Any]) -> dict[str, Any]:
    """Its built-in climate was the uncorrected one, and it could name one module's preset beside another's values."""
    module = stored["module"]
    named, usual = ModuleSettings(preset=module["preset"]), ModuleSettings()
    if all(module.get(key) == getattr(usual, key) for key in _SIZES) and named.power_w != usual.power_w:
        module = module | {"preset": usual.preset}
    return stored | {"module": module, "weather": stored["weather"] | {"climate": "gldas"}}


def with_later_columns(name: str, frame: pd.DataFrame, wanted: dict[str, str]) -> pd.DataFrame:
    """A user's column whose name is now taken gets `in_` before it."""
    later = {key: value for key, value in LATER_COLUMNS.get(name, {}).items() if key in wanted}
    frame = frame.rename(columns=lambda key: own_name(name, key)).assign(**later)
    return frame[[*(key for key in wanted if key in frame), *(key for key in frame if key not in wanted)]]


def own_name(layer: str, column: str) -> str:
    return f"in_{column}" if column.lower() in LATER_COLUMNS.get(layer, {}) else column


def details(stored: Details) -> Details:
    stored["investment"] = {_GROUPS.get(name, name): amount for name, amount in stored["investment"].items()}
    return stored


def note_rows(parcels: pd.DataFrame) -> Iterator[Row]:
    for parcel, status, message in parcels[["parcel", "status", "message"]].fillna("").itertuples(index=False):
        for index, text in enumerate(filter(None, message.split("; "))):
            each = (
                note("parcel-failed", reason=text)
                if status == "failed" and not index
                else note("format-1-note", text=text)
            )
            values = {"code": each.code, "severity": each.severity, "text": text, "setting": each.setting}
            yield {"parcel": parcel, "step": "input", "data": json.dumps(each.values)} | values


def cost_rows(stored: Details, mount: Mount, power_w: float) -> Iterator[Row]:
    counts = [(mount.table(kind), count) for kind, count in stored["tables"].items() if count]
    modules = sum(table.modules * count for table, count in counts)
    measures = {
        "Modules": (f"Module of {power_w:g} W", modules, "piece"),
        "Balance of system": ("Balance of system", modules * power_w / 1000, "kWp"),
        "Land": ("Land", stored["land_m2"], "m2"),
    }
    for group, total in ((group, total) for group, total in stored["investment"].items() if total):
        item, quantity, unit = measures.get(group, (group, 1, "sum"))
        lines = [(item, quantity, unit, total / quantity, "")]
        if group in ("Structure", "Motors", "Control"):
            prices = {"Motors": mount.motor_cost, "Control": mount.control_cost}
            lines = [
                (f"{group}, {table.kind}", count, "table", prices.get(group, table.structure_cost), table.kind)
                for table, count in counts
            ]
        for line in lines:
            yield dict(zip(("item", "quantity", "unit", "unit_cost", "kind"), line, strict=True)) | {
                "group": group,
                "cost": line[1] * line[3],
            }


def pile_rows(tables: pd.DataFrame, mounts: dict[str, Mount], is_backward: np.ndarray) -> Iterator[Row]:
    """From the ground levels that each table holds as text. `mounts` are by parcel."""
    for table, backward in zip(tables.to_dict("records"), is_backward.tolist(), strict=True):
        kind = mounts[table["parcel"]].table(table["kind"])
        plan_m = kind.length_m / float(np.hypot(1, table["slope_pct"] / 100))
        for number, (place, ground) in enumerate(zip(kind.pile_places, table["grounds_m"].split(), strict=True), 1):
            share = 1 - place if backward else place
            top_m = table["z_start_m"] + share * (table["z_end_m"] - table["z_start_m"])
            levels = {"offset_m": (share - 0.5) * plan_m, "ground_m": float(ground), "top_m": top_m}
            yield {"parcel": table["parcel"], "table_id": table["table_id"], "pile": number} | levels
