"""The ground points of LAS and LAZ files, read a window at a time."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.crs import horizontal
from layoutopt.io.terrain.survey import Marks, Request, SurveyFile
from layoutopt.io.terrain.units import upward_unit_m
from layoutopt.io.vector.files import prj_crs
from layoutopt.model.note import note

_GROUND = (2, 8)  # ASPRS classes: ground, and the key points that LAS 1.1 to 1.3 take out of it
_UNCLASSIFIED = 1
_WATER_AND_NOISE = (9, 7, 18)
_CHUNK = 1_000_000
_MAX_POINTS = 4_000_000
_VERTICAL_CRS_KEY, _VERTICAL_UNIT_KEY = 4096, 4099
_UNIT_CODES_M = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    cure = "pip install 'layoutopt[lidar]'"
    try:
        import laspy
    except ImportError:
        raise InputError(f"{path.name} is a point cloud, which needs an extra: {cure}.") from None
    try:
        with laspy.open(path) as file:
            if file.header.are_points_compressed and not laspy.LazBackend.detect_available():
                raise InputError(f"{path.name} is a compressed point cloud, which needs an extra: {cure}.")
            yield file
    except (laspy.LaspyException, ValueError, RuntimeError, OSError) as error:
        raise InputError(f"Damaged point cloud: {path.name} cannot be read ({error}). Fetch it again.") from None


def read(request: Request) -> list[SurveyFile]:
    path = request.path
    with _opened(path) as file:
        header, crs = file.header, None
        with contextlib.suppress(pyproj.exceptions.CRSError):
            crs = header.parse_crs()
    survey = SurveyFile(
        path.name,
        np.array([header.mins[:2], header.maxs[:2]]),
        lambda bounds: _ground(survey, path, bounds),
        (horizontal(crs) if crs else None) or prj_crs(path),
        height_unit_m=upward_unit_m(crs) or _keyed_unit_m(header),
        is_cloud=True,
    )
    return [survey]


def _keyed_unit_m(header: Any) -> float | None:
    """The unit of heights among the GeoTIFF keys of files before LAS 1.4."""
    keys = {key.id: key.value_offset for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys}
    if keys.get(_VERTICAL_UNIT_KEY) in _UNIT_CODES_M:
        return _UNIT_CODES_M[keys[_VERTICAL_UNIT_KEY]]
    with contextlib.suppress(KeyError, pyproj.exceptions.CRSError):
        return upward_unit_m(pyproj.CRS.from_epsg(keys[_VERTICAL_CRS_KEY]))
    return None


def _ground(survey: SurveyFile, path: Path, bounds: Array) -> Marks:
    """The points that are classed as ground. A cloud with no classes at all is taken whole, with a note."""
    ground, unclassified, classes, count = [np.empty((0, 3))], [np.empty((0, 3))], set[int](), 0
    with _opened(path) as file:
        sides = np.minimum(bounds[1], survey.bounds[1]) - np.maximum(bounds[0], survey.bounds[0])
        every = int(file.header.point_count * (sides / np.ptp(survey.bounds, axis=0)).prod() // _MAX_POINTS) + 1
        for chunk in file.chunk_iterator(_CHUNK):
            kinds, points = np.asarray(chunk.classification), np.column_stack([chunk.x, chunk.y, chunk.z])
            is_wanted = ((points[:, :2] >= bounds[0]) & (points[:, :2] <= bounds[1])).all(axis=1)
            is_wanted &= ~np.asarray(chunk.withheld, bool)
            classes, count = classes | set(np.unique(kinds).tolist()), count + len(kinds)
            ground.append(points[is_wanted & np.isin(kinds, _GROUND)][::every])
            if max(classes) <= _UNCLASSIFIED:
                unclassified.append(points[is_wanted][::every])
        if count < file.header.point_count:
            raise ValueError("it is cut short")
    if classes.intersection(_GROUND):
        return Marks.of(np.vstack(ground))
    if max(classes, default=0) > _UNCLASSIFIED:
        if classes <= {0, _UNCLASSIFIED, *_WATER_AND_NOISE} and _WATER_AND_NOISE[0] in classes:  # a tile out on a lake
            return Marks()
        raise InputError(f"No ground points: none in {path.name} has class 2. Classify its ground, or give a DTM.")
    survey.notes = [note("cloud-unclassified", name=path.name)]
    return Marks.of(np.vstack(unclassified))
