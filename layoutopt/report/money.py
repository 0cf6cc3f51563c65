"""A plant's costs and cash flow."""

import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from layoutopt.designs.result import Details
from layoutopt.finance.cashflow import CashFlow
from layoutopt.report.grid import Bar, TextTable
from layoutopt.report.headline import Card, money
from layoutopt.report.pages import COLOURS, chart, number, svg
from layoutopt.report.production import energy_form
from layoutopt.settings import Settings

_FLOWS = {
    "income": "Income",
    "cost": "Cost",
    "net": "Net",
    "balance": "Balance",
    "discounted": "Net, discounted",
    "npv": "NPV to date",
}
_OWNERS = {
    "ebitda": "EBITDA",
    "interest": "Interest",
    "principal": "Principal",
    "depreciation": "Depreciation",
    "tax": "Tax",
    "equity": "To the owner",
}


def investment_grid(details: Details, dc_kwp: float, currency: str) -> TextTable:
    sums = {name: amount for name, amount in details["investment"].items() if amount}
    total, most = sum(sums.values()), max(sums.values(), default=1)
    lines: list[list[str | Bar]] = [
        [
            name,
            Bar(0, amount / most, COLOURS["primary"]),
            number(amount / total, ".1%"),
            number(amount / dc_kwp),
            number(amount),
        ]
        for name, amount in sums.items()
    ]
    foot = ("Investment", "", "", number(total / dc_kwp), number(total))
    return TextTable(["Item", "", "Share", f"{currency}/kWp", currency], lines, foot)


def items_grid(costs: pd.DataFrame, currency: str) -> TextTable:
    units = {"m2": "m²", "m3": "m³"}
    lines = [
        [
            each.item,
            f"{number(each.quantity)} {units.get(each.unit, each.unit)}",
            number(each.unit_cost, ",.2f"),
            number(each.cost),
        ]
        for each in costs.itertuples()
    ]
    foot = ("Investment", "", "", number(costs["cost"].sum()))
    return TextTable(["Item", "Quantity", f"Price\n{currency}", f"Cost\n{currency}"], lines, foot)


def owner_cards(flow: CashFlow, settings: Settings) -> list[Card]:
    nominal = (1 + settings.finance.discount_rate) * (1 + settings.finance.inflation) - 1
    cards = [
        Card("Equity", *money(flow.equity.equity[0], settings)),
        Card("Equity IRR", number(flow.equity_irr[0] * 100, ",.1f"), "%"),
        Card(f"Equity NPV at {nominal * 100:.3g} %", *money(flow.equity_npv[0], settings)),
    ]
    if settings.finance.debt_share:
        dscr = flow.min_dscr[0]
        cards.append(Card("Least DSCR", number(dscr, ".2f"), "", "Income cannot pay the debt." if dscr < 1 else ""))
    return cards


def owner_grid(flows: pd.DataFrame, currency: str) -> TextTable:
    lines = [
        [str(year), *(number(flow[column]) for column in _OWNERS), number(flow["dscr"], ".2f")]
        for year, flow in flows.iterrows()
    ]
    head = ["Year", *(f"{label}\n{currency}" for label in _OWNERS.values()), "DSCR"]
    return TextTable(head, lines, ("In all", *(number(flows[column].sum()) for column in _OWNERS), ""))


def cash_chart(flows: pd.DataFrame, currency: str) -> Markup:
    most = flows[["net", "balance", "npv"]].abs().max(axis=None)
    unit, name = (1e6, "million ") if most >= 2e6 else (1e3, "thousand ") if most >= 2e3 else (1, "")
    with chart(9, 2.9) as figure:
        ax = figure.subplots()
        ax.bar(flows.index, flows["net"] / unit, 0.7, color="#8dbde3", label="The year's net flow")
        ax.plot(flows["balance"] / unit, color=COLOURS["primary"], lw=1.8, label="Balance")
        ax.plot(flows["npv"] / unit, color=COLOURS["accent"], lw=1.8, label="NPV to date")
        ax.axhline(0, color=COLOURS["muted"], lw=0.7)
        ax.set(xlabel="Year", ylabel=f"{name}{currency}", xmargin=0.01)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        ax.grid(axis="y")
        figure.legend(loc="outside upper center", ncols=3)
        return svg(figure)


def cash_grid(flows: pd.DataFrame, currency: str) -> TextTable:
    form, sums = energy_form(flows["energy_mwh"].max()), flows.sum()
    lines = [
        [str(year), number(flow["energy_mwh"], form), *(number(flow[column]) for column in _FLOWS)]
        for year, flow in flows.iterrows()
    ]
    totals = ("" if column in ("balance", "npv") else number(sums[column]) for column in _FLOWS)
    head = ["Year", "Energy\nMWh", *(f"{label}\n{currency}" for label in _FLOWS.values())]
    return TextTable(head, lines, ("In all", number(sums["energy_mwh"], form), *totals))
