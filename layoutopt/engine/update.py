"""Working a whole layout out again, for its plants as they now stand."""

import hashlib
import logging
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.designs.result import Result
from layoutopt.designs.survey import survey
from layoutopt.designs.task import Task
from layoutopt.designs.update import update_parcel
from layoutopt.engine.drawings import Drawings, with_own_columns
from layoutopt.engine.inputs import Sources
from layoutopt.engine.places import relocated
from layoutopt.engine.session import Loader, Session
from layoutopt.equipment.mounts import chosen_mounts, refitted
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.vector.parcels import Parcels
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.frames import frames_of, spliced
from layoutopt.layoutfile.info import FORMAT_VERSION
from layoutopt.layoutfile.route import projector_for
from layoutopt.layoutfile.schema import COLUMNS, DIGESTS
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, note
from layoutopt.progress import Progress, Report
from layoutopt.settings import Settings
from layoutopt.site.nearby import Nearby
from layoutopt.version import __version__

_log = logging.getLogger("layoutopt")
# What placed the tables, which an update does not do again.
_FIXED = {
    "layout": ("mount", "pitch", "gcr", "tilt", "azimuth", "packing", "offsets", "target_mwp", "whole_strings"),
    "roads": ("spacing_m", "perimeter", "lines", "layer", "crs"),
    "input": None,
    "output": None,
}


def _movable(given: Settings, stored: Settings) -> tuple[Settings, list[Note]]:
    """The given settings, but for those that would need a new design."""
    sections, unused = {}, []
    for name, keys in _FIXED.items():
        own, old = getattr(given, name), getattr(stored, name)
        changed = [key for key in keys or type(own).model_fields if getattr(own, key) != getattr(old, key)]
        sections[name] = own.model_copy(update={key: getattr(old, key) for key in changed})
        unused += [f"{name}.{key}" for key in changed]
    notes = [note("settings-unused", names=", ".join(unused), reason="as an update moves no table")] if unused else []
    return given.model_copy(update=sections | {"exclude": tuple(dict.fromkeys(stored.exclude + given.exclude))}), notes


def _tasks(contents: Contents, rows: Any, drawings: Drawings) -> tuple[Parcels, list[Task]]:
    info, tasks = contents.info, []
    for row in rows.itertuples():
        projector, outline = projector_for(row.parcel, info, row.geometry)
        frame, back = projector.frame, projector.link.to_source
        task = Task(row.parcel, outline, frame.lon, frame.lat, [], is_counted=bool(row.counted))
        task.members = [
            (each["owner"], shapely.transform(each["geometry"], back)) for each in drawings.rows("owners", row.parcel)
        ]
        if excluded := [each for each in drawings.rows("exclusions", row.parcel) if shapely.area(each["geometry"]) > 0]:
            shapes = shapely.transform(np.array([areas(made_valid(each["geometry"])) for each in excluded]), back)
            heights_m = np.nan_to_num([each["height_m"] for each in excluded])
            task.exclusions.append(Nearby(info.input_crs, shapes, np.zeros(len(shapes)), heights_m))
        tasks.append(task)
    count, places = len(tasks), np.array([[task.lon, task.lat] for task in tasks]).reshape(-1, 2)
    outlines = np.array([task.outline for task in tasks], object)
    blank = pd.DataFrame(index=range(count))
    return Parcels(
        info.input_crs,
        list(rows["parcel"]),
        outlines,
        blank,
        [[]] * count,
        [None] * count,
        {},
        places,
        {},
        np.ones(count, bool),
    ), tasks


def update_layout(
    contents: Contents, given: Settings, loader: Loader, report: Report, *, only_edited: bool = False
) -> Contents:
    """A layout in memory, with everything worked out again under the `given` settings."""
    info, everything = contents.info, contents.layer("parcels")
    if info.settings.output.summary_only:
        raise SettingsError("A summary has no tables to work anything out from. Design again, without --summary-only.")
    if everything["parcel"].duplicated().any() or everything["parcel"].isna().any():
        raise InputError(
            "The parcels layer has a row with no id, or with another's. Delete it: new parcels need a design."
        )
    settings, notes = _movable(given, info.settings)
    is_restated = settings != info.settings
    found = relocated(settings, info.settings, info.folders, contents.path.parent if contents.path else None)
    settings = settings.model_copy(
        update={name: getattr(settings, name).model_copy(update=own) for name, own in found.items()}
    )
    mounts = chosen_mounts(settings) if is_restated else tuple(info.mounts.values())

    parcels = everything[everything["status"] != "failed"]
    if parcels.empty:
        raise InputError("The layout has no parcel that was laid out. Design the plant again.")
    drawings = Drawings(contents, parcels)
    edited = contents.edited() | drawings.strays()
    rows = parcels[parcels["parcel"].isin(edited)] if only_edited else parcels
    read, tasks = _tasks(contents, rows, drawings)
    added = tuple(each for each in settings.exclude if each not in info.settings.exclude)
    sources = Sources(read, settings, added, loader)
    job, results = sources.job(mounts, info.crs), []
    for index, (task, row) in enumerate(zip(tasks, rows.itertuples(), strict=True)):
        task.notes += notes + sources.notes
        sources.add_to(task, index)
        surveyed = survey(task, job, Progress(lambda share, done=index: report(done + share, len(tasks))))  # type: ignore[misc]
        if (mount := contents.mounts.get(row.parcel)) is None or not row.pitch_m > 0:
            raise InputError(
                f"Parcel {row.parcel} has lost its mount or its pitch in the layout. Design the plant again."
            )
        drawing, is_edited = drawings.of(row.parcel), row.parcel in edited
        if is_restated:  # the other mounts' figures are those of the old settings
            drawing.layers["options"], mount = [], refitted(mount, settings)
        geometry = Rows(mount, row.tilt_deg, row.azim_deg, row.pitch_m)
        results.append(update_parcel(task, job, surveyed, geometry, drawing, is_edited=is_edited or is_restated))
        if not (is_edited or is_restated):
            _keep_comparisons(results[-1], contents)
        report(index + 1, len(tasks))

    attributes = pd.DataFrame(rows).drop(columns=[*COLUMNS["parcels"], "geometry"])
    frames = frames_of(results, attributes, settings, info.crs)
    frames = with_own_columns(frames, contents, drawings, list(rows["parcel"])) if results else frames
    if kept := set(everything["parcel"]) - set(rows["parcel"]):
        frames = spliced(contents.frames(), frames, kept, list(everything["parcel"]))
    new = replace(info, settings=settings, mounts=info.mounts | {mount.name: mount for mount in mounts})
    fingerprint = hashlib.sha256(repr((new.entries(), list(frames[DIGESTS]["digest"]))).encode()).hexdigest()
    new = replace(new, fingerprint=fingerprint, version=__version__, format_version=FORMAT_VERSION, folders=())
    return Contents(replace(new, is_hand_made=info.is_hand_made or bool(edited)), frames, None, contents.declared())


def _keep_comparisons(result: Result, contents: Contents) -> None:
    """What only a design knows, and still holds for a plant that has not changed."""
    if result.details:
        old = contents.details(result.parcel["parcel"])
        if "rule" in old:
            result.details["rule"] = old["rule"]
        if "grading" in old and "grading" in result.details:
            result.details["grading"] = old["grading"] | result.details["grading"]


def current(contents: Contents, parcels: Collection[str] | None = None) -> Contents:
    """The layout itself, or if it was edited since it was evaluated, the edited one evaluated in memory."""
    if contents.info.settings.output.summary_only or not (edited := contents.edited()):
        return contents
    with Session() as session:
        loader = Loader(session)
        fresh = update_layout(contents, contents.info.settings, loader, loader.report, only_edited=True)
    name = contents.path.name if contents.path else "The layout"
    if parcels is None or not set(contents.layer("parcels")["parcel"]) >= edited or edited & set(parcels):
        _log.warning(
            "%s was edited since it was last worked out. These files are of the plant as it now stands. The "
            "layout's own figures are stale: run `layoutopt update` on it.", name,
        )  # fmt: skip
    return fresh
