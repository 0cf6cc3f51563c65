"""Terrain against level land, and an update against its design. All are processor times.

python -m benchmarks.ground RASTER    (of 5 m cells, and at least 1.1 km square)
"""

import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import rasterio
import shapely

import layoutopt
from benchmarks.measure import seconds

SAMPLES = Path(__file__).parents[1] / "sample_parcels"


def command_seconds(folder: Path, *arguments: object) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "layoutopt", "design", *map(str, arguments), "--jobs", "1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def show(what: str, own_s: float, usual_s: float, goal: float) -> None:
    print(f"| {what} | {own_s:.2f} | {usual_s:.2f} | {own_s / usual_s:.2f} | {goal:g} |", flush=True)


def main(folder: Path, dem: Path) -> None:
    with rasterio.open(dem) as raster:
        middle = shapely.box(*raster.bounds).centroid
        gpd.GeoSeries([middle.buffer(500, cap_style="square")], crs=raster.crs).to_file(land := folder / "100ha.gpkg")
    run = partial(command_seconds, folder)
    print("| Job | s | Its yardstick, s | Ratio | Goal |\n|---|---|---|---|---|")
    rough_s = run(land, "--dem", dem, "--grade", "--horizon", "dem")
    show("100 ha on the 5 m raster, with shade and grading; against level land", rough_s, run(land), 5)
    search = SAMPLES / "hill.gpkg", "--mount", "best", "--pitch", "best", "--tilt", "best", "--azimuth", "best"
    hill_s = run(*search, "--dem", SAMPLES / "hill.tif")
    show("`best` for all mounts and angles on the sample hill; against level land", hill_s, run(*search), 3)

    wide, path = gpd.GeoSeries([shapely.box(500_000, 4_500_000, 501_300, 4_501_250)], crs=25830), folder / "wide.gpkg"
    with layoutopt.Session() as session:
        for name, mounts in (("one mount", "tracker-1v"), ("the three default mounts", None)):
            design = partial(layoutopt.design, wide, path, mount=mounts, session=session)
            count = len(design().tables)
            design_s, update_s = seconds(design, 5), seconds(partial(layoutopt.update, path, session=session), 5)
            show(
                f"`update` of {count:,} tables in a warm session; against their design with {name}",
                update_s,
                design_s,
                1,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1]).absolute())
