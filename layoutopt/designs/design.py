"""Designing one parcel: pack and evaluate each mount, and lay out the best."""

import contextlib
import math
from dataclasses import replace

import numpy as np
import shapely

from layoutopt.designs import describe, draw
from layoutopt.designs.build import Built, build
from layoutopt.designs.finalists import rank, with_finalists
from layoutopt.designs.result import Result
from layoutopt.designs.search.best import Choice, choose
from layoutopt.designs.search.trial import Candidate
from layoutopt.designs.site import Site, mounts_for
from layoutopt.designs.survey import survey
from layoutopt.designs.task import Job, Task
from layoutopt.designs.verdict import verdict
from layoutopt.designs.works import is_wired, rules_for
from layoutopt.errors import Cancelled, LayoutError, SettingsError, TemporaryError
from layoutopt.geo.crs import offline
from layoutopt.geo.frame import transformer
from layoutopt.model.mount import Mount
from layoutopt.model.note import Note, message, note
from layoutopt.progress import SILENT, Progress


def problem_of(error: LayoutError) -> Note:
    return note("parcel-postponed" if isinstance(error, TemporaryError) else "parcel-failed", reason=str(error))


def failure(task: Task, job: Job, problem: Note) -> Result:
    """A parcel that could not be designed, with its outline if that can be drawn."""
    outline, notes = None, [problem, *task.notes]
    with contextlib.suppress(LayoutError, shapely.errors.ShapelyError):
        if task.outline is not None:
            moved = shapely.transform(task.outline, transformer(job.crs, job.out_crs).transform, interleaved=False)
            outline = moved if np.isfinite(shapely.get_coordinates(moved)).all() else None
    row = {"parcel": task.parcel, "status": "failed", "message": message(notes), "counted": task.is_counted}
    return Result(row | {"tables": 0, "modules": 0, "geometry": outline}, {"notes": draw.note_rows({"input": notes})})


def _unstrung(site: Site, mount: Mount) -> SettingsError | None:
    """Why a mount's tables cannot be wired on this site, if they cannot."""
    try:
        if is_wired(site.settings):
            rules_for(site, mount)
    except SettingsError as error:
        return error
    return None


def _plants(site: Site, mounts: tuple[Mount, ...]) -> tuple[list[tuple[Choice, Built]], list[Note]]:
    found: list[tuple[Choice, Built]] = []
    notes = []
    for index, mount in enumerate(mounts):
        own = replace(site, progress=site.progress.part(index / len(mounts), (index + 1) / len(mounts)))
        if problem := _unstrung(own, mount):
            notes.append(note("mount-unstrung", mount=mount.name, reason=str(problem).rstrip(".")))
            if mount is mounts[-1] and not found:
                raise _unstrung(own, mounts[0]) or problem
            continue
        try:
            choice = choose(own, mount)
        except SettingsError:
            if mount is mounts[-1] and not found:
                raise
            notes.append(note("mount-left-out", mount=mount.name))
            continue
        own.progress.creep(10)
        built = build(choice.design)
        if (len(mounts) == 1 and built.evaluation.is_quick) or built.evaluation.score > -math.inf:
            own.progress.at(0.5 if built.evaluation.is_quick else 1)
        found.append((choice, built))
    return with_finalists(found), notes


def _why_empty(design: Candidate) -> Note:
    site = design.plot.site
    if site.land.usable.is_empty:
        return note("no-usable-land")
    if not design.plot.packer.count(design.rows.pitch_m).any():
        return note("no-table-fits")
    if site.relief:
        return note("ground-too-rough")
    return note("only-stray-tables")


def _design(task: Task, job: Job, progress: Progress) -> Result:
    surveyed = survey(task, job, progress.part(0.05, 0.9))
    site, objective = surveyed.site, job.settings.layout.objective
    progress.at(0.05)
    plants, skipped = _plants(site, mounts_for(site, job.mounts))
    # A mount that reaches the target beats any that does not.
    choice, winner = max(plants, key=lambda each: rank(each[1]))
    found = winner.evaluation
    options = [
        describe.figures(built.evaluation)
        | {"chosen": built is winner, "message": message(built.notes + built.evaluation.notes)}
        for _, built in plants
    ]
    rule, usual, gain = None, None, []
    if choice.rule and len(found.plant):
        is_same = choice.rule.rows == choice.design.rows
        usual = found if is_same else build(choice.rule).evaluation
        usual = usual if found.is_quick else usual.in_full()
        rule, gain = describe.rule_figures(usual), [describe.gain_note(found, usual)]
        chosen = next(row for row in options if row["chosen"])
        chosen["message"] = message(gain + winner.notes + found.notes)
    least_modules = min(site.target_modules or 0, winner.room_modules)
    rivals = [built.evaluation for _, built in plants if built is not winner and built.room_modules >= least_modules]
    gain += verdict(found, rivals, usual)
    layout_notes = [*([] if len(found.plant) else [_why_empty(choice.design)]), *skipped, *gain, *winner.notes]
    result = draw.result_of(task, job, surveyed, found, describe.compared(options, objective), layout_notes)
    if tables := result.columns.get("tables"):
        tables["geometry"] = surveyed.projector.points(found.outlines.reshape(-1, 2)).reshape(-1, 5, 2)
    if result.details and rule:
        result.details["rule"] = rule
    if result.details and "grading" in result.details:
        plot, pitch_m = choice.design.plot, choice.design.rows.pitch_m
        more = winner.room_modules - plot.place(pitch_m, effort="full")[1]
        result.details["grading"]["gain_kwp"] = more * job.settings.module.power_w / 1000
    return result


def design_parcel(task: Task, job: Job, progress: Progress = SILENT) -> Result:
    """Whatever goes wrong with one parcel becomes its message, so that it cannot stop a batch."""
    if task.problem:
        return failure(task, job, task.problem)
    try:
        return _design(task, job, progress)
    except Cancelled:
        raise
    except LayoutError as error:
        return failure(task, job, problem_of(error))
    except Exception as error:
        if progress.has_raised:
            raise
        fault = f"A fault in layoutopt: {type(error).__name__}, {error}. Please report it, with this parcel."
        return failure(task, job, note("parcel-failed", reason=fault))


@offline()
def design_parcels(tasks: list[Task], job: Job) -> list[Result]:
    """What a worker does."""
    return [design_parcel(task, job) for task in tasks]
