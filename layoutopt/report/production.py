"""A plant's energy: month by month, and from the sky to the grid."""

from typing import Any

from markupsafe import Markup

from layoutopt.designs.result import Details
from layoutopt.energy.uncertainty import Uncertainty
from layoutopt.report import headline
from layoutopt.report.grid import Bar, TextTable
from layoutopt.report.pages import COLOURS, chart, number, svg
from layoutopt.report.periods import MONTHS

_STEPS = {"transposition": "Angle of the tables", "rear gain": "Light on the rear side"}


def energy_form(year_mwh: float) -> str:
    return ",.0f" if year_mwh >= 1000 else ",.1f"


def monthly_chart(months: dict[str, list[float]], dc_kwp: float) -> Markup:
    energy_mwh = [kwh_kwp * dc_kwp / 1000 for kwh_kwp in months["kwh_kwp"]]
    with chart(9, 2.4) as figure:
        ax = figure.subplots()
        bars = ax.bar(MONTHS, energy_mwh, 0.68, color=COLOURS["primary"])
        ax.bar_label(bars, [number(mwh, energy_form(sum(energy_mwh))) for mwh in energy_mwh], padding=2)
        ax.set(ylabel="MWh", yticks=[], xlim=(-0.6, 11.6), ymargin=0.12)
        ax.spines["left"].set_visible(False)
        return svg(figure)


def monthly_grid(months: dict[str, list[float]]) -> TextTable:
    names = {"ghi": "On the ground, kWh/m²", "poa_nominal": "On the tables, kWh/m²", "kwh_kwp": "Yield, kWh/kWp"}
    lines = [[label, *map(number, [*months[key], sum(months[key])])] for key, label in names.items()]
    return TextTable(["", *MONTHS, "Year"], lines)


def yield_cards(row: Any, doubt: Uncertainty) -> list[headline.Card]:
    """The first year's energy at each probability, and the performance ratio."""
    shares = {f"P{chance}": doubt.exceeded(chance / 100) for chance in (50, 75, 90)}
    return [
        *(
            headline.Card(
                name, *headline.energy(row["energy_mwh"] * share), f"{number(row['kwh_kwp'] * share)} kWh/kWp"
            )
            for name, share in shares.items()
        ),
        headline.Card("Performance ratio", number(row["pr"] * 100, ".1f"), "%", "of the front side's irradiation"),
    ]


def loss_grid(details: Details) -> TextTable:
    """The chain as a waterfall. A kWp is rated at 1 kW/m², so kWh/m² and kWh/kWp are on one scale."""
    levels = [details["light"]["ghi"]]
    for _, factor in details["losses"]:
        levels.append(levels[-1] * factor)
    full = max(levels) or 1
    lines: list[list[str | Bar]] = [
        ["Light on level ground, kWh/m²", Bar(0, levels[0] / full, COLOURS["accent"]), "", number(levels[0])]
    ]
    for (name, factor), before, after in zip(details["losses"], levels, levels[1:], strict=False):
        if name != "rear gain" or factor != 1:
            bar = Bar(min(before, after) / full, max(before, after) / full, COLOURS["good" if factor > 1 else "bad"])
            label = _STEPS.get(name, name[0].upper() + name[1:])
            lines.append([label, bar, number(factor - 1, "+.1%"), number(after)])
    lines.append(["Yield, kWh/kWp", Bar(0, levels[-1] / full, COLOURS["primary"]), "", number(levels[-1])])
    return TextTable(["Step", "", "Change", "Left"], lines)
