"""Settings for the module."""

from typing import Any, Literal, Self

from pydantic import model_validator

from layoutopt.settings.base import Section, setting

# The first is the module of Barbón et al. (2023). The second has the usual figures of a 132-cell G12 n-type module.
MODULE_PRESETS: dict[str, dict[str, float]] = {
    "mono-430": {
        "length_m": 2.115,
        "width_m": 1.052,
        "power_w": 430,
        "temp_coefficient": -0.004,
        "noct_c": 45,
        "bifaciality": 0,
        "mass_kg": 24,
    },
    "bifacial-700": {
        "length_m": 2.384,
        "width_m": 1.303,
        "power_w": 700,
        "temp_coefficient": -0.0029,
        "noct_c": 43,
        "bifaciality": 0.8,
        "mass_kg": 38.3,
    },
}


_IDENTITY = ("length_m", "width_m", "power_w")


def preset_like(values: dict[str, Any]) -> str | None:
    """The preset whose size and power these keys of `[module]` spell out, if any."""
    alike = (name for name, preset in MODULE_PRESETS.items() if all(values.get(k) == preset[k] for k in _IDENTITY))
    return next(alike, None)


def own_values(values: dict[str, Any]) -> dict[str, Any]:
    """The keys of `[module]` that do more than spell out a preset, as a full list of settings does.

    >>> own_values({"preset": "bifacial-700", "length_m": 2.115, "width_m": 1.052, "power_w": 430, "noct_c": 41})
    {'preset': 'bifacial-700', 'noct_c': 41}
    """
    spelt = MODULE_PRESETS[name] if (name := preset_like(values)) else {}
    return {key: value for key, value in values.items() if key not in spelt or spelt[key] != value}


class ModuleSettings(Section):
    """The module. A preset gives the defaults of the other keys; those shown are mono-430's."""

    preset: Literal["mono-430", "bifacial-700"] = setting("mono-430", "The module to start from.")
    length_m: float = setting(2.115, "Its long side.", "m", ge=0.2, le=5)
    width_m: float = setting(1.052, "Its short side.", "m", ge=0.2, le=5)
    power_w: float = setting(430.0, "Its power at standard test conditions.", "W", ge=5, le=3000)
    temp_coefficient: float = setting(
        -0.004, "The change of power with heat: -0.004 is -0.4 %/K.", "1/K", ge=-0.01, le=0
    )
    noct_c: float = setting(45.0, "Its nominal operating cell temperature.", "°C", ge=20, le=80)
    bifaciality: float = setting(0.0, "The rear side's efficiency over the front's.", ge=0, le=1)
    mass_kg: float = setting(24.0, "Its mass.", "kg", gt=0, le=200)
    price: float | None = setting(None, "The price of one module, in place of costs.module_per_w.", "money", ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return MODULE_PRESETS.get(str(values.get("preset")), {}) | own_values(values)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.efficiency > 0.5:
            raise ValueError(f"its power and size make it {self.efficiency:.0%} efficient, so check all three")
        return self

    @property
    def area_m2(self) -> float:
        return self.length_m * self.width_m

    @property
    def efficiency(self) -> float:
        return self.power_w / 1000 / self.area_m2
