"""A plant with no outline: a rectangle of given proportions, at fixed power or on a fixed area."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.designs.search.limits import free_in, pitch_range_m
from layoutopt.energy import ArrayGeometry, annual, prepare
from layoutopt.equipment.mounts import one_mount
from layoutopt.finance.market import Market, Prices
from layoutopt.geo.vectors import ground_slopes
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note
from layoutopt.settings import Settings
from layoutopt.spacing.rule import given_pitch_m, shade_free_pitch_m, space_rows, stated_angles
from layoutopt.spacing.summary import site_aspect_deg
from layoutopt.studies.plant import Trial, has_pitch, overlap, with_layout
from layoutopt.studies.points import appraise
from layoutopt.studies.zoom import greatest
from layoutopt.weather.model import Weather

_ALONE_WIDTHS = 1000  # a next row this far off casts no shade, and makes no tracker turn back


class Shape(NamedTuple):
    row_count: float
    row_length_m: float

    def outline_m2(self, rows: Rows) -> float:
        """The land within the outermost tables. It lacks the last row's gap, which is paid for all the same."""
        return self.row_length_m * ((self.row_count - 1) * rows.pitch_m + rows.mount.footprint_m(rows.tilt_deg))


def is_fixed_area(settings: Settings) -> bool:
    return settings.costs.basis == "fixed-area"


def power_kwp(settings: Settings) -> float:
    target_mwp = settings.layout.target_mwp
    return settings.study.power_kwp if target_mwp is None else target_mwp * 1000


def _total_length_m(rows: Rows, settings: Settings) -> float:
    """Of all the rows, laid end to end."""
    if is_fixed_area(settings):
        return settings.study.area_ha * 1e4 / rows.pitch_m
    table = rows.mount.tables[0]
    return power_kwp(settings) * 1000 / settings.module.power_w / (table.modules * rows.mount.sides) * table.length_m


def shape(rows: Rows, settings: Settings) -> Shape:
    """The rows that fill the rectangle: N = R / (W/L · pitch), as in Sánchez-Carbajal and Rodrigo (2019)."""
    study, total_m = settings.study, _total_length_m(rows, settings)
    if not has_pitch(settings):
        return Shape(1, total_m)
    if study.row_length_ratio is None:
        length_m = min(math.sqrt(total_m * rows.pitch_m * study.width_to_length), total_m)
    else:
        length_m = study.row_length_ratio * rows.mount.width_m
    return Shape(max(length_m / (study.width_to_length * rows.pitch_m), 1), length_m)


class Rectangle:
    """Tables of the longest kind, in any fraction, so that every figure is smooth in the pitch."""

    def __init__(self, settings: Settings, weather: Weather, prices: Prices) -> None:
        self.settings, self.mount = settings, one_mount(settings)
        self.lat = weather.lat if settings.site.lat is None else settings.site.lat
        self._sky = prepare(weather, settings)
        self._market = Market(prices, self._sky, settings.site.timezone)
        self._rule = with_layout(settings, pitch="rule", gcr=None).layout

    def _slopes(self, rows: Rows) -> tuple[float, float]:
        return ground_slopes(self.settings.site.slope_deg, site_aspect_deg(self.settings, self.lat), rows.bearing_deg)

    def _shade_free_m(self, rows: Rows) -> float:
        angles, hours = (rows.tilt_deg, rows.azimuth_deg), self.settings.layout.shade_free_h
        return float(shade_free_pitch_m(rows.mount, self.lat, *angles, hours, *self._slopes(rows)))

    def rule_pitch_m(self, rows: Rows) -> float:
        angles = rows.tilt_deg, rows.azimuth_deg
        return space_rows(rows.mount, self.lat, *angles, self._rule, self._shade_free_m(rows))[0].pitch_m

    def trial(self, rows: Rows, *, in_full: bool = False) -> Trial:
        settings, mount, lit = self.settings, rows.mount, rows
        if not has_pitch(settings):
            rows = replace(rows, pitch_m=mount.footprint_m(rows.tilt_deg))
            lit = replace(rows, pitch_m=mount.width_m * _ALONE_WIDTHS)
        row_count, row_length_m = shape(rows, settings)
        geometry = ArrayGeometry(row_length_m, 1 / row_count, *self._slopes(rows))
        total_m, counts = _total_length_m(rows, settings), np.zeros(len(mount.tables))
        counts[0] = total_m / mount.tables[0].length_m * mount.sides
        dc_kwp = counts[0] * mount.tables[0].modules * settings.module.power_w / 1000
        year = annual(self._sky, lit, settings, geometry, dc_kwp=dc_kwp)
        return Trial(rows, counts, total_m * rows.pitch_m, self._market.sales(year))

    def _rows_at(self, place: Array) -> Rows:
        """The rows at a place in the unit cube, whose sides span the limits of what is sought."""
        settings, mount, shares = self.settings, self.mount, iter(place.tolist())
        free, limits = free_in(mount, settings), settings.search
        tilt_deg, azimuth_deg = stated_angles(mount, self.lat, settings.layout)
        if free.tilt:
            tilt_deg = limits.min_tilt_deg + next(shares) * (limits.max_tilt_deg - limits.min_tilt_deg)
        if free.azimuth:
            azimuth_deg = (azimuth_deg + (2 * next(shares) - 1) * limits.max_turn_deg) % 360
        rows = Rows(mount, tilt_deg, azimuth_deg, mount.footprint_m(tilt_deg))
        if free.pitch:
            least_m, most_m = pitch_range_m(mount, tilt_deg, settings)
            return replace(rows, pitch_m=least_m * (most_m / least_m) ** next(shares))
        if has_pitch(settings):
            return replace(rows, pitch_m=given_pitch_m(mount, settings.layout) or self.rule_pitch_m(rows))
        return rows

    def _scores(self, places: Array) -> Array:
        rows = [self._rows_at(place) for place in places]
        scores = appraise([self.trial(each) for each in rows], self.settings).score(self.settings.layout.objective)
        return np.where([overlap(each) for each in rows], -np.inf, scores)

    def chosen(self) -> tuple[Rows, list[Note]]:
        settings, free = self.settings, free_in(self.mount, self.settings)
        rows = self._rows_at(greatest(self._scores, sum(free)))
        if free.pitch or not has_pitch(settings):
            return rows, []
        return space_rows(
            self.mount, self.lat, rows.tilt_deg, rows.azimuth_deg, settings.layout, self._shade_free_m(rows)
        )
