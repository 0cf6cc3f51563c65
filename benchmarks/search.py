"""A search on a 35 ha parcel, against runs of SAM's detailed model.

python -m benchmarks.search
"""

from functools import partial
from pathlib import Path

import layoutopt
from benchmarks.measure import seconds
from benchmarks.sam import detailed_seconds

PARCEL = Path(__file__).parents[1] / "sample_parcels" / "granjera.gpkg"


def main() -> None:
    sam_s = detailed_seconds()
    print(f"One run of SAM's detailed model: {sam_s:.2f} s")
    for mount, free, goal in (
        ("tracker-1v", ("pitch", "azimuth"), 3),
        ("tracker-2v", ("pitch", "azimuth"), 3),
        ("fixed-2v", ("pitch", "tilt", "azimuth"), 10),
    ):
        search_s = seconds(partial(layoutopt.design, PARCEL, mount=mount, **dict.fromkeys(free, "best")))
        print(f"{mount}, best {', '.join(free)}: {search_s:.2f} s, or {search_s / sam_s:.1f} runs (goal: under {goal})")


if __name__ == "__main__":
    main()
