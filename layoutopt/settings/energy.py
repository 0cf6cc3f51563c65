"""Settings for the yield model."""

from typing import Annotated, Literal

from pydantic import Field

from layoutopt.settings.base import Section, setting

_Share = Annotated[float, Field(ge=0, le=0.9)]


class EnergySettings(Section):
    """The yield model."""

    sky: Literal["perez", "isotropic"] = setting("perez", "The model of diffuse irradiance.")
    row_shading: Literal["geometric", "string", "cells"] = setting(
        "string",
        "Shade costs only its area, the beam of each string that it touches, or that of the cells in series with "
        "those that it covers. On uneven ground, string is taken as cells.",
    )
    ground: Literal["between-rows", "open", "sanchez-carbajal"] = setting(
        "between-rows",
        "Ground-reflected irradiance: from the ground between the rows, from open ground, or by that paper.",
    )
    reflection: bool = setting(True, "Apply the incidence angle modifier (IAM).")
    albedo: float = setting(0.2, "The ground's reflectance.", ge=0, le=1)
    rear_loss: float = setting(0.15, "The share of rear irradiance lost to the structure and to mismatch.", ge=0, le=1)
    dc_loss: float = setting(0.10, "The DC losses that have no key of their own below, as a share.", ge=0, le=0.9)
    dc_ac_ratio: float = setting(1.2, "Module power over inverter power.", ge=0.3, le=4)
    inverter_losses: tuple[
        Annotated[float, Field(ge=0, le=0.2)],
        Annotated[float, Field(ge=0, le=0.2)],
        Annotated[float, Field(ge=0, le=0.1)],
    ] = setting((0.0048, 0.0159, 0.0144), "The inverter loses a + b·p + c·p² of its rating at load p: [a, b, c].")
    ac_loss: float = setting(
        0.02, "The losses from the inverter to the grid that have no key of their own, as a share.", ge=0, le=0.9
    )
    soiling: _Share | Annotated[tuple[_Share, ...], Field(min_length=12, max_length=12)] = setting(
        0.0, "The share lost to dirt: one figure, or twelve from January. 0.02 is 2 %."
    )
    snow: bool = setting(False, "Count the loss to snow, from the weather's snow or rain, or else its temperature.")
    first_year_loss: float = setting(0.0, "Degradation before and in the first year (LID), as a share.", ge=0, le=0.2)
    mismatch_loss: float = setting(0.0, "Mismatch between modules and between strings, as a share.", ge=0, le=0.2)
    dc_wiring_loss: float = setting(0.0, "The share lost in DC cables, without an electrical design.", ge=0, le=0.2)
    ac_wiring_loss: float = setting(0.0, "The share lost in AC cables, without an electrical design.", ge=0, le=0.2)
    transformer_loss: float = setting(
        0.0, "The share lost in transformers, without an electrical design.", ge=0, le=0.2
    )
    availability: float = setting(1.0, "The share of the energy that outages leave: 0.985 loses 1.5 %.", ge=0.5, le=1)
    export_limit_mw: float | None = setting(None, "The most that the grid takes from each plant.", "MW", gt=0)
    weather_uncertainty: float | None = setting(
        None,
        "For P90: the standard deviation of the weather source. Unset: hourly 0.04, monthly 0.05, built-in 0.07.",
        ge=0,
        le=0.3,
    )
    year_uncertainty: float = setting(0.035, "That of one year against the long run.", ge=0, le=0.3)
    model_uncertainty: float = setting(0.035, "That of the model and of its losses.", ge=0, le=0.3)
