"""What an electrical design goes by, and how many inverters and transformers a plant takes."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from layoutopt.arrays import Array
from layoutopt.electrical.sizing import line_current_a, sized
from layoutopt.electrical.stringing import lawful_lengths, string_length
from layoutopt.equipment.cables import CableCatalogue, built_in_cables
from layoutopt.equipment.strings import DesignTemperatures
from layoutopt.errors import SettingsError
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings
from layoutopt.settings.electrical import ElectricalSettings, PriceSettings
from layoutopt.settings.inverter import InverterSettings
from layoutopt.settings.module import ModuleSettings

SMALL_KWP = 1000.0
"""A smaller plant has string inverters, and one station that stands in for the substation."""
LARGE_KVA = 20_000.0
MOST_LOADING = 1.1
"""No inverter has more than this times the DC/AC ratio."""
_MANY_INVERTERS, _RATIO_TOLERANCE = 10, 0.045
_LEAST_LOADING = 0.75  # of a plant with few inverters
_SMALL_STATIONS_KVA = (100.0, 160.0, 250.0, 400.0, 630.0, 800.0, 1000.0)
_COMBINER_FILL = 0.94  # the spare inputs let tables go whole to their nearest box


@dataclass(frozen=True, eq=False)
class WiringRules:
    """The equipment, the limits and the prices."""

    is_central: bool
    string_modules: int
    dc_ac_ratio: float
    module: ModuleSettings
    inverter: InverterSettings
    limits: ElectricalSettings
    prices: PriceSettings
    cables: CableCatalogue

    @property
    def string_kwp(self) -> float:
        return self.string_modules * self.module.power_w / 1000

    @property
    def string_v(self) -> float:
        return self.string_modules * self.module.vmp_v

    @property
    def inverter_kva(self) -> float:
        return self.inverter.central_kva if self.is_central else self.inverter.kva

    @property
    def inverter_strings(self) -> float:
        """The strings that load an inverter to the DC/AC ratio."""
        return self.inverter_kva * self.dc_ac_ratio / self.string_kwp

    @property
    def most_inverter_strings(self) -> int:
        return math.floor(MOST_LOADING * self.inverter_strings + 1e-9)

    @property
    def most_box_strings(self) -> int:
        return self.limits.combiner_strings if self.is_central else self.most_inverter_strings

    @property
    def station_slots(self) -> Array:
        """The string inverters that each size of station takes, rising."""
        return np.unique(np.maximum(np.array(self.limits.station_kva) // self.inverter.kva, 1)).astype(np.intp)

    def as_small(self) -> Self:
        return replace(self, is_central=False)

    def mv_v(self, kva: float) -> float:
        return 1000 * (self.limits.mv_kv or (20 if kva <= LARGE_KVA else 33))

    @property
    def string_cable_per_m(self) -> float:
        """What a metre of a string's cable and its loss cost, at a usual length."""
        length_m, current_a = np.array([100.0]), np.array([self.module.imp_a])
        cable = sized(self.cables["string"], length_m, self.string_v, current_a, self.limits.dc_drop_pct)
        return float((cable.cost + self.prices.loss_per_kw * cable.loss_kw)[0] / length_m[0])

    def box_cable(self) -> tuple[float, float]:
        """What a metre of a box's cable and its loss cost, and the length beyond which its drop asks for more."""
        one_m = np.ones(1)
        if self.is_central:
            current_a, most_pct = one_m * self.most_box_strings * self.module.imp_a, self.limits.dc_drop_pct / 2
            cable = sized(
                self.cables["dc"], one_m, self.string_v, current_a, most_pct, self.module.isc_a / self.module.imp_a
            )
        else:
            current_a, most_pct = one_m * line_current_a(self.inverter.kva, self.inverter.ac_v), self.limits.ac_drop_pct
            cable = sized(self.cables["ac"], one_m, self.inverter.ac_v, current_a, most_pct)
        return float(cable.cost[0] + self.prices.loss_per_kw * cable.loss_kw[0]), float(most_pct / cable.drop_pct[0])

    def inverter_counts(self, strings: Array, most_strings: float | None = None) -> Array:
        """For parts of a plant that share no inverter."""
        usual, most = self.inverter_strings, most_strings or self.most_inverter_strings
        counts = np.maximum(np.ceil(strings / most - 1e-9), np.round(strings / usual)).astype(np.intp)
        while counts.sum() >= _MANY_INVERTERS and strings.sum() > (1 + _RATIO_TOLERANCE) * usual * counts.sum():
            counts[(strings / counts.clip(1)).argmax()] += 1
        return counts

    def box_counts(self, strings: Array) -> Array:
        if not self.is_central:
            return self.inverter_counts(strings)
        most = self.most_box_strings
        return np.maximum(np.ceil(strings / most), np.round(strings / (_COMBINER_FILL * most))).astype(np.intp)

    def least_loading(self, kwp: Array | float, inverters: Array | int) -> Array:
        """The share of the DC/AC ratio below which a plant takes smaller inverters."""
        is_strict = (np.asarray(inverters) >= _MANY_INVERTERS) | (np.asarray(kwp) < SMALL_KWP)
        return np.where(is_strict, 1 - _RATIO_TOLERANCE, _LEAST_LOADING)

    def ratings_kva(self, strings: Array) -> Array:
        """Of inverters with these strings. Where whole ones would stand too idle, the least loaded are smaller."""
        whole, needed = self.inverter_kva, strings * self.string_kwp / self.dc_ac_ratio
        ratings = whole * np.ceil(strings / self.most_inverter_strings)
        most_kva = needed.sum() / self.least_loading(strings.sum() * self.string_kwp, len(strings))
        least_kva = needed.sum() / (1 + _RATIO_TOLERANCE) * (len(strings) >= _MANY_INVERTERS)
        for step in 10.0 ** (math.floor(math.log10(whole)) - np.array([1, 2])):
            smaller = np.minimum(
                np.maximum(np.round(needed / step), np.ceil(needed / MOST_LOADING / step)) * step, ratings
            )
            if needed.sum() <= (1 + _RATIO_TOLERANCE) * smaller.sum() and smaller.sum() <= most_kva:
                break
        for index in np.argsort(strings, kind="stable"):
            if ratings.sum() <= most_kva and needed[index] >= whole / 2:
                break
            # What is taken from one inverter must not leave the plant as a whole overloaded.
            if ratings.sum() > most_kva or ratings.sum() - ratings[index] + smaller[index] >= least_kva:
                ratings[index] = smaller[index]
        return ratings

    def transformer_kva(self, load_kva: Array, *, is_small: bool = False) -> Array:
        """The smallest on offer that takes each load, or several of the largest."""
        sizes = np.unique([*self.limits.station_kva, *_SMALL_STATIONS_KVA * is_small])
        fitting = sizes[np.searchsorted(sizes, load_kva - 1e-6).clip(max=len(sizes) - 1)]
        return fitting * np.ceil(load_kva / sizes[-1] - 1e-9).clip(1)


def wiring_rules(
    settings: Settings, mount: Mount, temperatures: DesignTemperatures, cables: CableCatalogue | None = None
) -> WiringRules:
    """The rules for one mount on one site. It raises `SettingsError` where no string suits them."""
    rules = WiringRules(
        settings.electrical.layout == "central",
        string_length(mount, lawful_lengths(settings, temperatures)),
        settings.energy.dc_ac_ratio,
        settings.module,
        settings.inverter,
        settings.electrical,
        settings.prices,
        cables or built_in_cables(settings.prices),
    )
    if rules.most_inverter_strings < 1:
        raise SettingsError(
            f"One string of {rules.string_kwp:.1f} kWp overloads an inverter of {rules.inverter_kva:g} kVA at a DC/AC "
            f"ratio of {rules.dc_ac_ratio:g}. Choose a larger inverter, or raise energy.dc_ac_ratio."
        )
    return rules
