"""An evaluation's figures, as the layout file holds them."""

import dataclasses
import math

import numpy as np

from layoutopt.designs.evaluate import Evaluation
from layoutopt.designs.projector import Projector
from layoutopt.designs.result import Details, Row
from layoutopt.energy import monthly
from layoutopt.energy.uncertainty import Uncertainty, uncertainty
from layoutopt.finance.figures import FIGURES
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, note

_IRRADIATIONS = ("ghi", "poa_nominal", "poa_shaded", "poa_effective", "rear")


def _number(value: object) -> float:
    return float(np.asarray(value).ravel()[0])


def _uncertainty(found: Evaluation) -> Uncertainty:
    return uncertainty(found.site.sky.weather.origin, found.site.settings.energy)


def figures(found: Evaluation) -> Row:
    """The geometry and every figure of merit. A plant with no tables costs and yields nothing."""
    rows, moved = found.plant.rows, found.earthworks
    row = {
        "mount": rows.mount.name,
        "pitch_m": rows.pitch_m,
        "gcr": rows.gcr,
        "tilt_deg": rows.tilt_deg,
        "azim_deg": rows.azimuth_deg,
        "tables": len(found.plant),
        "cut_m3": moved.cut_m3 if moved else 0.0,
        "fill_m3": moved.fill_m3 if moved else 0.0,
    }
    if not len(found.plant):
        return row | dict.fromkeys(("modules", "dc_kwp", "ac_kw", "energy_mwh", "capex"), 0)
    dc_kwp = float(found.money.dc_kwp[0])
    return (
        row
        | {figure.column: found.figure(name) for name, figure in FIGURES.items()}
        | {
            "modules": int(found.money.modules[0]),
            "dc_kwp": dc_kwp,
            "ac_kw": _number(found.money.ac_kva),
            "pr": found.energy.pr,
            "p90_mwh": found.figure("energy") * _uncertainty(found).exceeded(0.9),
            "equity_irr": _number(found.money.cash_flow.equity_irr),
            "poa_kwh_m2": found.energy.poa_nominal,
            "capex": float(found.money.capex[0]),
        }
    )


def compared(options: list[Row], objective: str) -> list[Row]:
    """The mounts' rows, each with its objective against the chosen one's."""
    column = FIGURES[objective].column
    best = next(row for row in options if row["chosen"]).get(column, math.nan)
    return [row | {"vs_best": (row.get(column, math.nan) - best) / abs(best) if best else math.nan} for row in options]


def rule_figures(usual: Evaluation) -> dict[str, float | None]:
    """Of the design with the rule and the defaults in place of `best`."""
    row = figures(usual)
    value = row.get(FIGURES[usual.site.settings.layout.objective].column, math.nan)
    return {name: row[name] for name in ("pitch_m", "tilt_deg", "azim_deg", "modules")} | {
        "value": None if math.isnan(value) or not len(usual.plant) else value
    }


def gain_note(best: Evaluation, usual: Evaluation) -> Note:
    """What the search gained over the rule."""
    objective = best.site.settings.layout.objective
    figure, found = FIGURES[objective], best.figure(objective)
    if math.isnan(found):
        return note("search-no-figure", objective=objective)
    if not len(usual.plant) or math.isnan(ruled := usual.figure(objective)):
        return note("rule-no-figure", objective=objective)
    shown = [f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}" for value in (found, ruled)]
    share = f" {abs(found / ruled - 1):.2%}" if ruled else ""
    verdict = f"gains{share} over" if figure.sense * (found - ruled) >= 0 else f"within the limits loses{share} to"
    pitches = {"best_pitch_m": best.plant.rows.pitch_m, "rule_pitch_m": usual.plant.rows.pitch_m}
    return note("search-gain", verdict=verdict, figure=figure.label, best=shown[0], rule=shown[1], **pitches)


def cost_rows(found: Evaluation) -> list[Row]:
    """The lines of the investment that come to anything."""
    rows = []
    for line in found.money.lines:
        quantity, unit_cost = _number(line.quantity), _number(line.unit_cost)
        if quantity and unit_cost:
            rows.append(line._asdict() | {"quantity": quantity, "unit_cost": unit_cost, "cost": quantity * unit_cost})
    return rows


def details(found: Evaluation, projector: Projector, usual_mounts: tuple[Mount, ...]) -> Details:
    site, plant, money, geometry = found.site, found.plant, found.money, found.array.geometry
    mount, investment = plant.rows.mount, dict[str, float]()
    for line in money.lines:
        investment[line.group] = investment.get(line.group, 0) + _number(line.cost)
    stored = Details(
        lat=projector.frame.lat,
        lon=projector.frame.lon,
        transformation=projector.link.description,
        accuracy_m=projector.link.accuracy_m,
        land_m2=float(money.land_m2[0]),
        tables={table.kind: int(count) for table, count in zip(mount.tables, plant.counts, strict=True)},
        investment=investment,
        yearly_cost=float(money.cash_flow.yearly_cost[0]),
        income=money.cash_flow.income[0].tolist(),
        light={name: getattr(found.energy, name) for name in _IRRADIATIONS},
        losses=list(found.energy.losses),
        row_length_m=geometry.row_length_m,
        front_share=geometry.front_share,
    )
    stored["uncertainty"] = _uncertainty(found)._asdict()
    if site.settings.finance.inverter_life_years:
        stored["replacement_cost"] = _number(money.cash_flow.replacement_cost)
    if mount not in usual_mounts:
        stored["mount"] = dataclasses.asdict(mount)
    if not site.settings.output.summary_only:
        months = monthly(site.sky, plant.rows, site.settings, geometry, found.works.wiring, found.dc_kwp)
        stored["monthly"] = {name: months[name].tolist() for name in months}
    if moved := found.earthworks:
        kwp = float(plant.modules[moved.is_graded].sum()) * site.settings.module.power_w / 1000
        stored["grading"] = {"tables": int(moved.is_graded.sum()), "kwp": kwp, "cost": investment["Earthwork"]}
    if (around := site.surroundings) and (around.beyond or around.measured_deg is not None):
        far_deg = around.far_deg(plant.tables.centre, mount.post_height_m(plant.rows.tilt_deg))
        stored["horizon_deg"] = far_deg.mean(axis=0, dtype=float).round(2).tolist()
    return stored
