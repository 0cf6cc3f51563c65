"""Settings for reading terrain."""

from typing import Any, Literal

from pydantic import field_validator

from layoutopt.settings.base import Section, setting


class TerrainSourceSettings(Section):
    """The part of `[terrain]` that says where the heights are, and how to read them."""

    dem: str | tuple[str, ...] | None = setting(None, "An elevation raster. Unset: flat land.", is_path=True)
    height_unit: Literal["m", "ft", "us-ft"] | None = setting(None, "The unit of its heights, if it states none.")
    crs: str | None = setting(None, "Its CRS, if it names none.")

    @field_validator("dem", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) < 2:
            return value[0] if value else None
        return value

    @property
    def sources(self) -> tuple[str, ...]:
        """Each path of `dem`."""
        return (self.dem,) if isinstance(self.dem, str) else self.dem or ()
