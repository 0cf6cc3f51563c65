"""`layoutopt export`."""

from pathlib import Path
from typing import Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show
from layoutopt.errors import SettingsError


def export(
    layout: Annotated[Path, typer.Argument(metavar="LAYOUT.gpkg", help="A layout file from `layoutopt design`.")],
    to: o.Formats = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Default: beside the layout file.")
    ] = None,
    out_crs: o.OutCrs = None,
    parcel: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this parcel. Repeatable.")] = None,
    preset: Annotated[str | None, typer.Option(metavar="NAME", hidden=True)] = None,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
) -> None:
    """Export a layout for construction, or as a report. Of the settings, only [structure] and output.crs apply."""
    from layoutopt.api.plants import load

    if not (formats := o.split(to)):
        raise SettingsError("Say what to export, as in --to shp or --to all.")
    opened = load(layout)
    if preset not in (None, made_with := opened.settings.project.preset):
        show.warn(f"Warning: the layout was made with the preset {made_with}, and is exported as it is.")
    folder = output or layout.parent
    paths = opened.export(formats, folder, out_crs=out_crs, parcel=parcel or None, config=config, set=assignments)
    if as_json:
        for path in paths:
            show.as_json({"path": str(path)})
    else:
        show.written(paths)
