"""A ray cast of the beam over a layout's tables. It reads the layers, and shares no code with the product."""

import numpy as np
import pandas as pd
import pvlib
import pyproj
import rasterio
import shapely
from scipy import ndimage
from scipy.stats import qmc

from tests.lands import local_crs

UP = np.array([0.0, 0, 1])


def sampler(path, crs):
    """A raster's heights at points of a CRS, bilinearly."""
    with rasterio.open(path) as dataset:
        heights, back = dataset.read(1, masked=True).astype(float).filled(np.nan), ~dataset.transform
        to_raster = pyproj.Transformer.from_crs(crs, dataset.crs, always_xy=True)

    def ground(points):
        x, y = to_raster.transform(points[..., 0], points[..., 1])
        column, row = back.a * x + back.b * y + back.c, back.d * x + back.e * y + back.f
        return ndimage.map_coordinates(heights, [row - 0.5, column - 0.5], order=1, cval=np.nan)

    return ground


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class Field:
    """A layout's tables as rigid rectangles, in metres east, north and up of the parcel's centre."""

    def __init__(self, layout, width_m, post_m=2.0):
        self.row, tables = layout.parcels.iloc[0], layout.tables
        self.place = layout.parcels.geometry.to_crs(4326)[0].centroid
        self.crs, self.width_m = local_crs(self.place.y, self.place.x), width_m
        self.outline = layout.parcels.geometry.to_crs(self.crs)[0]
        corners = shapely.get_coordinates(tables.geometry.to_crs(self.crs)).reshape(-1, 5, 2)
        heights = (
            tables[["z_start_m", "z_end_m"]].to_numpy() if "z_start_m" in tables else np.full((len(tables), 2), post_m)
        )
        start, end = (np.column_stack([corners[:, 2 * i : 2 * i + 2].mean(axis=1), heights[:, i]]) for i in (0, 1))
        self.centre, self.span, self.axis = (start + end) / 2, end - start, unit(end - start)
        self.side = unit(np.pad(corners[:, 1] - corners[:, 0], ((0, 0), (0, 1))))
        self.up = np.cross(self.side, self.axis)

    def downward(self, angle):
        """The unit vector across each table, toward the side that it leans to."""
        return np.cos(angle)[..., None] * self.side - np.sin(angle)[..., None] * self.up

    def edges(self, angle, step_m=1.0):
        """Points along both long edges: by table, edge and place."""
        places = np.linspace(-0.5, 0.5, int(np.linalg.norm(self.span, axis=1).max() / step_m) + 2)
        across = self.downward(np.full(len(self.centre), angle))[:, None] * np.array([[-0.5], [0.5]]) * self.width_m
        return (self.centre[:, None] + across)[:, :, None] + self.span[:, None, None] * places[:, None]

    def cross_slopes(self, ground):
        lines = self.centre[:, None] + self.span[:, None] * np.linspace(-0.5, 0.5, 11)[:, None]
        half = self.side[:, None] * self.width_m / 2
        return (ground(lines + half) - ground(lines - half)).mean(axis=1) / self.width_m

    def neighbour_slopes(self):
        """The least and the greatest slope toward its own side, between each table and those in the next rows."""
        offsets = self.centre[None] - self.centre[:, None]
        across, low, high = (offsets * self.side[:, None]).sum(axis=2), [], []
        for table, next_to in enumerate(np.abs(np.abs(across) - self.row["pitch_m"]) < 0.1):
            points = self.centre[table] + self.span[table] * np.linspace(-0.49, 0.49, 5)[:, None]
            span = self.span[next_to]
            place = ((points[:, None] - self.centre[next_to])[..., :2] * span[:, :2]).sum(axis=2) / (
                span[:, :2] ** 2
            ).sum(axis=1)
            slopes = ((self.centre[next_to, 2] + place * span[:, 2] - points[:, 2:]) / across[table, next_to])[
                np.abs(place) <= 0.5
            ]
            low.append(slopes.min(initial=10))
            high.append(slopes.max(initial=-10))
        return np.array(low), np.array(high)

    def backtracked(self, sun, slope, *, level=False, limit_deg=60):
        """Anderson and Mikofski (2020), eq. 14, about each table's own axis. Behind the slope, parallel to it."""
        up = UP if level else self.up
        true, cross = np.arctan2(self.side @ sun, up @ sun), -np.arctan(slope * (1 if level else self.up[:, 2]))
        room = np.cos(true - cross) / np.cos(cross) * self.row["pitch_m"] / self.width_m
        angle = np.where(room > 0, true - np.sign(true - cross) * np.arccos(room.clip(0, 1)), cross)
        return angle.clip(*np.radians([-limit_deg, limit_deg]))


def thinned_year(lat, lon, count):
    """Suns over a year, as unit vectors, with a clear day's DNI."""
    moments = pd.Timestamp("2023-01-01", tz="UTC") + pd.to_timedelta(
        qmc.Halton(2, seed=2).random(2 * count) * [365, 24] // [1, 1e-4] @ [24, 1e-4], "h"
    )
    position = pvlib.solarposition.get_solarposition(moments, lat, lon).query("apparent_elevation > 0")
    height, azimuth = np.radians(position[["apparent_elevation", "azimuth"]].to_numpy().T)
    suns = np.column_stack([np.cos(height) * np.sin(azimuth), np.cos(height) * np.cos(azimuth), np.sin(height)])
    return suns, 1000 * 0.7 ** (pvlib.atmosphere.get_relative_airmass(90 - np.degrees(height)) ** 0.678)


def _behind_tables(field, points, across, sun):
    """Each point is tried against every table that the sun's level bearing could bring in its way."""
    normal = np.cross(across, field.axis)
    flat = np.array([sun[1], -sun[0], 0]) / np.hypot(*sun[:2])
    half = (np.abs(field.span @ flat) + np.abs(across @ flat) * field.width_m) / 2
    reach = np.linalg.norm(field.span, axis=1).max() / 2 + (np.ptp(points[:, 2]) + field.width_m) / sun[2]
    ahead = (field.centre @ sun)[None] - (points @ sun)[:, None]
    point, table = np.nonzero(
        (np.abs((field.centre @ flat) - (points @ flat)[:, None]) < half) & (ahead < reach) & (ahead > -45)
    )
    offset = points[point] - field.centre[table]
    distance = -(offset * normal[table]).sum(axis=1) / (normal @ sun)[table]
    hit = offset + distance[:, None] * sun
    inside = np.abs((hit * across[table]).sum(axis=1)) < field.width_m / 2
    inside &= np.abs((hit * field.span[table]).sum(axis=1)) < (field.span**2).sum(axis=1)[table] / 2
    return np.bincount(point, inside & (distance > 1e-3), len(points)) > 0


def _behind_box(points, sun, box):
    near, far = np.sort((np.reshape(box, (2, 1, 3)) - points) / sun, axis=0)
    return (near.max(axis=1) < far.min(axis=1)) & (far.min(axis=1) > 0)


def beam_losses(field, suns, dni, angles, ground=None, wood=None, rays=12):
    """The beam on each table, and the share of it that is hidden. `wood` is a box, as its least and greatest corner."""
    beam, lost = np.zeros((2, len(field.centre)))
    random, steps_m = np.random.default_rng(1), np.geomspace(3, 300, 24)
    for sun, own_dni in zip(suns, dni, strict=True):
        across = field.downward(angles(sun))
        shape = len(field.centre), rays
        u = (np.arange(rays) + random.random(shape)) / rays - 0.5
        v = (np.arange(rays) * 0.618 + random.random((shape[0], 1))) % 1 - 0.5
        points = (
            field.centre[:, None] + u[..., None] * across[:, None] * field.width_m + v[..., None] * field.span[:, None]
        ).reshape(-1, 3)
        hidden = _behind_tables(field, points, across, sun)
        if wood is not None:
            hidden |= _behind_box(points, sun, wood)
        if ground and sun[2] < 0.3:
            way = points[~hidden, None] + steps_m[:, None] * sun
            hidden[~hidden] = (ground(way) > way[..., 2]).any(axis=1)
        own = own_dni * np.maximum(np.cross(across, field.axis) @ sun, 0)
        beam, lost = beam + own, lost + own * hidden.reshape(shape).mean(axis=1)
    return beam, lost / beam


def on_parcel(field, ground, cell_m=1.0):
    """The ground within the parcel only, from a grid, which is quicker to look up."""
    left, bottom, right, top = field.outline.bounds
    grid = np.moveaxis(np.mgrid[left:right:cell_m, bottom:top:cell_m], 0, -1)
    heights = np.where(shapely.contains_xy(field.outline, grid[..., 0], grid[..., 1]), ground(grid), -1e4)

    def look_up(points):
        cells = [(points[..., 0] - left) / cell_m, (points[..., 1] - bottom) / cell_m]
        return ndimage.map_coordinates(heights, cells, order=0, cval=-1e4)

    return look_up
