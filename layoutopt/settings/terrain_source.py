"""Settings for reading terrain."""

from typing import Any, Literal

from pydantic import field_validator

from layoutopt.settings.base import Section, setting


class TerrainSourceSettings(Section):
    """The part of `[terrain]` that says where the heights are, and how to read them."""

    dem: str | tuple[str, ...] | None = setting(
        None,
        "The ground: rasters, a folder or zip of tiles, points, contours or a TIN. Unset: flat land.",
        is_path=True,
    )
    height_unit: Literal["m", "ft", "us-ft", "dm", "cm", "mm"] | None = setting(
        None, "The unit of its heights. Unset: as it states."
    )
    crs: str | None = setting(None, "Its CRS, if it names none. Unset: a survey is in the parcels' CRS.")
    layers: tuple[str, ...] = setting(
        (), "Its layers, surfaces or GeoPackage tables with the ground; * is any letters. Unset: by their names."
    )
    height_field: str | None = setting(None, "The column of heights of its points or contours. Unset: by its name.")
    smooth: bool = setting(True, "Smooth a raster that shows rounding or noise. Others are never smoothed.")

    @field_validator("layers", mode="before")
    @classmethod
    def _one_layer_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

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
