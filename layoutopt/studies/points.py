"""From trials to a table with every figure of merit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.finance.figures import FIGURES, Appraisal
from layoutopt.finance.market import Sales
from layoutopt.model.costs import CostLine
from layoutopt.settings import Settings
from layoutopt.studies.plant import Trial, has_pitch

LOAD_FIGURES = ("used", "sold", "bought")


class _Stack:
    """The takings of many plants, each with a year of its own."""

    def __init__(self, sales: Sequence[Sales]) -> None:
        self._sales = sales
        self.kwh_kwp = np.array([each.kwh_kwp for each in sales])
        self.load_mwh = sales[0].load_mwh

    def used(self, kwp: Array) -> Array:
        return np.array([each.used(size) for each, size in zip(self._sales, kwp, strict=True)])

    def income(self, kwp: Array) -> Array:
        return np.array([each.income(size) for each, size in zip(self._sales, kwp, strict=True)])


def appraise(trials: Sequence[Trial], settings: Settings) -> Appraisal:
    rows, counts, land_m2, sales, works = zip(*trials, strict=True)
    groups = dict.fromkeys(line.group for own in works for line in own)
    sums = {group: [sum(np.sum(line.cost) for line in own if line.group == group) for own in works] for group in groups}
    lines = [CostLine(group, group, np.array(own), "sum", 1.0) for group, own in sums.items()]
    return Appraisal(rows[0].mount, np.array(counts), np.array(land_m2), _Stack(sales), settings, lines)


def table(trials: Sequence[Trial], settings: Settings) -> pd.DataFrame:
    """One line for each trial. Where no table fits, the figures are empty."""
    rows, money = [trial.rows for trial in trials], appraise(trials, settings)
    frame = pd.DataFrame(
        {
            "tilt_deg": [each.tilt_deg for each in rows],
            "azim_deg": [each.azimuth_deg % 360 for each in rows],
            "pitch_m": [each.pitch_m for each in rows],
            "gcr": [each.gcr for each in rows],
            "gap_ratio": [(each.pitch_m - each.mount.footprint_m(each.tilt_deg)) / each.mount.width_m for each in rows],
            "modules": money.modules,
            "dc_kwp": money.dc_kwp,
            "land_m2": money.land_m2,
            "capex": money.capex,
        }
    )
    if not has_pitch(settings):
        frame[["pitch_m", "gcr", "gap_ratio"]] = np.nan
    for name, figure in FIGURES.items():
        if figure.column not in frame and (name not in LOAD_FIGURES or settings.finance.load_kw is not None):
            frame[figure.column] = np.where(money.modules > 0, money.figure(name), np.nan)
    return frame
