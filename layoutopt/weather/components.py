"""Global, direct and diffuse irradiance: each from the others, and whether they agree.

References
----------
Erbs, Klein and Duffie (1982), through pvlib. doi:10.1016/0038-092X(82)90302-4
"""

import numpy as np
import pvlib

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.model.note import Note, note
from layoutopt.weather.model import MONTH_DAYS, MONTH_OF_DAY

_LIT_MONTH_KWH = 15.0
_LOW_SUN = 0.065  # the cosine of the zenith below which a beam cannot be told from its horizontal part
_NOTED_MISMATCH, _REFUSED_MISMATCH = 0.03, 0.10


def global_irradiance(irradiance: dict[str, Array], up: Array) -> Array:
    """GHI, from its two parts wherever it is missing itself."""
    nothing = np.full(np.shape(next(iter(irradiance.values()))), np.nan)
    beam = irradiance["dni"] * np.maximum(up, 0) if "dni" in irradiance else irradiance.get("bhi", nothing)
    ghi, total = irradiance.get("ghi", nothing), beam + irradiance.get("dhi", nothing)
    # Where a logger wrote zeros for all three, the parts know no more than the whole.
    return np.where(np.isnan(ghi) & ((total > 0) | (up <= 0) | ("ghi" not in irradiance)), total, ghi)


def without_empty_months(irradiance: dict[str, Array], step_h: float) -> dict[str, Array]:
    """NaN for a component through each month in which it is only zeros, though the others show irradiance for it.

    The values are years by steps. A component with nothing left is dropped.
    """
    starts = (np.cumsum(MONTH_DAYS) - MONTH_DAYS) * round(24 / step_h)
    kwh = {q: np.add.reduceat(np.nan_to_num(grid), starts, axis=1) * step_h / 1000 for q, grid in irradiance.items()}
    ghi, dhi = kwh.get("ghi", 0), kwh.get("dhi", 0)
    beam = np.where(ghi > 1.05 * dhi, ghi, 0)
    others = {"ghi": np.minimum(dhi, kwh.get("dni", kwh.get("bhi", 0))), "dhi": ghi, "dni": beam, "bhi": beam}
    empty = {
        q: (kwh[q] == 0) & ((others[q] > _LIT_MONTH_KWH) | (not kwh[q].any() and np.any(others[q]))) for q in irradiance
    }
    if (
        "ghi" in irradiance
        and any(not kwh[q].any() for q in irradiance.keys() & {"dni", "bhi"})
        and np.sum(dhi) > 0.95 * np.sum(ghi)
    ):
        empty |= {
            q: np.ones_like(kwh[q], bool) for q in irradiance if q != "ghi"
        }  # the global irradiance, copied as diffuse
    month = np.repeat(MONTH_OF_DAY, round(24 / step_h))
    return {q: np.where(empty[q][:, month], np.nan, grid) for q, grid in irradiance.items() if not empty[q].all()}


def without_dead_sensors(irradiance: dict[str, Array]) -> dict[str, Array]:
    """NaN for a zero in the DNI or the DHI where the GHI belies it or is missing itself."""
    ghi, mended = irradiance["ghi"], dict(irradiance)
    if "dhi" in irradiance:
        mended["dhi"] = np.where((irradiance["dhi"] == 0) & ~(ghi < 50), np.nan, irradiance["dhi"])
    if "dni" in irradiance:
        unexplained = ghi - mended.get("dhi", np.where(np.isnan(ghi), np.nan, ghi))
        is_dead = (unexplained > 100) | np.isnan(ghi) | (np.isnan(unexplained) & (irradiance.get("dhi") == 0))
        mended["dni"] = np.where((irradiance["dni"] == 0) & is_dead, np.nan, irradiance["dni"])
    return mended


def closure_notes(name: str, irradiance: dict[str, Array], up: Array) -> list[Note]:
    """Refuse or remark on components that do not add up."""
    ghi, nothing = irradiance["ghi"], np.full(len(up), np.nan)
    beam, dhi = irradiance.get("dni", nothing) * np.maximum(up, 0), irradiance.get("dhi", nothing)
    known = np.isfinite(ghi + beam + dhi)
    total = ghi[known].sum()
    if total > 0:
        excess, scatter = (beam + dhi - ghi)[known].sum() / total, np.abs(beam + dhi - ghi)[known].sum() / total
    else:  # with one part only, it can at least be no more than the whole
        part = np.fmax(beam, dhi)
        excess = scatter = np.nansum(np.maximum(part - ghi, 0)) / np.nansum(ghi)
    if abs(excess) > _REFUSED_MISMATCH or scatter > 2 * _REFUSED_MISMATCH:
        raise InputError(
            f"The irradiance in {name} does not add up: DNI·cos(zenith) + DHI is off GHI by {scatter:.0%} on average. "
            "Check the latitude, the columns' names and their units, or remove DNI and DHI to have GHI split."
        )
    if abs(excess) > _NOTED_MISMATCH:
        more = "more" if excess > 0 else "less"
        return [note("weather-components-apart", file=name, percent=abs(excess) * 100, direction=more)]
    return []


def split(irradiance: dict[str, Array], ghi: Array, up: Array, top_w_m2: Array) -> tuple[Array, Array, Array]:
    """DNI and DHI: the file's, else one from the other, else by Erbs's correlation; and where it was Erbs's."""
    nothing = np.full(len(up), np.nan)
    dni, dhi = irradiance.get("dni", nothing), irradiance.get("dhi", nothing)
    height = np.maximum(up, 0)
    dhi = np.where(
        np.isnan(dhi), np.maximum(ghi - np.where(np.isnan(dni), irradiance.get("bhi", nothing), dni * height), 0), dhi
    )
    if (estimated := np.isnan(dhi)).any():
        day = np.arange(len(up)) * 365 // len(up) + 1
        dhi = np.where(estimated, pvlib.irradiance.erbs(ghi, np.degrees(np.arccos(up)), day)["dhi"], dhi)
    derived = np.isnan(dni)
    beam = np.where(up > 0, np.clip((ghi - dhi) / np.maximum(up, _LOW_SUN), 0, 0.85 * top_w_m2), 0)
    return np.where(derived, beam, dni), np.where(derived, ghi - beam * height, dhi), estimated & (ghi > 0)
