"""A year's AC energy with a PAN and an OND file, against SAM's detailed model on the same weather and losses.

    python -m benchmarks.sam_equipment MODULE.PAN INVERTER.OND WEATHER...

SAM reads the weather itself, so give TMY3 or SAM files. It gets the files' raw values, not ours, in two ways: as
PVsyst's own models (Mermoud–Lejeune, with its heat balance), and as a datasheet (the CEC model, with wind).
"""

import sys
from typing import Any

import numpy as np
from pvlib.iotools import read_panond
from PySAM import Pvsamv1

import layoutopt
from layoutopt.equipment.mounts import one_mount
from layoutopt.settings import Settings, load_settings

SERIES, STRINGS, INVERTERS = 27, 2000, 91
SAME_LOSSES = {
    "energy.dc_loss": 0,
    "energy.snow": False,
    "energy.availability": 1,
    "energy.transformer_loss": 0,
    "energy.first_year_loss": 0,
}
CASES = {"tracker-1v": {"gcr": 0.35}, "fixed-2v": {"gcr": 0.45, "tilt": 25}}
DATASHEET_NOCT_C = 45


def _points(profile: dict[str, Any]) -> np.ndarray:
    return np.array([profile[f"Point_{i + 1}"] for i in range(profile["NPtsEff"])], float)


def _pvsyst_module(pan: dict[str, Any], height_m: float) -> dict[str, Any]:
    angles, factors = _points(pan["PVObject_IAM"]["IAMProfile"]).T.tolist()
    size = pan["PVObject_Commercial"]
    values = {
        "N_series": pan["NCelS"], "N_parallel": pan["NCelP"], "N_diodes": pan["NDiode"],
        "Width": size["Width"], "Length": size["Height"], "S_ref": 1000, "T_ref": 25, "E_g": 1.12,
        "V_mp_ref": pan["Vmp"], "I_mp_ref": pan["Imp"], "V_oc_ref": pan["Voc"], "I_sc_ref": pan["Isc"],
        "R_shref": pan["RShunt"], "R_sh0": pan["Rp_0"], "R_shexp": pan["Rp_Exp"], "R_s": pan["RSerie"],
        "alpha_isc": pan["muISC"] / 1000, "beta_voc_spec": pan["muVocSpec"] / 1000,
        "n_0": pan["Gamma"], "mu_n": pan["muGamma"], "D2MuTau": 0,
        "T_mode": 2, "T_c_fa_alpha": pan["Absorb"], "T_c_fa_U0": 29, "T_c_fa_U1": 0,
        "T_c_no_tnoct": DATASHEET_NOCT_C, "T_c_no_mounting": 0, "T_c_no_standoff": 6,
        "IAM_mode": 3, "IAM_c_cs_incAngle": angles, "IAM_c_cs_iamValue": factors, "IAM_c_as": 0.05,
        "AM_mode": 1, "groundRelfectionFraction": 0.2,
        "is_bifacial": 1, "bifaciality": pan["BifacialityFactor"], "bifacial_transmission_factor": 0.013,
        "bifacial_ground_clearance_height": height_m,
    }  # fmt: skip
    values |= {
        f"{name}{i}": 0 for name, count in (("AM_c_lp", 6), ("AM_c_sa", 5), ("IAM_c_sa", 6)) for i in range(count)
    }
    return {f"mlm_{key}": value for key, value in values.items()} | {"module_model": 5}


def _datasheet_module(pan: dict[str, Any], height_m: float) -> dict[str, Any]:
    size = pan["PVObject_Commercial"]
    values = {
        "vmp": pan["Vmp"], "imp": pan["Imp"], "voc": pan["Voc"], "isc": pan["Isc"], "nser": pan["NCelS"],
        "aisc": pan["muISC"] / 1000, "bvoc": pan["muVocSpec"] / 1000, "gpmp": pan["muPmpReq"],
        "area": size["Width"] * size["Height"], "tnoct": DATASHEET_NOCT_C, "is_bifacial": 1,
        "bifaciality": pan["BifacialityFactor"], "bifacial_ground_clearance_height": height_m,
    }  # fmt: skip
    return {f"sixpar_{key}": value for key, value in values.items()} | {"module_model": 2}


def _inverter(ond: dict[str, Any]) -> dict[str, Any]:
    """With the efficiency curve of the middle voltage, which is the nearest to the strings'."""
    dc_w, ac_w = _points(ond["ProfilPIOV2"]).T
    rating_w = ond["PNomConv"] * 1000
    rated_dc_w = float(np.interp(rating_w, ac_w, dc_w))
    return {
        "inverter_model": 2, "inverter_count": INVERTERS, "inv_pd_paco": rating_w, "inv_pd_pdco": rated_dc_w,
        "inv_pd_partload": (100 * dc_w / rated_dc_w).tolist(), "inv_pd_efficiency": (100 * ac_w / dc_w).tolist(),
        "inv_pd_vdcmax": ond["VAbsMax"], "inv_pd_vdco": ond["VNomEff"][1], "inv_tdc_plc": [[1500, 60, -0.02]],
        "mppt_low_inverter": ond["VMppMin"], "mppt_hi_inverter": ond["VMPPMax"],
    }  # fmt: skip


def _array(settings: Settings) -> dict[str, Any]:
    mount, layout, energy = one_mount(settings), settings.layout, settings.energy
    values = {
        "nstrings": STRINGS, "modules_per_string": SERIES, "gcr": layout.gcr, "azimuth": 180,
        "track_mode": int(mount.is_tracker), "tilt": 0 if mount.is_tracker else layout.tilt,
        "backtrack": int(mount.is_tracker), "rotlim": 60, "shade_mode": 1,
        "mod_orient": 0, "nmody": mount.strings_up, "nmodx": SERIES * 10,
        "soiling": [100 * energy.soiling] * 12, "rear_soiling_loss": 100 * energy.soiling,
        "rack_shading": 100 * energy.rear_loss, "electrical_mismatch": 0,
        "mismatch_loss": 100 * energy.mismatch_loss, "dcwiring_loss": 100 * energy.dc_wiring_loss, "diodeconn_loss": 0,
    }  # fmt: skip
    return {f"subarray1_{key}": value for key, value in values.items()} | {
        "acwiring_loss": 100 * energy.ac_wiring_loss,
        "calculate_bifacial_electrical_mismatch": 0,
        "module_aspect_ratio": settings.module.length_m / settings.module.width_m,
        "system_capacity": SERIES * STRINGS * settings.module.power_w / 1000,
        "albedo": [energy.albedo] * 12,
        "use_wf_albedo": 0,
        "solar_resource_file": settings.weather.source,
    }


def sam_kwh_kwp(settings: Settings, *, as_datasheet: bool) -> float:
    pan = read_panond(settings.module.file, "utf-8-sig")["PVObject_"]
    ond = read_panond(settings.inverter.file, "utf-8-sig")["PVObject_"]["Converter"]
    mount = one_mount(settings)
    height_m = mount.post_height_m(0) if mount.is_tracker else mount.clearance_m
    values = (_datasheet_module if as_datasheet else _pvsyst_module)(pan, height_m) | _inverter(ond) | _array(settings)
    model = Pvsamv1.default("FlatPlatePVNone")
    for key, value in values.items():
        model.value(key, value)
    model.execute()
    return model.Outputs.annual_energy / values["system_capacity"]


def case(pan: str, ond: str, weather: str, mount: str) -> Settings:
    first = load_settings(preset="utility", module=pan, inverter=ond, weather=weather, mount=mount, **CASES[mount])
    ratio = SERIES * STRINGS * first.module.power_w / 1000 / (INVERTERS * first.inverter.kva)
    return load_settings(first, SAME_LOSSES | {"energy.dc_ac_ratio": ratio})


def main() -> None:
    pan, ond, *files = sys.argv[1:]
    print("| Weather | Mount | Ours, kWh/kWp | Over SAM as PVsyst | Over SAM as a datasheet |\n|---|---|---|---|---|")
    for weather in files:
        for mount in CASES:
            settings = case(pan, ond, weather, mount)
            ours = layoutopt.simulate(config=settings)
            shares = (ours.kwh_kwp / sam_kwh_kwp(settings, as_datasheet=way) - 1 for way in (False, True))
            print(
                f"| {ours.weather} | `{mount}` | {ours.kwh_kwp:,.0f} | "
                + " | ".join(f"{x:+.1%}" for x in shares)
                + " |"
            )


if __name__ == "__main__":
    main()
