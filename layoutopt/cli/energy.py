"""`layoutopt energy`."""

import calendar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show
from layoutopt.errors import SettingsError

if TYPE_CHECKING:
    from layoutopt.api.simulation import Simulation

_YEARLY = ("ghi", "poa_nominal", "poa_shaded", "poa_effective", "kwh_kwp")
_CASE = ("mount", "lat", "lon", "weather", "pitch_m", "gcr", "tilt_deg", "azimuth_deg", "rear", "message")
_MORE = ("pr", "p75_kwh_kwp", "p90_kwh_kwp", "module_w", "inverter_kw")


def _print(found: "Simulation") -> None:
    print(show.plain(f"{found.mount} at {found.lat:.3f}, {found.lon:.3f}, with weather from {found.weather}"))
    angle = f"rotation ±{found.max_angle_deg:g}°" if found.max_angle_deg else f"tilt {found.tilt_deg:g}°"
    print(f"Pitch {found.pitch_m:.3f} m, GCR {found.gcr:.3f}, {angle}, azimuth {found.azimuth_deg:g}°\n")
    months = [
        [calendar.month_abbr[i], *(f"{row[name]:.1f}" for name in _YEARLY)] for i, row in found.monthly.iterrows()
    ]
    year = ["Year", *(f"{getattr(found, name):.1f}" for name in _YEARLY)]
    show.table([["kWh/m²", "GHI", "Nominal", "Shaded", "Effective", "kWh/kWp"], *months, year])
    print("\nFrom the sky to the grid:\n")
    steps = zip(found.losses.items(), found.ghi * found.losses.cumprod(), strict=True)
    chain = [[str(label), f"{factor - 1:+.2%}", f"{left:.1f}"] for (label, factor), left in steps]
    show.table([["GHI, kWh/m²", "", f"{found.ghi:.1f}"], *chain, ["Yield, kWh/kWp", "", f"{found.kwh_kwp:.1f}"]])
    chances = f"P50 {found.kwh_kwp:,.0f}, P75 {found.p75_kwh_kwp:,.0f} and P90 {found.p90_kwh_kwp:,.0f} kWh/kWp"
    print(f"\nPerformance ratio {show.number(found.pr, '.1%')}. For one year: {chances}.")


def energy(
    weather: o.Weather = None,
    lat: o.Lat = None,
    lon: o.Lon = None,
    preset: o.Preset = None,
    module: o.Module = None,
    inverter: o.Inverter = None,
    mount: o.OneMount = None,
    pitch: o.Pitch = None,
    gcr: o.Gcr = None,
    tilt: o.Tilt = None,
    azimuth: o.Azimuth = None,
    slope: o.Slope = None,
    aspect: o.Aspect = None,
    hourly: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write every hour to this file.")] = None,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
) -> None:
    """Show the irradiation, losses and yield of one row geometry, in a large plant."""
    from layoutopt.api.simulation import simulate
    from layoutopt.outputs import staged, write_csv

    names = o.split(mount) or (None,)
    if hourly and len(names) > 1:
        raise SettingsError("--hourly writes the hours of one mount. Give one --mount.")
    for place, name in enumerate(names):
        found = simulate(
            config=config, set=assignments, weather=weather, lat=lat, lon=lon, mount=name, pitch=pitch, gcr=gcr,
            tilt=tilt, azimuth=azimuth, slope=slope, aspect=aspect, preset=preset, module=module, inverter=inverter,
        )  # fmt: skip
        if hourly:
            with staged(hourly.parent, []) as scratch:
                write_csv(found.hourly.round(6).reset_index(), scratch / hourly.name)
        if as_json:
            extras = {"losses": found.losses.to_dict(), "monthly": found.monthly.to_dict("list")}
            show.as_json({key: getattr(found, key) for key in (*_YEARLY, *_CASE, *_MORE)} | extras)
        else:
            print(end="\n" * bool(place))
            _print(found)
            if hourly:
                print(show.plain(f"\nWrote {hourly}, on the clock {found.hourly.attrs['clock']}"))
        show.note(found.message)
