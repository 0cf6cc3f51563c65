"""Modules and speed on real parcels, against reference counts and against a plain grid.

python -m benchmarks.packing FOLDER    (with real_parcels.gpkg and module_counts.csv)
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import layoutopt
from benchmarks.measure import in_metres, real_parcels, seconds

PITCH_M, WIDTH_M, LONG_M, SHORT_M, GAP_M = 5.055, 2.11, 61.77, 30.98, 0.3


def plain_grid(land: shapely.Geometry) -> int:
    """The baseline: a 2 × 10 grid, with each cell tested by shapely's vectorised `contains` on prepared land."""
    shapely.prepare(land)
    left, bottom, right, top = land.bounds
    best, cell_m = 0, LONG_M + GAP_M
    for across, along in np.ndindex(2, 10):
        columns = np.arange(left + across * PITCH_M / 2, right, PITCH_M)
        x, y = (
            each.ravel() for each in np.meshgrid(columns, np.arange(bottom + (along / 10 - 1) * cell_m, top, cell_m))
        )
        long = shapely.contains(land, shapely.box(x, y, x + WIDTH_M, y + LONG_M))
        x, y = x[~long], y[~long]
        low = shapely.contains(land, shapely.box(x, y, x + WIDTH_M, y + SHORT_M))
        high = shapely.contains(land, shapely.box(x, y + LONG_M - SHORT_M, x + WIDTH_M, y + LONG_M))
        best = max(best, 56 * long.sum() + 28 * (low | high).sum())
    shapely.destroy_prepared(land)
    return int(best)


def measured(land: shapely.Geometry) -> dict[str, float]:
    packed = layoutopt.pack(land, pitch=PITCH_M)
    row = {
        "slide_1v": packed.modules,
        "slide_2v": layoutopt.pack(land, mount="tracker-2v", pitch=7.194).modules,
        "grid_1v": layoutopt.pack(land, pitch=PITCH_M, packing="grid").modules,
    }
    if land.area > 5e4:
        row["pack_s"] = seconds(lambda: layoutopt.pack(land, pitch=PITCH_M).footprints)
        row["further_s"] = seconds(lambda: [packed.modules_at(5 + step / 20) for step in range(20)]) / 20
        row["plain_s"] = seconds(lambda: plain_grid(land), 1)
    return row


def main(folder: Path) -> None:
    parcels = real_parcels(folder)
    reference = pd.read_csv(folder / "module_counts.csv", index_col="id").loc[parcels["id"]]
    found = pd.DataFrame([measured(in_metres(outline)) for outline in parcels.geometry], index=reference.index)
    for name in ("slide_1v", "slide_2v", "grid_1v"):
        print(f"{name}: {found[name].sum() / reference[name].sum():.3%} of the reference")
    gain = (found["slide_1v"] / reference["grid_1v"].replace(0, np.nan)).median() - 1
    print(f"Median gain of sliding over the reference grid: {gain:.1%}")
    timed = found.dropna()
    print(f"{len(timed)} parcels over 5 ha, medians:")
    pack_ms, plain_ms = timed[["pack_s", "plain_s"]].median() * 1e3
    print(f"  pack with footprints {pack_ms:.2f} ms, plain grid {plain_ms:.1f} ms")
    print(f"  {(timed['plain_s'] / timed['pack_s']).median():.1f} times as fast (goal: 10)")
    print(
        f"  a further pitch costs {(timed['further_s'] / timed['pack_s']).median():.3f} of the first (goal: under 0.1)"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
