"""A year's yield, and the losses on the way to it."""

from layoutopt.arrays import Array
from layoutopt.energy.geometry import LARGE_PLANT, ArrayGeometry
from layoutopt.energy.sky import Sky
from layoutopt.energy.timeseries import simulate
from layoutopt.model.mount import Rows
from layoutopt.model.production import Yield
from layoutopt.settings import Settings


def annual(sky: Sky, rows: Rows, settings: Settings, geometry: ArrayGeometry = LARGE_PLANT) -> Yield:
    """The year's irradiation and yield of one row geometry. This is the call for a search to repeat."""
    steps, step_h = simulate(sky, rows, settings, geometry), sky.weather.step_h
    modules = steps.modules

    def kwh(watts: Array) -> float:
        return float(watts.sum()) * step_h / 1000

    ghi, nominal, shaded, effective = map(
        kwh, (sky.ghi, modules.poa_nominal, modules.poa_shaded, modules.poa_effective)
    )
    dc, kwh_kwp = kwh(modules.dc), float(steps.ac_kwh_kwp.sum())
    left = {
        "transposition": nominal,
        "row shading": shaded,
        "reflection": effective,
        "rear gain": kwh(modules.both_sides),
        "string shading": kwh(modules.usable),
        "temperature": dc,
        "DC losses": dc * (1 - settings.energy.dc_loss),
        "inverter": kwh(steps.unclipped_kw_kwp) * 1000,
        "clipping": kwh(steps.clipped_kw_kwp) * 1000,
        "AC losses": kwh_kwp,
    }
    losses = tuple(
        (label, after / before if before else 1.0)
        for (label, after), before in zip(left.items(), (ghi, *left.values()), strict=False)
    )
    return Yield(ghi, nominal, shaded, effective, kwh(modules.rear), kwh_kwp, steps.ac_kwh_kwp, losses)
