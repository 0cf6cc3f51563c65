"""How the best pitch and the objective move as one input at a time goes through its range."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from layoutopt.errors import LayoutError, SettingsError
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings, load_settings
from layoutopt.studies.plant import Builder, with_layout
from layoutopt.studies.points import table

_BY_PRICE = ("npv", "irr", "payback", "balance")
_BY_DISCOUNT = ("lcoe", "npv")


class Case(NamedTuple):
    key: str
    value: float
    settings: Settings


def value_of(settings: Settings, key: str) -> Any:
    found: Any = settings
    for part in key.split("."):
        found = found[part] if isinstance(found, dict) else getattr(found, part)
    return found


def _usual_ranges(settings: Settings, best: Rows) -> dict[str, tuple[float, float]]:
    """Ranges about the settings' own values, of the inputs that the objective depends on."""
    objective, rate = settings.layout.objective, settings.finance.discount_rate
    factors = {"energy.dc_loss": (0.5, 1.5)} if settings.energy.dc_loss < 0.6 else {}
    if objective not in ("energy", "modules"):
        modules = "costs.module_per_w" if settings.module.price is None else "module.price"
        factors |= {modules: (0.7, 1.3), "costs.plant_per_kwp": (0.7, 1.3), "costs.land_per_m2": (0.5, 2)}
        factors |= {"costs.grid_per_kva": (0.5, 2), "costs.mounting_per_module": (0.7, 1.3)}
        factors |= {"costs.rent_per_m2": (0.5, 2)} if objective != "yield-per-cost" else {}
    if objective in _BY_PRICE:
        factors["finance.tariff"] = (0.7, 1.3)
    ranges = {
        key: (value * low, value * high)
        for key, (low, high) in factors.items()
        if isinstance(value := value_of(settings, key), float) and value > 0
    }
    if objective in _BY_DISCOUNT:
        ranges["finance.discount_rate"] = max(rate - 0.02, -0.1), min(rate + 0.02, 0.9)
    if settings.layout.pitch == "best" and not best.mount.is_tracker:
        ranges["layout.tilt"] = max(round(best.tilt_deg) - 10, 0), min(round(best.tilt_deg) + 10, 85)
    return ranges


def _cases(settings: Settings, key: str, ends: tuple[float, float], count: int) -> list[Case]:
    try:
        kinds = {type(value_of(load_settings(settings, {key: end}), key)) for end in ends}
        if not kinds <= {int, float}:
            raise SettingsError(f"{key} is not a number. Name a setting that is, such as costs.land_per_m2.")
        values = np.linspace(min(ends), max(ends), count).round(0 if int in kinds else 9)
        return [Case(key, value, load_settings(settings, {key: value})) for value in np.unique(values).tolist()]
    except SettingsError as error:
        raise SettingsError(f"In study.sensitivity: {error}") from None


def cases(settings: Settings, best: Rows, count: int) -> list[Case]:
    """`count` runs for each input. Tilt and azimuth stay at the optimum's, unless they are the input that is varied."""
    ranges = _usual_ranges(settings, best) if settings.study.sensitivity is None else settings.study.sensitivity
    held = with_layout(settings, tilt=best.tilt_deg, azimuth=best.azimuth_deg)
    return [case for key, ends in ranges.items() for case in _cases(held, key, ends, count)]


def sweep(runs: Iterable[Case], build: Builder, advance: Callable[[], None]) -> pd.DataFrame:
    """One line for each run: the input, its value, and the best design then."""
    lines = []
    for key, value, settings in runs:
        try:
            plant = build(settings)
            line = table([plant.trial(plant.chosen()[0], in_full=True)], settings)
        except LayoutError as error:
            raise SettingsError(f"In study.sensitivity, with {key} at {value:g}: {error}") from None
        lines.append({"setting": key, "value": value} | line.iloc[0].to_dict())
        advance()
    return pd.DataFrame(lines, columns=None if lines else ["setting", "value"])
