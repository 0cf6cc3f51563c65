"""What one more table, or one more unit of money, is worth to a plant."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.designs.site import Site
from layoutopt.designs.works import estimate
from layoutopt.finance.figures import Appraisal, Earner
from layoutopt.model.costs import CostLine
from layoutopt.model.mount import Mount, Rows

MONEY_OBJECTIVES = ("lcoe", "npv", "irr", "payback", "discounted-payback", "balance", "benefit-cost", "yield-per-cost")


class TableWorth(NamedTuple):
    """Present values, for each of a mount's kinds of table."""

    income: Array
    """At the plant's mean yield."""
    cost: Array
    outlay_factor: float
    """What each unit invested comes to with its upkeep."""


def appraise(site: Site, mount: Mount, counts: Array, pitch_m: Array, sales: Earner, *more: CostLine) -> Appraisal:
    """Plants with a row of `counts` of single tables each, and the quick estimate of their works."""
    lines = [*estimate(site, mount, counts, pitch_m), *more]
    return Appraisal(mount, counts, site.land_paid_m2(mount, counts, pitch_m), sales, site.settings, lines)


def table_worth(site: Site, rows: Rows, counts: Array, sales: Earner) -> TableWorth:
    """For a plant with these counts of single tables."""
    kinds, step = len(counts), max(counts.sum() // 4, 1)  # a large step passes over stations, which come in lumps
    plants = counts + np.vstack([np.zeros((2, kinds)), np.eye(kinds) * step])
    outlay = CostLine("", "", np.arange(len(plants)) == 1, "", 1000.0)
    flow = appraise(site, rows.mount, plants, np.full(len(plants), rows.pitch_m), sales, outlay).cash_flow
    income, cost = (each - each[0] for each in (flow.present_income, flow.present_income - flow.npv))
    return TableWorth(income[2:] / step, cost[2:] / step, float(cost[1] / 1000))
