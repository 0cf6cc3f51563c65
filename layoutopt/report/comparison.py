"""The designs that a plant was chosen from: the other mounts, and the rule's."""

from typing import Any

import pandas as pd

from layoutopt.finance.figures import FIGURES
from layoutopt.model.mount import Mount, tilt_line
from layoutopt.report import headline
from layoutopt.report.grid import TextTable
from layoutopt.report.pages import number
from layoutopt.report.production import energy_form
from layoutopt.settings import Settings

_GEOMETRY = (
    ("Pitch, m", "pitch_m", ".2f"),
    ("Tilt, °", "tilt_deg", ".1f"),
    ("Azimuth, °", "azim_deg", ".1f"),
    ("Modules", "modules", ",.0f"),
)
_LOAD = (("Used on the site, MWh", "used_mwh", "energy"), ("Sold, MWh", "sold_mwh", "energy"))
_PRODUCTION = (
    ("Ground coverage ratio", "gcr", ".3f"),
    ("DC power, kWp", "dc_kwp", ",.0f"),
    ("Yield, kWh/kWp", "kwh_kwp", ",.0f"),
    ("Performance ratio", "pr", ".1%"),
    ("Energy in the first year, MWh", "energy_mwh", "energy"),
    ("The same at P90, MWh", "p90_mwh", "energy"),
)
_MONEY = (
    ("Investment, money", "capex", ",.0f"),
    ("LCOE, money/MWh", "lcoe_mwh", ",.2f"),
    ("NPV, money", "npv", ",.0f"),
    ("IRR", "irr", ".1%"),
    ("Equity IRR", "equity_irr", ".1%"),
    ("Payback, years", "payback_yr", ".1f"),
    ("Discounted payback, years", "dpayb_yr", ".1f"),
    ("Balance at the end, money", "balance", ",.0f"),
    ("Benefit-to-cost ratio", "ben_cost", ".2f"),
    ("Yield per cost, kWh/money", "kwh_cost", ",.3f"),
)


def options_grid(options: pd.DataFrame, mounts: dict[str, Mount], settings: Settings) -> TextTable:
    unused = [column for column in ("pr", "p90_mwh") if options[column].isna().all()]  # as in an old layout
    unused += ["equity_irr"] * (not settings.finance.is_financed)
    load = _LOAD if settings.finance.load_kw is not None else ()
    forms = {"energy": energy_form(options["energy_mwh"].max())}
    lines = [
        [
            label.replace("money", settings.costs.currency),
            *(number(value, forms.get(form, form)) for value in options[column]),
        ]
        for label, column, form in (*_GEOMETRY, *_PRODUCTION, *load, *_MONEY)
        if column not in unused
    ]
    heading, angles = tilt_line([mounts[name] for name in options["mount"]], options["tilt_deg"])
    lines[1] = [heading, *angles]
    if len(options) == 1:
        return TextTable(["", *options["mount"]], lines)
    against = ("chosen" if each.chosen else number(each.vs_best, "+.1%") for each in options.itertuples())
    foot = (f"{FIGURES[settings.layout.objective].label} against the chosen", *against)
    return TextTable(["", *options["mount"]], lines, foot, 1 + int(options["chosen"].argmax()))


def search_grid(row: Any, rule: dict[str, float | None], settings: Settings) -> TextTable:
    lines = [
        [label, number(rule[column], form), number(row[column], form)]
        for label, column, form in _GEOMETRY
        if column != "tilt_deg" or rule[column] or row[column]
    ]
    objective, form = FIGURES[settings.layout.objective], headline.objective_form(settings)
    label = ", ".join(filter(None, [objective.label, headline.objective_unit(settings)]))
    foot = (label, number(rule["value"], form), number(row[objective.column], form))
    return TextTable(["", "By the rule", "After the search"], [line for line in lines if line[0] != label], foot, 2)


def search_gain(row: Any, rule: dict[str, float | None], settings: Settings) -> str:
    objective, name = FIGURES[settings.layout.objective], headline.objective_name(settings)
    found, usual = row[objective.column], rule["value"]
    if pd.isna(found):
        return f"No design has a figure for {name}, so the search took the one with most benefit for its cost."
    if not usual:
        return f"The rule's design has no figure for {name} to compare with."
    change = (found - usual) / abs(usual)
    if abs(change) < 5e-5:
        return f"The search found no design that beats the rule's on {name}."
    words = f"The search {'raised' if change > 0 else 'lowered'} the {name} by {number(abs(change), '.2%')}"
    if change * objective.sense < 0:
        return f"{words}: the rule's design is better, but lies outside the search's limits."
    return f"{words} against the rule's design."
