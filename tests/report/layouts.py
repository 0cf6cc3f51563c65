"""Small layouts for the tests of the picture and the report, each designed once."""

import functools
from pathlib import Path

import geopandas as gpd
import pyproj
import shapely

import layoutopt

SAMPLES = Path(__file__).parents[2] / "sample_parcels"
NAMES = ["<script>", "</script><!--", "=cmd()", "../x", "$a^$", "Peñón 北"]
GEOD = pyproj.Geod(ellps="WGS84")


def field(lon, lat, east_m=120, north_m=160):
    """A rectangle of ground, in degrees."""
    return shapely.box(lon, lat, GEOD.fwd(lon, lat, 90, east_m)[0], GEOD.fwd(lon, lat, 0, north_m)[1])


def design(outlines, names=None, crs=4326, **options):
    frame = gpd.GeoDataFrame(names and {"name": names}, geometry=outlines, crs=4326)
    return layoutopt.design(frame.to_crs(crs), **{"mount": "tracker-1v", "jobs": 1} | options)


@functools.cache
def plant():
    """At the latitude of Barbón et al. (2023), with a hole."""
    holed = field(-1.35, 41.23, 200, 260).difference(field(-1.3495, 41.2305, 50, 50))
    return design([holed], ["</script>$a^$ 北"], mount=["tracker-2v", "dome-1v"], roads=150)


@functools.cache
def batch():
    """Six plants that grow in the order of NAMES, one parcel too small and one with no outline."""
    outlines = [field(index - 7, 40, 60 + 20 * index, 80) for index in range(6)]
    return design(
        [*outlines, field(0, 45, 12, 12), None], [*NAMES, "tiny", "nowhere"], mount="fixed-1v", objective="energy"
    )


@functools.cache
def hill():
    options = {"mount": "fixed-2v", "dem": SAMPLES / "hill.tif", "jobs": 1}
    return layoutopt.design(SAMPLES / "hill.gpkg", **options, set={"fixed.max_slope_pct": 10})
