"""Settings for the electrical design, and the unit prices of what it and the civil works add."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from layoutopt.settings.base import Section, setting
from layoutopt.settings.roads import as_point


class ElectricalSettings(Section):
    """Strings, inverters, stations and cables."""

    layout: Literal["none", "string", "central"] = setting(
        "none", "string: inverters among the tables. central: combiner boxes, and inverters at the stations."
    )
    poi: str | None = setting(
        None, "The point of interconnection: X,Y in the input's CRS, or a file. Unset: by the gate.", is_path=True
    )
    max_poi_m: float = setting(
        5000.0, "A point of interconnection or a gate further than this from the land is refused.", "m", gt=0, le=50_000
    )
    min_temp_c: float | None = setting(
        None, "The coldest cell temperature that strings are sized for. Unset: from the weather.", "°C", ge=-70, le=40
    )
    max_dc_v: float = setting(
        1500.0,
        "The system's highest DC voltage. The module's and the inverter's limits also hold.",
        "V",
        ge=50,
        le=3000,
    )
    mv_kv: float | None = setting(
        None, "The feeders' voltage. Unset: 20 up to 20 MVA, and 33 above.", "kV", ge=3, le=72.5
    )
    combiner_strings: int = setting(24, "The most strings on one combiner box.", ge=2, le=64)
    station_kva: tuple[Annotated[float, Field(ge=100, le=20_000)], ...] = setting(
        (1100.0, 3300.0, 6600.0, 9000.0), "The transformers on offer for string inverters.", "kVA", min_length=1
    )
    dc_drop_pct: float = setting(1.5, "The most voltage drop from a string to its inverter.", "%", ge=0.2, le=10)
    ac_drop_pct: float = setting(1.5, "The most voltage drop from an inverter to its station.", "%", ge=0.2, le=10)
    mv_drop_pct: float = setting(1.0, "The most voltage drop from a station to the substation.", "%", ge=0.1, le=10)
    transformer_idle_loss: float = setting(
        0.001, "The share of its rating that a station's transformer loses at all hours.", ge=0, le=0.05
    )
    transformer_load_loss: float = setting(0.009, "The share that it loses besides at full load.", ge=0, le=0.1)
    cables: str | None = setting(None, "A CSV file of the cables on offer, in place of the built-in.", is_path=True)

    @field_validator("poi", mode="before")
    @classmethod
    def _pair(cls, value: Any) -> Any:
        return as_point(value)


class PriceSettings(Section):
    """Unit prices of the electrics, roads and fence, installed. The defaults are assumptions, not quotations."""

    string_cable_per_mm2: float = setting(0.15, "One conductor of string cable, for each mm².", "money/m", ge=0)
    lv_cable_per_m: float = setting(0.8, "One conductor of buried low-voltage cable, at any size.", "money/m", ge=0)
    lv_cable_per_mm2: float = setting(0.02, "Added to that for each mm².", "money/m", ge=0)
    mv_cable_per_m: float = setting(5.0, "One conductor of medium-voltage cable, at any size.", "money/m", ge=0)
    mv_cable_per_mm2: float = setting(0.03, "Added to that for each mm².", "money/m", ge=0)
    lv_trench_per_m: float = setting(10.0, "A trench with low voltage only.", "money/m", ge=0)
    mv_trench_per_m: float = setting(18.0, "A trench with medium voltage.", "money/m", ge=0)
    string_inverter_per_kva: float = setting(35.0, "String inverters.", "money/kVA", ge=0)
    central_inverter_per_kva: float = setting(28.0, "Central inverters.", "money/kVA", ge=0)
    combiner: float = setting(900.0, "A combiner box.", "money", ge=0)
    station: float = setting(25_000.0, "A station with its pad and switchgear, at any size.", "money", ge=0)
    station_per_kva: float = setting(14.0, "Added to that for its transformer.", "money/kVA", ge=0)
    substation: float = setting(60_000.0, "The substation, at any size.", "money", ge=0)
    substation_per_kva: float = setting(10.0, "Added to that for the plant's power.", "money/kVA", ge=0)
    loss_per_kw: float = setting(
        1000.0,
        "What a kW lost in a cable at full load counts for when stations and boxes are placed.",
        "money/kW",
        ge=0,
    )
    road_per_m2: float = setting(12.0, "Roads, once they are joined into a network.", "money/m²", ge=0)
    fence_per_m: float = setting(22.0, "The fence.", "money/m", ge=0)
    gate: float = setting(3000.0, "A gate.", "money", ge=0)
