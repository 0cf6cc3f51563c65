"""`layoutopt design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show

if TYPE_CHECKING:
    from layoutopt.layout import Layout

_TO_UTILITY = "This is the papers' plant of 2022. For one as it is built today, add --preset utility."


def design(
    parcels: Annotated[Path, typer.Argument(metavar="INPUT", help="A file of parcels, in any common format.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="LAYOUT.gpkg", help="Default: INPUT_layout.gpkg, here.")
    ] = None,
    to: o.Formats = None,
    preset: o.Preset = None,
    module: o.Module = None,
    inverter: o.Inverter = None,
    mount: o.Mounts = None,
    pitch: o.Pitch = None,
    gcr: o.Gcr = None,
    tilt: o.Tilt = None,
    azimuth: o.Azimuth = None,
    objective: o.Objective = None,
    packing: o.Packing = None,
    offsets: o.Offsets = None,
    setback: o.Setback = None,
    exclude: o.Exclude = None,
    roads: o.Roads = None,
    electrical: o.Electrical = None,
    poi: o.Poi = None,
    gate: o.Gate = None,
    target_mwp: o.Target = None,
    dem: o.Dem = None,
    grade: o.Grade = False,
    horizon: o.Horizon = None,
    weather: o.Weather = None,
    layer: o.Layer = None,
    crs: o.Crs = None,
    id_field: o.IdField = None,
    parcel: o.Parcels = None,
    merge: o.Merge = False,
    merge_by: o.MergeBy = None,
    out_crs: o.OutCrs = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Processes. Default: all cores.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with a run that was stopped.")] = False,
    summary_only: Annotated[bool, typer.Option("--summary-only", help="Write the figures, and no tables.")] = False,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
    progress: o.Progress = None,
) -> None:
    """Lay out every parcel in INPUT, and print a summary."""
    from layoutopt.api.plants import design as design_plants
    from layoutopt.export import check_formats
    from layoutopt.layoutfile.writer import partial_path
    from layoutopt.settings import load_settings

    output = output or Path(f"{parcels.stem.removesuffix('.gdb')}_layout.gpkg")
    settings = load_settings(
        config, assignments, module=module, inverter=inverter,
        mount=o.split(mount), pitch=pitch, gcr=gcr, tilt=tilt, azimuth=azimuth,
        objective=objective, packing=packing, offsets=offsets, setback=setback, roads=roads, target_mwp=target_mwp,
        dem=dem or None, weather=weather, layer=layer, crs=crs, id_field=id_field, out_crs=out_crs,
        summary_only=summary_only or None, preset=preset, parcel=parcel or None, merge=merge or None, merge_by=merge_by,
        electrical=electrical, poi=poi, gate=gate, grade=grade or None, horizon=horizon,
    )  # fmt: skip
    if formats := o.split(to):
        check_formats(formats, summary_only=settings.output.summary_only, is_wired=settings.electrical.layout != "none")
    try:
        layout = design_plants(
            parcels, output, config=settings, exclude=exclude or None, jobs=jobs, scheduler=scheduler, resume=resume,
            progress=o.progress_for(progress),
        )  # fmt: skip
    except KeyboardInterrupt:
        kept = " What was written is whole: add --resume to finish the job." * partial_path(output).exists()
        show.warn(f"Stopped.{kept}")
        raise typer.Exit(130) from None
    is_bare = settings.project.preset == "reference" and not (preset or config)
    finish(layout, output, formats, as_json=as_json, hint=_TO_UTILITY * is_bare)


def finish(layout: "Layout", output: Path, formats: list[str] | None, *, as_json: bool, hint: str = "") -> None:
    """Export a layout that is written, print its summary, and exit: with 1 if a note is an error."""
    from layoutopt.cli.summary import print_messages, print_summary
    from layoutopt.errors import LayoutError

    is_whole, written = not (layout.notes["severity"] == "error").any(), [output]
    try:
        written += layout.export(formats, output.parent) if formats else []
    except LayoutError as error:
        show.warn(f"Error: the layout is written, but not its exports. {error}")
        is_whole = False
    if as_json:
        frame = layout.parcels.drop(columns="geometry")
        for values in frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None):
            show.as_json(dict(zip(frame.columns, values, strict=True)))
    else:
        print_summary(layout)
        print(f"{hint}\n" if hint else "")
        show.written(written)
    print_messages(layout)
    raise typer.Exit(0 if is_whole else 1)
