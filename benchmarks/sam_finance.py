"""The owner's cash flow against SAM's single-owner model.

    python -m benchmarks.sam_finance

SAM is set to our conventions where it can be: no reserves, fees or credits, and prices that start a year's inflation
above year 0's. It always takes a tax loss as cash at once, where we carry it forward, so the last case differs.
"""

import numpy as np
from PySAM import Singleowner

from layoutopt.finance.cashflow import CashFlow, ageing
from layoutopt.settings.money import FinanceSettings

CAPEX, YEARLY_COST, FIRST_MWH, TARIFF = 15e6, 290e3, 42_000.0, 55.0
_FINANCED = {"inflation": 0.02, "tax_rate": 0.25, "debt_share": 0.7}
CASES = {
    "Tax 25 %": {"tax_rate": 0.25},
    "Debt 70 %": {"debt_share": 0.7},
    "Both, and inflation 2 %": _FINANCED,
    "The same, written off in 8 years": _FINANCED | {"depreciation_years": 8},
}


def ours(finance: FinanceSettings) -> tuple[float, float, float]:
    income = FIRST_MWH * TARIFF * ageing(finance)[None]
    flow = CashFlow(np.array([CAPEX]), np.array([YEARLY_COST]), np.array([FIRST_MWH]), income, finance)
    return flow.equity_irr[0], flow.equity_npv[0], flow.min_dscr[0]


def sams(finance: FinanceSettings) -> tuple[float, float, float]:
    model, growth = Singleowner.default("FlatPlatePVSingleOwner"), 1 + finance.inflation
    unused = (
        "construction_financing_cost cost_debt_fee dscr_reserve_months months_working_reserve equip1_reserve_cost "
        "reserves_interest debt_option payment_option system_use_lifetime_output depr_alloc_macrs_5_percent "
        "depr_alloc_macrs_15_percent depr_alloc_sl_15_percent depr_alloc_sl_20_percent"
    )
    values = dict.fromkeys(unused.split(), 0) | {
        "gen": [FIRST_MWH * 1000 / 8760] * 8760,
        "degradation": [finance.degradation * 100],
        "analysis_period": finance.life_years,
        "total_installed_cost": CAPEX,
        "om_capacity": [0],
        "om_fixed": [YEARLY_COST * growth],
        "ppa_price_input": [TARIFF / 1000 * growth],
        "ppa_escalation": finance.inflation * 100,
        "inflation_rate": finance.inflation * 100,
        "real_discount_rate": finance.discount_rate * 100,
        "federal_tax_rate": [finance.tax_rate * 100],
        "state_tax_rate": [0],
        "ptc_fed_amount": [0],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / finance.depreciation_years] * finance.depreciation_years,
        "debt_percent": finance.debt_share * 100,
        "term_int_rate": finance.debt_rate * 100,
        "term_tenor": finance.debt_years,
    }
    for key, value in values.items():
        model.value(key, value)
    model.execute()
    found = model.Outputs
    dscr = found.min_dscr if finance.debt_share else np.nan
    return found.project_return_aftertax_irr / 100, found.project_return_aftertax_npv, dscr


def main() -> None:
    print("| Case | Equity IRR | SAM's | Equity NPV | SAM's | Least DSCR | SAM's |\n|---|---|---|---|---|---|---|")
    for name, stated in CASES.items():
        finance = FinanceSettings(**stated)
        pairs = zip(ours(finance), sams(finance), (".3%", ",.0f", ".4f"), strict=True)
        cells = (format(value, form).replace("nan", "") for *both, form in pairs for value in both)
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
