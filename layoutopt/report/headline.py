"""The few figures and words that sum up a plant, or a batch."""

from typing import Any, NamedTuple

import pandas as pd

from layoutopt.finance.figures import FIGURES
from layoutopt.report.pages import number, short
from layoutopt.settings import Settings

PRELIMINARY = "Preliminary design, for an engineer to check. Not for construction."
_FORMS = {"lcoe": ",.2f", "irr": ".1%", "payback": ".1f", "yield-per-cost": ",.3f"}


class Card(NamedTuple):
    label: str
    value: str
    unit: str = ""
    note: str = ""
    """A line below the value, such as why there is none."""


def money(value: float, settings: Settings) -> tuple[str, str]:
    currency = settings.costs.currency
    if abs(value) >= 1e6:
        return short(value / 1e6, (f"million {currency}", f"billion {currency}"))
    return number(value), currency


def power(dc_kwp: float) -> tuple[str, str]:
    return short(dc_kwp, ("kWp", "MWp", "GWp", "TWp"))


def energy(energy_mwh: float) -> tuple[str, str]:
    return short(energy_mwh, ("MWh", "GWh", "TWh"))


def objective_name(settings: Settings) -> str:
    """The objective's name within a sentence."""
    label = FIGURES[settings.layout.objective].label
    return label if label.isupper() else label.lower()


def objective_form(settings: Settings) -> str:
    return _FORMS.get(settings.layout.objective, ",.0f")


def objective_unit(settings: Settings) -> str:
    return FIGURES[settings.layout.objective].unit.replace("money", settings.costs.currency)


def objective_text(value: float | None, settings: Settings) -> str:
    return f"{number(value, objective_form(settings))} {'' if pd.isna(value) else objective_unit(settings)}".strip()


def plant_cards(row: Any, settings: Settings) -> list[Card]:
    """The key figures of a ranked parcel, the weightiest first."""
    never = f"It never pays back in {settings.finance.life_years} years."
    no_rate = never if pd.isna(row["payback_yr"]) else "No discount rate makes its NPV zero."
    cards = [
        Card("DC power", *power(row["dc_kwp"])),
        Card("Energy, first year", *energy(row["energy_mwh"])),
        Card("Yield", number(row["kwh_kwp"]), "kWh/kWp"),
        Card("LCOE", number(row["lcoe_mwh"], ",.2f"), f"{settings.costs.currency}/MWh", "It makes no energy."),
        Card("Investment", *money(row["capex"], settings)),
        Card(f"NPV at {settings.finance.discount_rate * 100:g} %", *money(row["npv"], settings)),
        Card("IRR", number(row["irr"] * 100, ",.1f"), "%", no_rate),
        Card("Payback", number(row["payback_yr"], ".1f"), "years", never),
    ]
    return [card._replace(unit="") if card.value == number(None) else card._replace(note="") for card in cards]


def batch_cards(rows: pd.DataFrame) -> list[Card]:
    return [
        Card("Parcels with a plant", f"{(rows['status'] == 'ok').sum():,}", f"of {len(rows):,}"),
        Card("Land", number(area_ha := rows["area_ha"].sum(), ",.0f" if area_ha >= 1000 else ",.1f"), "ha"),
        Card("DC power", *power(rows["dc_kwp"].sum())),
        Card("Energy, first year", *energy(rows["energy_mwh"].sum())),
    ]


def place(lat: float, lon: float) -> str:
    """
    >>> place(-33.9, 151.2)
    '33.9000° S, 151.2000° E'
    """
    return f"{abs(lat):.4f}° {'NS'[lat < 0]}, {abs(lon):.4f}° {'EW'[lon < 0]}"


def plant_line(row: Any) -> str:
    tilt = f", tilted {row['tilt_deg']:.3g}°" if row["tilt_deg"] else ""
    return (
        f"{row['modules']:,} modules on {row['mount']}{tilt}, at a pitch of {row['pitch_m']:.2f} m, "
        f"on {row['area_ha']:,.2f} ha"
    )
