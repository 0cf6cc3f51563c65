"""Cable sizes, for current and for voltage drop by Ohm's law. equipment/cables.py names the cables' sources."""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.equipment.cables import CONDUCTORS, CableSizes

CURRENT_MARGIN = 1.25
SLACK, RISER_M = 1.03, 2.0
_DROP_FACTOR = {"string": 2.0, "dc": 2.0, "ac": math.sqrt(3), "mv": math.sqrt(3)}


class SizedCables(NamedTuple):
    """Cables of one kind, at their rating: standard test conditions for DC, and unity power factor for AC."""

    sizes: CableSizes
    length_m: Array
    volts: float
    current_a: Array
    """Of all runs together."""
    size: Array
    """Each cable's place in `sizes`."""
    runs: Array

    @property
    def ohm(self) -> Array:
        return self.sizes.ohm_m[self.size] * self.length_m / self.runs

    @property
    def drop_pct(self) -> Array:
        return 100 * _DROP_FACTOR[self.sizes.kind] * self.current_a * self.ohm / self.volts

    @property
    def loss_kw(self) -> Array:
        return CONDUCTORS[self.sizes.kind] * self.current_a**2 * self.ohm / 1000

    @property
    def conductor_m(self) -> Array:
        return CONDUCTORS[self.sizes.kind] * self.length_m * self.runs

    @property
    def cost(self) -> Array:
        return self.conductor_m * self.sizes.price_per_m[self.size]


def line_current_a(kva: Array | float, volts: float) -> Array:
    return 1000 * np.asarray(kva) / (math.sqrt(3) * volts)


def sized(
    sizes: CableSizes, length_m: Array, volts: float, current_a: Array, most_drop_pct: Array | float, peak: float = 1.0
) -> SizedCables:
    """The smallest size that carries 1.25 times the current and keeps the drop within its limit; then more runs.

    Parameters
    ----------
    length_m : of one run, m.
    volts, current_a : at the rating; line to line for three phases.
    peak : the greatest current over the rated one: Isc / Imp for DC.
    """
    needed_a = CURRENT_MARGIN * peak * current_a
    siemens_m = 100 * _DROP_FACTOR[sizes.kind] * current_a * length_m / (volts * most_drop_pct)
    runs = np.ceil(np.maximum(needed_a / sizes.current_a[-1], siemens_m * sizes.ohm_m[-1]) - 1e-9).clip(1)
    size = np.maximum(
        np.searchsorted(sizes.current_a, needed_a / runs), np.searchsorted(1 / sizes.ohm_m, siemens_m / runs)
    )
    return SizedCables(sizes, length_m, volts, current_a, size.clip(max=len(sizes.ohm_m) - 1), runs.astype(np.int64))


def sized_in_series(cables: SizedCables, parent: Array, most_drop_pct: float) -> SizedCables:
    """A tree of cables, thickened where that buys most until the drop on every way to the root is within the limit.

    `parent` is the next cable toward the root, or -1.
    """
    ways = []
    for start in np.setdiff1d(np.arange(len(parent)), parent):
        links = [start]
        while parent[links[-1]] >= 0:
            links.append(parent[links[-1]])
        ways.append(np.array(links))
    cables = cables._replace(size=cables.size.copy(), runs=cables.runs.copy())
    for way in ways:
        own = cables._replace(
            **{name: getattr(cables, name)[way] for name in ("length_m", "current_a", "size", "runs")}
        )
        while (excess := own.drop_pct.sum() - most_drop_pct) > 0:
            thicker = sized(own.sizes, own.length_m, own.volts, own.current_a, own.drop_pct * (1 - 1e-6) + 1e-12)
            gain = np.minimum(own.drop_pct - thicker.drop_pct, excess)
            best = (gain / np.maximum(thicker.cost - own.cost, 1e-9)).argmax()
            own.size[best], own.runs[best] = thicker.size[best], thicker.runs[best]
        cables.size[way], cables.runs[way] = own.size, own.runs
    return cables
