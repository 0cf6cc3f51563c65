"""`layoutopt update`."""

from pathlib import Path
from typing import Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show
from layoutopt.cli.design import finish


def update(
    layout: Annotated[Path, typer.Argument(metavar="LAYOUT.gpkg", help="A layout file, edited or not.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="NEW.gpkg", help="Default: the layout file itself.")
    ] = None,
    to: o.Formats = None,
    preset: o.Preset = None,
    electrical: o.Electrical = None,
    poi: o.Poi = None,
    gate: o.Gate = None,
    module: o.Module = None,
    inverter: o.Inverter = None,
    dem: o.Dem = None,
    grade: o.Grade = False,
    horizon: o.Horizon = None,
    weather: o.Weather = None,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
    progress: o.Progress = None,
) -> None:
    """Work everything out again for the plant as it now stands in the file. It moves no table."""
    from layoutopt.api.plants import update as update_plants
    from layoutopt.export import check_formats

    if formats := o.split(to):
        check_formats(formats, summary_only=False)
    try:
        fresh = update_plants(
            layout, output, config=config, set=assignments, progress=o.progress_for(progress), preset=preset,
            dem=dem or None, grade=grade or None, horizon=horizon, weather=weather,
            electrical=electrical, poi=poi, gate=gate, module=module, inverter=inverter,
        )  # fmt: skip
    except KeyboardInterrupt:
        show.warn("Stopped. The layout file is whole.")
        raise typer.Exit(130) from None
    finish(fresh, output or layout, formats, as_json=as_json)
