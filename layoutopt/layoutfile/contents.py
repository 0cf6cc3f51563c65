"""The layers of a layout, held in memory or read from its file when they are first asked for."""

import contextlib
import json
import logging
import re
import sqlite3
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from layoutopt.designs.result import Details
from layoutopt.errors import InputError, SettingsError, choices
from layoutopt.finance.cashflow import CashFlow
from layoutopt.io.ogr import pyogrio
from layoutopt.layoutfile import format1
from layoutopt.layoutfile.frames import Frames, digests, frame_of
from layoutopt.layoutfile.info import Info, entries_of, layers_written, opened, quoted, read_info
from layoutopt.layoutfile.migration import migrated
from layoutopt.layoutfile.schema import COLUMNS, DIGESTS, EDITABLE, GEOMETRY, columns_of, layer_names
from layoutopt.model.mount import Mount
from layoutopt.settings import Settings

_log = logging.getLogger("layoutopt")
_MAX_IDS_IN_QUERY = 500
_MOUNT = TypeAdapter(Mount)
Declared = dict[str, dict[str, str]]
"""By layer, the user's own columns and their types in the file."""


def _with_whole_numbers(frame: Any, path: Path, name: str, where: str | None) -> Any:
    """GDAL gives a column of integers or truths that has blanks as floats, which lose digits."""
    with opened(path) as database:
        for _, key, kind, *_ in database.execute(f"PRAGMA table_info({quoted(name)})").fetchall():
            if (
                key in frame
                and frame[key].dtype.kind == "f"
                and (kind.endswith(("INT", "INTEGER")) or kind == "BOOLEAN")
            ):
                cells = database.execute(f"SELECT {quoted(key)} FROM {quoted(name)} WHERE {where or 1} ORDER BY rowid")
                frame[key] = pd.array([cell for (cell,) in cells], "boolean" if kind == "BOOLEAN" else "Int64")
    return frame


class Contents:
    """A layout's layers in today's format, whichever its file has."""

    def __init__(self, info: Info, frames: Frames, path: Path | None = None, declared: Declared | None = None) -> None:
        self.info, self._frames, self.path, self._declared = info, frames, path, declared

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(read_info(path), {}, path.absolute())

    @cached_property
    def _written(self) -> list[str]:
        return layers_written(entries_of(self.path)) if self.path else []

    def _read(self, path: Path, name: str, where: str | None = None) -> Any:
        if entries_of(path).get("fingerprint") != self.info.fingerprint:
            raise InputError(f"{path.name} was replaced or removed after it was opened. Load it again.")
        if name in ("details", DIGESTS):  # GDAL takes longer to open the file than these take to read
            with contextlib.suppress(sqlite3.Error), opened(path) as database:
                cells = database.execute(
                    f"SELECT {', '.join(COLUMNS[name])} FROM {name} WHERE {where or 1} ORDER BY rowid"
                )
                return pd.DataFrame(cells.fetchall(), columns=list(COLUMNS[name]), dtype=object)
        try:
            with warnings.catch_warnings(action="ignore"):
                frame = pyogrio.read_dataframe(path, layer=name, where=where, force_2d=True)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(
                f"The layer {name} of {path.name} is missing or damaged. Design the plant again."
            ) from error
        frame, wanted = _with_whole_numbers(frame, path, name, where), columns_of(name, self.info.settings)
        if self.info.format_version == 1:
            frame = format1.with_later_columns(name, frame, wanted)
        missing = [key for key in [*wanted, *["geometry"] * (name in GEOMETRY)] if key not in frame]
        if missing and (name not in EDITABLE[1:] or "geometry" in missing):
            raise InputError(
                f"The layer {name} of {path.name} has lost its column {missing[0]}. Design the plant again."
            )
        if name in EDITABLE[1:] and frame.crs and frame.crs != (crs := self.layer("parcels").crs):
            frame = frame.to_crs(crs)
        return frame.assign(**dict.fromkeys(missing)) if missing else frame

    def layer(self, name: str) -> Any:
        """A layer as a GeoDataFrame or a DataFrame. One that does not apply is empty."""
        if name not in self._frames:
            if self.path and name in self._written:
                self._frames[name] = self._read(self.path, name)
            else:
                is_due = self.path and self.info.format_version == 1 and name in layer_names(self.info.settings)
                self._frames[name] = frame_of(
                    name, migrated(self, name) if is_due else (), self.info.settings, self.info.crs
                )
        return self._frames[name]

    def put(self, name: str, frame: Any) -> None:
        """Take an edited layer in place of one that a user may edit."""
        if not hasattr(frame, "geometry") or frame.crs is None:
            raise SettingsError(f"The {name} must be a GeoDataFrame with a CRS, as `layout.{name}` is.")
        frame = frame if frame.geometry.name == "geometry" else frame.rename_geometry("geometry")
        missing = [key for key in columns_of(name, self.info.settings) if key not in frame]
        self._frames[name] = frame.to_crs(self.layer("parcels").crs).assign(**dict.fromkeys(missing))

    def frames(self) -> Frames:
        return {name: self.layer(name) for name in layer_names(self.info.settings)}

    def declared(self) -> Declared:
        if self._declared is None and self.path:
            self._declared = {}
            with opened(self.path) as database:
                for name in self._written:
                    ours = columns_of(name, self.info.settings)
                    own = self._declared[name] = {}
                    for _, key, kind, _, _, is_key in database.execute(f"PRAGMA table_info({quoted(name)})").fetchall():
                        column = format1.own_name(name, key) if self.info.format_version == 1 else key
                        is_plain = re.fullmatch(
                            r"(\w*INT|INTEGER|BOOLEAN|REAL|FLOAT|DOUBLE|TEXT|BLOB|DATE|DATETIME)(\(\d+\))?", kind
                        )
                        if column not in ours and not is_key and is_plain and kind != "POINT":
                            own[column] = kind
        return self._declared or {}

    def own_columns(self, name: str) -> list[str]:
        """The columns that a user has added to a layer. It need not be read for that."""
        ours = {*columns_of(name, self.info.settings), "geometry"}
        return [key for key in self._frames.get(name, self.declared().get(name, ())) if key not in ours]

    def edited(self) -> set[str]:
        """The parcels whose tables, roads, exclusions or outline are not as they were evaluated."""
        names = [name for name in layer_names(self.info.settings) if name in EDITABLE]
        now = digests({name: self.layer(name) for name in names}, self.info.settings)
        then = dict(zip(self.layer(DIGESTS)["parcel"], self.layer(DIGESTS)["digest"], strict=True))
        return {parcel for parcel in now.keys() | then.keys() if now.get(parcel) != then.get(parcel)}

    def only(self, parcels: Iterable[str]) -> "Contents":
        """The same layout, with just these parcels."""
        known, wanted = self.layer("parcels")["parcel"], list(parcels)
        if unknown := sorted(set(wanted) - set(known)):
            raise SettingsError(f"The layout has no parcel {unknown[0]}. {choices(unknown[0], known)}")
        where = "parcel IN ({})".format(", ".join("'" + name.replace("'", "''") + "'" for name in wanted))
        frames = {}
        for name in layer_names(self.info.settings):
            is_cheaper = name not in self._frames and name in self._written and len(wanted) <= _MAX_IDS_IN_QUERY
            frame = self._read(self.path, name, where) if self.path and is_cheaper else self.layer(name)
            frames[name] = frame[frame["parcel"].isin(wanted)].reset_index(drop=True)
        return Contents(self.info, frames)

    def restated(self, given: Settings) -> "Contents":
        """With the structure's settings that are stated in `given`. No other can change once a plant is laid out."""
        own, stated = self.info.settings, given.model_dump(exclude_unset=True)
        for section, values in stated.items():
            if section in ("structure", "output", "mounts", "exclude"):
                continue
            for key in values:
                if getattr(getattr(given, section), key) != getattr(getattr(own, section), key):
                    _log.warning(
                        "%s.%s is not what the layout was made with. To change it, update or design again.",
                        section,
                        key,
                    )
        structure = own.structure.model_copy(update=stated.get("structure", {}))
        mounts = {
            name: replace(each, exposure=structure.exposure or each.exposure) for name, each in self.info.mounts.items()
        }
        info = replace(self.info, settings=own.model_copy(update={"structure": structure}), mounts=mounts)
        return Contents(info, self._frames, self.path, self._declared)

    @cached_property
    def _details(self) -> dict[str, str]:
        return dict(zip(self.layer("details")["parcel"], self.layer("details")["json"], strict=True))

    def details(self, parcel: str) -> Details:
        """Only a parcel with tables has them."""
        if parcel not in self._details:
            raise SettingsError(f"There is no plant on a parcel {parcel}. {choices(parcel, self._details)}")
        stored = json.loads(self._details[parcel])
        return format1.details(stored) if self.info.format_version == 1 else stored

    @cached_property
    def mounts(self) -> dict[str, Mount]:
        """By parcel, the mount as it is built there. One that failed has none."""
        parcels, found = self.layer("parcels"), {}
        for parcel, name in zip(parcels["parcel"], parcels["mount"], strict=True):
            if name in self.info.mounts:
                found[parcel] = usual = self.info.mounts[name]
                if '"mount": {' in self._details.get(parcel, ""):
                    found[parcel] = replace(
                        _MOUNT.validate_python(self.details(parcel)["mount"]), exposure=usual.exposure
                    )
        return found

    def cash_flow(self, parcel: str) -> pd.DataFrame:
        return self.flows(parcel).table()

    def flows(self, parcel: str) -> CashFlow:
        details, parcels = self.details(parcel), self.layer("parcels")
        row = parcels[parcels["parcel"] == parcel].iloc[0]
        capex, yearly_cost, first_mwh, income = (
            np.array([value]) for value in (row["capex"], details["yearly_cost"], row["energy_mwh"], details["income"])
        )
        return CashFlow(
            capex, yearly_cost, first_mwh, income, self.info.settings.finance, details.get("replacement_cost", 0.0)
        )
