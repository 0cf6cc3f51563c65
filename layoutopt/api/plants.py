"""Designing plants, and opening them again."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from layoutopt.api.sources import exclusions
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.run import Running, run_batch
from layoutopt.errors import SettingsError
from layoutopt.layout import Layout, PathLike, listed
from layoutopt.layoutfile.contents import Contents
from layoutopt.progress import reporter
from layoutopt.settings.load import Assignments, Config, load_settings


def design(
    parcels: Any,
    output: PathLike | None = None,
    *,
    to: str | Iterable[str] = (),
    config: Config = None,
    set: Assignments = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: bool | Callable[[int, int], None] = False,
    **flags: Any,
) -> Layout:
    """Lay out every parcel of a file, a GeoDataFrame or a GeoSeries.

    The other keywords mirror the flags of `layoutopt design`: mount, pitch, gcr, tilt, azimuth, objective, packing,
    offsets, setback, exclude, roads, target_mwp, dem, weather, layer, crs, id_field, out_crs and summary_only.

    Args:
        output: The layout file. With one, results are written as they come and do not pile up in memory.
        to: Formats to export beside that file.
        config: A TOML file, a mapping of the same shape, or `Settings`.
        set: Single settings, as {"energy.sky": "isotropic"} or ["energy.sky=isotropic"].
        progress: True shows a bar. A function is called with the parcels done and their total.
    """
    if misplaced := [name for name in ("lat", "lon", "slope", "aspect") if name in flags]:
        raise SettingsError(
            f"design has no option {misplaced[0]}: a parcel has its own place, and its slopes come from dem."
        )
    flags["exclude"], frames = exclusions(flags.get("exclude"))
    settings, formats = load_settings(config, set, **flags), listed(to)
    path = None if output is None else Path(output).expanduser()
    if formats:
        from layoutopt.export import check_formats

        check_formats(formats, summary_only=settings.output.summary_only)
        if path is None:
            raise SettingsError("Exports go beside the layout file. Give an output too, or call Layout.export.")

    source = Path(parcels).expanduser() if isinstance(parcels, os.PathLike) else parcels
    with reporter(progress) as report:
        running = Running(jobs, scheduler, resume, report)
        with Inputs(source, settings, frames) as inputs:
            layout = Layout(run_batch(inputs, path, running))
    if formats and path:
        layout.export(formats, path.parent)
    return layout


def load(path: PathLike) -> Layout:
    """Open a layout file. Each layer is read when it is first used."""
    return Layout(Contents.read(Path(path).expanduser()))
