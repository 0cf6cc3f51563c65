"""Settings for the weather."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from layoutopt.settings.base import Section, setting

ClimateName = Literal["fitted", "gldas"]
Months = Annotated[tuple[Annotated[float, Field(ge=0, le=450)], ...], Field(min_length=12, max_length=12)]


MonthlyTemperatures = Annotated[tuple[Annotated[float, Field(ge=-70, le=50)], ...], Field(min_length=12, max_length=12)]


class WeatherSettings(Section):
    """Where the weather comes from, and what a file does not say about itself."""

    source: str = setting("builtin", "A file, a folder of files, pvgis, or builtin.", is_path=True)
    climate: ClimateName = setting("fitted", "The built-in climate: fitted to satellite data, or gldas, uncorrected.")
    monthly_ghi: Months | None = setting(None, "Twelve monthly sums, in place of builtin.", "kWh/m²")
    monthly_dhi: Months | None = setting(None, "Their diffuse part.", "kWh/m²")
    monthly_temp_c: MonthlyTemperatures | None = setting(None, "Their mean air temperatures.", "°C")
    timezone: str | None = setting(None, "The clock of the file's times: UTC, UTC+1, or Europe/Madrid.")
    time_label: Literal["start", "middle", "end"] | None = setting(None, "The part of its interval that a time names.")
    date_order: Literal["dmy", "mdy"] | None = setting(None, "Day or month first, where the dates do not show it.")
    irradiance_unit: Literal["W/m2", "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2", "MJ/m2", "J/cm2"] | None = setting(
        None, "The unit of the file's irradiance; energies are for one time step."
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
