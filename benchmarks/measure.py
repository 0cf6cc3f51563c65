"""What the benchmarks share: clocks, and real parcels in plain metres."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import pyproj
import shapely


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median processor time of a call."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return statistics.median(times)


def real_parcels(folder: Path) -> gpd.GeoDataFrame:
    return gpd.read_file(folder / "real_parcels.gpkg")


def in_metres(outline: shapely.Geometry) -> shapely.Geometry:
    """From longitude and latitude to ground metres east and true north of the centroid."""
    centre = outline.centroid
    project = pyproj.Proj(proj="tmerc", lat_0=centre.y, lon_0=centre.x, ellps="WGS84")
    return shapely.transform(outline, project, interleaved=False)
