"""The yield model's deviations from NREL SAM, as the tables of docs/validation.md.

Run: python -m benchmarks.sam_agreement FOLDER, where FOLDER holds sam_reference.csv and the weather files it names.
"""

import argparse
import functools
from pathlib import Path
from typing import Any

import pandas as pd

from layoutopt.energy import Yield, annual, prepare
from layoutopt.equipment.mounts import build_mount
from layoutopt.model.mount import Rows
from layoutopt.settings import load_settings
from layoutopt.weather.model import Weather
from layoutopt.weather.source import WeatherSource

_NOMINAL, _REFERENCE = 0.96, 0.9637
LIKE_PVWATTS = {
    "energy.ac_loss": 0,
    # Its inverter curve (Dobos 2014; pvlib.inverter.pvwatts), multiplied out to our three terms.
    "energy.inverter_losses": [
        0.0059 / _REFERENCE,
        1 - 0.9858 * _NOMINAL / _REFERENCE,
        0.0162 * _NOMINAL**2 / _REFERENCE,
    ],
    "module.temp_coefficient": -0.0037,
    # Its 19 % module has a NOCT of 45 °C, but power that is drawn off does not heat it (pvlib.temperature.noct_sam).
    "module.noct_c": 20 + 25 * (1 - 0.19 / 0.9),
}
"""The losses of PVWatts 8's standard module and 96 % inverter. DC losses and the DC/AC ratio are our defaults."""


@functools.cache
def _weather(path: Path) -> Weather:
    return WeatherSource(load_settings(None, {"weather.source": str(path)}).weather).at(None, None)[0]


def _ours(folder: Path, case: Any, changes: dict[str, Any]) -> Yield:
    stated = {"tracker.backtrack": bool(case.backtrack), "energy.row_shading": "geometric"}
    settings = load_settings(None, stated | changes)
    mount = build_mount(f"{case.mount}-2v", settings)
    rows = Rows(mount, case.tilt, case.azimuth, mount.width_m / case.gcr)
    return annual(prepare(_weather(folder / case.file), settings), rows, settings)


def _cases(folder: Path, mode: str) -> list[Any]:
    return list(pd.read_csv(folder / "sam_reference.csv").query("shading_mode == @mode").itertuples())


def _named(case: Any) -> dict[str, str]:
    tracker = "backtracking" if case.backtrack else "true tracking"
    return {"Site": case.site, "Rows": "fixed" if case.mount == "fixed" else tracker, "GCR": f"{case.gcr:g}"}


def _percent(ours: float, theirs: float) -> float:
    return 100 * (ours / theirs - 1)


def deviations(folder: Path) -> pd.DataFrame:
    """Ours over SAM's, less one, in per cent, with geometric shading."""
    lines = []
    for case in _cases(folder, "linear"):
        like, own = _ours(folder, case, LIKE_PVWATTS), _ours(folder, case, {"energy.ac_loss": 0})
        figures = {
            "poa_nominal": _percent(like.poa_nominal, case.poa_nominal),
            "poa_shaded": _percent(like.poa_shaded, case.poa_shaded),
            "poa_effective": _percent(like.poa_effective, case.poa_after_reflection),
            "AC, like losses": _percent(like.kwh_kwp, case.pvwatts_ac_kwh_kwp),
            "AC, our module": _percent(own.kwh_kwp, case.pvwatts_ac_kwh_kwp),
        }
        lines.append(_named(case) | figures)
    return pd.DataFrame(lines)


def bifacial_gains(folder: Path) -> pd.DataFrame:
    """The gain in AC energy over monofacial modules, in per cent."""
    monofacial = {tuple(_named(case).values()): case.pvwatts_ac_kwh_kwp for case in _cases(folder, "linear")}
    lines = []
    for case in _cases(folder, "pvwatts_only"):
        both, front = (_ours(folder, case, LIKE_PVWATTS | {"module.bifaciality": b}) for b in (case.bifaciality, 0))
        theirs = _percent(case.pvwatts_ac_kwh_kwp, monofacial[tuple(_named(case).values())])
        lines.append(_named(case) | {"Ours": _percent(both.kwh_kwp, front.kwh_kwp), "PVWatts": theirs})
    return pd.DataFrame(lines)


def string_losses(folder: Path) -> pd.DataFrame:
    """Electrical shading in per cent: as a step of its own, and together with row shading and reflection."""
    lines = []
    for case in _cases(folder, "nonlinear"):
        ours = _ours(folder, case, {"energy.row_shading": "string"})
        kept = dict(ours.losses)["string shading"]
        figures = {
            "Our step": _percent(kept, 1),
            "SAM's step": _percent(case.poa_after_electrical_shading, case.poa_after_reflection),
            "Ours in all": _percent(ours.poa_effective * kept, ours.poa_nominal),
            "SAM's in all": _percent(case.poa_after_electrical_shading, case.poa_nominal),
        }
        lines.append(_named(case) | figures)
    return pd.DataFrame(lines)


def _markdown(table: pd.DataFrame) -> str:
    body = ([f"{cell:+.2f}" if isinstance(cell, float) else cell for cell in line] for line in table.to_numpy())
    return "\n".join(f"| {' | '.join(line)} |" for line in (table.columns, ["---"] * table.shape[1], *body))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for compare in (deviations, bifacial_gains, string_losses):
        print(f"{compare.__doc__}\n\n{_markdown(compare(folder))}\n")


if __name__ == "__main__":
    main()
