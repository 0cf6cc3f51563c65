"""How the packer's time and memory grow with area, vertices, holes and empty distance.

python -m benchmarks.growth
"""

import multiprocessing
import resource

import numpy as np
import shapely

import layoutopt
from benchmarks.measure import seconds


def land(
    area_ha: float = 500, vertices: int = 100, holes: int = 0, apart_km: float = 0, jitter_m: float = 0
) -> shapely.Geometry:
    """A lobed outline, perhaps with noise on its vertices, with holes like ponds, or as two copies some way apart."""
    random, radius_m = np.random.default_rng(1), (area_ha * 1e4 / np.pi) ** 0.5
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii_m = radius_m * (1 + 0.15 * np.sin(5 * angles)) + random.normal(0, jitter_m, vertices)
    outline = shapely.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * radii_m[:, None])
    if holes:
        ponds = shapely.buffer(shapely.points(random.uniform(-0.58, 0.58, (holes, 2)) * radius_m), 6, quad_segs=2)
        outline -= shapely.union_all(ponds)
    return outline | shapely.affinity.translate(outline, apart_km * 800, apart_km * 600) if apart_km else outline


def cost(shape: shapely.Geometry) -> tuple[float, float]:
    """Seconds, and the growth of the peak resident memory in MB, in a process of its own.

    Only a first call is timed: in a second, a small case would reuse memory that a large one must ask for again.
    """
    len(layoutopt.pack(shapely.box(0, 0, 99, 99), pitch=5.055).footprints)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    time_s = seconds(lambda: layoutopt.pack(shape, pitch=5.055).footprints, 1)
    return time_s, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main() -> None:
    cases = {
        "500 to 5,000 ha": (land(500), land(5000)),
        "10,000 to 100,000 vertices": (land(vertices=10_000), land(vertices=100_000)),
        "the same, with 2 cm of noise": (land(vertices=10_000, jitter_m=0.02), land(vertices=100_000, jitter_m=0.02)),
        "500 to 5,000 holes": (land(2000, holes=500), land(2000, holes=5000)),
        "two parts 0.5 to 50 km apart": (land(5, apart_km=0.5), land(5, apart_km=50)),
    }
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        for name, shapes in cases.items():
            costs = np.reshape(pool.map(cost, shapes * 5, 1), (5, 2, 2))
            (small_s, small_mb), (large_s, large_mb) = np.median(costs, axis=0)
            print(
                f"{name}: {small_s * 1e3:.1f} to {large_s * 1e3:.1f} ms ({large_s / small_s:.1f} times), "
                f"{small_mb:.1f} to {large_mb:.1f} MB ({max(large_mb, 1) / max(small_mb, 1):.1f} times)"
            )


if __name__ == "__main__":
    main()
