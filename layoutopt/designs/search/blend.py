"""The takings at many pitches, from those worked out at a few."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.interpolate import PchipInterpolator

from layoutopt.arrays import Array
from layoutopt.finance.market import Sales


class Blend:
    """Yield is smooth in the GCR, unlike the count of tables, and so may be interpolated."""

    def __init__(self, known: Mapping[float, Sales], pitches_m: Array) -> None:
        knots_m = np.array(sorted(known))
        self._sales = [known[pitch_m] for pitch_m in knots_m]
        self._place = np.interp(pitches_m, knots_m, np.arange(len(knots_m)))
        yields = [sales.kwh_kwp for sales in self._sales]
        curve = PchipInterpolator(-1 / knots_m, yields) if len(known) > 1 else np.poly1d(yields)
        self.kwh_kwp = curve(-1 / pitches_m)
        self.load_mwh = self._sales[0].load_mwh

    def _mixed(self, kwp: Array, measure: Callable[[Sales, Array], Array]) -> Array:
        total = np.zeros(kwp.shape)
        for index, sales in enumerate(self._sales):
            weight = 1 - np.abs(self._place - index)
            near = weight > 0
            total[near] += weight[near, None] * measure(sales, kwp[near] * (self.kwh_kwp[near, None] / sales.kwh_kwp))
        return total

    def used(self, kwp: Array) -> Array:
        return self._mixed(kwp, Sales.used)

    def income(self, kwp: Array) -> Array:
        return self._mixed(kwp, Sales.income)
