"""How sure a year's yield is. The standard deviations are our assumptions, from no published source."""

import math
from statistics import NormalDist
from typing import NamedTuple

from layoutopt.settings.energy import EnergySettings

_WEATHER = {"hourly": 0.04, "monthly": 0.05, "builtin": 0.07}


class Uncertainty(NamedTuple):
    """Standard deviations, as shares of the yield. They are taken as independent and normal."""

    weather: float
    year: float
    model: float

    @property
    def sigma(self) -> float:
        return math.hypot(*self)

    def exceeded(self, probability: float) -> float:
        """The share of P50 that one year exceeds with this probability.

        >>> round(Uncertainty(0.03, 0.04, 0).exceeded(0.9), 4)
        0.9359
        """
        return 1 - NormalDist().inv_cdf(probability) * self.sigma


def uncertainty(origin: str, energy: EnergySettings) -> Uncertainty:
    """For weather of this `Weather.origin`."""
    weather = _WEATHER[origin] if energy.weather_uncertainty is None else energy.weather_uncertainty
    return Uncertainty(weather, energy.year_uncertainty, energy.model_uncertainty)
