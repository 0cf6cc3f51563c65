"""What roads and a fence cost."""

from typing import Any

from layoutopt.model.costs import CostLine
from layoutopt.settings.electrical import PriceSettings

GROUP = "Roads and fence"


def road_lines(prices: PriceSettings, area_m2: Any) -> list[CostLine]:
    return [CostLine(GROUP, "Roads", area_m2, "m2", prices.road_per_m2)]


def fence_lines(prices: PriceSettings, length_m: Any, gates: Any) -> list[CostLine]:
    return [
        CostLine(GROUP, "Fence", length_m, "m", prices.fence_per_m),
        CostLine(GROUP, "Gates", gates, "each", prices.gate),
    ]
