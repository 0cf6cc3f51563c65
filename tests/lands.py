"""Made-up land, and checks of a layout that share no code with the product."""

import geopandas as gpd
import numpy as np
import pyproj
import rasterio
import shapely

LAT, LON = 41.23, -1.35


def local_crs(lat=LAT, lon=LON):
    """Ground metres east and true north of a place."""
    return pyproj.CRS(proj="tmerc", lat_0=lat, lon_0=lon, datum="WGS84")


def on_map(*shapes, lat=LAT, lon=LON, crs=None, **columns):
    frame = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=local_crs(lat, lon))
    return frame.to_crs(crs) if crs else frame


def on_ground(frame, lat=LAT, lon=LON):
    return frame.to_crs(local_crs(lat, lon)).geometry.to_numpy()


def star(seed, radius_m=150, corners=12, holes=2):
    """A random polygon with dents and holes."""
    random = np.random.default_rng(seed)

    def blob(size, count):
        angles = (np.arange(count) + random.uniform(-0.4, 0.4, count)) * 2 * np.pi / count
        return np.column_stack([np.cos(angles), np.sin(angles)]) * size * random.uniform(0.5, 1, (count, 1))

    land = shapely.Polygon(blob(radius_m, corners))
    for _ in range(holes):
        land -= shapely.Polygon(blob(radius_m / 6, 5) + random.uniform(-0.4, 0.4, 2) * radius_m)
    return land


def boxes(footprints, bearing_deg=0.0):
    """Left, bottom, right and top, in a frame whose y has this bearing."""
    turned = [shapely.affinity.rotate(each, bearing_deg, origin=(0, 0)) for each in footprints]
    return shapely.bounds(turned).reshape(-1, 4)


def assert_lawful(footprints, land, across_m, gap_m=0.3, bearing_deg=0.0, tolerance_m=1e-6):
    """Every table is an upright rectangle on the land, and none is nearer another than `across_m` or the gap."""
    assert len(footprints)
    assert shapely.contains(land.buffer(tolerance_m), footprints).all()
    left, bottom, right, top = boxes(footprints, bearing_deg).T
    assert np.allclose((right - left) * (top - bottom), shapely.area(footprints), rtol=1e-3)
    middle, slack = (left + right) / 2, tolerance_m
    cells = shapely.box(
        middle - across_m / 2 + slack, bottom + slack, middle + across_m / 2 - slack, top + gap_m - slack
    )
    one, other = shapely.STRtree(cells).query(cells)
    assert (one == other).all()


def write_raster(path, height, *, lat=LAT, lon=LON, reach_m=300, cell_m=5, crs=None, **options):
    """A raster of height(east, north) round a place."""
    steps = np.arange(-reach_m, reach_m, cell_m) + cell_m / 2
    east, north = np.meshgrid(steps, steps[::-1])
    grid = rasterio.Affine(cell_m, 0, -reach_m, 0, -cell_m, reach_m)
    crs = (crs or local_crs(lat, lon)).to_wkt()
    with rasterio.open(path, "w", "GTiff", len(steps), len(steps), 1, crs, grid, "float64", **options) as dataset:
        dataset.write(height(east, north) + 0 * east, 1)
    return path
