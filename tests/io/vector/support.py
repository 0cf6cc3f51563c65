"""A field in Spain, and ways to write and measure it."""

import json
import zipfile

import geopandas as gpd
import pyproj
import shapely

from layoutopt.io.vector.parcels import read_parcels
from layoutopt.model.note import message
from layoutopt.settings import Settings
from layoutopt.settings.input import ExclusionSettings, InputSettings
from layoutopt.site.features import Features

X, Y, UTM = 500_000, 4_400_000, "EPSG:25830"
"""On zone 30's central meridian: 3° W, 39.75° N."""
CORNERS = [(X, Y), (X + 300, Y), (X + 300, Y + 200), (X, Y + 200)]
FIELD = shapely.Polygon(CORNERS)
DEGREES = shapely.box(-3.002, 39.75, -3.0, 39.752)


def read(source, reserved=(), **options):
    return read_parcels(source, InputSettings(**options), reserved)


def features(source, parcels=None, **given):
    path = source if not hasattr(source, "crs") else "wood"
    return Features(source, ExclusionSettings(path=str(path), **given), parcels or read(frame([FIELD])), Settings())


def frame(shapes, crs=UTM, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def fields(count):
    return [shapely.box(X + 400 * i, Y, X + 400 * i + 300, Y + 200) for i in range(count)]


def ground_m2(shapes, crs):
    lonlat = shapely.orient_polygons(gpd.GeoSeries(list(shapes), crs=crs).to_crs(4326).to_numpy())
    return sum(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] for shape in lonlat)


def write(path, content, encoding="utf-8"):
    path.write_bytes((content if isinstance(content, str) else json.dumps(content)).encode(encoding))
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def said(parcels, row=0):
    return message(parcels.notes[row])


def codes(parcels, row=0):
    return [each.code for each in parcels.notes[row]]
