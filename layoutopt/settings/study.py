"""Settings for a study."""

from typing import Any, Literal

from pydantic import field_validator

from layoutopt.settings.base import Section, setting

Figure = Literal[
    "lcoe", "npv", "irr", "payback", "discounted-payback", "balance", "benefit-cost", "yield-per-cost",
    "energy", "yield", "modules", "used", "sold", "bought",
]  # fmt: skip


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
