"""The owner's cash flow: nominal, after tax and debt. Arrays have a row for each candidate, and years from 1.

References
----------
SAM's single-owner model, with the differences that docs/money.md lists.
"""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.settings.money import FinanceSettings


class EquityFlow(NamedTuple):
    """In the money of each year."""

    equity: Array
    """What the owner pays in year 0."""
    ebitda: Array
    """Income less running costs."""
    replacement: Array
    interest: Array
    principal: Array
    depreciation: Array
    tax: Array

    @property
    def net(self) -> Array:
        """From year 0."""
        return np.column_stack(
            [-self.equity, self.ebitda - self.replacement - self.interest - self.principal - self.tax]
        )

    @property
    def dscr(self) -> Array:
        """The debt service coverage ratio of each year. NaN where nothing is owed."""
        service = self.interest + self.principal
        return np.divide(self.ebitda, service, out=np.full(service.shape, np.nan), where=service > 0)

    @property
    def min_dscr(self) -> Array:
        return np.fmin.reduce(self.dscr, axis=1)


def annuity(rate: float, term_years: int, life_years: int) -> tuple[Array, Array]:
    """Each year's interest and principal on a loan of 1 that is repaid in equal sums.

    >>> [each.round(4).tolist() for each in annuity(0.1, 2, 3)]
    [[0.1, 0.0524, 0.0], [0.4762, 0.5238, 0.0]]
    """
    growth = (1 + rate) ** np.arange(term_years)  # the principal grows by the interest that it no longer bears
    principal = np.pad(growth / growth.sum(), (0, max(life_years - term_years, 0)))
    owed = principal[::-1].cumsum()[::-1]
    return rate * owed[:life_years], principal[:life_years]


def tax_paid(profit: Array, rate: float) -> Array:
    """With each loss carried forward without limit: tax is due whenever the running total reaches a new height.

    >>> tax_paid(np.array([[-100.0, 40, 100, -10, 30]]), 0.5).tolist()
    [[0.0, 0.0, 20.0, 0.0, 10.0]]
    """
    taxed = np.maximum.accumulate(np.maximum(profit.cumsum(axis=1), 0), axis=1)
    return rate * np.diff(taxed, axis=1, prepend=0)


def equity_flow(capex: Array, real_ebitda: Array, real_replacement: Array, finance: FinanceSettings) -> EquityFlow:
    """From flows in the money of year 0. A replacement counts against tax in the year that it is paid."""
    years = np.arange(1, finance.life_years + 1)
    prices = (1 + finance.inflation) ** years
    ebitda, replacement, debt = real_ebitda * prices, real_replacement * prices, capex * finance.debt_share
    interest, principal = (debt[:, None] * each for each in annuity(finance.debt_rate, finance.debt_years, len(years)))
    depreciation = capex[:, None] * ((years <= finance.depreciation_years) / finance.depreciation_years)
    tax = tax_paid(ebitda - replacement - interest - depreciation, finance.tax_rate)
    return EquityFlow(capex - debt, ebitda, replacement, interest, principal, depreciation, tax)
