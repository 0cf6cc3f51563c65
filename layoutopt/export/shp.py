"""Shapefiles: one for each layer, and one for the piles."""

import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from layoutopt.errors import OutputError
from layoutopt.export import notes
from layoutopt.export.dbf import DbfField, fits_a_row, fitted
from layoutopt.export.package import Package
from layoutopt.layoutfile.schema import COLUMNS, GEOMETRY, layer_names
from layoutopt.outputs import write_csv

_OPTIONS = {"RESIZE": "YES", "2GB_LIMIT": "YES"}


def _write(frame: gpd.GeoDataFrame, path: Path, geometry_type: str, own: int) -> list[DbfField]:
    values, fields = fitted(pd.DataFrame(frame.drop(columns="geometry")), own)
    if not fits_a_row(values):
        raise OutputError(
            f"The input's columns do not fit in {path.name}, as a shapefile holds 64 kB in a row. "
            "Remove the longest from the input and design again, or use the layout file itself."
        )
    try:
        with warnings.catch_warnings():
            # A large sum only loses decimals that a float does not have: `fitted` has seen to the rest.
            warnings.filterwarnings("ignore", "Value .* not successfully written")
            pyogrio.write_dataframe(
                gpd.GeoDataFrame(values, geometry=frame.geometry),
                path,
                driver="ESRI Shapefile",
                encoding="UTF-8",
                geometry_type=geometry_type,
                layer_options=_OPTIONS,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OutputError(
            f"{path.name} cannot be written ({error}). Check that the disk has room. A shapefile holds at most 2 GB: "
            "export fewer parcels with --parcel, or use the layout file itself."
        ) from error
    return fields


def write(package: Package, folder: Path, stem: str) -> None:
    sheet, layers = package.sheet, {}
    # The roads are written even if there are none, so that those of an earlier export do not stay behind.
    for name in dict.fromkeys([*layer_names(package.info.settings), "roads"]):
        if name in GEOMETRY:
            frame = sheet.layer(name)
            if name == "notes":
                frame = frame[frame.geometry.notna()].drop(columns=["step", "data"]).reset_index(drop=True)
            own = len(COLUMNS[name]) if name == "parcels" else frame.shape[1]
            layers["boundary" if name == "parcels" else name] = frame, GEOMETRY[name], own
    piles, points = sheet.schedule(package.piles)
    has_z = package.tables.on_terrain
    placed = gpd.GeoDataFrame(piles, geometry=shapely.points(points[:, : 2 + has_z]), crs=sheet.crs)
    layers["piles"] = placed, "Point Z" if has_z else "Point", piles.shape[1]
    listed = []
    for name, (frame, geometry_type, own) in layers.items():
        path = folder / f"{stem}_{name}.shp"
        listed += [(path.name, *field) for field in _write(frame, path, geometry_type, own)]
    write_csv(pd.DataFrame(listed, columns=["file", *DbfField._fields]), folder / f"{stem}_shp_fields.csv")
    notes.write(package, [sheet], folder / f"{stem}_shp_notes.txt")
