"""A design's figures, for the log."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

_LISTED = 10


def total(parcels: Sequence[Mapping[str, Any]], column: str) -> float:
    """In thousands: MWp from kWp, and GWh from MWh."""
    return sum(parcel[column] or 0 for parcel in parcels) / 1000


def _figures(parcels: Sequence[Mapping[str, Any]]) -> str:
    return f"{total(parcels, 'dc_kwp'):,.2f} MWp, {total(parcels, 'energy_mwh'):,.2f} GWh a year"


def summary_lines(parcels: Sequence[Mapping[str, Any]]) -> list[str]:
    built = [parcel for parcel in parcels if parcel["status"] == "ok"]
    lines = [
        f"Parcel {parcel['parcel']}: {parcel['tables']:,} tables of {parcel['mount']} at a pitch of "
        f"{parcel['pitch_m']:.2f} m, {_figures([parcel])}."
        for parcel in built[:_LISTED]
    ]
    if not built:
        lines.append("No tables were placed. The notes above say why.")
    elif len(parcels) > 1:
        lines.append(f"In all, {len(built):,} of {len(parcels):,} parcels have a plant: {_figures(built)}.")
    return lines
