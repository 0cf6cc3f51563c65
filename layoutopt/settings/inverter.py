"""Settings for the inverters."""

from typing import Self

from pydantic import model_validator

from layoutopt.settings.base import Section, setting


class InverterSettings(Section):
    """The string inverter, and the central one."""

    file: str | None = setting(None, "A PVsyst .OND file, which gives the keys of its kind of inverter.", is_path=True)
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

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        if self.mppt_min_v >= self.mppt_max_v and self.central_mppt_min_v >= self.mppt_max_v:
            raise ValueError("mppt_max_v must be above mppt_min_v")
        return self
