"""A .PAN file as the keys of `[module]`."""

from typing import Any

import numpy as np
import pvlib

from layoutopt.settings.pvsyst.component import Component, Points

_THIN_FILMS = ("mtcdte", "mtcis", "mtasih", "mtasihtandem", "mtasihtriple", "mtucsi_asih")
_HEAT_LOSS_W_M2K = 29.0  # PVsyst's default for free-standing modules
_IRRADIANCES_W_M2 = (10.0, 25.0, 50.0, 100.0, 200.0, 400.0, 600.0, 800.0, 1000.0, 1200.0)
_ANGLES_DEG = (0.0, 20.0, 30.0, 40.0, 50.0, 60.0, 65.0, 70.0, 75.0, 80.0, 85.0, 90.0)
_THERMAL_V = 0.025693  # kT/q at 25 °C
_USUAL_VOC_COEFFICIENT = -0.003
_USUAL_KG_M2 = 12.0


def _iam(pan: Component) -> Points:
    """The module's own curve, or that of the glass that it names. None stands for coated glass."""
    angles = np.array(_ANGLES_DEG)
    if pan.word("IAMMode") == "userprofile" and (points := pan.profile("IAMProfile")):
        return points
    if pan.word("IAMMode") == "ashrae":
        factors = pvlib.iam.ashrae(angles, pan.optional("B0_IAM") or 0.05)
    elif pan.word("FrontSurface") in ("", "fsnormalglass"):
        factors = pvlib.iam.physical(angles)
    else:
        return []
    return list(zip(_ANGLES_DEG, factors.round(4).tolist(), strict=True))


def _low_light(pan: Component, isc_a: float, voc_v: float) -> Points:
    """The efficiency at 25 °C over that at 1,000 W/m², by the file's one-diode model (Mermoud and Lejeune 2010)."""
    series, shunt, ideality, cells = (pan.optional(key) for key in ("RSerie", "RShunt", "Gamma", "NCelS"))
    if min(shunt, ideality, cells) <= 0:
        stated = [(float(w_m2), 1 + pan.optional(f"RelEffic{w_m2}") / 100) for w_m2 in (200, 400, 600, 800, 1000)]
        return stated if pan.optional("RelEffic200") else []
    irradiance, thermal_v = np.array(_IRRADIANCES_W_M2), ideality * cells * _THERMAL_V
    # A thin film also loses current to recombination.
    recombination, built_in_v = pan.optional("D2MuTau"), 0.9 * cells
    with np.errstate(all="ignore"):
        photo_a = isc_a * (1 + series / shunt) / (1 - recombination / (built_in_v - isc_a * series))
        dark_a = (photo_a * (1 - recombination / (built_in_v - voc_v)) - voc_v / shunt) / np.expm1(voc_v / thermal_v)
        dark_shunt, exponent = pan.optional("Rp_0") or 4 * shunt, pan.optional("Rp_Exp") or 5.5
        diode = pvlib.pvsystem.calcparams_pvsyst(
            irradiance, 25.0, 0.0, ideality, 0.0, photo_a, dark_a, shunt, dark_shunt, series, cells, exponent
        )
        diode_v = np.linspace(0, voc_v, 1000)[:, None]
        extra = {"d2mutau": recombination, "NsVbi": built_in_v} if recombination else {}
        efficiency = pvlib.singlediode.bishop88(diode_v, *diode, **extra)[2].max(axis=0) / irradiance
        relative = efficiency / efficiency[_IRRADIANCES_W_M2.index(1000.0)]
    if not (dark_a > 0 and np.all((relative > 0) & (relative < 1.2))):
        raise pan.fault("its RSerie, RShunt, Gamma and NCelS give no working module")
    return list(zip(_IRRADIANCES_W_M2, relative.round(4).tolist(), strict=True))


def _cells(pan: Component) -> dict[str, Any]:
    if pan.word("Technol") in _THIN_FILMS:  # its cells run the module's whole length
        return {"half_cut": False, "cells_long": 1}
    layout, parallel = pan.word("SubModuleLayout"), int(pan.optional("NCelP")) or 1
    cells = int(pan.optional("NCelS")) * parallel or 144
    columns = next((count for count in (6, 5, 8, 4) if cells % count == 0), 6)
    return {"half_cut": "twin" in layout if layout else parallel == 2, "cells_long": max(cells // columns, 1)}


def read_pan(path: str) -> dict[str, Any]:
    """Every key of `[module]` but its price, so that nothing of another module is left in it."""
    pan = Component(path, "pvmodule")
    sides = [key if pan.word(key) else old for key, old in (("Width", "LargApp"), ("Height", "LongApp"))]
    if not all(map(pan.word, sides)):
        raise pan.fault("it has no Width and Height")
    width_m, length_m = sorted(pan.number(key, 0.2, 5, "m") for key in sides)
    power_w = pan.number("PNom", 5, 3000, "W")
    voc_v, isc_a = pan.number("Voc", 1, 1000, "V"), pan.number("Isc", 0.1, 100, "A")
    vmp_v, imp_a = pan.number("Vmp", 1, voc_v, "V"), pan.number("Imp", 0.1, isc_a, "A")
    if abs(vmp_v * imp_a / power_w - 1) > 0.1:
        raise pan.fault(f"Vmp × Imp is {vmp_v * imp_a:.0f} W, but PNom is {power_w:g} W")
    voc_coefficient = _USUAL_VOC_COEFFICIENT
    if pan.optional("muVocSpec"):
        voc_coefficient = pan.number("muVocSpec", -10 * voc_v, -0.5 * voc_v, "mV/K") / 1000 / voc_v
    # The file has no NOCT. This one gives the cell temperatures of PVsyst's own rule.
    absorbed = (pan.optional("Absorb") or 0.9) * (1 - power_w / 1000 / (width_m * length_m))
    return {
        "name": pan.name,
        "length_m": length_m,
        "width_m": width_m,
        "power_w": power_w,
        "temp_coefficient": round(pan.number("muPmpReq", -1, -0.05, "%/K") / 100, 8),
        "noct_c": round(20 + 800 * absorbed / _HEAT_LOSS_W_M2K, 1),
        "bifaciality": pan.number("BifacialityFactor", 0, 1, "") if pan.word("BifacialityFactor") else 0.0,
        "mass_kg": pan.optional("Weight") or round(_USUAL_KG_M2 * width_m * length_m, 1),
        "voc_v": voc_v,
        "vmp_v": vmp_v,
        "isc_a": isc_a,
        "imp_a": imp_a,
        "voc_coefficient": round(voc_coefficient, 8),
        "max_dc_v": pan.optional("VMaxIEC") or pan.optional("VMaxUL") or 1000.0,
        "iam": _iam(pan),
        "low_light": _low_light(pan, isc_a, voc_v),
        **_cells(pan),
    }
