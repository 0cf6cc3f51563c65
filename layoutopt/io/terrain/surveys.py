"""Placing surveys on the map, and making one surface of those that belong together."""

import dataclasses
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo.crs import WGS84, crs_label, parse_crs
from layoutopt.geo.frame import Frame, Link
from layoutopt.io.terrain.cells import in_cells, metres_per_unit
from layoutopt.io.terrain.checks import disagreement
from layoutopt.io.terrain.gridding import gridded
from layoutopt.io.terrain.survey import Marks, SurveyFile
from layoutopt.io.terrain.tile import Patch, Tile
from layoutopt.io.terrain.units import earthly, given_unit_m
from layoutopt.io.vector.layer import layer_of, listed
from layoutopt.io.vector.placement import place
from layoutopt.model.note import Note, note
from layoutopt.settings.input import METRES_PER_UNIT, InputSettings
from layoutopt.settings.terrain_source import TerrainSourceSettings

_REACH_M = 300.0
"""How far beyond a window a point may lie and still be a corner of one of its triangles."""
_CLOUD_REACH_M = 20.0
_AS_IS = np.eye(2, 3)
_NEAR_M = 3.0


class _Placing(NamedTuple):
    """One way to read a survey's coordinates."""

    crs: pyproj.CRS
    matrix: Array
    unit_m: float
    """The length of the file's unit of x and y, or 1 for degrees."""
    notes: list[Note]


class _Share(NamedTuple):
    """A survey's marks in a window, in a CRS and with heights in metres."""

    survey: SurveyFile
    crs: pyproj.CRS
    marks: Marks
    is_unit_stated: bool
    notes: list[Note]


class Surveys:
    """Surveys seldom name a CRS or the order of their axes, so each is read in the way that puts it at the parcel."""

    def __init__(self, surveys: list[SurveyFile], given: TerrainSourceSettings, parcels: InputSettings | None) -> None:
        self._surveys, self._height_unit_m = surveys, given_unit_m(given)
        self._crs = parse_crs(given.crs, "terrain.crs") if given.crs and surveys else None
        self._local = parcels if parcels and parcels.known_point else None

    def cure(self, frame: Frame) -> str | None:
        """What to do if no survey is at a parcel."""
        if not self._surveys:
            return None
        survey = self._surveys[0]
        x, y = survey.bounds.mean(axis=0)
        if crs := survey.crs or self._crs:
            return f"{survey.name} lies around {x:.8g}, {y:.8g} in {crs_label(crs)}. Check its extent and its CRS."
        return (
            f"{survey.name} names no CRS, and lies around {x:.8g}, {y:.8g}, which is not at the parcel in "
            f"{crs_label(frame.crs)}. Give its CRS, as in --set terrain.crs=EPSG:25830."
        )

    def patches(self, frame: Frame, ring: Array, max_cells: int) -> list[Patch]:
        """The window round a ring of points in the parcel's CRS: from TINs, from points and lines, from clouds."""
        groups: list[list[_Share]] = []
        for share in filter(None, (self._share(survey, frame, ring) for survey in self._surveys)):
            if group := next((each for each in groups if _belong_together(each[0], share)), None):
                group.append(share)
            else:
                groups.append([share])
        groups.sort(key=lambda group: _rank(group[0]))
        return list(filter(None, (_patch(group, frame, ring, max_cells) for group in groups)))

    def _placings(self, survey: SurveyFile, frame: Frame) -> list[_Placing]:
        """The likeliest first."""
        name, crs, notes = survey.name, survey.crs or self._crs, []
        if crs is None:
            is_degrees = np.abs(survey.bounds).max() <= 360 and np.ptp(survey.bounds, axis=0).max() < 1
            crs = WGS84 if is_degrees and not frame.crs.is_geographic else frame.crs
            notes = [note("survey-crs-assumed", name=name, crs=crs_label(crs))]
        unit_m = crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0
        found = [_Placing(crs, _AS_IS, unit_m, notes)]
        # A drawing's unit is often just its template's, and "feet" may be either foot.
        if crs.is_projected and survey.unit_m and abs(survey.unit_m / unit_m - 1) > 1e-5:
            found.append(_Placing(crs, _AS_IS * survey.unit_m / unit_m, survey.unit_m, notes))
        if self._local and not (survey.crs or self._crs):
            found.insert(0, _on_local_grid(survey, self._local))
        swapped = [note("survey-northing-first", name=name)]
        return found + [each._replace(matrix=each.matrix[:, [1, 0, 2]], notes=each.notes + swapped) for each in found]

    def _share(self, survey: SurveyFile, frame: Frame, ring: Array) -> _Share | None:
        parcel = frame.from_site(shapely.get_coordinates(shapely.envelope(frame.outline)))
        met = []
        for placing in self._placings(survey, frame):
            try:
                link = Link(frame.crs, placing.crs, frame.place)
            except InputError:  # the parcel has no place in that CRS
                continue
            window, land = (_bounds(in_cells(placing.matrix, link.to_target(each))) for each in (ring, parcel))
            if _overlap(window, survey.bounds):
                met.append((placing, window, _overlap(land, survey.bounds) / np.ptp(land, axis=0).prod()))
        if not met:
            return None
        placing, window, covered = met[0]
        if len(met) > 1 and survey.axes != "known":
            placing, window, covered = max(met, key=lambda each: round(each[2], 1))
            if survey.axes == "unknown" and sum(each[2] > 0.9 * covered for each in met) > 1:
                raise InputError(
                    f"Doubtful columns: {survey.name} covers the parcel with the easting first and with the northing "
                    "first. Name its columns in a header, such as point,northing,easting,z."
                )
        reach_m = _CLOUD_REACH_M if survey.is_cloud else _REACH_M
        reach = reach_m / (metres_per_unit(placing.crs, window[0, 1]) if placing.crs.is_geographic else placing.unit_m)
        marks = survey.within(window + np.array([[-1], [1]]) * reach)
        unit_m, notes = self._height_unit_m or survey.height_unit_m, survey.notes + placing.notes
        if not unit_m and placing.unit_m != 1 and not survey.is_drawing:
            notes.append(note("survey-unit-assumed", name=survey.name, unit_m=round(placing.unit_m, 4)))
        marks = marks.moved(placing.matrix, unit_m or placing.unit_m)
        marks = marks.where(lambda shapes: ~np.isnan(earthly(shapes[..., 2], survey.name)).any(axis=1))
        return _Share(survey, placing.crs, marks, bool(unit_m), notes) if marks.total else None


def _on_local_grid(survey: SurveyFile, parcels: InputSettings) -> _Placing:
    """As the parcels were placed. Over a site that is a turn, a scale and a shift, to millimetres."""
    corners = shapely.get_coordinates(shapely.box(*(survey.bounds + np.array([[-1], [1]])).ravel()))
    unit: str | None = parcels.unit
    unit = unit or next((name for name, size in METRES_PER_UNIT.items() if size == survey.unit_m), None)
    layer = dataclasses.replace(layer_of([]), shapes=shapely.points(corners))
    crs, _ = place(layer, parcels.model_copy(update={"axis_order": None, "unit": unit}), survey.name)
    matrix = np.linalg.lstsq(np.column_stack([corners, np.ones(5)]), shapely.get_coordinates(layer.shapes))[0].T
    unit_m = METRES_PER_UNIT[unit] if unit else crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0
    return _Placing(crs, matrix, unit_m, [note("survey-crs-assumed", name=survey.name, crs="the parcels' local grid")])


def _bounds(points: Array) -> Array:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _overlap(one: Array, other: Array) -> float:
    sides = np.minimum(one[1], other[1]) - np.maximum(one[0], other[0])
    return float(sides.prod()) if (sides > 0).all() else 0.0


def _rank(share: _Share) -> int:
    return 0 if len(share.marks.faces) else 2 if share.survey.is_cloud else 1


def _belong_together(one: _Share, other: _Share) -> bool:
    return _rank(one) == _rank(other) and one.crs.equals(other.crs, ignore_axis_order=True)


def _patch(shares: list[_Share], frame: Frame, ring: Array, max_cells: int) -> Patch | None:
    crs, name = shares[0].crs, listed(list(dict.fromkeys(share.survey.name for share in shares)), 3)
    corner, far = _bounds(Link(frame.crs, crs, frame.place).to_target(ring))
    scale = metres_per_unit(crs, (corner[1] + far[1]) / 2)
    each_marks = [share.marks.moved(np.column_stack([np.diag(scale), -corner * scale])) for share in shares]
    grid = gridded(Marks.joined(each_marks), (far - corner) * scale, max_cells, name, is_cloud=_rank(shares[0]) == 2)
    if grid is None or np.isnan(grid.heights_m).all():
        return None
    notes = [each for share in shares for each in share.notes] + grid.notes
    for share, before, marks in zip(shares[1:], each_marks, each_marks[1:], strict=False):
        notes += disagreement(_differences_m(before.corners, marks.corners), share.survey.name)
    to_map = np.column_stack([np.diag(grid.cell_m / scale), corner + grid.corner_m / scale])
    is_unit_stated = all(share.is_unit_stated for share in shares)
    return Patch(Tile(grid.heights_m, to_map, crs, tuple(notes)), name, is_unit_stated, grid.is_lattice)


def _differences_m(one: Array, other: Array) -> Array:
    """How far apart two surveys are where they overlap. Slopes cancel in the median, and a change of datum does not."""
    from scipy.spatial import KDTree

    one, other = one[:: len(one) // 50_000 + 1], other[:: len(other) // 50_000 + 1]
    if _overlap(_bounds(one[:, :2]), _bounds(other[:, :2])) < (10 * _NEAR_M) ** 2:
        return np.empty(0)
    distance_m, nearest = KDTree(one[:, :2]).query(other[:, :2], distance_upper_bound=_NEAR_M)
    found = other[np.isfinite(distance_m), 2] - one[nearest[np.isfinite(distance_m)], 2]
    return np.full(len(found), np.median(found) if len(found) else 0)
