"""What a person should know before acting on the chosen design: what is as good, and what the objective gives up."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutopt.designs.evaluate import Evaluation
from layoutopt.finance.figures import FIGURES
from layoutopt.model.costs import CostLine
from layoutopt.model.note import Note, note

VERDICTS = ("mounts-tie", "mounts-tie-on-size", "npv-given-up")
TIE = 0.03
_MUCH_NPV = 0.1
_RATIOS = ("lcoe", "irr", "payback", "yield-per-cost")
"""The objectives that do not count a plant's size."""
_SAVINGS = np.linspace(0, 0.5, 101)  # shares of the investment


def _money(value: float, currency: str) -> str:
    """
    >>> _money(-5_249_000, "EUR"), _money(12_345.6, "EUR")
    ('-5.25 million EUR', '12,346 EUR')
    """
    return f"{value / 1e6:,.2f} million {currency}" if abs(value) >= 1e6 else f"{value:,.0f} {currency}"


def break_even_per_kwp(rival: Evaluation, score: float) -> float:
    """How much less a plant must cost to reach this score. NaN if no price would do it."""
    money, count = rival.money, len(_SAVINGS)
    saving = CostLine("", "", -_SAVINGS, "", money.capex[0])
    cheaper = replace(
        money,
        counts=money.counts.repeat(count, axis=0),
        land_m2=money.land_m2.repeat(count),
        works=[*money.works, saving],
    )
    scores = cheaper.score(money.settings.layout.objective)
    if not scores[0] <= score + 1e-9 * abs(score) < scores[-1]:
        return math.nan
    return float(np.interp(score, scores, money.capex[0] - cheaper.capex) / money.dc_kwp[0])


def _tie(best: Evaluation, rival: Evaluation) -> list[Note]:
    settings = best.site.settings
    objective, currency = settings.layout.objective, settings.costs.currency
    own, other = best.figure(objective), rival.figure(objective)
    if not (own and abs(other / own - 1) <= TIE):
        return []
    if objective == "npv":
        second, shown = "LCOE", [f"{each.figure('lcoe'):,.2f} {currency}/MWh" for each in (best, rival)]
    else:
        second, shown = "NPV", [_money(each.figure("npv"), currency) for each in (best, rival)]
    values = {"best": best.plant.rows.mount.name, "rival": rival.plant.rows.mount.name, "gap": abs(other / own - 1)}
    values |= {"figure": FIGURES[objective].label, "second": second, "own": shown[0], "other": shown[1]}
    if math.isnan(saving := break_even_per_kwp(rival, best.score)):
        return [note("mounts-tie-on-size", **values)]
    return [note("mounts-tie", saving=saving, currency=currency, **values)]


def _npv_given_up(best: Evaluation, others: Sequence[Evaluation]) -> list[Note]:
    settings, richest = best.site.settings, max(others, key=lambda each: each.figure("npv"), default=None)
    if richest is None or settings.layout.objective not in _RATIOS:
        return []
    own, most = best.figure("npv"), richest.figure("npv")
    if most <= 0 or own > most * (1 - _MUCH_NPV):
        return []

    def words(found: Evaluation) -> str:
        rows, npv = found.plant.rows, _money(found.figure("npv"), settings.costs.currency)
        return f"{npv} for {rows.mount.name} at GCR {rows.gcr:.2f}"

    return [note("npv-given-up", figure=FIGURES[settings.layout.objective].label, own=words(best), most=words(richest))]


def verdict(best: Evaluation, rivals: Sequence[Evaluation], rule: Evaluation | None) -> list[Note]:
    """`rivals` are the other mounts that could have won, and `rule` is the best one's design without a search."""
    if not len(best.plant):
        return []
    rivals = sorted((each for each in rivals if len(each.plant)), key=lambda each: -each.score)
    others = [*rivals, *([rule] if rule and len(rule.plant) else [])]
    return [each for rival in rivals for each in _tie(best, rival)] + _npv_given_up(best, others)
