"""Figures of merit, all from one table of yearly cash flows. Arrays have one entry, or row, for each candidate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.finance.costs import investment, module_count, yearly_cost
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings

_RATES = np.expm1(np.linspace(np.log(0.02), np.log(50), 400))  # IRRs are sought from −98 % to 4,900 %


class Figure(NamedTuple):
    """How a figure is named: as an attribute of `Appraisal` and a column, and for people."""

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


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)


def _payback_years(flows: Array) -> Array:
    """When the running total turns for good, counting each year's flow as even. NaN if it ends below zero."""
    total = flows.cumsum(axis=1)
    each, last_year = np.arange(len(flows)), flows.shape[1] - 1
    owing = np.minimum(last_year - (total[:, ::-1] < 0).argmax(axis=1), last_year - 1)
    years = owing + _ratio(-total[each, owing], flows[each, owing + 1])
    return np.where(total[:, -1] < 0, np.nan, np.where((total < 0).any(axis=1), years, 0.0))


def _irr(flows: Array) -> Array:
    """The highest rate at which the flows are worth nothing. NaN where there is none."""
    years = np.arange(flows.shape[1])
    gains = flows @ (1 + _RATES) ** -years[:, None] > 0
    below = len(_RATES) - 1 - gains[:, ::-1].argmax(axis=1)
    exists = below < len(_RATES) - 1
    flows, low, high = flows[exists], _RATES[below[exists]], _RATES[below[exists] + 1]
    rate = high
    for _ in range(8):  # Newton's method, kept within the bracket
        worth = flows * (1 + rate[:, None]) ** -years
        rate = np.clip(rate + (1 + rate) * np.nan_to_num(_ratio(worth.sum(axis=1), worth @ years)), low, high)
    found = np.full(len(exists), np.nan)
    found[exists] = rate
    return found


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Plants of one mount. The investment is paid in year 0 and energy comes from year 1, as NREL has it.

    A figure that does not exist is NaN.
    """

    mount: Mount
    counts: Array
    land_m2: Array
    sales: Earner
    settings: Settings

    @cached_property
    def modules(self) -> Array:
        return module_count(self.mount, self.counts)

    @cached_property
    def dc_kwp(self) -> Array:
        return self.modules * self.settings.module.power_w / 1000

    @cached_property
    def investment(self) -> dict[str, Array]:
        return investment(self.mount, self.counts, self.land_m2, self.settings)

    @cached_property
    def capex(self) -> Array:
        return np.sum(list(self.investment.values()), axis=0)

    @cached_property
    def yearly_cost(self) -> Array:
        return yearly_cost(self.capex, self.dc_kwp, self.land_m2, self.settings)

    @cached_property
    def _ageing(self) -> Array:
        return (1 - self.settings.finance.degradation) ** np.arange(self.settings.finance.life_years)

    @cached_property
    def _discount(self) -> Array:
        return (1 + self.settings.finance.discount_rate) ** -np.arange(self.settings.finance.life_years + 1.0)

    @cached_property
    def income(self) -> Array:
        """From year 1."""
        return self.sales.income(self.dc_kwp[:, None] * self._ageing)

    @cached_property
    def _flows(self) -> Array:
        return np.column_stack([-self.capex, self.income - self.yearly_cost[:, None]])

    @property
    def _present_cost(self) -> Array:
        return self.capex + self.yearly_cost * self._discount[1:].sum()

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
    def lcoe_mwh(self) -> Array:
        return _ratio(self._present_cost, self.energy_mwh * (self._ageing @ self._discount[1:]))

    @property
    def npv(self) -> Array:
        return (self._flows * self._discount).sum(axis=1)

    @cached_property
    def irr(self) -> Array:
        return _irr(self._flows)

    @property
    def payback_yr(self) -> Array:
        return _payback_years(self._flows)

    @property
    def dpayb_yr(self) -> Array:
        return _payback_years(self._flows * self._discount)

    @property
    def balance(self) -> Array:
        return self._flows.sum(axis=1)

    @property
    def ben_cost(self) -> Array:
        return _ratio((self.income * self._discount[1:]).sum(axis=1), self._present_cost)

    @property
    def kwh_cost(self) -> Array:
        """Γ of Sánchez-Carbajal and Rodrigo (2019): the first year's kWh for each unit invested."""
        return _ratio(self.energy_mwh * 1000, self.capex)

    def figure(self, name: str) -> Array:
        return getattr(self, FIGURES[name].column)

    def score(self, name: str) -> Array:
        """A figure as something to make greatest, and finite for every plant that has modules.

        Plants that lack the figure rank below the others, and among themselves by their benefit-to-cost ratio.
        Between plants with equal modules, the one with more energy wins.
        """
        score = FIGURES[name].sense * self.figure(name) + (self.kwh_kwp * 1e-5 if name == "modules" else 0)
        if np.isnan(score).any():
            score = np.where(np.isnan(score), np.nan_to_num(self.ben_cost) * 1e3 - 1e9, score)
        return np.where(self.modules > 0, score, -np.inf)


def cash_flow(capex: float, cost: float, first_mwh: float, income: ArrayLike, settings: Settings) -> pd.DataFrame:
    """The table behind the figures, by year from 0, for a plant's investment, yearly cost, energy and incomes."""
    finance = settings.finance
    year = np.arange(finance.life_years + 1)
    table = pd.DataFrame({"income": np.append(0, income)}, index=pd.Index(year, name="year"))
    table.insert(0, "energy_mwh", np.append(0, first_mwh * (1 - finance.degradation) ** year[:-1]))
    table["cost"] = np.where(year == 0, capex, cost)
    table["net"] = table["income"] - table["cost"]
    table["balance"] = table["net"].cumsum()
    table["discounted"] = table["net"] / (1 + finance.discount_rate) ** year
    table["npv"] = table["discounted"].cumsum()
    return table


def missing_notes(value: Callable[[str], float], life_years: int) -> list[Note]:
    """Why figures are empty."""
    if np.isnan(value("payback")):
        lacks = "payback and IRR are" if np.isnan(value("irr")) else "payback is"
        return [note("never-pays-back", years=life_years, lacks=lacks)]
    notes = [note("no-irr")] if np.isnan(value("irr")) else []
    if np.isnan(value("discounted-payback")):
        notes.append(note("npv-negative", years=life_years))
    return notes
