import numpy as np
import pytest
from scipy.optimize import brentq

from layoutopt import SettingsError
from layoutopt.finance.cashflow import CashFlow, ageing
from layoutopt.settings import load_settings
from layoutopt.settings.money import FinanceSettings

CAPEX, YEARLY_COST, FIRST_MWH, INVERTERS = 15e6, 290e3, 42_000.0, 660e3
FINANCED = {"inflation": 0.02, "tax_rate": 0.25, "debt_share": 0.7}


def flow_of(tariff=55.0, **stated):
    finance = FinanceSettings(**stated)
    capex, cost, mwh, inverters = (np.array([1, 2]) * each for each in (CAPEX, YEARLY_COST, FIRST_MWH, INVERTERS))
    return CashFlow(capex, cost, mwh, mwh[:, None] * tariff * ageing(finance), finance, inverters)


def spreadsheet(finance, tariff):
    """Row by row, with a spreadsheet's PMT and a running tax loss."""
    owed, rate, term = CAPEX * finance.debt_share, finance.debt_rate, finance.debt_years
    payment = owed * rate / (1 - (1 + rate) ** -term) if rate else owed / term
    flows, ratios, carried = [owed - CAPEX], [], 0.0
    for year in range(1, finance.life_years + 1):
        prices = (1 + finance.inflation) ** year
        ebitda = (FIRST_MWH * 0.995 ** (year - 1) * tariff - YEARLY_COST) * prices
        renewal = INVERTERS * prices * (finance.inverter_life_years == 10 and year in (10, 20))
        service, interest = (payment, owed * rate) if year <= term else (0, 0)
        owed -= service - interest
        written_off = CAPEX / finance.depreciation_years * (year <= finance.depreciation_years)
        taxable = ebitda - renewal - interest - written_off - carried
        carried = max(-taxable, 0)
        flows.append(ebitda - renewal - service - finance.tax_rate * max(taxable, 0))
        ratios += [ebitda / service] if service else []

    def worth(rate):
        return sum(each / (1 + rate) ** year for year, each in enumerate(flows))

    return brentq(worth, -0.2, 1), worth(1.06 * (1 + finance.inflation) - 1), min(ratios, default=np.nan)


@pytest.mark.parametrize(
    ("tariff", "stated"),
    [
        (55, FINANCED | {"depreciation_years": 5}),
        (32, FINANCED | {"inverter_life_years": 10, "debt_years": 12}),
        (55, {"debt_share": 0.5, "debt_rate": 0, "debt_years": 30}),
        (40, {"tax_rate": 0.3, "depreciation_years": 40, "inflation": -0.01}),
    ],
)
def test_the_owners_figures_are_a_spreadsheets(tariff, stated):
    flow = flow_of(tariff, **stated)
    irr, npv, dscr = spreadsheet(flow.finance, tariff)
    assert flow.equity_irr == pytest.approx([irr, irr])
    assert flow.equity_npv == pytest.approx([npv, 2 * npv])
    assert flow.min_dscr == pytest.approx([dscr, dscr], nan_ok=True)


def test_the_owners_figures_are_sams():
    """As `python -m benchmarks.sam_finance` has them from PySAM 7.1.1's single-owner model."""
    flow = flow_of(**FINANCED)
    assert (flow.equity_irr[0], flow.equity_npv[0], flow.min_dscr[0]) == pytest.approx((0.23427, 9505210, 2.2938), 3e-5)


def test_the_projects_figures_know_no_tax_debt_or_inflation():
    plain, financed = flow_of(), flow_of(**FINANCED)
    assert (plain.equity_irr == plain.irr).all() and plain.equity_npv == pytest.approx(plain.npv)
    assert financed.table()[list(plain.table())].equals(plain.table())
    assert financed.table()["principal"].sum() == pytest.approx(0.7 * CAPEX)
    assert 1 + flow_of(inflation=0.03).equity_irr == pytest.approx((1 + plain.irr) * 1.03)


def test_new_inverters_are_a_cost_of_the_project_but_not_in_its_last_year():
    assert flow_of().npv[0] - flow_of(inverter_life_years=15).npv[0] == pytest.approx(INVERTERS / 1.06**15)


def test_a_debt_cannot_outlast_the_plant():
    with pytest.raises(SettingsError, match="lower debt_years to 15"):
        load_settings(None, ["finance.life_years=15", "finance.debt_share=0.5"])
