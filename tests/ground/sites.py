"""Plants on real and made-up ground, and the product's own evaluation of one."""

import dataclasses

import numpy as np
import rasterio
import shapely

import layoutopt
from layoutopt.designs import draw
from layoutopt.energy import prepare
from layoutopt.settings import load_settings
from layoutopt.weather.model import Weather
from tests.lands import on_map, write_raster

RASTERS = {"rolling": "ro_rolling_5m_stereo70.tif", "srtm": "br_porto_alegre_srtm_1arcsec.tif"}


def bumps(east, north):
    """Rolling ground with humps that long tables cannot follow."""
    return (
        300
        + 4 * np.sin(east / 45)
        + 3 * np.cos(north / 60 + east / 90)
        + 0.7 * np.sin(north / 6.5 + east / 25) * (east > 0)
    )


def ground_named(name, request, folder, half_m=(60, 70)):
    """A parcel and its raster: `bumps`, or the middle of a real one."""
    box = shapely.box(-half_m[0], -half_m[1], *half_m)
    if name == "bumps":
        return on_map(box), write_raster(folder / "bumps.tif", bumps, cell_m=2.5, reach_m=max(half_m) + 50)
    dem = request.getfixturevalue("shared") / "data/terrain" / RASTERS[name]
    with rasterio.open(dem) as dataset:
        lon, lat = dataset.lnglat()
    return on_map(box, lat=lat, lon=lon, crs=4326), dem


def designed(land, **flags):
    """A layout, and the evaluation that it was written from."""
    seen, real = [], draw.result_of

    def result_of(task, job, surveyed, found, *rest):
        seen.append(found)
        return real(task, job, surveyed, found, *rest)

    draw.result_of = result_of
    try:
        return layoutopt.design(land, jobs=1, **flags), seen[0]
    finally:
        draw.result_of = real


def under(found, suns, dni):
    """The same plant under nothing but these beams."""
    ones = np.ones(len(suns))
    weather = Weather("beams", 0, 0, None, 1.0, ones, suns, dni * suns[:, 2], dni, 0 * ones, 20 * ones)
    settings = load_settings(found.site.settings, {"energy.albedo": 0})
    site = dataclasses.replace(found.site, sky=prepare(weather, settings), settings=settings)
    return dataclasses.replace(found, site=site)
