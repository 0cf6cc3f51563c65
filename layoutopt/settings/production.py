"""Settings for the weather, the yield, the money and a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from layoutopt.settings.base import Section, setting

Months = Annotated[tuple[Annotated[float, Field(ge=0, le=450)], ...], Field(min_length=12, max_length=12)]
MonthlyTemperatures = Annotated[tuple[Annotated[float, Field(ge=-70, le=50)], ...], Field(min_length=12, max_length=12)]
Profile = float | tuple[float, ...] | tuple[tuple[float, ...], ...] | str
Figure = Literal[
    "lcoe", "npv", "irr", "payback", "discounted-payback", "balance", "benefit-cost", "yield-per-cost",
    "energy", "yield", "modules", "used", "sold", "bought",
]  # fmt: skip


class WeatherSettings(Section):
    """Where the weather comes from, and what a file does not say about itself."""

    source: str = setting("builtin", "A file, a folder of files, pvgis, or builtin.", is_path=True)
    monthly_ghi: Months | None = setting(None, "Twelve monthly sums, in place of builtin.", "kWh/m²")
    monthly_dhi: Months | None = setting(None, "Their diffuse part.", "kWh/m²")
    monthly_temp_c: MonthlyTemperatures | None = setting(None, "Their mean air temperatures.", "°C")
    timezone: str | None = setting(None, "The clock of the file's times: UTC, UTC+1, or Europe/Madrid.")
    time_label: Literal["start", "middle", "end"] | None = setting(None, "The part of its interval that a time names.")
    date_order: Literal["dmy", "mdy"] | None = setting(None, "Day or month first, where the dates do not show it.")
    irradiance_unit: Literal["W/m2", "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2", "MJ/m2", "J/cm2"] | None = setting(
        None, "The unit of the file's light; energies are for one time step."
    )
    temp_unit: Literal["C", "F", "K"] | None = setting(None, "The unit of the file's temperatures.")
    max_gap_h: float = setting(3.0, "The longest gap in daylight that is filled.", "h", ge=0, le=750)
    pvgis_url: str = setting("https://re.jrc.ec.europa.eu/api/v5_3/tmy", "PVGIS's service.", pattern=r"^https?://")
    cache_dir: str | None = setting(None, "Where PVGIS's replies are kept. Unset: your cache folder.", is_path=True)

    @model_validator(mode="after")
    def _whole_months(self) -> Self:
        if (self.monthly_dhi or self.monthly_temp_c) and not self.monthly_ghi:
            raise ValueError("monthly_dhi and monthly_temp_c need monthly_ghi")
        return self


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


class CostSettings(Section):
    """Costs. The defaults are assumptions, not quotations."""

    currency: str = setting("EUR", "A label for all money. Nothing is converted.", min_length=1, max_length=12)
    module_per_w: float = setting(0.12, "Modules.", "money/W", ge=0)
    structure_per_m2: float = setting(25.0, "Structure with no price of its own, by module area.", "money/m²", ge=0)
    plant_per_kwp: float = setting(300.0, "Inverters, cables, labour and the rest.", "money/kWp", ge=0)
    land_per_m2: float = setting(1.0, "Buying or preparing land.", "money/m²", ge=0)
    fixed_sum: float = setting(0.0, "A sum for each plant, such as its grid connection.", "money", ge=0)
    upkeep_share: float = setting(0.005, "Yearly upkeep, as a share of the investment.", ge=0, le=0.5)
    upkeep_per_kwp: float = setting(7.0, "Yearly upkeep by power.", "money/kWp", ge=0)
    rent_per_m2: float = setting(0.12, "Yearly cost of land.", "money/m²", ge=0)
    basis: Literal["fixed-area", "fixed-power"] | None = setting(
        None,
        "Pay for the whole parcel, or for the land used. Unset: the parcel, unless there is a target or no parcel.",
    )


class FinanceSettings(Section):
    """Time and the price of energy, in real terms."""

    life_years: int = setting(30, "The years of operation that count.", ge=1, le=100)
    degradation: float = setting(0.005, "The share of output lost each year.", ge=0, le=0.1)
    discount_rate: float = setting(0.06, "The real discount rate: 0.06 is 6 %.", ge=-0.1, le=0.9)
    tariff: Profile = setting(
        55.0,
        "The selling price: a number, 24 hours, 12 months, 12 lists of 24, or a CSV file.",
        "money/MWh",
        is_path=True,
    )
    buy_price: Profile = setting(
        150.0, "The price that a load pays the grid, in the same forms.", "money/MWh", is_path=True
    )
    load_kw: Profile | None = setting(None, "A load on the site, in the same forms.", "kW", is_path=True)
    weekend_load_kw: Profile | None = setting(
        None, "That load on Saturdays and Sundays, if it differs.", "kW", is_path=True
    )

    @model_validator(mode="after")
    def _whole_week(self) -> Self:
        if self.weekend_load_kw is not None and self.load_kw is None:
            raise ValueError("weekend_load_kw needs load_kw for the working days")
        return self


class StudySettings(Section):
    """A study, and its rectangular plant where there is no parcel."""

    figures: tuple[Figure, ...] = setting((), "The figures to map. Unset: the objective and three more.")
    array: Literal["rows", "single-row", "roof"] = setting("rows", "Many rows, one row, or both sides of a roof.")
    power_kwp: float = setting(1000.0, "The plant's size at fixed power.", "kWp", gt=0)
    area_ha: float = setting(1.0, "Its land at fixed area.", "ha", gt=0)
    width_to_length: float = setting(1.0, "Its extent along the rows over its extent across them.", ge=0.01, le=100)
    row_length_ratio: float | None = setting(None, "A row's length over its slant width. Unset: from the size.", ge=1)
    steps: int = setting(21, "Points along each side of a map. Unset, with an elevation raster: 11.", ge=3, le=201)
    sensitivity: dict[str, tuple[float, float]] | None = setting(
        None, 'Settings and their ranges, such as {"costs.land_per_m2" = [0.5, 3]}. Unset: the usual ones.'
    )

    @field_validator("figures", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value

    @field_validator("sensitivity", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        """TOML reads a key with a dot and no quotes as a table within a table."""
        while isinstance(value, dict) and any(isinstance(item, dict) for item in value.values()):
            tables = {key: item if isinstance(item, dict) else {"": item} for key, item in value.items()}
            value = {f"{key}.{name}".rstrip("."): item for key in tables for name, item in tables[key].items()}
        return value
