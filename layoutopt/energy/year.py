"""A year's yield, and the losses on the way to it."""

from layoutopt.arrays import Array
from layoutopt.energy.geometry import LARGE_PLANT, ArrayGeometry
from layoutopt.energy.sky import Sky
from layoutopt.energy.timeseries import simulate
from layoutopt.model.mount import Rows
from layoutopt.model.production import WiringLosses, Yield
from layoutopt.settings import Settings


def annual(
    sky: Sky,
    rows: Rows,
    settings: Settings,
    geometry: ArrayGeometry = LARGE_PLANT,
    wiring: WiringLosses | None = None,
    dc_kwp: float | None = None,
) -> Yield:
    """The year's irradiation and yield of one row geometry. This is the call for a search to repeat.

    Parameters
    ----------
    wiring : an electrical design's losses, in place of the flat shares for wiring and transformers.
    dc_kwp : the plant's size. Without it, `energy.export_limit_mw` is not applied.
    """
    steps, step_h = simulate(sky, rows, settings, geometry, wiring, dc_kwp), sky.weather.step_h
    modules = steps.modules

    def kwh(watts: Array) -> float:
        return float(watts.sum()) * step_h / 1000

    ghi, nominal, shaded, effective = map(kwh, (sky.ghi, *modules[:3]))
    left = {
        "transposition": nominal,
        "row shading": shaded,
        "reflection": effective,
        "rear gain": kwh(modules.both_sides),
        "string shading": kwh(modules.usable),
    } | {label: kwh(power) * 1000 for label, power in steps.stages_kw_kwp.items()}
    losses = tuple(
        (label, after / before if before else 1.0)
        for (label, after), before in zip(left.items(), (ghi, *left.values()), strict=False)
    )
    kwh_kwp = float(steps.ac_kwh_kwp.sum())
    return Yield(ghi, nominal, shaded, effective, kwh(modules.rear), kwh_kwp, steps.ac_kwh_kwp, losses)
