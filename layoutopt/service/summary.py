"""What a panel shows of a layout: its totals and its notes."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from layoutopt.layout import Layout
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.schema import layer_names
from layoutopt.model.note import catalogue

_MOST_NOTES = 200
_SEVERITIES = ["error", "warning", "info"]


def _number(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _mean(values: pd.Series, weights: pd.Series) -> float | None:
    return _number((values * weights).sum(skipna=False) / weights.sum()) if weights.sum() > 0 else None


def totals(parcels: pd.DataFrame) -> dict[str, Any]:
    """The figures of all parcels as one plant.

    PR is energy over irradiation times power, so it is weighted by the latter. All parcels share one discount rate
    and one degradation, so their discounted energy, by which LCOE is weighted, is in proportion to the first year's.
    """
    built = parcels[(parcels["status"] == "ok") & parcels["counted"]]
    return {
        "parcels": len(parcels),
        "tables": int(built["tables"].sum()),
        "mount": ", ".join(built["mount"].unique()),
        "pitch_m": _number(built["pitch_m"].iloc[0]) if built["pitch_m"].round(2).nunique() == 1 else None,
        "mwp": float(built["dc_kwp"].sum()) / 1000,
        "gwh": float(built["energy_mwh"].sum()) / 1000,
        "pr": _mean(built["kwh_kwp"] / built["poa_kwh_m2"], built["poa_kwh_m2"] * built["dc_kwp"]),
        "capex": float(built["capex"].sum()),
        "lcoe_mwh": _mean(built["lcoe_mwh"], built["energy_mwh"]),
    }


def _notes(layout: Layout) -> list[dict[str, Any]]:
    """The gravest first. `box` is a note's point, or else its parcel's bounds, in the layout's CRS."""
    outlines = dict(zip(layout.parcels["parcel"], layout.parcels.geometry, strict=True))
    notes = layout.notes.sort_values("severity", key=lambda column: column.map(_SEVERITIES.index), kind="stable")
    found = []
    for note in notes.head(_MOST_NOTES).itertuples():
        place = next((each for each in (note.geometry, outlines.get(note.parcel)) if each), None)
        kind = catalogue().get(note.code)
        found.append(
            {
                "parcel": note.parcel,
                "code": note.code,
                "severity": note.severity,
                "text": note.text,
                "cure": kind.cure if kind else "",
                "setting": kind.setting if kind else "",
                "box": list(place.bounds) if place else None,
            }
        )
    return found


def summarised(path: Path, *, is_fresh: bool = False) -> dict[str, Any]:
    contents = Contents.read(path)
    layout = Layout(contents)
    severities = layout.notes["severity"]
    return totals(layout.parcels) | {
        "currency": layout.settings.costs.currency,
        "notes": _notes(layout),
        "counts": {severity: int((severities == severity).sum()) for severity in _SEVERITIES},
        "layers": layer_names(layout.settings),
        "fingerprint": contents.info.fingerprint,
        "is_stale": not is_fresh and bool(contents.edited()),
    }
