"""What a county's buildings cost as an exclusion, and what noise on an outline costs.

python -m benchmarks.land
"""

import functools
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import layoutopt
from benchmarks.growth import land
from benchmarks.measure import seconds
from layoutopt.io.vector.parcels import read_parcels
from layoutopt.settings import Settings
from layoutopt.settings.input import ExclusionSettings
from layoutopt.site.features import Features

X, Y, CRS = 500_000, 4_400_000, "EPSG:25830"
BUILDINGS, COUNTY_M = 300_000, 40_000


def exclusions(folder: Path) -> None:
    random = np.random.default_rng(1)
    x, y = (random.uniform(-COUNTY_M / 2, COUNTY_M / 2, (BUILDINGS, 2)) + np.array([X, Y])).T
    heights_m = random.uniform(3, 20, BUILDINGS).round(1)
    county = gpd.GeoDataFrame({"height": heights_m}, geometry=shapely.box(x, y, x + 15, y + 10), crs=CRS)
    site = gpd.GeoSeries([shapely.box(X, Y, X + 700, Y + 500)], crs=CRS)
    few = county[county.intersects(site[0].buffer(400))]
    parcels = read_parcels(site, Settings().input)

    def read(path: Path, field: str | None) -> None:
        Features(path, ExclusionSettings(path=str(path), buffer_m=10, height_field=field), parcels, Settings()).near(0)

    def design(path: Path) -> None:
        layoutopt.design(site, exclude=[f"{path},buffer=10"], mount="tracker-1v", jobs=1)

    print(f"{len(few)} buildings near the parcel, and {BUILDINGS:,} in all")
    for suffix in ("gpkg", "fgb", "shp", "geojson"):
        paths = folder / f"few.{suffix}", folder / f"county.{suffix}"
        for buildings, path in zip((few, county), paths, strict=True):
            buildings.to_file(path)
        design(paths[0])
        works = {"reading": functools.partial(read, field=None), "a design": design}
        if suffix != "geojson":
            works["reading with a column of heights"] = functools.partial(read, field="height")
        for name, work in works.items():
            _compare(f"{suffix}, {name}", *(functools.partial(work, path) for path in paths))


def noise() -> None:
    for setback_m in (0, 5):
        pack = functools.partial(layoutopt.pack, pitch=5.055, setback=setback_m)
        outlines = [land(vertices=count, jitter_m=0.02) for count in (10_000, 100_000)]
        works = [lambda outline=outline, pack=pack: pack(outline).footprints for outline in outlines]
        _compare(f"10,000 to 100,000 vertices with 2 cm of noise, setback {setback_m} m", *works)


def _compare(name: str, small, large) -> None:
    small_s, large_s = seconds(small), seconds(large)
    print(f"{name}: {small_s * 1e3:,.0f} to {large_s * 1e3:,.0f} ms ({large_s / small_s:.1f} times)", flush=True)


def main() -> None:
    noise()
    with tempfile.TemporaryDirectory() as folder:
        exclusions(Path(folder))


if __name__ == "__main__":
    main()
