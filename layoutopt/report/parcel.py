"""All that the report says of one parcel."""

from typing import Any

from layoutopt.designs.verdict import VERDICTS
from layoutopt.energy.uncertainty import Uncertainty
from layoutopt.layoutfile.contents import Contents
from layoutopt.model.mount import Rows
from layoutopt.report import (
    canvas,
    comparison,
    electrical,
    facts,
    ground,
    headline,
    money,
    periods,
    production,
    section,
)
from layoutopt.report.notes import notes
from layoutopt.report.scene import scene_of


def _plant(contents: Contents, row: Any) -> dict[str, Any]:
    settings, details = contents.info.settings, contents.details(row["parcel"])
    mount, flows = contents.mounts[row["parcel"]], contents.cash_flow(row["parcel"])
    rows, lat = Rows(mount, row["tilt_deg"], row["azim_deg"], row["pitch_m"]), details["lat"]
    sun, backtrack = section.rule_sun(rows, lat, settings.layout.shade_free_h), settings.tracker.backtrack
    currency, options = settings.costs.currency, contents.layer("options")
    remarks = [
        (each.mount, notes(each.message if each.modules else "no table fits", settings))
        for each in options.itertuples()
    ]
    common = set.intersection(*(set(own) for _, own in remarks))  # these stand among the parcel's notes
    plant = {
        "line": headline.plant_line(row),
        "cards": headline.plant_cards(row, settings),
        "details": details,
        "mount": mount,
        "facts": facts.plant_facts(row, details, mount, settings),
        "land": facts.land_facts(contents, row, details),
        "options": comparison.options_grid(options, contents.info.mounts, settings),
        "remarks": [(name, [each for each in own if each not in common]) for name, own in remarks],
        "sun": sun,
        "section": section.section_chart(rows, sun, settings),
        "ground": ground.ground_values(contents, row, details, mount),
        "losses": production.loss_grid(details),
        "investment": money.investment_grid(details, row["dc_kwp"], currency),
        "items_grid": money.items_grid(contents.layer("costs"), currency),
        "cash_chart": money.cash_chart(flows, currency),
        "cash": money.cash_grid(flows, currency),
    }
    if stated := details.get("uncertainty"):
        plant["doubt"] = doubt = Uncertainty(**stated)
        plant["chances"] = production.yield_cards(row, doubt)
    if settings.finance.is_financed:
        plant["owner"] = money.owner_cards(contents.flows(row["parcel"]), settings), money.owner_grid(flows, currency)
    if len(contents.layer("equipment")):
        plant["electrical"] = electrical.wiring_facts(contents), electrical.cable_grid(contents)
    if rule := details.get("rule"):
        plant["search"] = comparison.search_gain(row, rule, settings), comparison.search_grid(row, rule, settings)
    if mount.is_tracker:
        plant["periods_chart"] = periods.periods_chart(rows, lat, backtrack=backtrack)
        plant["periods"] = periods.periods_grid(rows, lat, backtrack=backtrack)
    if months := details.get("monthly"):
        plant["monthly_chart"] = production.monthly_chart(months, row["dc_kwp"])
        plant["monthly"] = production.monthly_grid(months)
    if settings.finance.load_kw is not None:
        plant["load"] = facts.load_cards(row)
    return plant


def parcel_values(contents: Contents, row: Any) -> dict[str, Any]:
    """For a layout of just this parcel, and its row of the ranking."""
    scene = scene_of(contents, north_up=True)
    said, settings = contents.layer("notes"), contents.info.settings
    verdict = notes("; ".join(said["text"][said["code"].isin(VERDICTS)]), settings)
    return {
        "name": row["parcel"],
        "row": row,
        "verdict": verdict,
        "notes": [each for each in notes(row["message"], settings) if each not in verdict],
        "plan": scene and {"scene": scene, "data": canvas.plan_data(scene), "aspect": canvas.aspect(scene)},
        "plant": _plant(contents, row) if row["status"] == "ok" else None,
    }
