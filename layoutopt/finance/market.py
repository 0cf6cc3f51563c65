"""What a plant's energy is worth: sold at the tariff, or used by a load on the site in place of bought energy."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy import Sky, Yield
from layoutopt.finance.profiles import is_weekend, read_profile
from layoutopt.finance.units import Kind
from layoutopt.model.note import Note
from layoutopt.settings import Settings
from layoutopt.weather.clock import check_timezone, clock_hours


class Prices(NamedTuple):
    """The prices for each MWh, and the load in kW, in each hour of the local year."""

    sell: Array
    buy: Array
    load_kw: Array | None
    notes: tuple[Note, ...] = ()
    """Units that were assumed, and values that look like another unit."""

    @classmethod
    def read(cls, settings: Settings) -> Self:
        finance, zone, notes = settings.finance, settings.site.timezone, dict[str, list[Note]]()
        if zone:
            check_timezone(zone, "site.timezone")

        def profile(key: str, kind: Kind) -> Array:
            hours, notes[key] = read_profile(getattr(finance, key), f"finance.{key}", kind, zone)
            return hours

        load_kw = None if finance.load_kw is None else profile("load_kw", "load")
        if finance.weekend_load_kw is not None and load_kw is not None:
            load_kw = np.where(is_weekend(), profile("weekend_load_kw", "load"), load_kw)
        sell, buy = profile("tariff", "price"), profile("buy_price", "price")
        if load_kw is None:
            del notes["buy_price"]  # nothing is bought
        return cls(sell, buy, load_kw, tuple(each for found in notes.values() for each in found))


@dataclass(frozen=True, eq=False)
class Sales:
    """One row geometry's energy and income in a year, for a plant of any size."""

    kwh_kwp: float
    income_kwp: float
    """With everything sold."""
    load_mwh: float = 0.0
    sizes_kwp: Array | None = None
    used_mwh: Array | None = None
    savings: Array | None = None
    """At each of those sizes: the energy used on the site, and what it is worth beyond its selling price."""

    def _on_site(self, kwp: Array, curve: Array | None) -> Array:
        return (
            np.zeros(np.shape(kwp))
            if curve is None or self.sizes_kwp is None
            else np.interp(kwp, self.sizes_kwp, curve)
        )

    def used(self, kwp: Array) -> Array:
        return self._on_site(kwp, self.used_mwh)

    def income(self, kwp: Array) -> Array:
        return kwp * self.income_kwp + self._on_site(kwp, self.savings)


class Market:
    """The prices and the load at each daytime step of one site's weather."""

    def __init__(self, prices: Prices, sky: Sky, timezone: str | None) -> None:
        self._prices, self._step_h = prices, sky.weather.step_h
        is_flat = prices.load_kw is None and prices.sell.min() == prices.sell.max()
        self._hours = None if is_flat else clock_hours(sky.weather, timezone)[0][sky.day]

    def sales(self, result: Yield) -> Sales:
        sell, buy, load_kw, _ = self._prices
        if self._hours is None:
            return Sales(result.kwh_kwp, result.kwh_kwp * sell[0] / 1000)
        income_kwp = float((result.ac * sell[self._hours]).sum()) / 1000
        if load_kw is None:
            return Sales(result.kwh_kwp, income_kwp)
        # Each step's use grows with the plant until it meets the load, so the year's is exact between those sizes.
        hours, made_mwh = self._hours[result.ac > 0], result.ac[result.ac > 0] / 1000
        wanted_mwh = load_kw[hours] * self._step_h / 1000
        order = np.argsort(wanted_mwh / made_mwh, kind="stable")
        hours, made_mwh, wanted_mwh = hours[order], made_mwh[order], wanted_mwh[order]
        sizes_kwp = wanted_mwh / made_mwh
        used_mwh, savings = (
            np.append(
                0, (wanted_mwh * worth).cumsum() + sizes_kwp * ((made_mwh * worth).sum() - (made_mwh * worth).cumsum())
            )
            for worth in (1, buy[hours] - sell[hours])
        )
        return Sales(result.kwh_kwp, income_kwp, load_kw.sum() / 1000, np.append(0, sizes_kwp), used_mwh, savings)
