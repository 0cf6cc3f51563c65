"""What the ground and the horizon do to a plant: each table's yield, the power lost, and what grading bought."""

import json
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup
from matplotlib.collections import LineCollection, PolyCollection

from layoutopt.designs.result import Details
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.route import projector_for
from layoutopt.model.mount import Mount
from layoutopt.report.facts import Facts
from layoutopt.report.pages import COLOURS, chart, svg
from layoutopt.report.scene import rings

_LEAST_SPREAD = 0.01
_CONTROLS = {
    "flat": "flat: each backtracks as if the ground were level",
    "slope": "slope: each backtracks for its own cross slope",
    "row": "row: each backtracks for its real neighbours",
}


def _yield_map(contents: Contents, row: Any) -> Markup | None:
    tables = contents.layer("tables")
    tables = tables[tables["kwh_kwp"].notna()]
    values = tables["kwh_kwp"].to_numpy(float)
    if not len(values) or np.ptp(values) < _LEAST_SPREAD * row["kwh_kwp"]:
        return None
    projector, _ = projector_for(row["parcel"], contents.info, contents.layer("parcels").geometry.iloc[0])
    corners = projector.to_site(shapely.get_coordinates(tables.geometry.array)).reshape(-1, 5, 2)[:, :4]
    # Widened to the pitch, the tables make one surface of colour.
    across = corners[:, 1] - corners[:, 0]
    wanted_m = 0.92 * row["pitch_m"] / contents.mounts[row["parcel"]].sides
    more = across * np.maximum(wanted_m / np.linalg.norm(across, axis=1, keepdims=True) - 1, 0) / 2
    corners = corners + more[:, None] * np.array([[-1], [1], [1], [-1]])
    outline = projector.frame.outline
    left, bottom, right, top = outline.bounds
    with chart(9, float(np.clip(7.5 * (top - bottom) / (right - left), 2.5, 5.5))) as figure:
        ax, limits = figure.subplots(), (np.quantile(values, 0.005), values.max())
        drawn = PolyCollection(list(corners), array=values, cmap="viridis", clim=limits, linewidths=0, rasterized=True)
        ax.add_collection(drawn)
        lines = [shapely.get_coordinates(ring) for ring in rings(np.array([outline]))]
        ax.add_collection(LineCollection(lines, colors=COLOURS["ink"], linewidths=0.8))
        ax.set(aspect="equal", xlabel="Metres east", ylabel="Metres north")
        ax.autoscale_view()
        figure.colorbar(drawn, label="kWh/kWp", extend="min", shrink=0.85)
        return svg(figure)


def _horizon_chart(horizon_deg: list[float]) -> Markup:
    with chart(9, 1.7) as figure:
        ax = figure.subplots()
        ax.fill_between(
            np.linspace(0, 360, len(horizon_deg) + 1), [*horizon_deg, horizon_deg[0]], color=COLOURS["contour"]
        )
        ax.set(xlim=(0, 360), ylim=(0, max(5, 1.15 * max(horizon_deg))), ylabel="Elevation, °")
        ax.set_xticks(range(0, 361, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW", "N"])
        ax.grid()
        return svg(figure)


def _grading_facts(row: Any, grading: dict[str, float], currency: str) -> Facts:
    facts = [
        ("Cut and fill", f"{row['cut_m3']:,.0f} and {row['fill_m3']:,.0f} m³, for {grading['cost']:,.0f} {currency}")
    ]
    facts.append(("Standing on graded ground", f"{grading['tables']:,.0f} tables, {grading['kwp']:,.0f} kWp"))
    if 0 < (gain_kwp := grading.get("gain_kwp", 0)) <= row["dc_kwp"]:
        share = f", {gain_kwp / row['dc_kwp']:.1%} of the plant"
        price = f"{grading['cost'] / gain_kwp:,.1f} {currency} for each kWp"
        facts.append(("Grading bought", f"{gain_kwp:,.0f} kWp{share}, at {price}"))
    return facts


def ground_values(contents: Contents, row: Any, details: Details, mount: Mount) -> dict[str, Any] | None:
    """For a layout of just this parcel. None where all tables are alike, on flat and open land."""
    settings, tables, notes = contents.info.settings, contents.layer("tables"), contents.layer("notes")
    facts: Facts = []
    if settings.terrain.dem and mount.is_tracker and settings.tracker.backtrack:
        facts.append(("Tracker control", _CONTROLS[settings.tracker.control]))
    if "clear_m" in tables and tables["clear_m"].notna().any():
        facts.append(("Least clearance", f"{tables['clear_m'].min():.2f} m under a module's edge"))
    for values in map(json.loads, notes["data"][notes["code"] == "power-lost"]):
        facts.append((f"Lost to {values['cause']}", f"{values['kwp']:,.0f} kWp, {values['share']:.1%}"))
    if "grading" in details:
        facts += _grading_facts(row, details["grading"], settings.costs.currency)
    horizon = details.get("horizon_deg")
    values = {"facts": facts, "map": _yield_map(contents, row), "horizon": horizon and _horizon_chart(horizon)}
    return values if any(values.values()) else None
