"""Parallel tables as they really stand: how each turns, and the shadows that they cast on each other."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import TINY, CrossSection, Rotation
from layoutopt.energy.neighbours import REACH_PITCHES, Lines, Neighbours, neighbours
from layoutopt.energy.shading import Circuits, Shade, electrical_share
from layoutopt.energy.tracking import track
from layoutopt.model.mount import Rows
from layoutopt.settings.hardware import TrackerSettings

SHADOW_PITCHES = 4.5
"""Tables are followed this far as casters of shade. Beyond that they belong to the horizon."""
_PLACES = 4  # along a table; they shift from one sun to the next, so that over the year every part has its turn
_HEIGHT_PLACES = np.linspace(-0.49, 0.49, 5)
_SHUFFLE = 618.0339887  # makes a shift of those places from the sun's height


class TablePoses(NamedTuple):
    """Tables in three dimensions. Slopes are rises per metre of plan along each table's own y and x."""

    centre: Array
    """East and north, m."""
    bearing_deg: Array
    length_m: Array
    """Along the axis."""
    modules: Array
    axis_m: Array
    """The height of the axis at the centre."""
    along: Array
    across: Array
    """Of the ground."""

    def where(self, keep: Array) -> "TablePoses":
        return TablePoses(*(column[keep] for column in self))


class RealRows:
    """Tables within a few degrees of one bearing, which is y here. A dome's far tables run against it."""

    def __init__(self, poses: TablePoses, rows: Rows, bearing_deg: float, gap_m: float) -> None:
        self.poses, self._rows, self._gap_m = poses, rows, gap_m
        sin, cos = math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))
        self._axes = np.array([[cos, -sin], [sin, cos]])
        self._x, self._y = self._axes @ poses.centre.T
        turn = np.radians(poses.bearing_deg - bearing_deg)
        self.sense = np.where(np.cos(turn) < 0, -1, 1)
        self._skew, self._along = np.tan(turn), poses.along * self.sense
        self._plan_m = poses.length_m / np.hypot(1, poses.along)

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self._x, self._y, self._plan_m)

    @cached_property
    def neighbours(self) -> Neighbours:
        """In each table's own frame. A dome's neighbour is the table that faces the same way in the next dome."""
        covered, distance_m = np.zeros((2, 2, len(self._x)))
        whole = []
        for sense in np.unique(self.sense):
            own = self.sense == sense
            lines = Lines(self._x[own], self._y[own], self.poses.length_m[own])
            found = neighbours(lines, self._rows.pitch_m, self._gap_m)
            covered[:, own], distance_m[:, own] = found.covered[::sense], found.distance_m[::sense]
            whole.append((found.row_length_m, found.front_share, own.sum()))
        lengths_m, front_shares, counts = np.array(whole).T
        return Neighbours(covered, distance_m, lengths_m @ counts / counts.sum(), front_shares @ counts / counts.sum())

    def _axis_m(self, table: Array, y: Array) -> Array:
        return self.poses.axis_m[table] + self._along[table] * (y - self._y[table])

    @cached_property
    def _slopes(self) -> Array:
        """The slope up to the next row by side, table and place along it, away from the table. NaN with no row."""
        lines, each = self._lines, np.arange(len(self._x))[:, None]
        y = self._y[:, None] + self._plan_m[:, None] * _HEIGHT_PLACES
        slopes = np.full((2, *y.shape), np.nan)
        for found, side in zip(slopes, (1, -1), strict=True):
            for step in range(side, side * len(lines.x), side):
                line = np.clip(lines.line + step, 0, len(lines.x) - 1)
                apart_m = np.abs(lines.x[line] - self._x)
                near = (line == lines.line + step) & (apart_m < REACH_PITCHES * self._rows.pitch_m)
                if not near.any():
                    break
                other = lines.table_at(line[:, None], y)
                new = np.isnan(found) & near[:, None] & (other >= 0) & (self.sense[other] == self.sense[:, None])
                rise_m = self._axis_m(other, y) - self._axis_m(each, y)
                found[new] = (rise_m / np.maximum(apart_m, 0.1)[:, None])[new]
        return np.where(self.sense[:, None] > 0, slopes, slopes[::-1])

    @cached_property
    def mean_slopes(self) -> Array:
        """By side and table: the slope between it and the next row toward its own +x, or else the ground's."""
        known = ~np.isnan(self._slopes)
        mean = np.nansum(self._slopes, axis=2) / np.maximum(known.sum(axis=2), 1) * [[1], [-1]]
        return np.where(known.any(axis=2), mean, self.poses.across)

    @cached_property
    def _worst_slopes(self) -> Array:
        """With the sun toward +x and toward −x: the steepest rise toward it, to the next row or from the last."""
        toward_plus = np.fmax.reduce(np.hstack([self._slopes[0], -self._slopes[1]]), axis=1)
        toward_minus = np.fmax.reduce(np.hstack([self._slopes[1], -self._slopes[0]]), axis=1)
        return np.nan_to_num([toward_plus, toward_minus], nan=-10.0)  # with no neighbour, no need to backtrack

    def section(self, sun: Array, *, level: bool = False) -> CrossSection:
        """Each table's own (rows) under each sun (columns), with the next row at the pitch, on its slope."""
        bearing = np.radians(self.poses.bearing_deg)[:, None]
        along, across = (np.zeros_like(bearing) if level else each[:, None] for each in self.poses[-2:])
        cos = 1 / np.hypot(1, along)
        sun_x, forward = (
            np.cos(bearing) * sun[0] - np.sin(bearing) * sun[1],
            np.sin(bearing) * sun[0] + np.cos(bearing) * sun[1],
        )
        pitch = self._rows.pitch_m / self._rows.mount.width_m
        rise = np.broadcast_to(pitch * across * cos, sun_x.shape)
        return CrossSection(sun_x, (forward + along * sun[2]) * cos, (sun[2] - along * forward) * cos, pitch, rise, cos)

    def rotation(self, sun: Array, section: CrossSection, tracker: TrackerSettings) -> Rotation:
        """Of each table under each sun, given their `section`."""
        mount, shape = self._rows.mount, section.sun_x.shape
        if not mount.is_tracker:
            tilt = math.radians(self._rows.tilt_deg)
            return Rotation(np.full(shape, math.sin(tilt)), np.full(shape, math.cos(tilt)))
        if tracker.control == "flat":
            section = self.section(sun, level=True)
        elif tracker.control == "row":
            pitch = np.broadcast_to(self.neighbours.distance_m.min(axis=0)[:, None] / mount.width_m, shape)
            slope = np.where(section.sun_x > 0, self._worst_slopes[0, :, None], -self._worst_slopes[1, :, None])
            section = section._replace(pitch=pitch, rise=pitch * slope * section.cos_axis_tilt)
        return track(section, sun[2] > 0, mount.max_angle_deg, backtrack=tracker.backtrack).rotation

    def shade(self, sun: Array, section: CrossSection, rotation: Rotation, tables: Array, circuits: Circuits) -> Shade:
        """The shade on some tables (rows) under each sun (columns), from the top edges of the rows toward it.

        Parameters
        ----------
        section, rotation : of all the tables under each sun.
        tables : the indices of those whose shade is wanted.

        References
        ----------
        Anderson and Jensen (2024), Shaded fraction and backtracking in single-axis trackers on rolling terrain,
        here taken at places along each table. doi:10.1063/5.0202220
        """
        (sun_x, sun_y), lines, mount = self._axes @ sun[:2], self._lines, self._rows.mount
        across, side = np.maximum(np.abs(sun_x), TINY), np.where(sun_x < 0, -1, 1)
        cos_aoi, footprint_m = section.cos_aoi(rotation), mount.footprint_m(self._rows.tilt_deg) / mount.sides
        half_m = np.abs(cos_aoi) / section.cos_axis_tilt * (mount.width_m / 2)  # of the width that each shows the sun
        # The share of the way to a parallel table that a ray crosses before it meets that table's plane.
        crossed = section.sun_x * (rotation.sin + self.poses.across[:, None] * rotation.cos) / np.maximum(cos_aoi, TINY)
        # Once a ray has risen this far over the steepest ground nearby, no table farther off can reach it.
        steep_across, steep_along = self._steepest[:, tables, None]
        gain = sun[2] - steep_across * across - steep_along * np.abs(sun_y)
        reach_m = (half_m[tables] + half_m.max(axis=0)) / np.maximum(gain, TINY)
        reach_m = np.minimum(reach_m, SHADOW_PITCHES * self._rows.pitch_m)

        depth = np.zeros((len(tables), sun.shape[1], _PLACES))
        own, at = np.nonzero((sun[2] > 0) & (across > 1e-3) & (half_m[tables] > TINY))
        for step in range(1, len(lines.x)):
            line = lines.line[tables[own]] + step * side[at]
            apart_m = np.abs(lines.x[np.clip(line, 0, len(lines.x) - 1)] - self._x[tables[own]])
            near = (line >= 0) & (line < len(lines.x)) & (apart_m < reach_m[own, at])
            if not near.any():
                break
            own, at, line, apart_m = own[near], at[near], line[near], apart_m[near]
            table, when = tables[own, None], at[:, None]
            place = (
                np.arange(_PLACES) + 0.5 + np.sign(sun_y[when]) * (sun[2, when] * _SHUFFLE % 1 - 0.5)
            ) / _PLACES - 0.5
            y = self._y[table] + place * self._plan_m[table]
            run_m = apart_m[:, None] * crossed[table, when] * (mount.sides == 1)
            run_m = run_m.clip(np.maximum(apart_m - footprint_m, 0)[:, None], apart_m[:, None] + footprint_m)
            other = lines.table_at(line[:, None], y + run_m * sun_y[when] / across[when])
            offset_m = side[when] * (self._x_at(other, y) - self._x_at(table, y))
            above_m = across[when] * (self._axis_m(other, y) - self._axis_m(table, y))
            above_m -= offset_m * (sun[2, when] - self._along[other] * sun_y[when])
            share = 0.5 + (above_m + half_m[other, when]) / (2 * half_m[table, when])
            depth[own, at] = np.maximum(depth[own, at], np.minimum(share, 1) * ((other >= 0) & (offset_m > 0)))
        return Shade(depth.mean(axis=2), electrical_share(depth, circuits).mean(axis=2))

    def _x_at(self, table: Array, y: Array) -> Array:
        return self._x[table] + self._skew[table] * (y - self._y[table]) if self._skew_matters else self._x[table]

    @cached_property
    def _skew_matters(self) -> bool:
        return bool(np.abs(self._skew).max() > 1e-4)

    @cached_property
    def _steepest(self) -> Array:
        """The greatest slopes across and along, among the tables in and round each one's cell of a coarse grid."""
        from scipy import ndimage

        across = np.fmax(np.fmax.reduce(np.abs(self._slopes), axis=(0, 2)), np.abs(self.poses.across))
        sizes_m = SHADOW_PITCHES * self._rows.pitch_m, self._plan_m.max()
        cells = tuple(
            ((each - each.min()) // size_m).astype(int)
            for each, size_m in zip((self._x, self._y), sizes_m, strict=True)
        )
        found = []
        for slopes in (across, np.abs(self._along)):
            grid = np.zeros([each.max() + 1 for each in cells])
            np.maximum.at(grid, cells, slopes)
            found.append(ndimage.maximum_filter(grid, 3)[cells])
        return np.array(found)
