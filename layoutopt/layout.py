"""The result of a design: its layers, and the ways to save, draw and export them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from layoutopt.errors import SettingsError
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.writer import Writer, check_output
from layoutopt.settings import Settings
from layoutopt.settings.load import Assignments, Config, load_settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PathLike = str | os.PathLike[str]


def listed(names: str | int | Iterable[str | int]) -> list[str]:
    return [str(names)] if isinstance(names, str | int) else [str(name) for name in names]


class Layout:
    """The plants on one parcel or many. Get one from `layoutopt.design` or `layoutopt.load`."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    def __repr__(self) -> str:
        parcels = self.parcels
        return f"<Layout: {len(parcels)} parcels, {parcels['tables'].sum()} tables, {parcels['dc_kwp'].sum():.0f} kWp>"

    @property
    def parcels(self) -> gpd.GeoDataFrame:
        """One row for each parcel, in the input's order."""
        return self._contents.layer("parcels")

    @property
    def tables(self) -> gpd.GeoDataFrame:
        """One rectangle for each table's footprint."""
        return self._contents.layer("tables")

    @property
    def usable(self) -> gpd.GeoDataFrame:
        """The land that is left after the setback, exclusions and roads."""
        return self._contents.layer("usable")

    @property
    def roads(self) -> gpd.GeoDataFrame:
        return self._contents.layer("roads")

    @property
    def lost(self) -> gpd.GeoDataFrame:
        """The land that the relief took, by cause."""
        return self._contents.layer("lost")

    @property
    def options(self) -> pd.DataFrame:
        """One row for each mount that was compared on each parcel, with every figure of merit."""
        return self._contents.layer("options")

    @property
    def settings(self) -> Settings:
        return self._contents.info.settings

    def _one(self, parcel: str | int | None) -> str:
        if parcel is None and len(self.parcels) > 1:
            raise SettingsError(
                f"The layout has several parcels. Name one, as in parcel={self.parcels['parcel'].iloc[0]!r}."
            )
        return self.parcels["parcel"].iloc[0] if parcel is None else str(parcel)

    def cash_flow(self, parcel: str | int | None = None) -> pd.DataFrame:
        """The yearly table from which every figure of merit comes."""
        return self._contents.cash_flow(self._one(parcel))

    def monthly(self, parcel: str | int | None = None) -> pd.DataFrame:
        """Each month's light in kWh/m², and yield in kWh/kWp."""
        months = self._contents.details(self._one(parcel)).get("monthly")
        if months is None:
            raise SettingsError("A summary has no monthly figures. Design the parcel again without summary_only.")
        return pd.DataFrame(months, index=pd.RangeIndex(1, 13, name="month"))

    def losses(self, parcel: str | int | None = None) -> pd.Series:
        """The factors that lead from the year's GHI to its kWh/kWp."""
        return pd.Series(dict(self._contents.details(self._one(parcel))["losses"]), name="factor")

    def plot(self, parcel: str | int | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the plan of a parcel, or of all of them, with a scale bar and a north arrow."""
        from layoutopt.export.plan import plot

        return plot(self._contents if parcel is None else self._contents.only([str(parcel)]), ax)

    def save(self, path: PathLike) -> Path:
        """Write the layout file. It replaces only a file that layoutopt wrote."""
        output, frames = Path(path).expanduser(), self._contents.frames()
        check_output(output, [])
        writer = Writer(output)
        writer.start(self._contents.info, frames)
        try:
            writer.append(frames)
            writer.finish()
        finally:
            writer.discard()
        return output

    def export(
        self,
        to: str | Iterable[str],
        output: PathLike = ".",
        *,
        out_crs: Any = None,
        parcel: str | int | Iterable[str | int] | None = None,
        config: Config = None,
        set: Assignments = None,
    ) -> list[Path]:
        """Write shp, dxf, kmz, csv, pvc, png, html or all into a folder, and give the files' paths.

        Of `config` and `set`, only the structure's settings and output.crs apply: the rest are the layout's own.
        """
        from layoutopt.export import export

        contents = self._contents
        stem = contents.path.stem if contents.path else f"{contents.info.name}_layout"
        chosen = contents if parcel is None else contents.only(listed(parcel))
        given = load_settings(config, set, out_crs=out_crs)
        return export(chosen.restated(given), listed(to), Path(output).expanduser(), stem, given.output.crs)
