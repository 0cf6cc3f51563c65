"""An .OND file as the keys of `[inverter]`."""

from typing import Any

import numpy as np

from layoutopt.settings.pvsyst.component import Component, Points

_LEAST_CENTRAL_KW = 500.0


def _efficiency(ond: Component, rating_w: float) -> Points:
    """By DC input over the rating. Where the file has curves for three voltages, it is their mean."""
    by_voltage = [ond.profile(f"ProfilPIOV{number}") for number in (1, 2, 3)]
    curves = [np.array(curve) for curve in by_voltage if len(curve) > 2]
    if not curves and len(single := ond.profile("ProfilPIO")) > 2:
        curves = [np.array(single)]
    if not curves:
        return [(1.0, ond.number("EfficEuro", 70, 100, "%") / 100)]
    dc_w = curves[len(curves) // 2][:, 0]
    dc_w = dc_w[dc_w > 0]
    if not 0.3 < dc_w[-1] / rating_w < 3:
        raise ond.fault(f"its efficiency curve ends at {dc_w[-1] / 1000:g} kW, but PNomConv is {rating_w / 1000:g} kW")
    # Beyond its last point, a curve keeps that point's efficiency.
    ac_w = np.mean([np.interp(dc_w, *curve.T) * np.maximum(dc_w / curve[-1, 0], 1) for curve in curves], axis=0)
    if (ac_w > dc_w).any():
        raise ond.fault("its efficiency curve gives out more power than it takes in")
    return list(zip((dc_w / rating_w).round(7).tolist(), (ac_w / dc_w).round(5).tolist(), strict=True))


def read_ond(path: str) -> dict[str, Any]:
    """The keys of the string inverter, or from 500 kW those of the central one."""
    ond = Component(path, "pvginverter")
    rating_kw = ond.number("PNomConv", 0.1, 20_000, "kW")  # whatever UnitAffEnum says, which is for the display
    mppt_min_v = ond.number("VMppMin", 1, 3000, "V")
    mppt_max_v = ond.number("VMPPMax", mppt_min_v + 1, 3000, "V")
    is_central = rating_kw >= _LEAST_CENTRAL_KW
    own = {"kva": rating_kw, "ac_v": ond.number("VOutConv", 100, 1500, "V"), "mppt_min_v": mppt_min_v}
    return {
        "name": ond.name,
        "kind": "central" if is_central else "string",
        **{"central_" * is_central + key: value for key, value in own.items()},
        "mppt_max_v": mppt_max_v,
        "max_dc_v": ond.optional("VAbsMax") or mppt_max_v,
        "efficiency": _efficiency(ond, rating_kw * 1000),
    }
