"""Draw sample_parcels/. Every outline and height here is made up.

python scripts/make_samples.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import rasterio
import shapely
from scipy.optimize import brentq

GRANJERA_AREA_M2, GRANJERA_BOX_M = 354_414, (607.569, 1139.96)  # Barbón et al. (2023)
PLACES = {
    "seville": (37.45, -5.62), "brandenburg": (52.31, 13.92), "ostrobothnia": (62.85, 22.65),
    "mojave": (34.92, -116.95), "texas": (31.42, -102.31), "rajasthan": (27.35, 72.12),
    "kenya": (-0.45, 39.55), "bahia": (-12.15, -45.65), "atacama": (-23.42, -69.55),
    "karoo": (-30.62, 24.05), "queensland": (-26.85, 150.62), "canterbury": (-43.62, 172.05),
}  # fmt: skip


def placed(shapes: list[Any], lat: float, lon: float, crs: int, **columns: Any) -> gpd.GeoDataFrame:
    """Shapes that are drawn in ground metres east and north of a place."""
    local = pyproj.CRS(proj="tmerc", lat_0=lat, lon_0=lon, ellps="WGS84")
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=local).to_crs(crs)


def save(path: Path, **layers: gpd.GeoDataFrame) -> None:
    path.unlink(missing_ok=True)
    for name, layer in layers.items():
        layer.to_file(path, layer=name, VERSION="1.2", SPATIAL_INDEX="NO")


def granjera() -> gpd.GeoDataFrame:
    """The plant's place, area and bounding box. Its real outline is not published."""

    def outline(waist: float) -> shapely.Polygon:
        west = [(0.06, 0.90), (0, 0.74), (0.13, 0.60), (0.17, 0.43), (0.33, 0.27), (0.41, 0.06), (0.66, 0)]
        east = [(1, 0.13), (0.95, 0.30), (waist + 0.04, 0.47), (waist, 0.66), (0.66, 0.84), (0.43, 1)]
        return shapely.Polygon((np.array(west + east) - 0.5) * GRANJERA_BOX_M)

    waist = brentq(lambda waist: outline(waist).area - GRANJERA_AREA_M2, 0.4, 0.95)
    return placed([outline(waist)], 41.23, -1.35, 25830, name=["Granjera"])


def obstacles() -> dict[str, gpd.GeoDataFrame]:
    """A parcel with a pond and a farmyard as holes, and a stream, a power line and trees that cross or dot it."""
    edge = [
        (-380, -250),
        (-60, -290),
        (330, -235),
        (395, 10),
        (350, 240),
        (60, 275),
        (20, 205),
        (-300, 255),
        (-405, 40),
    ]
    pond = shapely.affinity.scale(shapely.Point(-190, -90).buffer(30, quad_segs=5), 1.5, 1)
    yard = shapely.affinity.rotate(shapely.box(170, 70, 235, 120), 12)
    along = np.linspace(-320, 320, 33)
    lines = [
        shapely.LineString(np.column_stack([25 + 0.12 * along + 22 * np.sin(along / 60), along])),
        shapely.LineString([(150, -330), (450, -20)]),
    ]
    trees = list(shapely.points([(-290, 150), (-275, 162), (-110, 95), (190, -60)]))
    kinds, buffers_m = ["stream", "power line", *["oak"] * 4], [12, 15, *[10] * 4]
    place = 38.62, -6.25, 25829
    return {
        "parcel": placed([shapely.Polygon(edge, [pond.exterior, yard.exterior])], *place, name=["Las Encinas"]),
        "obstacles": placed(lines + trees, *place, kind=kinds, buffer_m=buffers_m),
    }


def dozen() -> gpd.GeoDataFrame:
    random, outlines = np.random.default_rng(12), []
    for lat, lon in PLACES.values():
        corners = random.integers(5, 10)
        angles = (np.arange(corners) + random.uniform(-0.3, 0.3, corners)) * 2 * np.pi / corners
        radii_m = random.uniform(110, 320) * random.uniform(0.75, 1.2, corners)
        shape = shapely.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * radii_m[:, None])
        outlines.append(placed([shape], lat, lon, 4326).geometry.iloc[0])
    return gpd.GeoDataFrame({"name": list(PLACES)}, geometry=outlines, crs=4326)


def hill(raster: Path) -> gpd.GeoDataFrame:
    """A parcel on a gentle fall to the south, with a knoll and a gully, and its 5 m raster."""
    edge = [(-230, -160), (40, -185), (235, -130), (215, 150), (-30, 185), (-245, 110)]
    parcel = placed([shapely.Polygon(edge)], 39.55, -3.45, 25830, name=["El Cerro"])
    x, y = np.meshgrid(np.arange(-300, 300, 5) + 2.5, np.arange(240, -240, -5) - 2.5)
    knoll_m = 16 * np.exp(-(((x - 90) / 85) ** 2) - ((y - 50) / 65) ** 2)
    gully_m = 3.5 * np.exp(-(((x + 120 - 0.6 * y) / 14) ** 2))
    east, north = np.round(parcel.geometry.iloc[0].centroid.coords[0], -1)
    grid = rasterio.transform.from_origin(east - 300, north + 240, 5, 5)
    with rasterio.open(
        raster, "w", "GTiff", x.shape[1], x.shape[0], 1, "EPSG:25830", grid, "float32", compress="deflate", predictor=3
    ) as dataset:
        dataset.write(700 + 0.03 * y + knoll_m - gully_m, 1)
    return parcel


def main(folder: Path) -> None:
    save(folder / "granjera.gpkg", parcel=granjera())
    save(folder / "obstacles.gpkg", **obstacles())
    save(folder / "dozen.gpkg", parcels=dozen())
    save(folder / "hill.gpkg", parcel=hill(folder / "hill.tif"))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "sample_parcels")
