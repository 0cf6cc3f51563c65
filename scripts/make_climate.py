"""Reduce the climate data of the `pvcz` package to layoutopt/data/climate.npz.

    pip download --no-deps --no-binary :all: pvcz==0.3.0 && tar xf pvcz-0.3.0.tar.gz
    python scripts/make_climate.py pvcz-0.3.0/pvcz/PVCZ-2019_ver0p2_world_PV_climate_stressors_and_zones.pkl

The source is a pickle, which runs code when it is read, so it is kept out of the product.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

CELL_DEG = 0.25
DAILY_RANGE_AND_WEATHER_C = 24.0  # the part of the record range of temperature that is not the seasons'


def main(source: str) -> None:
    land = pd.read_pickle(source)
    lat, lon, ghi, mean, low, high = (
        land[name].to_numpy(float)
        for name in ("lat", "lon", "GHI_mean", "T_ambient_mean", "T_ambient_min", "T_ambient_max")
    )
    cells = ((lat + 90) // CELL_DEG).astype(int), ((lon + 180) // CELL_DEG).astype(int)

    def grid(values: np.ndarray) -> np.ndarray:
        whole = np.zeros((720, 1440), np.int16)
        whole[cells] = np.round(values)
        return whole

    np.savez_compressed(
        Path(__file__).parents[1] / "layoutopt" / "data" / "climate.npz",
        ghi_kwh_m2=grid(ghi * 365),
        temp_c=grid(mean).astype(np.int8),
        season_c=grid(np.maximum(high - low - DAILY_RANGE_AND_WEATHER_C, 0) / 2.4).astype(np.int8),
    )


if __name__ == "__main__":
    main(sys.argv[1])
