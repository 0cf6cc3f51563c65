"""The unit of heights: what a file says, and what its numbers suggest."""

import functools
import re

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.model.note import Note, note
from layoutopt.settings.input import METRES_PER_UNIT
from layoutopt.settings.terrain_source import TerrainSourceSettings

EARTH_M = (-500, 9000)
"""A height beyond these is in another unit, or is a code for "none" that the file failed to declare."""
_UNITS_M = METRES_PER_UNIT | {"dm": 0.1}
_WORDS = {"ft": "feet", "cm": "centimetres", "dm": "decimetres", "mm": "millimetres"}
_SPELLINGS = {
    "us-ft": r".*(us.*f(ee|oo)?t|f(ee|oo)?t.*us).*",
    "ft": r".*f(ee|oo)?t.*",
    "m": r"m|met(re|er|ro)s?|m ?a\.?s\.?l\.?|msnm",
    "dm": r"dm|decimet(re|er)s?",
    "cm": r"cm|centimet(re|er)s?",
    "mm": r"mm|millimet(re|er)s?",
    "in": r"inch(es)?",
}
_ATLAS_CELL_DEG = 1 / 12
_ATLAS_ERROR_M = 100.0


def given_unit_m(given: TerrainSourceSettings) -> float | None:
    return _UNITS_M[given.height_unit] if given.height_unit else None


def named_unit_m(text: str) -> float | None:
    """The metres in a unit, by its name.

    >>> named_unit_m("Meters"), named_unit_m("foot"), named_unit_m("cm"), named_unit_m("K")
    (1.0, 0.3048, 0.01, None)
    """
    return next((_UNITS_M[unit] for unit, names in _SPELLINGS.items() if re.fullmatch(names, text.lower())), None)


def upward_unit_m(crs: pyproj.CRS | None) -> float | None:
    """The metres in the unit of a CRS's vertical axis, if it has one."""
    return next(
        (axis.unit_conversion_factor for axis in (crs.axis_info if crs else []) if axis.direction == "up"), None
    )


def earthly(heights_m: Array, name: str) -> Array:
    """The heights, with NaN for codes that stand for none. Real relief above every summit is refused."""
    is_land = (heights_m > EARTH_M[0]) & (heights_m < EARTH_M[1])
    above = heights_m[(heights_m >= EARTH_M[1]) & (heights_m < 1000 * EARTH_M[1])]
    if len(above) > np.count_nonzero(heights_m[is_land]):
        usual = float(np.median(above))
        is_code = (above == usual).mean() > 0.5 and re.fullmatch(r"9+|10+|3276[78]|6553[56]", f"{usual:.0f}")
        if not is_code:
            fits = [unit for unit in _WORDS if usual * _UNITS_M[unit] < EARTH_M[1]]
            readings = " or ".join(f"{_WORDS[unit]} ({usual * _UNITS_M[unit]:,.0f} m)" for unit in fits)
            raise InputError(
                f"Heights above any land: those of {name} are around {usual:,.0f}, and may be {readings}. "
                f"Say which, as in --set terrain.height_unit={fits[0]}."
            )
    return np.where(is_land, heights_m, np.nan)


def land_heights_m(lon: float, lat: float) -> tuple[float, float]:
    """The least and the most that the land at a place is likely to have, by pvlib's map of 5′ cells."""
    return _round_cell(int(lon // _ATLAS_CELL_DEG), int(lat // _ATLAS_CELL_DEG))


@functools.lru_cache(maxsize=4096)
def _round_cell(column: int, row: int) -> tuple[float, float]:
    from pvlib.location import lookup_altitude

    lons, lats = ((index + np.array([-0.5, 0.5, 1.5])) * _ATLAS_CELL_DEG for index in (column, row))
    found = [lookup_altitude(lat, lon) for lat in lats.clip(-90, 90) for lon in (lons + 180) % 360 - 180]
    # A cell gives its mean, and in hills the summits and the valleys lie beyond the means.
    margin_m = _ATLAS_ERROR_M + np.ptp(found) / 2
    return float(min(found) - margin_m), float(max(found) + margin_m)


def unit_doubts(heights_m: Array, name: str, lon: float, lat: float) -> list[Note]:
    """A note, if heights that were taken for metres are far above the land, and would fit it in another unit."""
    usual = float(np.nanmedian(heights_m))
    if usual <= _ATLAS_ERROR_M or np.nanmin(heights_m) == np.nanmax(heights_m):  # level land is level in any unit
        return []
    low_m, high_m = land_heights_m(lon, lat)
    fits = [_WORDS[unit] for unit in ("ft", "dm", "cm") if low_m <= usual * _UNITS_M[unit] <= high_m]
    if usual <= high_m or not fits:
        return []
    land_m = max(round((low_m + high_m) / 2, -1), 0)
    return [note("terrain-unit-doubtful", name=name, height=round(usual), land_m=land_m, units=" or ".join(fits))]
