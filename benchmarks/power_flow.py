"""A layout's AC and medium-voltage cables in pandapower's Newton-Raphson power flow.

Each level is solved with its root at the rated voltage, as the transformers' taps would have it. The resistances are
worked out here from size and length. pandapower's tables do not run on pandas 3, so its solver is called directly.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

AL_OHM_KM = {70: 0.443, 95: 0.320, 120: 0.253, 150: 0.206, 185: 0.164, 240: 0.125, 300: 0.100}
_AT_70_C = 1 + 0.00403 * 50
_REACTANCE_OHM_KM = {"ac": 0.08, "mv": 0.12}
_OPTIONS = {
    "tolerance_mva": 1e-7,
    "max_iteration": 20,
    "numba": False,
    "algorithm": "nr",
    "voltage_depend_loads": False,
    "distributed_slack": False,
    "v_debug": False,
    "use_umfpack": False,
    "permc_spec": None,
}


class Agreement(NamedTuple):
    loss_share: float
    """Our loss over pandapower's, less 1."""
    voltage_points: float
    """The greatest difference in a voltage, in percentage points."""


def _voltages(
    start: np.ndarray, goal: np.ndarray, impedance: np.ndarray, power: np.ndarray
) -> tuple[np.ndarray, float]:
    """Per unit, with bus 0 as the slack; and the loss."""
    from pandapower.pypower import idx_brch, idx_bus
    from pandapower.pypower.makeYbus import makeYbus
    from pandapower.pypower.newtonpf import newtonpf

    bus, branch = np.zeros((len(power), idx_bus.bus_cols)), np.zeros((len(start), idx_brch.branch_cols))
    bus[:, idx_bus.BUS_I] = np.arange(len(bus))
    columns = [idx_brch.F_BUS, idx_brch.T_BUS, idx_brch.BR_R, idx_brch.BR_X, idx_brch.BR_STATUS]
    branch[:, columns] = np.column_stack([start, goal, impedance.real, impedance.imag, np.ones(len(start))])
    case = dict.fromkeys(["bus_dc", "gen", "branch_dc", "tcsc", "svc", "ssc", "vsc"], np.zeros((0, 40)))
    case |= {"baseMVA": 1.0, "bus": bus, "branch": branch, "internal": {}}
    admittance, flat, none = makeYbus(1.0, bus, branch)[0], np.ones(len(bus), complex), np.zeros(0, int)
    volts, converged, *_ = newtonpf(
        admittance, power + 0j, flat, np.array([0]), none, np.arange(1, len(bus)), case, _OPTIONS
    )
    assert converged
    return np.abs(volts), float((volts * np.conj(admittance @ volts)).real.sum())


def agreement(cables: pd.DataFrame, equipment: pd.DataFrame, kind: str) -> Agreement:
    """For one parcel's `ac` or `mv` cables, with every inverter at its rating."""
    own = cables[cables["kind"] == kind]
    inverters = equipment[equipment["kind"] == ("inverter" if (equipment["kind"] == "inverter").any() else "station")]
    at_station = kind == "mv" and (inverters["kind"] == "inverter").all()
    kva = inverters.groupby("feeds" if at_station else "equip_id")["ac_kva"].sum()
    bus = {name: number for number, name in enumerate(own["from_id"], 1)}
    goal = np.array([bus.get(name, 0) for name in own["to_id"]])
    ohm_km = own["size_mm2"].map(AL_OHM_KM) * _AT_70_C + 1j * _REACTANCE_OHM_KM[kind]
    impedance = (ohm_km * own["length_m"] / 1000 / own["runs"] / (own["volts"] / 1000) ** 2).to_numpy()
    volts, loss_mw = _voltages(np.arange(1, len(own) + 1), goal, impedance, np.append(0, kva[own["from_id"]] / 1000))
    rise_pct, drop_pct = np.zeros(len(volts)), own["drop_pct"].to_numpy()
    for _ in bus:
        rise_pct[1:] = drop_pct + rise_pct[goal]
    return Agreement(own["loss_kw"].sum() / 1000 / loss_mw - 1, float(np.abs(100 * (volts - 1) - rise_pct).max()))
