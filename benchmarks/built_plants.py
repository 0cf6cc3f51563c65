"""The `utility` preset's power on the outlines of built plants, over the power that was built there.

    python -m benchmarks.built_plants PLANTS.gpkg

The file has the outlines of arrays, with the columns `mount` (tracker or fixed) and `mw_dc`, as the U.S. Large-Scale
Solar Photovoltaic Database gives them.
"""

import sys

import geopandas as gpd
import pandas as pd

import layoutopt

MOUNTS = {"tracker": "tracker-1v", "fixed": "fixed-2v"}
# The outlines are drawn tightly round the arrays, and the plants have modules of about 19.5 %.
BARE = {"module.preset": "mono-430", "fence.enabled": False, "electrical.layout": "none", "roads.connect": False}


def power_ratios(plants: gpd.GeoDataFrame, kind: str) -> pd.Series:
    own = plants[plants["mount"] == kind]
    layout = layoutopt.design(
        own[["geometry"]],
        config={"project": {"preset": "utility"}},
        set=BARE,
        setback=0,
        roads=0,
        mount=MOUNTS[kind],
        summary_only=True,
        jobs=1,
    )
    return layout.parcels["dc_kwp"].fillna(0) / 1000 / own["mw_dc"].to_numpy()


def main() -> None:
    plants = gpd.read_file(sys.argv[1])
    print("| Mount | Plants | Median | Quartiles | 10th to 90th percentile |\n|---|---|---|---|---|")
    for kind, mount in MOUNTS.items():
        ratios = power_ratios(plants, kind)
        p10, p25, p50, p75, p90 = ratios.quantile([0.1, 0.25, 0.5, 0.75, 0.9])
        print(f"| `{mount}` | {len(ratios)} | {p50:.2f} | {p25:.2f}–{p75:.2f} | {p10:.2f}–{p90:.2f} |")


if __name__ == "__main__":
    main()
