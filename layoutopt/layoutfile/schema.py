"""The layers of a layout file, and their columns. docs/layout-file.md explains each."""

from layoutopt.designs.result import SURFACES
from layoutopt.settings import Settings

INFO_TABLE = "layoutopt_info"
DIGESTS = "layoutopt_digests"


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
_LATER_FIGURES = _typed("float64", "pr p90_mwh equity_irr cut_m3 fill_m3")
COLUMNS = {
    "parcels": _typed("object", "parcel status message")
    | _typed("float64", "area_ha usable_ha")
    | _PLANT
    | _typed("object", "weather")
    | _FIGURES
    | _LATER_FIGURES
    | {"counted": "bool"},
    "tables": _PARCEL | _typed("int64", "table_id row") | {"kind": "object", "modules": "int64", "kwh_kwp": "float64"},
    "usable": _PARCEL | _typed("float64", "area_ha"),
    "exclusions": _PARCEL | _typed("float64", "height_m"),
    "roads": _typed("object", "parcel kind") | _typed("float64", "length_m width_m"),
    "fence": _typed("object", "parcel kind") | _typed("float64", "length_m"),
    "strings": _typed("object", "parcel string_id") | _typed("int64", "table_id modules") | {"feeds": "object"},
    "equipment": _typed("object", "parcel equip_id kind feeds") | _typed("float64", "dc_kwp ac_kva"),
    "cables": _typed("object", "parcel cable_id kind from_id to_id")
    | {"length_m": "float64", "material": "object", "size_mm2": "float64", "runs": "int64"}
    | _typed("float64", "volts current_a drop_pct loss_kw cost"),
    "trenches": _typed("object", "parcel kind") | {"length_m": "float64", "cables": "int64"},
    "lost": _typed("object", "parcel cause") | _typed("float64", "area_ha"),
    "contours": _PARCEL | _typed("float64", "height_m"),
    "grading": _PARCEL | _typed("float64", "cut_m3 fill_m3"),
    "piles": _PARCEL | _typed("int64", "table_id pile") | _typed("float64", "offset_m ground_m top_m"),
    "owners": _typed("object", "parcel owner") | _typed("float64", "area_ha land_share dc_kwp kwp_share"),
    "notes": _typed("object", "parcel code severity text setting step data"),
    "costs": _typed("object", "parcel item")
    | {"quantity": "float64", "unit": "object"}
    | _typed("float64", "unit_cost cost")
    | _typed("object", "group kind"),
    "options": _PARCEL | _PLANT | _FIGURES | _MORE_FIGURES | {"chosen": "bool", "message": "object"} | _LATER_FIGURES,
    "details": _typed("object", "parcel json"),
    SURFACES: _typed("object", "parcel ground"),
    DIGESTS: _typed("object", "parcel digest"),
}
TERRAIN_COLUMNS = (
    _typed("float64", "slope_pct cross_pct z_start_m z_end_m")
    | {"shaded": "bool", "grounds_m": "object"}
    | _typed("float64", "clear_m")
)
GEOMETRY = (
    {"tables": "Polygon", "equipment": "Polygon", "contours": "MultiLineString", "notes": "Point"}
    | _typed("MultiPolygon", "parcels usable exclusions roads lost grading owners")
    | _typed("LineString", "fence strings cables trenches")
)
WORKS = ("fence", "trenches", "strings", "cables", "equipment")
EDITABLE = ("parcels", "tables", "roads", "exclusions", "equipment")
"""The layers that `update` reads. It writes all the others afresh."""
KEYS = {
    "usable": [],
    "exclusions": ["height_m"],
    "options": ["mount"],
    "owners": ["owner"],
    "costs": ["item"],
    "strings": ["string_id"],
    "equipment": ["equip_id"],
    "cables": ["cable_id"],
    "piles": ["table_id", "pile"],
}
"""With the parcel, these name a row of a layer that is written afresh, so that a user's columns can follow it."""


def columns_of(name: str, settings: Settings) -> dict[str, str]:
    """A layer's columns and their types, without its geometry."""
    return COLUMNS[name] | (TERRAIN_COLUMNS if name == "tables" and settings.terrain.dem else {})


def layer_names(settings: Settings) -> list[str]:
    """The layers that a run with these settings has."""
    names, roads, terrain = ["parcels"], settings.roads, settings.terrain
    is_wired = settings.electrical.layout != "none"
    if not settings.output.summary_only:
        names += ["tables", "usable"] + ["roads"] * bool(roads.spacing_m or roads.perimeter or roads.lines or is_wired)
        names += [*WORKS[:1] * settings.fence.enabled, *WORKS[1:] * is_wired]
        names += ["exclusions"] * bool(settings.exclude or settings.input.inner_polygons == "exclude")
        names += ["lost", "contours", "piles"] * bool(terrain.dem) + ["grading", SURFACES] * bool(
            terrain.dem and terrain.grading
        )
    names += ["owners"] * bool(settings.input.merge or settings.input.merge_by)
    return [*names, "notes", "costs", "options", "details", DIGESTS]
