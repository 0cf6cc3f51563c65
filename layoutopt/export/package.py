"""What the construction formats share. Each part is worked out once, when it is first needed."""

from collections.abc import Collection, Iterator
from functools import cached_property

import pandas as pd
import pyproj

from layoutopt.export.names import distinct_names
from layoutopt.export.piles import pile_frame
from layoutopt.export.sheet import Sheet
from layoutopt.export.tables import TableFacts
from layoutopt.geo.frame import utm_code
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.route import Routes
from layoutopt.report.ranking import ranked

MOST_FEATURED = 12
_AT_A_TIME = 50


def _is_web_mercator(crs: pyproj.CRS) -> bool:
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    return "Pseudo Mercator" in method or "Pseudo-Mercator" in crs.name


class Package:
    def __init__(self, contents: Contents, out_crs: pyproj.CRS | None, named: Collection[str] = ()) -> None:
        self._named = named
        self.contents, self.info = contents, contents.info
        self.crs = out_crs or self.info.crs
        self.is_zoned = self.crs.is_geographic or (out_crs is None and _is_web_mercator(self.crs))
        """Whether the CRS is of no use on a site, so that drawings and lists go to UTM."""

    @cached_property
    def names(self) -> dict[str, str]:
        """Each parcel's id, and the form of it that a file name can hold."""
        return distinct_names(self.contents.layer("parcels")["parcel"])

    @cached_property
    def plants(self) -> list[str]:
        """The parcels that have a plant, the best first."""
        return ranked(self.contents).query("status == 'ok'")["parcel"].tolist()

    def is_named(self, name: str) -> bool:
        """Whether a format was asked for by its name. One that `all` brought along is kept short for a batch."""
        return name in self._named

    def featured(self, name: str) -> list[str]:
        """The parcels whose drawings or schedules a format holds, in the layout's order."""
        chosen = set(self.plants if self.is_named(name) else self.plants[:MOST_FEATURED])
        return [parcel for parcel in self.names if parcel in chosen]

    def each_alone(self, parcels: list[str]) -> Iterator[tuple[str, Contents]]:
        """Each parcel as a layout of its own. They are taken out some at a time, as each search reads whole layers."""
        for first in range(0, len(parcels), _AT_A_TIME):
            some = parcels[first : first + _AT_A_TIME]
            together = self.contents if len(some) == len(self.names) else self.contents.only(some)
            yield from ((parcel, together if len(some) == 1 else together.only([parcel])) for parcel in some)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.contents.layer("parcels"), self.info)

    @cached_property
    def tables(self) -> TableFacts:
        return TableFacts(self.contents, self.routes)

    @cached_property
    def piles(self) -> pd.DataFrame:
        return pile_frame(self.tables, self.contents.layer("piles"), self.info.settings.structure.embedment_m)

    def sheet_in(self, crs: pyproj.CRS) -> Sheet:
        return Sheet(self.contents, self.routes, self.tables, crs, list(self.names))

    @cached_property
    def sheet(self) -> Sheet:
        """Every parcel, in the CRS that was asked for."""
        return self.sheet_in(self.crs)

    @cached_property
    def site_sheets(self) -> list[Sheet]:
        """The parcels in CRSs that can be measured in."""
        if not self.is_zoned:
            return [self.sheet]
        zones: dict[int, list[str]] = {}
        for parcel, route in self.routes.items():
            zones.setdefault(utm_code(*route.lonlat), []).append(parcel)
        sheets = []
        for code, parcels in sorted(zones.items()):
            tag = f"_utm{code % 100}{'s' if code > 32700 else 'n'}"
            sheets.append(Sheet(self.contents, self.routes, self.tables, pyproj.CRS(code), parcels, tag))
        return sheets or [self.sheet]
