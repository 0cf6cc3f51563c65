"""The layers of a layout, held in memory or read from its file when they are first asked for."""

import json
import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyogrio

from layoutopt.designs.result import Details
from layoutopt.errors import InputError, SettingsError, choices
from layoutopt.finance.figures import cash_flow
from layoutopt.layoutfile.info import Info, entries_of, opened, quoted, read_info
from layoutopt.layoutfile.schema import COLUMNS, Frames, empty_frame, layer_names
from layoutopt.settings import Settings

_log = logging.getLogger("layoutopt")
_MAX_IDS_IN_QUERY = 500


def _with_whole_numbers(parcels: Any, path: Path, where: str | None) -> Any:
    """GDAL gives a column of integers or truths that has blanks as floats, which lose digits."""
    with opened(path) as database:
        for _, name, kind, *_ in database.execute("PRAGMA table_info(parcels)").fetchall():
            if name in parcels and parcels[name].dtype.kind == "f" and ("INT" in kind or kind == "BOOLEAN"):
                cells = database.execute(f"SELECT {quoted(name)} FROM parcels WHERE {where or 1} ORDER BY fid")
                parcels[name] = pd.array([cell for (cell,) in cells], "boolean" if kind == "BOOLEAN" else "Int64")
    return parcels


class Contents:
    def __init__(self, info: Info, frames: Frames, path: Path | None = None) -> None:
        self.info, self._frames, self.path = info, frames, path

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(read_info(path), {}, path.absolute())

    def _read(self, path: Path, name: str, where: str | None = None) -> Any:
        if entries_of(path).get("fingerprint") != self.info.fingerprint:
            raise InputError(f"{path.name} was replaced or removed after it was opened. Load it again.")
        try:
            frame = pyogrio.read_dataframe(path, layer=name, where=where)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(
                f"The layer {name} of {path.name} is missing or damaged. Design the plant again."
            ) from error
        if missing := [column for column in COLUMNS[name] if column not in frame]:
            raise InputError(
                f"The layer {name} of {path.name} has lost its column {missing[0]}. Design the plant again."
            )
        return _with_whole_numbers(frame, path, where) if name == "parcels" else frame

    def layer(self, name: str) -> Any:
        """A layer as a GeoDataFrame or a DataFrame. One that does not apply is empty."""
        if name not in self._frames:
            if self.path and name in layer_names(self.info.settings):
                self._frames[name] = self._read(self.path, name)
            else:
                self._frames[name] = empty_frame(name, self.info.settings, self.info.crs)
        return self._frames[name]

    def frames(self) -> Frames:
        return {name: self.layer(name) for name in layer_names(self.info.settings)}

    def only(self, parcels: Iterable[str]) -> "Contents":
        """The same layout, with just these parcels."""
        known, wanted = self.layer("parcels")["parcel"], list(parcels)
        if unknown := sorted(set(wanted) - set(known)):
            raise SettingsError(f"The layout has no parcel {unknown[0]}. {choices(unknown[0], known)}")
        where = "parcel IN ({})".format(", ".join("'" + name.replace("'", "''") + "'" for name in wanted))
        frames = {}
        for name in layer_names(self.info.settings):
            is_cheaper = name not in self._frames and len(wanted) <= _MAX_IDS_IN_QUERY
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
                        "%s.%s is not what the layout was made with. To change it, design again.", section, key
                    )
        structure = own.structure.model_copy(update=stated.get("structure", {}))
        mounts = {
            name: replace(each, exposure=structure.exposure or each.exposure) for name, each in self.info.mounts.items()
        }
        info = replace(self.info, settings=own.model_copy(update={"structure": structure}), mounts=mounts)
        return Contents(info, self._frames, self.path)

    @cached_property
    def _details(self) -> dict[str, str]:
        return dict(zip(self.layer("details")["parcel"], self.layer("details")["json"], strict=True))

    def details(self, parcel: str) -> Details:
        """Only a parcel with tables has them."""
        if parcel not in self._details:
            raise SettingsError(f"There is no plant on a parcel {parcel}. {choices(parcel, self._details)}")
        return json.loads(self._details[parcel])

    def cash_flow(self, parcel: str) -> pd.DataFrame:
        details, parcels = self.details(parcel), self.layer("parcels")
        row = parcels[parcels["parcel"] == parcel].iloc[0]
        return cash_flow(row["capex"], details["yearly_cost"], row["energy_mwh"], details["income"], self.info.settings)
