"""A study's findings in words and formatted numbers, for the page and the printed summary alike."""

import math
from typing import NamedTuple

from layoutopt.designs.search.limits import free_in
from layoutopt.finance.figures import FIGURES
from layoutopt.settings import Settings
from layoutopt.studies.findings import Findings
from layoutopt.studies.plant import has_pitch
from layoutopt.studies.rectangle import is_fixed_area, power_kwp

_FORMS = {
    "lcoe": ",.2f",
    "irr": ".2%",
    "payback": ".2f",
    "discounted-payback": ".2f",
    "benefit-cost": ".3f",
    "yield-per-cost": ".4f",
    "energy": ",.1f",
    "used": ",.1f",
    "sold": ",.1f",
    "bought": ",.1f",
}
_INPUTS = {
    "costs.module_per_w": "Price of modules",
    "module.price": "Price of modules",
    "costs.structure_per_m2": "Price of structure",
    "costs.plant_per_kwp": "Rest of the plant",
    "costs.grid_per_kva": "Grid connection",
    "costs.mounting_per_module": "Mounting labour",
    "costs.land_per_m2": "Price of land",
    "costs.rent_per_m2": "Rent of land",
    "finance.discount_rate": "Discount rate",
    "finance.life_years": "Years of operation",
    "finance.tariff": "Tariff",
    "energy.dc_loss": "DC losses",
    "energy.ac_loss": "AC losses",
    "module.power_w": "Module power",
    "module.temp_coefficient": "Temperature coefficient",
    "layout.tilt": "Tilt",
    "layout.azimuth": "Azimuth",
    "study.width_to_length": "Plant width over length",
    "study.row_length_ratio": "Row length over width",
}


class Line(NamedTuple):
    """One quantity of a design."""

    label: str
    unit: str
    column: str
    form: str

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


def input_label(key: str) -> str:
    """A setting in plain words where it has them, and else its key."""
    return _INPUTS.get(key, key)


def figure_line(name: str, settings: Settings) -> Line:
    figure = FIGURES[name]
    unit = figure.unit.replace("money", settings.costs.currency)
    return Line(figure.label, unit + " a year" * (unit == "MWh"), figure.column, _FORMS.get(name, ",.0f"))


def design_lines(found: Findings) -> list[Line]:
    """What is listed of each design."""
    settings, mount = found.settings, found.mount
    lines = [Line("Pitch", "m", "pitch_m", ".3f"), Line("GCR", "", "gcr", ".3f")] * has_pitch(settings)
    if not mount.is_tracker:
        lines += [Line("Gap over slant width", "d/l", "gap_ratio", ".3f")] * has_pitch(settings)
        lines.append(Line("Tilt", "°", "tilt_deg", ".1f"))
    lines += [
        Line("Azimuth", "°", "azim_deg", ".1f"),
        figure_line("modules", settings),
        Line("DC power", "kWp", "dc_kwp", ",.0f"),
        Line("Land paid for", "m²", "land_m2", ",.0f"),
        Line("Investment", settings.costs.currency, "capex", ",.0f"),
    ]
    names = ["yield", "energy", *["used", "sold", "bought"] * (settings.finance.load_kw is not None)]
    names += ["lcoe", "npv", "irr", "payback", settings.layout.objective, *found.figures]
    return list(dict.fromkeys([*lines, *(figure_line(name, settings) for name in names)]))


def design_titles(found: Findings) -> dict[str, str]:
    """A plant with no next row has no rule, and with nothing sought there is no optimum."""
    is_sought = any(free_in(found.mount, found.settings))
    titles = {
        "rule": "Solstice rule" if has_pitch(found.settings) else "Usual design",
        "best pitch": "Best pitch",
        "optimum": "Optimum" if is_sought else "As given",
    }
    return {name: titles[name] for name in found.rows}


def place(found: Findings) -> str:
    lat, lon = found.subject.lat, (found.subject.lon + 180) % 360 - 180
    return f"{abs(lat):.2f}° {'N' if lat >= 0 else 'S'}, {abs(lon):.2f}° {'E' if lon >= 0 else 'W'}"


def plant_words(found: Findings) -> str:
    """What was studied, such as `fixed-2v on 35.44 ha`."""
    settings, name = found.settings, found.mount.name
    if found.subject.area_ha is not None:
        return f"{name} on {found.subject.area_ha:,.2f} ha"
    kind = {"rows": "a rectangular plant", "single-row": "a single row", "roof": "both sides of a roof"}
    size = f"on {settings.study.area_ha:,g} ha" if is_fixed_area(settings) else f"of {power_kwp(settings):,g} kWp"
    return f"{name}, {kind[settings.study.array]} {size}"


def verdict(found: Findings) -> str:
    """One sentence: what was sought, and what that gains."""
    settings, gain = found.settings, found.gain
    free, figure = free_in(found.mount, settings), FIGURES[settings.layout.objective]
    label = figure.label if figure.label.isupper() else figure.label.lower()
    sought = [name for name, is_free in free._asdict().items() if is_free]
    subject = "The design as given"
    if sought:
        subject = "Choosing the best " + " and ".join(filter(None, [", ".join(sought[:-1]), sought[-1]]))
    usual = "the solstice rule's design" if has_pitch(settings) else "the usual design"
    if math.isnan(gain):
        return f"{subject} cannot be set against {usual} by {label}, as one of the two has no such figure."
    if abs(gain) < 5e-5:
        return f"{subject} gives the same {label} as {usual}."
    moves = "raises" if gain * figure.sense > 0 else "lowers"
    return f"{subject} {moves} the {label} by {abs(gain) * 100:.2f} % against {usual}."
