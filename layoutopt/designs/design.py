"""Designing one parcel: compare the mounts, and lay out the best."""

import contextlib
import math

import numpy as np
import shapely

from layoutopt.civil.standing import NO_HEIGHT
from layoutopt.designs import describe, draw
from layoutopt.designs.result import Result, Row
from layoutopt.designs.search.best import Choice, choose
from layoutopt.designs.search.trial import Candidate, Site
from layoutopt.designs.task import Job, Task, survey
from layoutopt.errors import LayoutError, SettingsError
from layoutopt.finance.figures import FIGURES
from layoutopt.geo.frame import Frame, Link, transformer
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.model.note import Note, message, note


def failure(task: Task, job: Job, reason: str) -> Result:
    """A parcel that could not be designed, with its outline if that can be drawn."""
    outline = None
    with contextlib.suppress(LayoutError, shapely.errors.ShapelyError):
        if task.outline is not None:
            moved = shapely.transform(task.outline, transformer(job.crs, job.out_crs).transform, interleaved=False)
            outline = moved if np.isfinite(shapely.get_coordinates(moved)).all() else None
    row = {
        "parcel": task.parcel,
        "status": "failed",
        "message": message([note("parcel-failed", reason=reason), *task.notes]),
    }
    return Result(row | {"tables": 0, "modules": 0, "geometry": outline})


def _choices(site: Site, job: Job) -> tuple[list[Choice], list[Note]]:
    found, notes = [], []
    for mount in job.mounts:
        try:
            found.append(choose(site, mount))
        except SettingsError:
            if mount is job.mounts[-1] and not found:
                raise
            notes.append(note("mount-left-out", mount=mount.name))
    return found, notes


def _size(area: shapely.Geometry) -> str:
    return f"{area.area / 1e4:.2f} ha" if area.area >= 100 else f"{area.area:.0f} m²"


def _why_empty(design: Candidate) -> Note:
    site = design.course.site
    if site.land.usable.is_empty:
        return note("no-usable-land")
    if not design.course.packer.count(design.rows.pitch_m).any():
        return note("no-table-fits")
    if site.relief:
        return note("ground-too-rough")
    return note("only-stray-tables")


def _options(choices: list[Choice], winner: Choice, objective: str) -> list[Row]:
    rows = [describe.figures(choice.design) for choice in choices]
    column = FIGURES[objective].column
    best = rows[choices.index(winner)].get(column, math.nan)
    for choice, row in zip(choices, rows, strict=True):
        row["chosen"] = choice is winner
        row["vs_best"] = (row.get(column, math.nan) - best) / abs(best) if best else math.nan
        row["message"] = message(describe.design_notes(choice.design, row))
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
        None if len(design.placed) else _why_empty(design),
        *task.notes,
        *skipped,
        *describe.design_notes(design, chosen),
        *(note("land-lost", area=_size(area), cause=cause) for cause, area in lost.items() if cause != NO_HEIGHT),
        note("no-height", area=_size(unknown)) if NO_HEIGHT in lost else None,
        *site_notes,
    ]
    roads, usable = draw.roads_and_land(design)
    drawing = draw.Projector(frame, to_result, in_degrees=job.out_crs.is_geographic)
    parcel = chosen | {
        "parcel": task.parcel,
        "status": "ok" if len(design.placed) else "empty",
        "message": message(filter(None, notes)),
        "area_ha": frame.outline.area / 1e4,
        "usable_ha": usable.area / 1e4,
        "weather": site.sky.weather.name,
        "geometry": areas(made_valid(shapely.transform(task.outline, drawing.from_input))),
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
