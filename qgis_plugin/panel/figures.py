"""A summary's figures as text. Nothing here imports QGIS."""

from __future__ import annotations

from typing import Any, Mapping

FIGURES = {
    "mwp": "DC power",
    "gwh": "Energy a year",
    "pr": "PR",
    "capex": "Investment",
    "lcoe_mwh": "LCOE",
    "tables": "Tables",
    "mount": "Mount",
    "pitch_m": "Pitch",
}


def figure(summary: Mapping[str, Any], key: str) -> tuple[str, str]:
    """A value and its unit.

    >>> figure({"capex": 12_345_678, "currency": "EUR"}, "capex"), figure({"pr": 0.8123}, "pr"), figure({}, "mwp")
    (('12.35', 'M EUR'), ('81.2', '%'), ('–', 'MWp'))
    """
    money = summary.get("currency", "")
    form, factor, unit = {
        "mwp": (",.2f", 1, "MWp"),
        "gwh": (",.2f", 1, "GWh"),
        "pr": (".1f", 100, "%"),
        "capex": (",.2f", 1e-6, f"M {money}" if money else ""),
        "lcoe_mwh": (",.1f", 1, f"{money}/MWh" if money else ""),
        "tables": (",d", 1, ""),
        "mount": ("", 1, ""),
        "pitch_m": (".2f", 1, "m"),
    }[key]
    value = summary.get(key)
    if value in (None, ""):
        return "–", unit
    if key in ("mwp", "gwh", "capex") and 0 < value * factor < 0.1:
        form = ".3f"
    return format(value * factor, form), unit
