"""Settings for the yield model."""

from typing import Annotated, Literal

from pydantic import Field

from layoutopt.settings.base import Section, setting


class EnergySettings(Section):
    """The yield model."""

    sky: Literal["perez", "isotropic"] = setting("perez", "The model of diffuse light.")
    row_shading: Literal["geometric", "string"] = setting(
        "string", "Shade costs only its area, or the whole beam power of each string that it touches."
    )
    ground: Literal["between-rows", "open", "sanchez-carbajal"] = setting(
        "between-rows", "Reflected light: from the ground between the rows, from open ground, or by that paper."
    )
    reflection: bool = setting(True, "Count the light that the glass reflects.")
    albedo: float = setting(0.2, "The ground's reflectance.", ge=0, le=1)
    rear_loss: float = setting(0.15, "The share of rear light lost to the structure and to uneven light.", ge=0, le=1)
    dc_loss: float = setting(0.10, "Soiling, mismatch, wiring and other DC losses, as a share.", ge=0, le=0.9)
    dc_ac_ratio: float = setting(1.2, "Module power over inverter power.", ge=0.3, le=4)
    inverter_losses: tuple[
        Annotated[float, Field(ge=0, le=0.2)],
        Annotated[float, Field(ge=0, le=0.2)],
        Annotated[float, Field(ge=0, le=0.1)],
    ] = setting((0.0048, 0.0159, 0.0144), "The inverter loses a + b·p + c·p² of its rating at load p: [a, b, c].")
    ac_loss: float = setting(0.02, "Losses from the inverter to the grid, as a share.", ge=0, le=0.9)
