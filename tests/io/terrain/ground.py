"""One made-up surface, and ways to write it and to read it back."""

import contourpy
import numpy as np
import pyproj
import rasterio
import shapely
from scipy.spatial import Delaunay

from layoutopt.geo.frame import Frame
from layoutopt.io.terrain import Elevations
from layoutopt.settings.terrain_source import TerrainSourceSettings
from layoutopt.site.relief import Relief

CRS = pyproj.CRS(25830)
X0, Y0 = 461000, 4378000  # where the land is at about 700 m
PARCEL = shapely.box(X0 - 80, Y0 - 60, X0 + 80, Y0 + 60)
PROBES = np.random.default_rng(0).uniform(PARCEL.bounds[:2], PARCEL.bounds[2:], (2000, 2))


def hill(x, y):
    """A slope with a summit off its middle, so that no swap or mirror image passes for it."""
    x, y = x - X0, y - Y0
    return 700 + 0.02 * x + 0.01 * y + 3 * np.exp(-((x - 30) ** 2 + (y + 15) ** 2) / 4000)


def cells(surface=hill, cell_m=4, reach_m=120):
    steps = np.arange(-reach_m, reach_m, cell_m) + cell_m / 2
    x, y = np.meshgrid(X0 + steps, Y0 - steps)
    return x, y, surface(x, y)


def raster(path, heights, cell_m=4, left=X0 - 120, top=Y0 + 120, driver="GTiff", crs=CRS, **options):
    path.parent.mkdir(exist_ok=True)
    grid = rasterio.Affine(cell_m, 0, left, 0, -cell_m, top)
    with rasterio.open(path, "w", driver, *heights.shape[::-1], 1, crs, grid, heights.dtype, **options) as dataset:
        dataset.write(heights, 1)
    return path


def points(surface=hill, cell_m=8):
    x, y, _ = cells(cell_m=cell_m)
    x, y = np.array([x.ravel(), y.ravel()]) + np.random.default_rng(1).uniform(-0.3, 0.3, (2, x.size)) * cell_m
    return np.column_stack([x, y, surface(x, y)]).round(3)


def triangles(spots):
    return Delaunay(spots[:, :2] - (X0, Y0)).simplices


def contours(interval_m=0.25):
    x, y, z = cells()
    tracer = contourpy.contour_generator(x, y, z)
    return [(float(level), line) for level in np.arange(690, 710, interval_m) for line in tracer.lines(level)]


def listing(path, rows, pattern="{0},{1},{2}", head=""):
    """`pattern` has x, y, z and the point's number."""
    path.write_text(head + "".join(pattern.format(*row, i) + "\n" for i, row in enumerate(rows.tolist(), 1)), "utf-8")
    return path


def frame_of(parcel=PARCEL, crs=CRS):
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*parcel.centroid.coords[0])
    return Frame(crs, parcel, lon, lat)


def opened(*sources, parcels=None, **settings):
    return Elevations(TerrainSourceSettings(dem=[str(each) for each in sources], **settings), parcels)


def read(*sources, **settings):
    """The heights at the probes, and the notes by their codes."""
    frame, elevations = frame_of(), opened(*sources, **settings)
    relief = Relief(elevations.tiles(frame), frame)
    elevations.close()
    assert all(each.text for each in relief.notes)
    return relief.height_m(*frame.to_site(PROBES).T), {each.code: each.values for each in relief.notes}


def error_m(*sources, surface=hill, **settings):
    """The worst error at the probes. NaN if one has no height."""
    return np.abs(read(*sources, **settings)[0] - surface(*PROBES.T)).max()
