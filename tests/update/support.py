"""Editing a layout as a GIS does."""

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from tests.lands import on_map

LAND = on_map(shapely.box(-80, -80, 80, 80))
FIGURES = [
    "tables",
    "modules",
    "dc_kwp",
    "usable_ha",
    "poa_kwh_m2",
    "kwh_kwp",
    "energy_mwh",
    "capex",
    "lcoe_mwh",
    "npv",
    "irr",
]


def moved(frame, rows, east=0.0, north=0.0):
    frame = frame.copy()
    frame.loc[rows, "geometry"] = frame.geometry[rows].translate(east, north)
    return frame


def with_shapes(frame, *shapes):
    """With new features that have no attributes."""
    return pd.concat([frame, gpd.GeoDataFrame(geometry=list(shapes), crs=frame.crs)], ignore_index=True)


def rewrite(path, change, layer="tables"):
    pyogrio.write_dataframe(change(gpd.read_file(path, layer=layer)), path, layer=layer)


def faults(layout):
    notes = layout.notes
    return notes[(notes["step"] == "edit") & (notes["severity"] != "info")]
