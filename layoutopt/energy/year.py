"""A year's yield, and the losses on the way to it."""

import dataclasses
from dataclasses import dataclass

from layoutopt.arrays import Array
from layoutopt.energy.field import LARGE_PLANT, ArrayGeometry
from layoutopt.energy.sky import Sky
from layoutopt.energy.steps import simulate
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings


@dataclass(frozen=True)
class Yield:
    """The first year. Light is in kWh/m², on the front side unless it says otherwise."""

    ghi: float
    poa_nominal: float
    """At the tables' actual angles, backtracking included, before any shading."""
    poa_shaded: float
    poa_effective: float
    """After row shading and reflection."""
    rear: float
    """What enters the rear glass, less `energy.rear_loss`. It is worked out for bifacial modules only, else 0."""
    kwh_kwp: float
    ac: Array = dataclasses.field(repr=False, compare=False)
    """kWh per kWp in each step of `Sky.day`."""
    losses: tuple[tuple[str, float], ...]
    """The chain from light to the grid, as labels and factors: `ghi` times all of them is `kwh_kwp`."""


def annual(sky: Sky, rows: Rows, settings: Settings, field: ArrayGeometry = LARGE_PLANT) -> Yield:
    """The year's light and yield of one row geometry. This is the call for a search to repeat."""
    steps, step_h = simulate(sky, rows, settings, field), sky.weather.step_h
    modules = steps.modules

    def kwh(watts: Array) -> float:
        return float(watts.sum()) * step_h / 1000

    ghi, nominal, shaded, effective = map(kwh, (sky.ghi, modules.nominal, modules.shaded, modules.effective))
    heated, kwh_kwp = kwh(modules.heated), float(steps.ac_kwh_kwp.sum())
    left = {
        "transposition": nominal,
        "row shading": shaded,
        "reflection": effective,
        "rear gain": kwh(modules.both_sides),
        "string shading": kwh(modules.usable),
        "temperature": heated,
        "DC losses": heated * (1 - settings.energy.dc_loss),
        "inverter": kwh(steps.unclipped_kw_kwp) * 1000,
        "clipping": kwh(steps.clipped_kw_kwp) * 1000,
        "AC losses": kwh_kwp,
    }
    losses = tuple(
        (label, after / before if before else 1.0)
        for (label, after), before in zip(left.items(), (ghi, *left.values()), strict=False)
    )
    return Yield(ghi, nominal, shaded, effective, kwh(modules.rear), kwh_kwp, steps.ac_kwh_kwp, losses)
