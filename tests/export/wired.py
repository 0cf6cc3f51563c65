"""Small wired layouts, each designed once."""

import functools

import geopandas as gpd
import shapely

from tests.export.layouts import UTM, X, Y, design, field

NAME = "=1+1 <b>&%%c$x$"
SMALL_UNITS = {
    "inverter.kva": 110,
    "inverter.central_kva": 400,
    "electrical.station_kva": [440],
    "roads.spacing_m": 110,
}


@functools.cache
def plant(layout="string"):
    """Several stations on 3 ha, with a pond to keep clear of."""
    pond = shapely.Point(X + 60, Y + 150).buffer(8)
    settings = SMALL_UNITS | {"electrical.layout": layout, "electrical.min_temp_c": -10}
    exclude = gpd.GeoSeries([pond], crs=UTM)
    return design(
        [field(east=150, north=220)], columns={"name": [NAME]}, preset="utility", exclude=exclude, set=settings
    )


@functools.cache
def little_plants():
    """Three of under 1 MWp, whose station is the point of interconnection, and a parcel with no room."""
    outlines = [*(field(X + 200 * n, east=60, north=90 + 35 * n) for n in range(3)), field(X + 900, east=9, north=9)]
    return design(outlines, columns={"name": ["<r>a</r>", "A*", "a*", "none"]}, preset="utility")
