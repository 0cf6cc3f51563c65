"""The one table of yearly cash flows, and the figures that come from it. Arrays have a row for each candidate.

References
----------
Short, Packey and Holt (1995), NREL/TP-462-5173, for LCOE, NPV, IRR and payback. doi:10.2172/35391
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.finance.equity import EquityFlow, equity_flow
from layoutopt.settings.money import FinanceSettings

_RATES = np.expm1(np.linspace(np.log(0.02), np.log(50), 400))  # IRRs are sought from −98 % to 4,900 %


def ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)


def _payback_years(flows: Array) -> Array:
    """When the running total turns for good, counting each year's flow as even. NaN if it ends below zero."""
    total = flows.cumsum(axis=1)
    each, last_year = np.arange(len(flows)), flows.shape[1] - 1
    owing = np.minimum(last_year - (total[:, ::-1] < 0).argmax(axis=1), last_year - 1)
    years = owing + ratio(-total[each, owing], flows[each, owing + 1])
    return np.where(total[:, -1] < 0, np.nan, np.where((total < 0).any(axis=1), years, 0.0))


@lru_cache(maxsize=4)
def _discounts(years: int) -> Array:
    """By year and trial rate."""
    return (1 + _RATES) ** -np.arange(years)[:, None]


def _irr(flows: Array) -> Array:
    """The highest rate at which the flows are worth nothing. NaN where there is none."""
    years = np.arange(flows.shape[1])
    gains = flows @ _discounts(len(years)) > 0
    below = len(_RATES) - 1 - gains[:, ::-1].argmax(axis=1)
    exists = below < len(_RATES) - 1
    flows, low, high = flows[exists], _RATES[below[exists]], _RATES[below[exists] + 1]
    rate = high
    for _ in range(8):  # Newton's method, kept within the bracket
        worth = flows * (1 + rate[:, None]) ** -years
        step = np.nan_to_num(ratio(worth.sum(axis=1), worth @ years))
        rate = np.clip(rate + (1 + rate) * step, low, high)
        if (np.abs(step) < 1e-9).all():  # the next step would be its square
            break
    found = np.full(len(exists), np.nan)
    found[exists] = rate
    return found


def ageing(finance: FinanceSettings) -> Array:
    """Each year's output over the first's, from year 1."""
    return (1 - finance.degradation) ** np.arange(finance.life_years)


def is_replacement_year(finance: FinanceSettings) -> Array:
    """From year 1. New inverters are not bought in the plant's last year."""
    years = np.arange(1, finance.life_years + 1)
    return (years % (finance.inverter_life_years or finance.life_years) == 0) & (years < finance.life_years)


@dataclass(frozen=True, eq=False)
class CashFlow:
    """The whole project, real and before tax, and the owner's part of it. A figure that does not exist is NaN.

    The investment is paid in year 0 and energy comes from year 1, as NREL's definition of LCOE has it.
    """

    capex: Array
    yearly_cost: Array
    first_mwh: Array
    income: Array
    """From year 1."""
    finance: FinanceSettings
    replacement_cost: Array | float = 0.0
    """Of one new set of inverters."""

    @cached_property
    def _replacements(self) -> Array:
        return np.reshape(self.replacement_cost, (-1, 1)) * is_replacement_year(self.finance)

    @cached_property
    def _discount(self) -> Array:
        return (1 + self.finance.discount_rate) ** -np.arange(self.finance.life_years + 1.0)

    @cached_property
    def _costs(self) -> Array:
        return np.column_stack([self.capex, self.yearly_cost[:, None] + self._replacements])

    @cached_property
    def _net(self) -> Array:
        return np.column_stack([np.zeros(len(self.capex)), self.income]) - self._costs

    @property
    def present_income(self) -> Array:
        return self.income @ self._discount[1:]

    @property
    def lcoe_mwh(self) -> Array:
        return ratio(self._costs @ self._discount, self.first_mwh * (ageing(self.finance) @ self._discount[1:]))

    @property
    def npv(self) -> Array:
        return self._net @ self._discount

    @cached_property
    def irr(self) -> Array:
        return _irr(self._net)

    @property
    def payback_yr(self) -> Array:
        return _payback_years(self._net)

    @property
    def dpayb_yr(self) -> Array:
        return _payback_years(self._net * self._discount)

    @property
    def balance(self) -> Array:
        return self._net.sum(axis=1)

    @property
    def ben_cost(self) -> Array:
        return ratio(self.present_income, self._costs @ self._discount)

    @cached_property
    def equity(self) -> EquityFlow:
        return equity_flow(self.capex, self.income - self.yearly_cost[:, None], self._replacements, self.finance)

    @property
    def equity_irr(self) -> Array:
        """Nominal, after tax and debt."""
        return _irr(self.equity.net) if self.finance.is_financed else self.irr

    @property
    def equity_npv(self) -> Array:
        """At the discount rate with inflation added."""
        return self.equity.net @ (
            self._discount * (1 + self.finance.inflation) ** -np.arange(len(self._discount) * 1.0)
        )

    @property
    def min_dscr(self) -> Array:
        return self.equity.min_dscr

    def _equity_columns(self, candidate: int) -> dict[str, Array]:
        names = ("ebitda", "interest", "principal", "depreciation", "tax")
        columns = {name: np.append(0, getattr(self.equity, name)[candidate]) for name in names}
        return columns | {"equity": self.equity.net[candidate], "dscr": np.append(np.nan, self.equity.dscr[candidate])}

    def table(self, candidate: int = 0) -> pd.DataFrame:
        """One plant's years, from 0. With tax, debt or inflation, the owner's nominal flows follow `npv`."""
        net = self._net[candidate]
        columns = {
            "energy_mwh": np.append(0, self.first_mwh[candidate] * ageing(self.finance)),
            "income": np.append(0, self.income[candidate]),
            "cost": self._costs[candidate],
            "net": net,
            "balance": net.cumsum(),
            "discounted": net * self._discount,
            "npv": (net * self._discount).cumsum(),
        }
        if self.finance.is_financed:
            columns |= self._equity_columns(candidate)
        return pd.DataFrame(columns, index=pd.Index(np.arange(len(net)), name="year"))
