"""`layoutopt spacing`."""

import dataclasses
from typing import TYPE_CHECKING, Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show

if TYPE_CHECKING:
    from layoutopt.spacing.summary import Spacing

_MODES = {"backtracking": "backtracking", "limit": "held at the limit", "tracking": "tracking"}


def _clock(hour: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))


def _print(found: "Spacing") -> None:
    print(show.plain(f"{found.mount} at latitude {found.lat:g}°, azimuth {found.azimuth_deg:g}°\n"))
    rows = [["Pitch on the plan, m", f"{found.pitch_m:.3f}"]]
    if abs(found.ground_pitch_m - found.pitch_m) > 5e-4:
        rows.append(["Pitch along the ground, m", f"{found.ground_pitch_m:.3f}"])
    rows.append(["Ground coverage ratio", f"{found.gcr:.3f}"])
    if found.case is None:
        rows += [["Tilt, °", f"{found.tilt_deg:.1f}"], ["Gap between rows, m", f"{found.gap_m:.2f}"]]
    else:
        rows += [
            ["Case of the rule", found.case],
            ["Backtracking from a sun angle of, °", show.number(found.backtrack_deg, ".2f")],
            ["Walkway with tables at their limit, m", f"{found.walkway_m:.2f}"],
            ["Gap with tables lying flat, m", f"{found.gap_m:.2f}"],
        ]
    rows += [
        ["The rule's sun angle, °", f"{found.sun_angle_deg:.2f}"],
        ["Post height, m", f"{found.post_height_m:.3f}"],
    ]
    show.table([*rows, ["Power density, kWp/m²", f"{found.power_kwp_m2:.4f}"]])
    if found.case is not None:
        print(f"\nOperating periods in solar time, at a declination of {found.declination_deg:.2f}°:\n")
        periods = [[f"{_clock(start)}–{_clock(end)}", _MODES[mode]] for mode, start, end in found.periods]
        show.table(periods or [["none", "the sun does not rise"]], left=2)


def spacing(
    lat: o.Lat = None,
    preset: o.Preset = None,
    module: o.Module = None,
    mount: o.OneMount = None,
    pitch: o.Pitch = None,
    gcr: o.Gcr = None,
    tilt: o.Tilt = None,
    azimuth: o.Azimuth = None,
    slope: o.Slope = None,
    aspect: o.Aspect = None,
    day: Annotated[
        str | None, typer.Option(metavar="MM-DD", help="The day of the operating periods. Default: midwinter.")
    ] = None,
    lon: o.Lon = None,
    weather: o.Weather = None,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
) -> None:
    """Show the pitch rule, and a tracker's operating periods."""
    from layoutopt.api.spacing import row_spacing

    for place, name in enumerate(o.split(mount) or [None]):
        found = row_spacing(
            day=day, config=config, set=assignments, lat=lat, lon=lon, mount=name, pitch=pitch, gcr=gcr, tilt=tilt,
            azimuth=azimuth, slope=slope, aspect=aspect, weather=weather, preset=preset, module=module,
        )  # fmt: skip
        if as_json:
            show.as_json(dataclasses.asdict(found) | {"periods": [period._asdict() for period in found.periods]})
        else:
            print(end="\n" * bool(place))
            _print(found)
        show.note(found.message)
