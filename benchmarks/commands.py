"""Whole commands: a batch's rate, growth and memory.

python -m benchmarks.commands batch FOLDER    (with real_parcels.gpkg)
"""

import contextlib
import sys
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL

import geopandas as gpd
import numpy as np
import psutil
import shapely

import layoutopt
from benchmarks.measure import real_parcels
from benchmarks.sam import pvwatts_seconds


def run(source: Path, *flags: object) -> tuple[float, float]:
    """Seconds on the clock, and the peak of the resident memory of the command and its workers together, in MB."""
    command = [sys.executable, "-m", "layoutopt", "design", source, "-o", source.with_name("out.gpkg"), *flags]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=DEVNULL, stderr=DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
        time.sleep(0.1)
    if process.returncode:
        sys.exit(f"{command} gave exit status {process.returncode}")
    return time.perf_counter() - began, peak / 1e6


def copies(parcels: gpd.GeoDataFrame, times: int, path: Path) -> Path:
    """Each parcel many times over, moved by up to 5 km and turned by up to 5°."""
    random = np.random.default_rng(0)
    outlines = [
        shapely.affinity.translate(
            shapely.affinity.rotate(outline, random.uniform(-5, 5)), *random.uniform(-0.03, 0.03, 2)
        )
        for _ in range(times)
        for outline in parcels.geometry
    ]
    gpd.GeoSeries(outlines if times > 1 else parcels.geometry, crs=4326).to_file(path)
    return path


def batch(folder: Path, scratch: Path) -> None:
    sources = {times: copies(real_parcels(folder), times, scratch / f"{times}.gpkg") for times in (1, 3, 10, 100)}
    summary, pvwatts_s = ("--mount", "tracker-1v", "--summary-only"), pvwatts_seconds()
    each_s = run(sources[1], *summary, "--jobs", 1)[0] / 600
    print(
        f"One core, start-up included: {each_s * 1e3:.1f} ms a parcel, "
        f"or {each_s / pvwatts_s:.2f} PVWatts runs (goal: under 0.5)"
    )
    alone_s, _ = run(sources[100], *summary, "--jobs", 1)
    (small_s, small_mb), (large_s, large_mb) = (run(sources[times], *summary, "--jobs", 2) for times in (10, 100))
    print(
        f"6,000 to 60,000 parcels: {small_s:.0f} to {large_s:.0f} s ({large_s / small_s:.1f} times), "
        f"{small_mb:.0f} to {large_mb:.0f} MB (goal: under 1,000)"
    )
    print(f"Two cores on 60,000 parcels: {alone_s / large_s:.2f} times the rate of one (goal: 1.7)")
    for times in (1, 3):
        time_s, peak_mb = run(sources[times], "--mount", "fixed-1v", "--jobs", 2)
        tables = layoutopt.load(scratch / "out.gpkg").parcels["tables"].sum()
        print(f"{600 * times:,} parcels with {tables:,} tables: {time_s:.0f} s, {peak_mb:.0f} MB (goal: under 1,500)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        {"batch": batch}[sys.argv[1]](Path(sys.argv[2]), Path(name))
