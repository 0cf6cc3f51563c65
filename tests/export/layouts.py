"""Small layouts, each made and exported once, and the readers that the tests share."""

import csv
import functools
from pathlib import Path

import fiona
import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import layoutopt

X, Y, UTM = 640_000, 4_565_000, 25830
NAMES = ["<script>", "=cmd()", "../x", "Peñón 北", "X", "tiny", "nowhere"]
BUILT = NAMES[:5]
STORY = "Una descripción larga de la parcela 北, con espacios. " * 14 + "Fin"
BUILDING = ["shp", "dxf", "kmz", "csv", "pvc"]
GEOD = pyproj.Geod(ellps="WGS84")


def design(outlines, crs=UTM, columns=None, **options):
    options = {"mount": "tracker-1v", "jobs": 1} | options
    return layoutopt.design(gpd.GeoDataFrame(columns, geometry=list(outlines), crs=crs), **options)


def field(x=X, y=Y, east=45, north=110):
    return shapely.box(x, y, x + east, y + north)


@functools.cache
def batch():
    """Trackers and fixed tables, with a parcel that is too small and one with no outline."""
    holed = field(east=60, north=170).difference(field(X + 25, Y + 20, 6, 6))
    outlines = [holed, field(X + 200, east=120, north=38), *(field(X + 200 * n, east=24) for n in (2, 3, 4))]
    columns = {
        "name": NAMES,
        "a very long column name": [STORY, None, "", "a", "b", "c", "d"],
        "a very long column too": [1.5e13, -2.25e15, 0.1, 1, 2, 3, None],
        "propietario_年份": [2**62 + 1, 1, 2, 3, 4, 5, 6],
        "año": [1e-18, 3e30, 0.5, 1, 2, 3, 4],
        "a_very_l_1": [True, False] * 3 + [True],
    }
    return design(
        [*outlines, field(X + 1000, east=14, north=14), None],
        columns=columns,
        mount=["tracker-1v", "fixed-1v"],
        objective="modules",
        roads=120,
        set={"costs.land_per_m2": 1.7, "costs.fixed_sum": 2.5e12, "fixed.walkway_m": 4},
    )


def ground_m(x, y):
    """A plane that is partly under the sea."""
    return 0.03 * (x - X) + 0.08 * (y - Y) - 4


def sloping(folder, mount, **options):
    x, y = np.meshgrid(X - 50 + np.arange(50) * 5 + 2.5, Y + 200 - np.arange(50) * 5 - 2.5)
    grid = {"width": 50, "height": 50, "crs": f"EPSG:{UTM}", "transform": rasterio.Affine(5, 0, X - 50, 0, -5, Y + 200)}
    with rasterio.open(folder / "dem.tif", "w", driver="GTiff", count=1, dtype="float32", **grid) as raster:
        raster.write(ground_m(x, y).astype("float32"), 1)
    return design([field()], mount=mount, dem=folder / "dem.tif", **options)


def one(folder: Path, ending: str) -> Path:
    (path,) = folder.glob(f"*{ending}")
    return path


def rows(folder, ending, *, header=True):
    with one(folder, ending).open(encoding="utf-8-sig" if header else "utf-8", newline="") as file:
        return list(csv.DictReader(file) if header else csv.reader(file))


def column(table, name):
    return np.array([float(row[name]) for row in table])


def features(folder, ending):
    with fiona.open(one(folder, ending)) as source:
        return [
            dict(each.properties, geometry=each.geometry and shapely.geometry.shape(each.geometry)) for each in source
        ]


def shapes(found):
    return np.array([each["geometry"] for each in found])


def apart(these, those):
    """The greatest distance between matching shapes."""
    assert len(these) == len(those) > 0
    return shapely.hausdorff_distance(np.asarray(these), np.asarray(those)).max()


def corners(tables):
    return shapely.get_coordinates(tables.geometry.array).reshape(-1, 5, 2)[:, :4]


def drawn(folder, layer):
    """As GDAL reads it. It must be told that a DXF of 2007 or later is in UTF-8."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DXF_ENCODING", "UTF-8")
        frame = pyogrio.read_dataframe(one(folder, ".dxf"))
    return frame[frame["Layer"].str.fullmatch(layer)]


def matched(found, wanted):
    """The greatest distance from a footprint to the outline that is drawn nearest to it."""
    found, wanted = np.asarray(found.geometry), np.asarray(wanted.geometry.exterior)
    assert len(found) == len(wanted)
    return apart(found[shapely.STRtree(shapely.centroid(found)).nearest(shapely.centroid(wanted))], wanted)
