"""Working a whole layout out again, for its plants as they now stand."""

import hashlib
import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.edits import Drawing
from layoutopt.designs.result import Result, Row
from layoutopt.designs.survey import survey
from layoutopt.designs.task import Task
from layoutopt.designs.update import update_parcel
from layoutopt.engine.inputs import Sources
from layoutopt.engine.places import relocated
from layoutopt.engine.session import Loader, Session
from layoutopt.equipment.mounts import chosen_mounts, refitted
from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.vector.parcels import Parcels
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.frames import Frames, frames_of, spliced
from layoutopt.layoutfile.info import FORMAT_VERSION
from layoutopt.layoutfile.route import projector_for
from layoutopt.layoutfile.schema import COLUMNS, DIGESTS, EDITABLE, KEYS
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


def _owners(frame: Any, shapes: Array, source: Array, parcels: Any) -> Array:
    """Each shape's parcel: one that it lies on, its own for choice; and failing that its own, or the nearest."""
    outlines, centres = parcels.geometry.to_numpy(), shapely.point_on_surface(shapes)
    place = {parcel: index for index, parcel in enumerate(parcels["parcel"])}
    owner = frame["parcel"].map(place).fillna(-1).to_numpy(np.int64)[source]
    if len(outlines) > 1:
        shapely.prepare(outlines)
        astray = np.flatnonzero((owner < 0) | ~shapely.intersects(outlines[owner], centres))
        (shape, nearest), off = shapely.STRtree(outlines).query_nearest(
            centres[astray], all_matches=False, return_distance=True
        )
        moves = (off == 0) | (owner[astray[shape]] < 0)
        owner[astray[shape[moves]]] = nearest[moves]
    return np.maximum(owner, 0)


def _single_shapes(frame: Any) -> tuple[Array, Array]:
    """Each part of each feature, and its feature. One with no geometry stays, so that it is reported."""
    shapes, source = frame.geometry.to_numpy(), np.arange(len(frame))
    is_many = (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON) & ~shapely.is_empty(shapes)
    parts, whose = shapely.get_parts(shapes[is_many], return_index=True)
    shapes, source = (
        np.concatenate([shapes[~is_many], parts]),
        np.concatenate([source[~is_many], source[is_many][whose]]),
    )
    order = np.argsort(source, kind="stable")
    return shapes[order], source[order]


def _numbers(column: pd.Series) -> Array:
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


class _Drawings:
    """A layout's rows, parcel by parcel."""

    def __init__(self, contents: Contents, parcels: Any) -> None:
        self._contents, self._ids, self._own = contents, list(parcels["parcel"]), {}
        tables = contents.layer("tables")
        self._shapes, self._source = _single_shapes(tables)
        self._table_ids, self._table_rows = (_numbers(tables[key])[self._source] for key in ("table_id", "row"))
        for name in EDITABLE[1:]:
            frame = contents.layer(name)
            shapes, source = (
                (self._shapes, self._source) if name == "tables" else (frame.geometry.to_numpy(), np.arange(len(frame)))
            )
            owner = _owners(frame, shapes, source, parcels)
            self._own[name] = {self._ids[key]: rows for key, rows in pd.Series(owner).groupby(owner).indices.items()}
        for name in ("notes", "options", "owners"):
            self._own[name] = contents.layer(name).groupby("parcel").indices

    def places(self, name: str, parcel: str) -> Array:
        return self._own[name].get(parcel, np.zeros(0, np.int64))

    def source(self, name: str, parcel: str) -> Array:
        """The row of the layer that each of a parcel's shapes comes from."""
        return self._source[self.places(name, parcel)] if name == "tables" else self.places(name, parcel)

    def rows(self, name: str, parcel: str) -> list[Row]:
        frame = self._contents.layer(name).iloc[self.places(name, parcel)]
        numbers = {key: _numbers(frame[key]) for key, kind in COLUMNS[name].items() if kind == "float64"}
        return pd.DataFrame(frame).assign(**numbers).to_dict("records")

    def of(self, parcel: str) -> Drawing:
        own, layers = (
            self.places("tables", parcel),
            {name: self.rows(name, parcel) for name in self._own if name != "tables"},
        )
        return Drawing(self._shapes[own], self._table_ids[own], self._table_rows[own], layers)

    def strays(self) -> set[str]:
        """The parcels that have a shape which is not labelled as theirs."""
        labels = {name: self._contents.layer(name)["parcel"].to_numpy(object) for name in EDITABLE[1:]}
        return {
            each for name in labels for each in self._own[name] if (labels[name][self.source(name, each)] != each).any()
        }


def _with_own_columns(frames: Frames, contents: Contents, drawings: _Drawings, ids: Sequence[str]) -> Frames:
    """The user's columns follow their tables and roads, and other rows that have a name."""
    for name in frames.keys() - {"parcels"}:
        if not (own := contents.own_columns(name)):
            continue
        old, new = contents.layer(name), frames[name]
        old = pd.DataFrame(old).rename(columns={key: f"in_{key}" for key in own if key in new})
        own = [f"in_{key}" if key in new else key for key in own]
        if name in EDITABLE and name not in KEYS:
            counts = new["parcel"].value_counts()  # a parcel's new link roads follow its old roads, and have no values
            sources = [
                np.append(drawings.source(name, each), np.full(counts.get(each, 0), -1))[: counts.get(each, 0)]
                for each in ids
            ]
            values = old[own].reset_index(drop=True).reindex(np.concatenate(sources))
        else:
            keys = (
                ["parcel", *KEYS[name]]
                if name in KEYS
                else [key for key in COLUMNS[name] if COLUMNS[name][key] == "object"]
            )
            values = pd.DataFrame(new[keys]).merge(old[keys + own].drop_duplicates(keys), how="left", on=keys)[own]
        frames[name] = new.join(values.reset_index(drop=True))
    return frames


def _tasks(contents: Contents, rows: Any, drawings: _Drawings) -> tuple[Parcels, list[Task]]:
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
    drawings = _Drawings(contents, parcels)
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
    frames = _with_own_columns(frames, contents, drawings, list(rows["parcel"])) if results else frames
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
