"""A layout's rows as they now stand, parcel by parcel, and the user's columns that follow them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.edits import EditedParcel
from layoutopt.designs.result import Row
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.frames import Frames, numbers_of
from layoutopt.layoutfile.schema import COLUMNS, EDITABLE, KEYS, layer_names


def _owners(frame: Any, shapes: Array, source: Array, parcels: Any) -> Array:
    """Each shape's parcel: one that it lies on, its own for choice; and failing that its own, or the nearest."""
    outlines = parcels.geometry.to_numpy()
    place = {parcel: index for index, parcel in enumerate(parcels["parcel"])}
    owner = frame["parcel"].map(place).fillna(-1).to_numpy(np.int64)[source]
    if len(outlines) > 1:
        centres = shapely.point_on_surface(shapes)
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


class Drawings:
    """A layout's rows, parcel by parcel."""

    def __init__(self, contents: Contents, parcels: Any) -> None:
        self._contents, self._ids, self._own = contents, list(parcels["parcel"]), {}
        self._columns: dict[str, dict[str, Array]] = {}
        tables = contents.layer("tables")
        self._shapes, self._source = _single_shapes(tables)
        self._table_ids, self._table_rows = (numbers_of(tables[key])[self._source] for key in ("table_id", "row"))
        present = layer_names(contents.info.settings)
        self._editable = [name for name in EDITABLE[1:] if name in present]
        for name in self._editable:
            frame = contents.layer(name)
            shapes, source = (
                (self._shapes, self._source) if name == "tables" else (frame.geometry.to_numpy(), np.arange(len(frame)))
            )
            owner = _owners(frame, shapes, source, parcels)
            self._own[name] = {self._ids[key]: rows for key, rows in pd.Series(owner).groupby(owner).indices.items()}
        for name in {"notes", "options", "owners"}.intersection(present):
            self._own[name] = contents.layer(name).groupby("parcel").indices

    def places(self, name: str, parcel: str) -> Array:
        return self._own.get(name, {}).get(parcel, np.zeros(0, np.int64))

    def source(self, name: str, parcel: str) -> Array:
        """The row of the layer that each of a parcel's shapes comes from."""
        return self._source[self.places(name, parcel)] if name == "tables" else self.places(name, parcel)

    def rows(self, name: str, parcel: str) -> list[Row]:
        if not len(places := self.places(name, parcel)):
            return []
        if name not in self._columns:
            frame, kinds = self._contents.layer(name), COLUMNS[name]
            self._columns[name] = {
                key: numbers_of(frame[key]) if kinds.get(key) == "float64" else frame[key].to_numpy(object)
                for key in frame
            }
        return [{key: column[place] for key, column in self._columns[name].items()} for place in places]

    def of(self, parcel: str) -> EditedParcel:
        own, layers = (
            self.places("tables", parcel),
            {name: self.rows(name, parcel) for name in self._own if name != "tables"},
        )
        return EditedParcel(self._shapes[own], self._table_ids[own], self._table_rows[own], layers)

    def strays(self) -> set[str]:
        """The parcels that have a shape which is not labelled as theirs."""
        labels = {name: self._contents.layer(name)["parcel"].to_numpy(object) for name in self._editable}
        return {
            each for name in labels for each in self._own[name] if (labels[name][self.source(name, each)] != each).any()
        }


def with_own_columns(frames: Frames, contents: Contents, drawings: Drawings, ids: Sequence[str]) -> Frames:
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
