"""The finished ground of a graded plant, as a GeoTIFF and as a LandXML surface."""

import math
from collections.abc import Callable
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.stored import StoredGround, unpacked
from layoutopt.designs.result import SURFACES
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet
from layoutopt.layoutfile.route import projector_for
from layoutopt.version import __version__

_MARGIN_M = 5.0
_CELLS_M, _MOST_CELLS = (0.25, 0.5, 1.0, 2.0, 5.0), 6_000_000
_TIN_STEP_M, _MOST_NODES = 2.0, 150_000
_NO_DATA = -9999.0
_METRIC = (
    '<Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" '
    'pressureUnit="HPA"/>'
)
_IMPERIAL = (
    '<Imperial linearUnit="{}" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" '
    'pressureUnit="inHG"/>'
)
_ROOT = '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="1970-01-01" time="00:00:00">'
Move = Callable[[Array], Array]


def _way_back(bounds: Array, to_map: Move) -> Callable[[Array, Array], tuple[Array, Array]]:
    """From the map to the site frame. Over one parcel a quadratic does as well as PROJ, in far less time."""
    site = np.stack(np.meshgrid(*np.linspace(bounds[:2], bounds[2:], 6).T), axis=-1).reshape(-1, 2)
    knots = to_map(site)
    middle, scale = knots.mean(axis=0), np.ptp(knots, axis=0).max()
    x, y = ((knots - middle) / scale).T
    terms = np.linalg.lstsq(np.column_stack([x**0, x, y, x * x, x * y, y * y]), site)[0].T

    def back(map_x: Array, map_y: Array) -> tuple[Array, Array]:
        x, y = (map_x - middle[0]) / scale, (map_y - middle[1]) / scale
        east, north = (c[0] + x * (c[1] + c[3] * x + c[4] * y) + y * (c[2] + c[5] * y) for c in terms)
        return east, north

    return back


def _write_raster(path: Path, ground: StoredGround, land: shapely.Geometry, sheet: Sheet, to_map: Move) -> None:
    import rasterio
    from rasterio import features

    unit_m, drawn = sheet.axes.unit_m, shapely.transform(shapely.buffer(land, _MARGIN_M, quad_segs=2), to_map)
    cell = next((each for each in _CELLS_M if land.area / each**2 <= _MOST_CELLS), _CELLS_M[-1]) / unit_m
    left, bottom, right, top = (math.floor(edge / cell + (side > 1)) * cell for side, edge in enumerate(drawn.bounds))
    width, height, back = (
        round((right - left) / cell),
        round((top - bottom) / cell),
        _way_back(np.array(land.bounds), to_map),
    )
    grid, options = rasterio.Affine(cell, 0, left, 0, -cell, top), {"compress": "deflate", "predictor": 3, "zlevel": 1}
    crs = sheet.crs.to_wkt()
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, grid, "float32", _NO_DATA, tiled=True, **options
    ) as raster:
        raster.units, raster.descriptions = (sheet.axes.unit,), ("Finished ground, preliminary",)
        shapely.prepare(drawn)
        for _, window in raster.block_windows(1):
            x = left + (window.col_off + np.arange(window.width) + 0.5) * cell
            y = top - (window.row_off + np.arange(window.height) + 0.5) * cell
            if drawn.intersects(box := shapely.box(x[0] - cell, y[-1] - cell, x[-1] + cell, y[0] + cell)):
                heights = ground.height_m(*back(*np.meshgrid(x, y))) / unit_m
                if not drawn.contains(box):
                    heights[
                        features.geometry_mask(
                            [drawn & box],
                            heights.shape,
                            rasterio.Affine(cell, 0, x[0] - cell / 2, 0, -cell, y[0] + cell / 2),
                        )
                    ] = np.nan
                raster.write(np.nan_to_num(heights, nan=_NO_DATA).astype(np.float32), 1, window=window)


def _nodes(ground: StoredGround, land: shapely.Geometry) -> Array:
    """The outline, an even grid, and the grading's own finer one where the ground is changed."""
    from scipy.spatial import KDTree

    step_m = max(_TIN_STEP_M, math.sqrt(land.area / _MOST_NODES))
    parts = shapely.bounds(shapely.get_parts(shapely.union_all(shapely.envelope(shapely.get_parts(land)))))
    even = np.vstack([np.mgrid[a:c:step_m, b:d:step_m].reshape(2, -1).T for a, b, c, d in parts])
    fine = np.vstack([np.zeros((0, 2)), *(change.nodes() for change in ground.changes)])
    if len(fine):
        even = even[KDTree(fine).query(even, distance_upper_bound=1)[0] >= 1]
    inner = np.vstack([even, fine])
    inner = inner[shapely.contains_xy(shapely.buffer(land, -0.1), *inner.T)]
    return np.vstack([np.unique(shapely.get_coordinates(shapely.segmentize(land, step_m)), axis=0), inner])


def _system(crs: pyproj.CRS) -> str:
    code = f' epsgCode="{crs.to_epsg()}"' if crs.to_epsg() else ""
    return f"<CoordinateSystem name={quoteattr(_printable(crs.name))}{code} ogcWktCode={quoteattr(crs.to_wkt())}/>"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _write_tin(path: Path, name: str, ground: StoredGround, land: shapely.Geometry, sheet: Sheet, to_map: Move) -> None:
    from scipy.spatial import Delaunay

    nodes, axes = _nodes(ground, land), sheet.axes
    heights = ground.height_m(*nodes.T) / axes.unit_m
    nodes, heights = nodes[~np.isnan(heights)], heights[~np.isnan(heights)]
    faces = Delaunay(nodes).simplices
    middles = nodes[faces].mean(axis=1)
    sides = nodes[faces[:, 1:]] - nodes[faces[:, :1]]
    has_area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) > 1e-6
    faces = faces[shapely.contains_xy(land, *middles.T) & ~np.isnan(ground.height_m(*middles.T)) & has_area] + 1
    east, north = axes.easting_northing(to_map(nodes)).T
    units = _METRIC if axes.unit_m == 1 else _IMPERIAL.format("foot" if axes.unit_m == 0.3048 else "USSurveyFoot")
    with path.open("w", encoding="utf-8") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f"{_ROOT}\n"
            f'<Units>{units}</Units>\n{_system(sheet.crs)}\n<Application name="layoutopt" version="{__version__}"/>\n'
            f"<Surfaces><Surface name={quoteattr(_printable(name))} "
            'desc="Preliminary design, for an engineer to check">'
            '<Definition surfType="TIN">\n<Pnts>\n'
        )
        points = zip(north.tolist(), east.tolist(), heights.tolist(), strict=True)
        file.writelines(f'<P id="{number}">{n:.3f} {e:.3f} {z:.3f}</P>\n' for number, (n, e, z) in enumerate(points, 1))
        file.write("</Pnts>\n<Faces>\n")
        file.writelines(f"<F>{a} {b} {c}</F>\n" for a, b, c in faces.tolist())
        file.write("</Faces>\n</Definition></Surface></Surfaces>\n</LandXML>\n")


def _write_parcel(package: Package, parcel: str, text: str, path: Path) -> None:
    outline = package.contents.layer("parcels").set_index("parcel").geometry[parcel]
    projector, _ = projector_for(parcel, package.info, outline)
    sheet = next(each for each in package.site_sheets if parcel in each.parcels)

    def to_map(points: Array) -> Array:
        return package.routes[parcel].move(projector.points(points), sheet.crs)

    ground, land = unpacked(text, projector.frame), projector.frame.outline
    _write_raster(Path(f"{path}.tif"), ground, land, sheet, to_map)
    _write_tin(Path(f"{path}.xml"), f"Finished ground, {parcel}", ground, land, sheet, to_map)


def write(package: Package, folder: Path, stem: str) -> None:
    """Two files for each parcel that was designed with grading."""
    stored = package.contents.layer(SURFACES)
    for parcel, text in zip(stored["parcel"], stored["ground"], strict=True):
        name = f"{stem}_finished_ground" + f"_{package.names[parcel]}" * (len(package.names) > 1)
        _write_parcel(package, parcel, text, folder / name)
