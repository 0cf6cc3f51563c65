"""`layoutopt study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from layoutopt.cli import options as o
from layoutopt.cli import show

if TYPE_CHECKING:
    from layoutopt.api.study_result import Study

_Mount = Annotated[
    list[str] | None,
    typer.Option(
        "--mount",
        metavar="NAME",
        help="fixed-2v (the default), fixed-1v, dome-1v, tracker-1v, tracker-2v, or one from the settings.",
    ),
]
_Pitch = Annotated[o.Text, typer.Option(metavar="M", help="Metres from row to row, rule, or best (the default).")]
_Tilt = Annotated[
    o.Text, typer.Option(metavar="DEG", help="Of fixed rows and domes: degrees, latitude, or best (the default).")
]
_Azimuth = Annotated[
    o.Text,
    typer.Option(
        metavar="DEG", help="From true north, or best; on a parcel also edge or grid. Default: toward the equator."
    ),
]


def _print(result: "Study") -> None:
    from layoutopt.studies import words

    found, where = result.findings, "" if result.parcel is None else f"Parcel {result.parcel}: "
    print(show.plain(f"\n{where}{words.plant_words(found)}, at {words.place(found)}\n"))
    rows = [
        [line.heading, *(show.number(value, line.form) for value in result.designs[line.column])]
        for line in words.design_lines(found)
    ]
    show.table([["", *words.design_titles(found).values()], *rows])
    print(f"\n{words.verdict(found)}\n")


def _print_json(result: "Study", written: list[Path]) -> None:
    subject = result.findings.subject
    designs = {name.replace(" ", "_"): values for name, values in result.designs.to_dict("index").items()}
    show.as_json(
        {"parcel": result.parcel, "mount": result.mount, "lat": subject.lat, "lon": subject.lon}
        | {"weather": subject.weather, "objective": result.settings.layout.objective, "gain": result.gain}
        | designs
        | {"message": result.message, "path": written[0], "files": written[1:]}
    )


def study(
    parcels: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="A file of parcels. With none, a rectangular plant.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="STUDY.html", help="Default: INPUT_study.html or study.html, here."),
    ] = None,
    parcel: Annotated[str | None, typer.Option(metavar="ID", help="The parcel to study. Default: the first.")] = None,
    preset: o.Preset = None,
    module: o.Module = None,
    inverter: o.Inverter = None,
    mount: _Mount = None,
    pitch: _Pitch = None,
    gcr: o.Gcr = None,
    tilt: _Tilt = None,
    azimuth: _Azimuth = None,
    objective: o.Objective = None,
    packing: o.Packing = None,
    offsets: o.Offsets = None,
    setback: o.Setback = None,
    exclude: o.Exclude = None,
    roads: o.Roads = None,
    target_mwp: o.Target = None,
    dem: o.Dem = None,
    weather: o.Weather = None,
    lat: o.Lat = None,
    lon: o.Lon = None,
    slope: o.Slope = None,
    aspect: o.Aspect = None,
    layer: o.Layer = None,
    crs: o.Crs = None,
    id_field: o.IdField = None,
    merge: o.Merge = False,
    merge_by: o.MergeBy = None,
    out_crs: o.OutCrs = None,
    config: o.Config = None,
    assignments: o.Set = None,
    as_json: o.Json = False,
    progress: o.Progress = None,
) -> None:
    """Draw contour maps and sensitivity about the best design, for a parcel or for a site."""
    from layoutopt.api.study import study as run
    from layoutopt.api.study_result import page_path

    page = page_path(output or (f"{parcels.stem.removesuffix('.gdb')}_study.html" if parcels else "study.html"))
    try:
        result = run(
            parcels, parcel=parcel, config=config, set=assignments, progress=o.progress_for(progress),
            mount=o.split(mount), pitch=pitch, gcr=gcr, tilt=tilt, azimuth=azimuth, objective=objective,
            packing=packing, offsets=offsets, setback=setback, exclude=exclude or None, roads=roads,
            target_mwp=target_mwp, dem=dem or None, weather=weather, lat=lat, lon=lon, slope=slope, aspect=aspect,
            layer=layer, crs=crs, id_field=id_field, out_crs=out_crs, preset=preset, merge=merge or None,
            merge_by=merge_by, module=module, inverter=inverter,
        )  # fmt: skip
        written = result.save(page)
    except KeyboardInterrupt:
        show.warn("Stopped.")
        raise typer.Exit(130) from None
    if as_json:
        _print_json(result, written)
    else:
        _print(result)
        show.written(written)
    for note in result.findings.notes:
        show.note(note.text)
