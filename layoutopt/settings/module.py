"""Settings for the module."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from layoutopt.settings.base import Section, setting
from layoutopt.settings.files import READ_FROM, rising, spells_out, with_file

# The first is the module of Barbón et al. (2023). The others have the usual figures of 132-cell n-type modules.
MODULE_PRESETS: dict[str, dict[str, float]] = {
    "mono-430": {
        "length_m": 2.115,
        "width_m": 1.052,
        "power_w": 430,
        "temp_coefficient": -0.004,
        "noct_c": 45,
        "bifaciality": 0,
        "mass_kg": 24,
        "cells_long": 24,
        "voc_v": 48.5,
        "vmp_v": 40.7,
        "isc_a": 11.31,
        "imp_a": 10.57,
        "voc_coefficient": -0.0027,
    },
    "bifacial-620": {
        "length_m": 2.382,
        "width_m": 1.134,
        "power_w": 620,
        "temp_coefficient": -0.0029,
        "noct_c": 45,
        "bifaciality": 0.8,
        "mass_kg": 33,
        "cells_long": 22,
        "voc_v": 48.5,
        "vmp_v": 40.2,
        "isc_a": 16.3,
        "imp_a": 15.42,
        "voc_coefficient": -0.0026,
    },
    "bifacial-700": {
        "length_m": 2.384,
        "width_m": 1.303,
        "power_w": 700,
        "temp_coefficient": -0.0029,
        "noct_c": 43,
        "bifaciality": 0.8,
        "mass_kg": 38.3,
        "cells_long": 22,
        "voc_v": 48.6,
        "vmp_v": 40.5,
        "isc_a": 18.32,
        "imp_a": 17.29,
        "voc_coefficient": -0.0024,
    },
}


_Factor = Annotated[float, Field(ge=0, le=1.2)]


def _read_pan(path: str) -> dict[str, Any]:
    from layoutopt.settings.pvsyst.pan import read_pan

    return read_pan(path)


class ModuleSettings(Section):
    """The module. A preset gives the defaults of the other keys; those shown are mono-430's."""

    preset: Literal["mono-430", "bifacial-620", "bifacial-700"] = setting("mono-430", "The module to start from.")
    file: str | None = setting(None, "A PVsyst .PAN file, which gives every other key but the price.", is_path=True)
    read_from: str | None = setting(None, READ_FROM, is_path=True)
    name: str | None = setting(None, "Its maker and model, for the report.", max_length=200)
    length_m: float = setting(2.115, "Its long side.", "m", ge=0.2, le=5)
    width_m: float = setting(1.052, "Its short side.", "m", ge=0.2, le=5)
    power_w: float = setting(430.0, "Its power at standard test conditions.", "W", ge=5, le=3000)
    temp_coefficient: float = setting(
        -0.004, "The change of power with heat: -0.004 is -0.4 %/K.", "1/K", ge=-0.01, le=0
    )
    noct_c: float = setting(45.0, "Its nominal operating cell temperature.", "°C", ge=20, le=80)
    bifaciality: float = setting(0.0, "The rear side's efficiency over the front's.", ge=0, le=1)
    half_cut: bool = setting(True, "Its two halves are in parallel, so that shade on one leaves the other working.")
    cells_long: int = setting(24, "The rows of cells along its long side.", ge=1, le=200)
    mass_kg: float = setting(24.0, "Its mass.", "kg", gt=0, le=200)
    voc_v: float = setting(48.5, "Its open-circuit voltage at standard test conditions.", "V", ge=1, le=1000)
    vmp_v: float = setting(40.7, "Its voltage at maximum power.", "V", ge=1, le=1000)
    isc_a: float = setting(11.31, "Its short-circuit current.", "A", ge=0.1, le=100)
    imp_a: float = setting(10.57, "Its current at maximum power.", "A", ge=0.1, le=100)
    voc_coefficient: float = setting(
        -0.0027, "The change of voc_v with heat: -0.0027 is -0.27 %/K.", "1/K", ge=-0.01, le=0
    )
    max_dc_v: float = setting(1500.0, "The highest system voltage that it is rated for.", "V", ge=50, le=3000)
    iam: tuple[tuple[Annotated[float, Field(ge=0, le=90)], _Factor], ...] = setting(
        (), "Its incidence angle modifier, as pairs such as [[0, 1], [60, 0.96], [80, 0.66]]. Unset: coated glass."
    )
    low_light: tuple[tuple[Annotated[float, Field(ge=0, le=2000)], _Factor], ...] = setting(
        (), "Pairs of W/m² and relative efficiency, such as [[200, 0.97], [1000, 1]]. Unset: the same at any level."
    )
    price: float | None = setting(None, "The price of one module, in place of costs.module_per_w.", "money", ge=0)

    _curves = field_validator("iam", "low_light")(rising)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        preset = MODULE_PRESETS.get(str(values.get("preset", "mono-430")), {})
        if values.get("file") and not values.get("read_from") and spells_out(values, preset):
            values = {key: value for key, value in values.items() if key in ("preset", "file", "price")}
        return (preset if "preset" in values else {}) | with_file(values, _read_pan, cls)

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
