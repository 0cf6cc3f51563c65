"""The result of a design: its layers, and the ways to save, draw and export them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from layoutopt.errors import SettingsError
from layoutopt.geo.crs import offline
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.writer import Writer
from layoutopt.settings import Settings
from layoutopt.settings.load import Assignments, Config, load_settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PathLike = str | os.PathLike[str]


def listed(names: str | int | Iterable[str | int]) -> list[str]:
    return [str(names)] if isinstance(names, str | int) else [str(name) for name in names]


class Layout:
    """The plants on one parcel or many. Get one from `layoutopt.design`, `layoutopt.update` or `layoutopt.load`.

    Each layer of the layout file is a property. Its first column is `parcel`, and it is empty where it does not apply.
    A column's name ends in its unit. Lengths and areas are those on the ground, and money is in `costs.currency`.

    Examples
    --------
    >>> flags = {"preset": "utility", "mount": "tracker-1v", "target_mwp": 1}
    >>> layout = layoutopt.design("sample_parcels/hill.gpkg", dem="sample_parcels/hill.tif", **flags)
    >>> layout.parcels[["parcel", "status", "mount"]]
         parcel status       mount
    0  El Cerro     ok  tracker-1v
    >>> list(layout.options["mount"]), layout.settings.electrical.layout
    (['tracker-1v'], 'string')

    The land, and what stands on it:

    >>> print(layout.tables.within(layout.usable.geometry[0].buffer(0.01)).all())
    True
    >>> sorted(set(layout.fence["kind"])), "perimeter" in set(layout.roads["kind"])
    (['fence', 'gate'], True)
    >>> [len(layer) for layer in (layout.exclusions, layout.grading, layout.owners)]  # none was asked for
    [0, 0, 0]

    The terrain:

    >>> print(layout.contours["height_m"].min() > 600, "slope along the row" in set(layout.lost["cause"]))
    True True
    >>> print((layout.piles["top_m"] > layout.piles["ground_m"]).all())
    True

    The electrics:

    >>> sorted(set(layout.equipment["kind"])), set(layout.strings["modules"])
    (['inverter', 'station', 'substation'], {28})
    >>> sorted(set(layout.cables["kind"])), sorted(set(layout.trenches["kind"]))
    (['ac', 'mv', 'string'], ['lv', 'mv'])

    The money, the energy and the notes:

    >>> print(round(layout.costs["cost"].sum() / layout.parcels["capex"][0], 6))
    1.0
    >>> list(layout.cash_flow().columns)[:5]
    ['energy_mwh', 'income', 'cost', 'net', 'balance']
    >>> layout.losses().index[0], len(layout.monthly())
    ('transposition', 12)
    >>> "climate-estimate" in set(layout.notes["code"])
    True

    Drawing, saving and exporting:

    >>> layout.plot().figure.savefig("plan.png")
    >>> layout.save("plant.gpkg").name
    'plant.gpkg'
    >>> [path.name for path in layout.export("kmz", "construction")]
    ['hill_layout.kmz']
    """

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    def __repr__(self) -> str:
        parcels = self.parcels
        count = f"{len(parcels)} parcel{'s' * (len(parcels) != 1)}"
        return f"<Layout: {count}, {parcels['tables'].sum()} tables, {parcels['dc_kwp'].sum():.0f} kWp>"

    @property
    def parcels(self) -> gpd.GeoDataFrame:
        """One row for each parcel, in the input's order: its outline, `status`, rows, size, yield and money."""
        return self._contents.layer("parcels")

    @property
    def tables(self) -> gpd.GeoDataFrame:
        """One rectangle for each table's footprint. Change it, or assign another, and call `layoutopt.update`."""
        return self._contents.layer("tables")

    @tables.setter
    def tables(self, edited: gpd.GeoDataFrame) -> None:
        self._contents.put("tables", edited)

    @property
    def usable(self) -> gpd.GeoDataFrame:
        """The land that is left after the setback, exclusions and roads."""
        return self._contents.layer("usable")

    @property
    def roads(self) -> gpd.GeoDataFrame:
        """The roads' surfaces. They may be edited as the tables are."""
        return self._contents.layer("roads")

    @roads.setter
    def roads(self, edited: gpd.GeoDataFrame) -> None:
        self._contents.put("roads", edited)

    @property
    def fence(self) -> gpd.GeoDataFrame:
        """The fence and its gates, as lines."""
        return self._contents.layer("fence")

    @property
    def strings(self) -> gpd.GeoDataFrame:
        """A line along the modules of each string, with its table and the box that it `feeds`."""
        return self._contents.layer("strings")

    @property
    def equipment(self) -> gpd.GeoDataFrame:
        """Combiner boxes, inverters, stations and the substation. `layoutopt.update` keeps the last two where put."""
        return self._contents.layer("equipment")

    @equipment.setter
    def equipment(self, edited: gpd.GeoDataFrame) -> None:
        self._contents.put("equipment", edited)

    @property
    def cables(self) -> gpd.GeoDataFrame:
        """Each cable's route, size, voltage drop, loss and cost."""
        return self._contents.layer("cables")

    @property
    def trenches(self) -> gpd.GeoDataFrame:
        """The buried routes, each stretch once, with the number of cables in it."""
        return self._contents.layer("trenches")

    @property
    def lost(self) -> gpd.GeoDataFrame:
        """The land that the terrain's limits took, with its `cause` and `area_ha`."""
        return self._contents.layer("lost")

    @property
    def exclusions(self) -> gpd.GeoDataFrame:
        """What was kept clear, with its buffers, and what casts shade, with its `height_m`."""
        return self._contents.layer("exclusions")

    @property
    def contours(self) -> gpd.GeoDataFrame:
        """The terrain's contour lines, each with its `height_m`."""
        return self._contents.layer("contours")

    @property
    def grading(self) -> gpd.GeoDataFrame:
        """Each area of earthwork, with its cut and fill in m³."""
        return self._contents.layer("grading")

    @property
    def piles(self) -> pd.DataFrame:
        """On terrain: each pile's place along its table, its ground level and its top, in m."""
        return self._contents.layer("piles")

    @property
    def owners(self) -> gpd.GeoDataFrame:
        """Of merged sites: each parcel's share of the land and of the power."""
        return self._contents.layer("owners")

    @property
    def notes(self) -> gpd.GeoDataFrame:
        """All that was repaired, assumed or found wrong: `code`, `severity`, `text`, and a point if it has a place."""
        return self._contents.layer("notes")

    @property
    def costs(self) -> pd.DataFrame:
        """The investment by item. A parcel's `cost` sums to its `capex`."""
        return self._contents.layer("costs")

    @property
    def options(self) -> pd.DataFrame:
        """One row for each mount that was compared on each parcel, with every figure of merit."""
        return self._contents.layer("options")

    @property
    def settings(self) -> Settings:
        """The settings that the layout was made with."""
        return self._contents.info.settings

    def _one(self, parcel: str | int | None) -> str:
        if parcel is None and len(self.parcels) > 1:
            raise SettingsError(
                f"The layout has several parcels. Name one, as in parcel={self.parcels['parcel'].iloc[0]!r}."
            )
        return self.parcels["parcel"].iloc[0] if parcel is None else str(parcel)

    def cash_flow(self, parcel: str | int | None = None) -> pd.DataFrame:
        """The yearly table from which every figure of merit comes. Year 0 is the investment.

        It has `energy_mwh`, and as money the year's `income`, `cost` and `net`, the running `balance`, the
        `discounted` net, and its running sum, `npv`.

        Parameters
        ----------
        parcel
            The parcel's id. A lone parcel need not be named.
        """
        return self._contents.cash_flow(self._one(parcel))

    def monthly(self, parcel: str | int | None = None) -> pd.DataFrame:
        """Each month's irradiation in kWh/m², and yield in kWh/kWp.

        Parameters
        ----------
        parcel
            The parcel's id. A lone parcel need not be named.
        """
        months = self._contents.details(self._one(parcel)).get("monthly")
        if months is None:
            raise SettingsError("A summary has no monthly figures. Design the parcel again without summary_only.")
        return pd.DataFrame(months, index=pd.RangeIndex(1, 13, name="month"))

    def losses(self, parcel: str | int | None = None) -> pd.Series:
        """The loss chain: named factors whose product takes the year's GHI in kWh/m² to its yield in kWh/kWp.

        Parameters
        ----------
        parcel
            The parcel's id. A lone parcel need not be named.
        """
        return pd.Series(dict(self._contents.details(self._one(parcel))["losses"]), name="factor")

    def plot(self, parcel: str | int | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the plan in the layout's CRS, with a scale bar and a north arrow, and give its matplotlib axes.

        Parameters
        ----------
        parcel
            The id of the one parcel to draw. Unset: all of them.
        ax
            The axes to draw on. Unset: those of a new figure.
        """
        from layoutopt.export.plan import plot

        return plot(self._contents if parcel is None else self._contents.only([str(parcel)]), ax)

    def save(self, path: PathLike) -> Path:
        """Write the layout file, and give its path.

        Parameters
        ----------
        path
            A GeoPackage. In one that exists, only the layers that layoutopt wrote are replaced.
        """
        output = Path(path).expanduser()
        Writer(output).write(self._contents, self._contents.path)
        return output

    @offline()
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
        """Write shp, dxf, kmz, csv, pvc, png, html, xlsx, sld, pdf or all into a folder, and give the files' paths.

        A layout that was edited and not updated is evaluated in memory first, with a warning.

        Parameters
        ----------
        to
            One format or several.
        output
            The folder. It is made if need be.
        out_crs
            The CRS of the coordinates, as pyproj takes it. Unset: the layout's.
        parcel
            Only the parcels with these ids.
        config
            Settings, as for `design`. Only `[structure]` and `output.crs` apply: the rest are the layout's own.
        set
            Single settings, of which the same apply.
        """
        from layoutopt.engine.update import current
        from layoutopt.export import check_formats, export

        contents = self._contents
        stem = contents.path.stem if contents.path else f"{contents.info.name}_layout"
        given = load_settings(config, set, out_crs=out_crs)
        check_formats(listed(to), summary_only=self.settings.output.summary_only)
        contents = current(contents, None if parcel is None else listed(parcel))
        chosen = contents if parcel is None else contents.only(listed(parcel))
        return export(chosen.restated(given), listed(to), Path(output).expanduser(), stem, given.output.crs)
