"""Settings for building on land that is not flat."""

from layoutopt.settings.base import setting
from layoutopt.settings.terrain_source import TerrainSourceSettings


class TerrainSettings(TerrainSourceSettings):
    """Land that is not flat."""

    shade_free_share: float = setting(0.9, "The share of fixed tables for which the pitch rule holds.", gt=0, le=1)
