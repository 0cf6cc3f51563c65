"""Settings for the inverters."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from layoutopt.settings.base import Section, setting
from layoutopt.settings.files import READ_FROM, rising, spells_out, with_file


def _read_ond(path: str) -> dict[str, Any]:
    from layoutopt.settings.pvsyst.ond import read_ond

    return read_ond(path)


class InverterSettings(Section):
    """The string inverter, and the central one."""

    file: str | None = setting(None, "A PVsyst .OND file, which gives the keys of its kind of inverter.", is_path=True)
    read_from: str | None = setting(None, READ_FROM, is_path=True)
    name: str | None = setting(None, "Its maker and model, for the report.", max_length=200)
    kind: Literal["string", "central"] = setting(
        "string", "The kind that the file describes: central from 500 kW. A preset's electrical.layout follows it."
    )
    efficiency: tuple[tuple[Annotated[float, Field(ge=0, le=3)], Annotated[float, Field(ge=0, le=1)]], ...] = setting(
        (), "Pairs of DC input over the rating, and efficiency, in place of energy.inverter_losses."
    )
    kva: float = setting(330.0, "A string inverter's rating.", "kVA", ge=0.1, le=20_000)
    ac_v: float = setting(800.0, "Its output voltage, line to line.", "V", ge=100, le=1500)
    mppt_min_v: float = setting(500.0, "The lowest voltage at which it tracks maximum power.", "V", ge=1, le=3000)
    mppt_max_v: float = setting(1500.0, "The highest, for either kind.", "V", ge=20, le=3000)
    max_dc_v: float = setting(1500.0, "The highest input voltage that either kind withstands.", "V", ge=20, le=3000)
    central_kva: float = setting(4400.0, "A central inverter's rating.", "kVA", ge=50, le=20_000)
    central_ac_v: float = setting(630.0, "Its output voltage, line to line.", "V", ge=100, le=1500)
    central_mppt_min_v: float = setting(
        900.0, "The lowest voltage at which it tracks maximum power.", "V", ge=1, le=3000
    )

    _curves = field_validator("efficiency")(rising)

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, values: Any) -> Any:
        return with_ond(values)

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        if self.mppt_min_v >= self.mppt_max_v and self.central_mppt_min_v >= self.mppt_max_v:
            raise ValueError("mppt_max_v must be above mppt_min_v")
        return self


def with_ond(values: Any) -> Any:
    """The keys of `[inverter]`, over those of its file."""
    if not isinstance(values, dict) or not values.get("file"):
        return values
    usual = {key: value for key, value in InverterSettings() if isinstance(value, float)}
    if not values.get("read_from") and spells_out(values, usual):
        values = {"file": values["file"]}
    return with_file(values, _read_ond, InverterSettings)
