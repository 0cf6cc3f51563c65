"""Settings for building on land that is not flat."""

from layoutopt.settings.base import setting
from layoutopt.settings.terrain_source import TerrainSourceSettings


class TerrainSettings(TerrainSourceSettings):
    """Land that is not flat."""

    shade_free_share: float = setting(0.9, "The share of fixed tables for which the pitch rule holds.", gt=0, le=1)
    grading: bool = setting(False, "Cut and fill where that lets a table stand, and the table pays for it.")
    max_cut_m: float = setting(1.5, "The deepest cut.", "m", ge=0, le=10)
    max_fill_m: float = setting(1.0, "The highest fill.", "m", ge=0, le=10)
    side_slope_pct: float = setting(
        33.0, "How steeply cut and fill run out, against the natural ground.", "%", ge=5, le=200
    )
    horizon: str = setting(
        "none",
        "The far horizon: none, dem, auto (dem if there is one), or a file of azimuths and elevations.",
        is_path=True,
    )
    horizon_km: float = setting(20.0, "How far the terrain is searched for it.", "km", ge=0.1, le=200)

    @property
    def horizon_from_dem(self) -> bool:
        return self.horizon == "dem" or (self.horizon == "auto" and bool(self.dem))

    @property
    def horizon_file(self) -> str | None:
        return None if self.horizon in ("none", "dem", "auto") else self.horizon
