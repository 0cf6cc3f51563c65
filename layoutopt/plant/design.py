"""Designing one parcel: compare the mounts, and lay out the best."""

import contextlib
import math

import numpy as np
import shapely

from layoutopt.economics.figures import FIGURES
from layoutopt.errors import LayoutError, SettingsError
from layoutopt.plant import describe, draw
from layoutopt.plant.result import Result, Row
from layoutopt.plant.task import Job, Task, survey
from layoutopt.search.best import Choice, choose
from layoutopt.search.trial import Design, Site
from layoutopt.site.frame import Frame, Link, sound, transformer
from layoutopt.site.standing import NO_HEIGHT
from layoutopt.site.usable import areas


def failure(task: Task, job: Job, message: str) -> Result:
    """A parcel that could not be designed, with its outline if that can be drawn."""
    outline = None
    with contextlib.suppress(LayoutError, shapely.errors.ShapelyError):
        if task.outline is not None:
            moved = shapely.transform(task.outline, transformer(job.crs, job.out_crs).transform, interleaved=False)
            outline = moved if np.isfinite(shapely.get_coordinates(moved)).all() else None
    row = {"parcel": task.parcel, "status": "failed", "message": "; ".join([message, *task.notes])}
    return Result(row | {"tables": 0, "modules": 0, "geometry": outline})


def _choices(site: Site, job: Job) -> tuple[list[Choice], list[str]]:
    found, notes = [], []
    for mount in job.mounts:
        try:
            found.append(choose(site, mount))
        except SettingsError:
            if mount is job.mounts[-1] and not found:
                raise
            notes.append(f"{mount.name} was left out, as its rows would overlap at this pitch")
    return found, notes


def _size(area: shapely.Geometry) -> str:
    return f"{area.area / 1e4:.2f} ha" if area.area >= 100 else f"{area.area:.0f} m²"


def _why_empty(design: Design) -> str:
    site = design.course.site
    if site.land.usable.is_empty:
        return "No usable land: the setback, exclusions and roads take it all"
    if not design.course.packer.count(design.rows.pitch_m).any():
        return "No table fits: the usable land is too small or too narrow"
    if site.relief:
        return "Ground too rough: no table, or no large enough group, stays within the mount's limits"
    return "Only stray tables: every group is smaller than layout.min_group_tables"


def _options(choices: list[Choice], winner: Choice, objective: str) -> list[Row]:
    rows = [describe.figures(choice.design) for choice in choices]
    column = FIGURES[objective].column
    best = rows[choices.index(winner)].get(column, math.nan)
    for choice, row in zip(choices, rows, strict=True):
        row["chosen"] = choice is winner
        row["vs_best"] = (row.get(column, math.nan) - best) / abs(best) if best else math.nan
        row["message"] = "; ".join(describe.design_notes(choice.design, row))
    return rows


def _design(task: Task, job: Job) -> Result:
    settings = job.settings
    frame = Frame(job.crs, task.outline, task.lon, task.lat)
    to_result = Link(job.crs, job.out_crs, frame.place)
    site, unknown, site_notes = survey(task, job, frame, to_result)
    choices, skipped = _choices(site, job)
    # A mount that reaches the target beats any that does not.
    winner = max(choices, key=lambda each: (each.design.room_modules >= (site.target_modules or 0), each.design.score))
    design, options = winner.design, _options(choices, winner, settings.layout.objective)
    chosen, lost = options[choices.index(winner)], draw.lost_land(design, unknown)
    notes = [
        "" if len(design.placed) else _why_empty(design),
        *task.notes,
        *skipped,
        chosen["message"],
        *(f"{_size(area)} lost to {cause}" for cause, area in lost.items() if cause != NO_HEIGHT),
        f"{_size(unknown)} has no height and was left out" if NO_HEIGHT in lost else "",
        *site_notes,
    ]
    roads, usable = draw.roads_and_land(design)
    drawing = draw.Drawing(frame, to_result, in_degrees=job.out_crs.is_geographic)
    parcel = chosen | {
        "parcel": task.parcel,
        "status": "ok" if len(design.placed) else "empty",
        "message": "; ".join(filter(None, notes)),
        "area_ha": frame.outline.area / 1e4,
        "usable_ha": usable.area / 1e4,
        "weather": site.sky.weather.name,
        "geometry": areas(sound(shapely.transform(task.outline, drawing.from_input))),
    }
    result = Result(parcel, {"options": options})
    if len(design.placed):
        result.details = describe.details(winner, frame, to_result)
    if not settings.output.summary_only:
        result.rows |= draw.layer_rows(site, usable, roads, lost, drawing)
        result.tables = draw.table_columns(design, drawing) if len(design.placed) else {}
    return result


def design_parcel(task: Task, job: Job) -> Result:
    """Whatever goes wrong with one parcel becomes its message, so that it cannot stop a batch."""
    if task.problem:
        return failure(task, job, task.problem)
    try:
        return _design(task, job)
    except LayoutError as error:
        return failure(task, job, str(error))
    except Exception as error:
        fault = f"{type(error).__name__}, {error}"
        return failure(task, job, f"A fault in layoutopt: {fault}. Please report it, with this parcel.")


def design_parcels(tasks: list[Task], job: Job) -> list[Result]:
    return [design_parcel(task, job) for task in tasks]
