"""The layers of a layout file, and their columns. docs/layout-file.md explains each."""

import json
from collections.abc import Iterable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from layoutopt.designs.result import Result, Row
from layoutopt.geo.shapes import rectangles
from layoutopt.settings import Settings

INFO_TABLE = "layoutopt_info"
Frames = dict[str, pd.DataFrame]


def _typed(kind: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), kind)


_PARCEL = _typed("object", "parcel")
_PLANT = (
    _typed("object", "mount")
    | _typed("float64", "pitch_m gcr tilt_deg azim_deg")
    | _typed("int64", "tables modules")
    | _typed("float64", "dc_kwp ac_kw")
)
_FIGURES = _typed("float64", "poa_kwh_m2 kwh_kwp energy_mwh capex lcoe_mwh npv irr")
_MORE_FIGURES = _typed("float64", "payback_yr dpayb_yr balance ben_cost kwh_cost used_mwh sold_mwh bought_mwh vs_best")
COLUMNS = {
    "parcels": _typed("object", "parcel status message")
    | _typed("float64", "area_ha usable_ha")
    | _PLANT
    | _typed("object", "weather")
    | _FIGURES,
    "tables": _PARCEL | _typed("int64", "table_id row") | _typed("object", "kind") | _typed("int64", "modules"),
    "usable": _PARCEL | _typed("float64", "area_ha"),
    "roads": _typed("object", "parcel kind") | _typed("float64", "length_m width_m"),
    "lost": _typed("object", "parcel cause") | _typed("float64", "area_ha"),
    "contours": _PARCEL | _typed("float64", "height_m"),
    "options": _PARCEL | _PLANT | _FIGURES | _MORE_FIGURES | {"chosen": "bool", "message": "object"},
    "details": _typed("object", "parcel json"),
}
TERRAIN_COLUMNS = _typed("float64", "slope_pct cross_pct z_start_m z_end_m") | {"shaded": "bool", "grounds_m": "object"}
GEOMETRY = {"tables": "Polygon", "contours": "MultiLineString"} | _typed("MultiPolygon", "parcels usable roads lost")


def layer_names(settings: Settings) -> list[str]:
    """The layers that a run with these settings has."""
    names = ["parcels"]
    if not settings.output.summary_only:
        roads = settings.roads
        names += ["tables", "usable"] + ["roads"] * bool(roads.spacing_m or roads.perimeter or roads.lines)
        names += ["lost", "contours"] * bool(settings.terrain.dem)
    return [*names, "options", "details"]


def _frame(name: str, values: Row, settings: Settings, crs: pyproj.CRS) -> pd.DataFrame:
    kinds = COLUMNS[name] | (TERRAIN_COLUMNS if name == "tables" and settings.terrain.dem else {})
    frame = pd.DataFrame({key: pd.Series(values.get(key, []), dtype=kind) for key, kind in kinds.items()})
    if name not in GEOMETRY:
        return frame
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(values.get("geometry", []), crs=crs))


def empty_frame(name: str, settings: Settings, crs: pyproj.CRS) -> pd.DataFrame:
    return _frame(name, {}, settings, crs)


def _by_column(name: str, rows: Iterable[Row]) -> Row:
    listed = list(rows)
    return {key: [row.get(key) for row in listed] for key in [*COLUMNS[name], "geometry"]}


def frames_of(results: Sequence[Result], attributes: pd.DataFrame, settings: Settings, crs: pyproj.CRS) -> Frames:
    """Some parcels' results as layers. `attributes` are the input's own columns for the same parcels."""
    frames = {}
    for name in layer_names(settings):
        if name == "parcels":
            values = _by_column(name, (result.parcel for result in results))
        elif name == "details":
            rows = [
                {"parcel": each.parcel["parcel"], "json": json.dumps(each.details)} for each in results if each.details
            ]
            values = _by_column(name, rows)
        elif name == "tables":
            values = {}
            if built := [result for result in results if result.tables]:
                values = {key: np.concatenate([result.tables[key] for result in built]) for key in built[0].tables}
                values["geometry"] = rectangles(values["geometry"])
                ids = np.array([result.parcel["parcel"] for result in built], object)
                values["parcel"] = ids.repeat([result.parcel["tables"] for result in built])
        else:
            own = (row | {"parcel": each.parcel["parcel"]} for each in results for row in each.rows.get(name, ()))
            values = _by_column(name, own)
        frames[name] = _frame(name, values, settings, crs)
    ours = frames["parcels"]
    frames["parcels"] = ours.join(attributes.reset_index(drop=True))[[*COLUMNS["parcels"], *attributes, "geometry"]]
    return frames
