"""Figures of merit. Arrays have one entry, or row, for each candidate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.finance.cashflow import CashFlow, ageing, ratio
from layoutopt.finance.costs import cost_lines, inverter_kva, module_count, yearly_cost
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings


class Figure(NamedTuple):
    """How a figure is named: as an attribute of `Appraisal` or `CashFlow` and a column, and for people."""

    column: str
    label: str
    unit: str
    """With `money` for the currency."""
    sense: int
    """1 where more is better, −1 where less is."""


FIGURES = {
    "lcoe": Figure("lcoe_mwh", "LCOE", "money/MWh", -1),
    "npv": Figure("npv", "NPV", "money", 1),
    "irr": Figure("irr", "IRR", "", 1),
    "payback": Figure("payback_yr", "Payback", "years", -1),
    "discounted-payback": Figure("dpayb_yr", "Discounted payback", "years", -1),
    "balance": Figure("balance", "Balance", "money", 1),
    "benefit-cost": Figure("ben_cost", "Benefit-to-cost ratio", "", 1),
    "yield-per-cost": Figure("kwh_cost", "Yield per cost", "kWh/money", 1),
    "energy": Figure("energy_mwh", "Energy", "MWh", 1),
    "yield": Figure("kwh_kwp", "Yield", "kWh/kWp", 1),
    "modules": Figure("modules", "Modules", "", 1),
    "used": Figure("used_mwh", "Energy used on the site", "MWh", 1),
    "sold": Figure("sold_mwh", "Energy sold", "MWh", 1),
    "bought": Figure("bought_mwh", "Energy bought", "MWh", -1),
}


class Earner(Protocol):
    """A year's takings. `kwp` has one row for each candidate."""

    @property
    def kwh_kwp(self) -> ArrayLike: ...
    @property
    def load_mwh(self) -> float: ...
    def used(self, kwp: Array) -> Array: ...
    def income(self, kwp: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Plants of one mount. A figure that does not exist is NaN."""

    mount: Mount
    counts: Array
    land_m2: Array
    sales: Earner
    settings: Settings
    works: Sequence[CostLine] = ()
    """The lines of the civil and electrical design."""

    @cached_property
    def modules(self) -> Array:
        return module_count(self.mount, self.counts)

    @cached_property
    def dc_kwp(self) -> Array:
        return self.modules * self.settings.module.power_w / 1000

    @property
    def ac_kva(self) -> Array:
        return inverter_kva(self.dc_kwp, self.settings, self.works)

    @cached_property
    def lines(self) -> list[CostLine]:
        return cost_lines(self.mount, self.counts, self.land_m2, self.settings, self.works)

    @cached_property
    def capex(self) -> Array:
        return np.asarray(sum(line.cost for line in self.lines))

    @cached_property
    def cash_flow(self) -> CashFlow:
        finance, running = self.settings.finance, yearly_cost(self.capex, self.dc_kwp, self.land_m2, self.settings)
        income = self.sales.income(self.dc_kwp[:, None] * ageing(finance))
        replacement = self.ac_kva * self.settings.costs.inverter_replacement_per_kva
        return CashFlow(self.capex, running, self.energy_mwh, income, finance, replacement)

    @property
    def kwh_kwp(self) -> Array:
        return np.broadcast_to(self.sales.kwh_kwp, self.capex.shape)

    @property
    def energy_mwh(self) -> Array:
        return self.dc_kwp * self.kwh_kwp / 1000

    @property
    def used_mwh(self) -> Array:
        return self.sales.used(self.dc_kwp[:, None])[:, 0]

    @property
    def sold_mwh(self) -> Array:
        return self.energy_mwh - self.used_mwh

    @property
    def bought_mwh(self) -> Array:
        return self.sales.load_mwh - self.used_mwh

    @property
    def kwh_cost(self) -> Array:
        """Γ of Sánchez-Carbajal and Rodrigo (2019): the first year's kWh for each unit invested."""
        return ratio(self.energy_mwh * 1000, self.capex)

    def figure(self, name: str) -> Array:
        column = FIGURES[name].column
        return getattr(self if hasattr(Appraisal, column) else self.cash_flow, column)

    def score(self, name: str) -> Array:
        """A figure as something to make greatest, and finite for every plant that has modules.

        Plants that lack the figure rank below the others, and among themselves by their benefit-to-cost ratio.
        Between plants with equal modules, the one with more energy wins.
        """
        score = FIGURES[name].sense * self.figure(name) + (self.kwh_kwp * 1e-5 if name == "modules" else 0)
        if np.isnan(score).any():
            score = np.where(np.isnan(score), np.nan_to_num(self.cash_flow.ben_cost) * 1e3 - 1e9, score)
        return np.where(self.modules > 0, score, -np.inf)


def missing_notes(value: Callable[[str], float], life_years: int) -> list[Note]:
    """Why figures are empty."""
    if np.isnan(value("payback")):
        lacks = "payback and IRR are" if np.isnan(value("irr")) else "payback is"
        return [note("never-pays-back", years=life_years, lacks=lacks)]
    notes = [note("no-irr")] if np.isnan(value("irr")) else []
    if np.isnan(value("discounted-payback")):
        notes.append(note("npv-negative", years=life_years))
    return notes
