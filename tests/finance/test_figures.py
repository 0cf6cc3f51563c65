"""Money, against sums written out year by year."""

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

import layoutopt
from tests.lands import on_map

LAND = on_map(shapely.box(-100, -130, 100, 130))
UTC = {"site.timezone": "UTC"}


def option(mount="tracker-1v", **changes):
    layout = layoutopt.design(LAND, mount=mount, set={key.replace("__", "."): value for key, value in changes.items()})
    return layout, layout.options.iloc[0]


@pytest.mark.parametrize(("tariff", "rate", "life"), [(55, 0.06, 30), (140, 0.087, 16), (20, 0, 25)])
def test_the_figures_agree_with_an_independent_calculation(tariff, rate, life):
    layout, found = option(
        finance__tariff=tariff, finance__discount_rate=rate, finance__life_years=life, costs__fixed_sum=9000
    )
    long, short = ((layout.tables["kind"] == kind).sum() for kind in ("1Vx56", "1Vx28"))
    kwp, land = (56 * long + 28 * short) * 0.43, 200 * 260
    capex = kwp * (120 + 300) + long * 4765.94 + short * 2727.45 + (long + short) * (398 + 177.61) + land + 9000
    cost = 0.005 * capex + 7 * kwp + 0.12 * land
    energy = [kwp * found["kwh_kwp"] / 1000 * 0.995**year for year in range(life)]

    def present(amounts, rate=rate):
        return sum(amount / (1 + rate) ** year for year, amount in enumerate(amounts, 1))

    net = [mwh * tariff - cost for mwh in energy]
    expected = {
        "capex": capex,
        "lcoe_mwh": (capex + present([cost] * life)) / present(energy),
        "npv": present(net) - capex,
        "irr": brentq(lambda trial: present(net, trial) - capex, -0.5, 2),
        "balance": sum(net) - capex,
        "ben_cost": tariff * present(energy) / (capex + present([cost] * life)),
        "kwh_cost": energy[0] * 1000 / capex,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)
    flow = layout.cash_flow()
    assert flow["net"].tolist() == pytest.approx([-capex, *net], rel=1e-6)
    assert flow["npv"].iloc[-1] == pytest.approx(found["npv"])
    for column, total in (("payback_yr", flow["balance"]), ("dpayb_yr", flow["npv"])):
        assert found[column] == pytest.approx(np.interp(0, total, flow.index, right=np.nan), nan_ok=True)


def test_figures_that_do_not_exist_are_empty_and_explained():
    layout, found = option(finance__tariff=1)
    assert found[["irr", "payback_yr", "dpayb_yr"]].isna().all()
    assert "never pays back in 30 years, so its payback and IRR are empty" in layout.parcels["message"][0]


def test_a_comparison_by_a_figure_that_none_has_still_picks_the_least_bad():
    options = layoutopt.design(LAND, objective="payback", set={"finance.tariff": 10}).options
    assert options["chosen"].to_numpy().argmax() == options["ben_cost"].argmax()


def test_at_fixed_power_only_the_land_used_is_paid_for():
    (layout, whole), (_, used) = option(), option(costs__basis="fixed-power")
    used_m2 = shapely.area(layout.tables.geometry).sum() / whole["gcr"]
    assert whole["capex"] - used["capex"] == pytest.approx(200 * 260 - used_m2, rel=1e-5)


def test_hourly_prices_and_a_load_agree_with_a_sum_over_the_hours():
    prices, load, weekend = 30 + 3.0 * np.arange(24), 900 + 800 * np.sin(np.arange(24) / 4), np.full(24, 150.0)
    changes = {
        "finance.tariff": prices,
        "finance.load_kw": load,
        "finance.weekend_load_kw": weekend,
        "finance.buy_price": 170,
    }
    # One very long row shades as the large plant does not, so compare on a yield with no shade at all.
    flags = {"mount": "fixed-1v", "tilt": 0, "pitch": 5, "set": changes | UTC}
    layout = layoutopt.design(LAND, **flags)
    found = layout.options.iloc[0]
    hours = layoutopt.simulate(lat=41.23, lon=-1.35, **flags).hourly
    made = hours["kwh_kwp"].to_numpy() * found["dc_kwp"] / 1000
    wanted = np.where(hours.index.day_of_week >= 5, 150, load[hours.index.hour]) / 1000
    used = np.minimum(made, wanted).sum()
    assert found[["used_mwh", "sold_mwh", "bought_mwh"]].tolist() == pytest.approx(
        [used, made.sum() - used, wanted.sum() - used], rel=1e-3
    )
    for year in (1, 30):
        aged = made * 0.995 ** (year - 1)
        income = 170 * np.minimum(aged, wanted).sum() + np.maximum(aged - wanted, 0) @ prices[hours.index.hour]
        assert layout.cash_flow()["income"][year] == pytest.approx(income, rel=1e-3)


def test_the_loss_chain_and_the_months_add_up_to_the_yield():
    layout, found = option("fixed-2v")
    assert layout.monthly()["kwh_kwp"].sum() == pytest.approx(found["kwh_kwp"])
    assert layout.monthly()["ghi"].sum() * layout.losses().prod() == pytest.approx(found["kwh_kwp"])
