"""Filling an area and sliding a row, as edits for QGIS to make to a layout's tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.designs import by_hand
from layoutopt.errors import InputError
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.ogr import pyogrio
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.route import projector_for
from layoutopt.layoutfile.schema import layer_names
from layoutopt.model.mount import Rows

_IN_THE_WAY = ("roads", "equipment", "lost")


class _Parcel:
    """One parcel's tables as they stand in the file, in its site frame."""

    def __init__(self, contents: Contents, row: Any, tables: Any) -> None:
        self.name, self._contents = row.parcel, contents
        self.projector = projector_for(row.parcel, contents.info, row.geometry)[0]
        self.rows = Rows(contents.mounts[row.parcel], np.nan_to_num(row.tilt_deg), row.azim_deg, row.pitch_m)
        own = tables[tables.intersects(row.geometry) | (tables["parcel"] == row.parcel)]
        own = own[shapely.area(own.geometry.to_numpy()) > 0]
        self.fids, self.footprints = own.index.to_numpy(), self.on_site(own.geometry.to_numpy())

    def on_site(self, shapes: Any) -> Any:
        return shapely.transform(shapes, self.projector.to_site)

    def as_text(self, shapes: Array) -> list[str]:
        return list(shapely.to_wkt(shapely.transform(shapes, self.projector.points), rounding_precision=-1))

    def covered(self, layer: str) -> shapely.Geometry:
        if layer not in layer_names(self._contents.info.settings):
            return shapely.Polygon()
        rows = self._contents.layer(layer)
        shapes = rows.geometry[rows["parcel"] == self.name].dropna().to_numpy()
        return shapely.union_all(shapely.make_valid(self.on_site(shapes))) if len(shapes) else shapely.Polygon()


def _parcels(contents: Contents, near: shapely.Geometry) -> Iterator[_Parcel]:
    parcels = contents.layer("parcels")
    tables = pyogrio.read_dataframe(contents.path, layer="tables", columns=["parcel"], fid_as_index=True)
    for row in parcels[parcels["parcel"].isin(contents.mounts) & parcels.intersects(near)].itertuples():
        yield _Parcel(contents, row, tables)


def fill(path: Path, shape: str) -> dict[str, Any]:
    """`shape` is an area in the layout's CRS. Only usable land is filled."""
    contents, area, added = Contents.read(path), made_valid(shapely.from_wkt(shape)), []
    for parcel in _parcels(contents, area):
        land = shapely.make_valid(parcel.on_site(area)) & parcel.covered("usable")
        land = areas(land - shapely.union_all([parcel.covered(layer) for layer in _IN_THE_WAY]))
        if not land.is_empty:
            new = by_hand.fill(parcel.rows, contents.info.settings.layout.table_gap_m, parcel.footprints, land)
            kinds = [parcel.rows.mount.tables[kind].kind for kind in new.tables.kind]
            shapes = parcel.as_text(shapely.polygons(new.outlines())) if len(new) else []
            added += [{"parcel": parcel.name, "kind": k, "shape": s} for k, s in zip(kinds, shapes, strict=True)]
    if not added:
        raise InputError(
            "No table fits there. Draw an area that takes in a table's whole length, on usable land with no tables."
        )
    return {"added": added, "moved": [], "text": f"Added {_tables(len(added))}."}


def slide(path: Path, shape: str) -> dict[str, Any]:
    """`shape` is a line in the layout's CRS, from a table to where it should go."""
    contents, ends = Contents.read(path), shapely.get_coordinates(shapely.from_wkt(shape))[[0, -1]]
    parcel = next(_parcels(contents, shapely.Point(ends[0])), None)
    if parcel is None:
        raise InputError("That is not on a parcel with a plant. Click a table first, and then where it should go.")
    gap_m = contents.info.settings.layout.table_gap_m
    shift = by_hand.slide(parcel.rows, gap_m, parcel.footprints, *parcel.projector.to_site(ends))
    shapes = parcel.as_text(shapely.transform(parcel.footprints[shift.tables], lambda points: points + shift.step))
    way = "along the row" if shift.is_along else "across the rows"
    return {
        "added": [],
        "moved": list(zip(parcel.fids[shift.tables].tolist(), shapes, strict=True)),
        "text": f"Moved {_tables(len(shapes))} by {np.hypot(*shift.step):.2f} m {way}.",
    }


def _tables(count: int) -> str:
    return f"{count:,} table{'s' * (count != 1)}"
