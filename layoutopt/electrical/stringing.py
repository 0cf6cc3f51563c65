"""The one length of all of a plant's strings."""

import math

from layoutopt.equipment.strings import DesignTemperatures, cold_voc_v, hot_vmp_v, string_lengths
from layoutopt.errors import SettingsError
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings

_MILDEST = DesignTemperatures(15.0, 40.0)


def lawful_lengths(settings: Settings, temperatures: DesignTemperatures) -> range:
    """The counts of modules that suit the inverter in the coldest hour and in the hottest. There must be one."""
    module, inverter, limits = settings.module, settings.inverter, settings.electrical
    is_central = limits.layout == "central"
    lawful = string_lengths(module, inverter, temperatures, limits.max_dc_v, is_central=is_central)
    if not lawful:
        key, least_v = ("central_", inverter.central_mppt_min_v) if is_central else ("", inverter.mppt_min_v)
        most_v = min(limits.max_dc_v, module.max_dc_v, inverter.max_dc_v)
        raise SettingsError(
            f"No string length suits the inverter. At most {lawful.stop - 1} modules stay within {most_v:g} V and the "
            f"MPPT window, with {cold_voc_v(module, temperatures.min_c):.1f} V each at {temperatures.min_c:.0f} °C, "
            f"but it takes {lawful.start} to reach {least_v:g} V, with {hot_vmp_v(module, temperatures.max_c):.1f} V "
            f"each at {temperatures.max_c:.0f} °C. Choose another inverter or module, or check "
            f"inverter.{key}mppt_min_v, inverter.max_dc_v and electrical.max_dc_v."
        )
    return lawful


def check_inverter(settings: Settings) -> None:
    """Refuse an inverter that no string would suit even in the mildest weather."""
    min_c = settings.electrical.min_temp_c
    lawful_lengths(settings, _MILDEST if min_c is None else _MILDEST._replace(min_c=min_c))


def string_length(mount: Mount, lawful: range) -> int:
    """The longest lawful string of which each of a mount's tables holds a whole number."""
    counts = [table.modules for table in mount.tables]
    if fitting := [length for length in lawful if math.gcd(*counts) % length == 0]:
        return fitting[-1]
    most, up = lawful[-1], mount.tables[0].modules // int(mount.tables[0].kind.rpartition("x")[2])
    step = most // math.gcd(most, up)
    along = sorted({max(round(count / up / step), 1) * step for count in counts}, reverse=True)
    raise SettingsError(
        f"The tables of {mount.name} have {' and '.join(map(str, counts))} modules, which make no whole strings of "
        f"{lawful[0]} to {most}, as the voltage limits ask here. Tables of {' and '.join(map(str, along))} along "
        f"would do: set mounts.{mount.name}.tables={along}, or layout.whole_strings=true."
    )
