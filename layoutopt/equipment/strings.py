"""How many modules may be in series."""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import SettingsError
from layoutopt.settings import Settings
from layoutopt.settings.inverter import InverterSettings
from layoutopt.settings.module import ModuleSettings

# A typical year has no extremes, and one made from monthly means has no cold spells or heat waves either.
COLD_MARGIN_K = {True: 5.0, False: 12.0}
_HEAT_MARGIN_K = {True: 0.0, False: 5.0}
_ROUNDING = 1e-9


class DesignTemperatures(NamedTuple):
    """The cell temperatures that strings are sized for, °C."""

    min_c: float
    max_c: float


MILD_SITE = DesignTemperatures(-10.0, 70.0)
"""For a job that has no weather."""


def design_temperatures(
    temp_air_c: Array, ghi: Array, noct_c: float, *, is_hourly: bool, min_temp_c: float | None = None
) -> DesignTemperatures:
    """The coldest and the hottest cells of a site.

    Parameters
    ----------
    temp_air_c, ghi : the weather's year, °C and W/m².
    noct_c : the module's nominal operating cell temperature, °C.
    is_hourly : whether the year was recorded by the hour, and not made from monthly means.
    min_temp_c : the coldest, where it is known. Without it, the coldest hour less `COLD_MARGIN_K`.
    """
    coldest_c = float(np.min(temp_air_c)) - COLD_MARGIN_K[is_hourly] if min_temp_c is None else min_temp_c
    hottest_c = float(np.max(temp_air_c + ghi * ((noct_c - 20) / 800))) + _HEAT_MARGIN_K[is_hourly]
    return DesignTemperatures(coldest_c, hottest_c)


def cold_voc_v(module: ModuleSettings, min_temp_c: float) -> float:
    """One module's open-circuit voltage at this temperature."""
    return module.voc_v * (1 + module.voc_coefficient * (min_temp_c - 25))


def hot_vmp_v(module: ModuleSettings, max_temp_c: float) -> float:
    """One module's working voltage at this temperature. Its current hardly changes, so it falls as the power does."""
    return module.vmp_v * (1 + module.temp_coefficient * (max_temp_c - 25))


def string_lengths(
    module: ModuleSettings,
    inverter: InverterSettings,
    temperatures: DesignTemperatures,
    max_dc_v: float = 1500.0,
    *,
    is_central: bool = False,
) -> range:
    """The lawful counts of modules in a string. If there is none the range is empty, and its ends still say why.

    The most (`stop - 1`) stay within the lowest of the system's, the module's and the inverter's limits on the coldest
    morning. The fewest (`start`) stay within the inverter's MPPT window in the hottest hour.

    Parameters
    ----------
    max_dc_v : the system's limit, V.

    References
    ----------
    NEC 690.7(A)(1).

    >>> string_lengths(ModuleSettings(preset="bifacial-620"), InverterSettings(), DesignTemperatures(-10, 70))
    range(15, 29)
    """
    limit_v = min(max_dc_v, module.max_dc_v, inverter.max_dc_v)
    most = math.floor(limit_v / cold_voc_v(module, temperatures.min_c) + _ROUNDING)
    # An inverter whose window ends below its limit must still find the string's maximum power on a mild day.
    most = min(most, math.floor(inverter.mppt_max_v / module.vmp_v + _ROUNDING))
    least_v = inverter.central_mppt_min_v if is_central else inverter.mppt_min_v
    fewest = math.ceil(least_v / max(hot_vmp_v(module, temperatures.max_c), _ROUNDING) - _ROUNDING)
    return range(fewest, most + 1)


def string_modules(settings: Settings, temperatures: DesignTemperatures) -> int:
    """The modules in a string that tables are made to hold: as many as the voltage limits allow."""
    if settings.electrical.min_temp_c is not None:
        temperatures = temperatures._replace(min_c=settings.electrical.min_temp_c)
    most = string_lengths(settings.module, settings.inverter, temperatures, settings.electrical.max_dc_v).stop - 1
    if most < 1:
        raise SettingsError(
            f"One module gives {cold_voc_v(settings.module, temperatures.min_c):.0f} V at {temperatures.min_c:.0f} °C, "
            "which is more than the system or the inverter takes. Check module.voc_v and electrical.max_dc_v."
        )
    return most
