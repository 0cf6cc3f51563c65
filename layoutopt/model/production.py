"""A plant's first year of energy, and what its wiring takes on the way."""

from dataclasses import dataclass, field
from typing import NamedTuple

from layoutopt.arrays import Array


class WiringLosses(NamedTuple):
    """What an electrical design loses. Where there is one, it takes the place of the flat shares in the settings."""

    dc_ac_ratio: float
    """The modules' kWp over the inverters' kVA, as built."""
    dc_share: float
    """Of the DC power at standard test conditions. The loss goes with the square of the current."""
    ac_share: float
    """Of the inverters' rating, between them and the transformers at full load. So does this one."""
    transformer_idle_share: float
    """Of the inverters' rating, at all hours."""
    transformer_load_share: float
    """Of the inverters' rating, at full load."""
    mv_share: float
    """Of the inverters' rating, in the medium-voltage feeders at full load."""


@dataclass(frozen=True)
class Yield:
    """The first year. Irradiation is in kWh/m², on the front side unless it says otherwise."""

    ghi: float
    poa_nominal: float
    """At the tables' actual angles, backtracking included, before any shading."""
    poa_shaded: float
    poa_effective: float
    """After row shading and reflection."""
    rear: float
    """What enters the rear glass, less `energy.rear_loss`. It is worked out for bifacial modules only, else 0."""
    kwh_kwp: float
    ac: Array = field(repr=False, compare=False)
    """kWh per kWp in each step of `Sky.day`."""
    losses: tuple[tuple[str, float], ...]
    """The chain from the sky to the grid, as labels and factors: `ghi` times all of them is `kwh_kwp`."""

    @property
    def pr(self) -> float:
        """The performance ratio of IEC 61724-1, on the front side's irradiation. The rear's gain is part of it."""
        return self.kwh_kwp / self.poa_nominal if self.poa_nominal else float("nan")
