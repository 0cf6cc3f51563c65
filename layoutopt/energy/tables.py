"""A real array's irradiance, table by table.

The hourly model knows only even rows on level land. Each table that differs from those, by its ground, its neighbours,
its bearing or its horizon, is worked out for itself under each bin of the sun. The hourly model then takes the ratio.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import CrossSection, Rotation
from layoutopt.energy.even_rows import face_irradiances
from layoutopt.energy.geometry import ArrayGeometry, Ratios
from layoutopt.energy.irradiance import Irradiance, Obstructions, poa_irradiance
from layoutopt.energy.power import cell_temp_c, temperature_factor
from layoutopt.energy.real_rows import RealRows, TablePoses
from layoutopt.energy.shading import Shade, cell_rows, whole_strings
from layoutopt.energy.sky import Sky
from layoutopt.energy.skyline import SkyLoss, hidden_share
from layoutopt.energy.sun_bins import some_steps, sun_bins
from layoutopt.model.mount import Rows
from layoutopt.progress import SILENT, Progress
from layoutopt.settings import Settings

_BEARINGS_DEG = 10  # tables that differ by more are taken to cast no shade on each other
_LEVEL_SLOPE = 1e-3
_SAME_M, _SAME_DEG, _NO_HORIZON_DEG = 0.005, 0.05, 0.25
_AT_ONCE = 30_000  # tables times suns, so that the arrays stay in the processor's cache
_SAMPLE = 48


class _Sums(NamedTuple):
    """Of the tables that are worked out for themselves."""

    tables: Array
    by_bin: Array
    """Each field of `Irradiance`, as the mean over their modules."""
    dc: Array
    beam_loss: Array
    """For each of them."""


class RealArray:
    """A plant's tables under its sky.

    Parameters
    ----------
    horizon_deg : elevations by table, by place along it, and by even azimuths clockwise from north, °.
    quick : judge by a few dozen tables and a coarse sky, for a search.
    """

    def __init__(
        self,
        sky: Sky,
        rows: Rows,
        poses: TablePoses,
        settings: Settings,
        horizon_deg: Array | None = None,
        *,
        quick: bool = False,
        progress: Progress = SILENT,
    ) -> None:
        self._sky, self._rows, self._poses, self._settings = sky, rows, poses, settings
        self._horizon_deg, self._quick, self._progress = horizon_deg, quick, progress
        turn_deg = (poses.bearing_deg - rows.bearing_deg + 90) % 180 - 90
        group = np.round(turn_deg / _BEARINGS_DEG)
        self._groups = [
            (
                own,
                RealRows(
                    poses.where(own), rows, rows.bearing_deg + np.median(turn_deg[own]), settings.layout.table_gap_m
                ),
            )
            for own in (np.flatnonzero(group == each) for each in np.unique(group))
        ]
        self._front, self._differs = np.zeros(len(group)), np.abs(turn_deg) > _SAME_DEG
        self._is_uneven = bool(np.abs(poses[-2:]).max() > _LEVEL_SLOPE or np.ptp(poses.axis_m) > 10 * _SAME_M)
        whole = []
        for own, real in self._groups:
            found = real.neighbours
            self._front[own] = 1 - (found.covered.mean(axis=0) if rows.mount.is_tracker else found.covered[0])
            self._differs[own] |= np.abs(found.distance_m - rows.pitch_m).max(axis=0) > _SAME_M
            whole.append((found.row_length_m, found.front_share))
        self._even = ArrayGeometry(*np.average(whole, axis=0, weights=[len(own) for own, _ in self._groups]).tolist())
        self._front += self._even.front_share - np.average(self._front, weights=poses.modules)
        self._differs |= self._is_uneven
        if horizon_deg is not None:
            self._differs |= horizon_deg.max(axis=(1, 2)) > _NO_HORIZON_DEG

    @cached_property
    def geometry(self) -> ArrayGeometry:
        """For the hourly model."""
        if not self._differs.any():
            return self._even
        bins, modules, differs = sun_bins(self._sky, coarse=self._quick), self._poses.modules, self._differs
        inner, front = (faces.mean(axis=0) for faces in self._even_faces)
        even = inner + (front - inner) * self._even.front_share
        replaced = inner + (front - inner) * np.average(self._front[differs], weights=modules[differs])
        change = (self._sums.by_bin - replaced) * (modules[differs].sum() / modules.sum())
        ratios = np.maximum(1 + np.divide(change, even, out=np.zeros(even.shape), where=even > 1e-9), 0)
        return replace(self._even, ratios=Ratios(*ratios[:, bins.of_step]))

    def relative_yields(self) -> Array:
        """Each table's yield over the plant's."""
        bins = sun_bins(self._sky, coarse=self._quick)
        inner, front = (
            np.array([self._dc(Irradiance(*face), bins.sky) @ bins.steps for face in faces])
            for faces in self._even_faces
        )
        face = (np.cos(np.radians(self._poses.bearing_deg - self._rows.bearing_deg)) < 0) * (len(inner) - 1)
        dc = inner[face] + (front - inner)[face] * self._front
        if self._differs.any():
            dc[self._sums.tables] = self._sums.dc
        mean = np.average(dc, weights=self._poses.modules)
        return dc / mean if mean > 0 else np.ones(len(dc))

    def beam_losses(self) -> Array:
        """The share of the year's beam that shade hides from each table. NaN for one that is like even rows."""
        found = np.full(len(self._front), np.nan)
        if self._differs.any():
            found[self._sums.tables] = self._sums.beam_loss
        return found

    def horizon_losses(self) -> Array:
        """The share of the year's DNI that each table's horizon hides."""
        if self._horizon_deg is None:
            return np.zeros(len(self._front))
        bins = sun_bins(self._sky, coarse=True)
        weights = bins.sky.dni * bins.steps
        return hidden_share(self._horizon_deg, *bins[3:]) @ weights / max(weights.sum(), 1e-9)

    @cached_property
    def _even_faces(self) -> list[Array]:
        """Of inner rows and of front rows: by face, field of `Irradiance`, and bin."""
        sky = sun_bins(self._sky, coarse=self._quick).sky
        return [
            np.array(face_irradiances(sky, self._rows, self._settings, replace(self._even, front_share=share)))
            for share in (0, 1)
        ]

    def _dc(self, poa: Irradiance, sky: Sky) -> Array:
        module = self._settings.module
        gain = poa.rear * module.bifaciality
        return (poa.front_usable + gain) * temperature_factor(
            cell_temp_c(sky.temp_c, poa.poa_shaded + gain, module), module
        )

    @cached_property
    def _sums(self) -> _Sums:
        bins, tables = sun_bins(self._sky, coarse=self._quick), np.flatnonzero(self._differs)
        if self._quick and len(tables) > _SAMPLE:
            tables = tables[((np.arange(_SAMPLE) + np.arange(_SAMPLE) * 0.618 % 1) * len(tables) / _SAMPLE).astype(int)]
        by_bin, (dc, beam, lost) = np.zeros((len(Irradiance._fields), len(bins.steps))), np.zeros((3, len(self._front)))
        for members, real in self._groups:
            if len(chosen := np.flatnonzero(np.isin(members, tables))):
                own = members[chosen]
                for some, sky, poa, direct, shade in self._chunks(real, chosen, own):
                    by_bin[:, some] += self._poses.modules[own] @ np.array(poa)
                    dc[own] += self._dc(poa, sky) @ bins.steps[some]
                    beam[own] += direct @ bins.steps[some]
                    lost[own] += (direct * shade.area) @ bins.steps[some]
                    self._progress.creep(4000 if self._quick else len(bins.steps) / (some.stop - some.start))
        loss = lost[tables] / np.maximum(beam[tables], 1e-9)
        return _Sums(tables, by_bin / self._poses.modules[tables].sum(), dc[tables], loss)

    def _chunks(
        self, real: RealRows, chosen: Array, own: Array
    ) -> Iterator[tuple[slice, Sky, Irradiance, Array, Shade]]:
        """Some bins at a time, for the `chosen` of a group's tables, which are `own` among all the tables."""
        settings, mount, bins = self._settings, self._rows.mount, sun_bins(self._sky, coarse=self._quick)
        by_cells = self._is_uneven or settings.energy.row_shading == "cells"
        circuits = cell_rows(mount, settings.module) if by_cells else whole_strings(mount)
        horizon_deg = None if self._horizon_deg is None else self._horizon_deg[own]
        sky_loss = None if horizon_deg is None else SkyLoss(horizon_deg, self._poses.bearing_deg[own])
        covered, distance_m, slope = (each[:, chosen, None] for each in (*real.neighbours[:2], real.mean_slopes))
        size = max(_AT_ONCE // len(real.sense), 4)
        for start in range(0, len(bins.steps), size):
            some = slice(start, min(start + size, len(bins.steps)))
            sky = some_steps(bins.sky, some)
            section = real.section(sky.sun)
            rotation = real.rotation(sky.sun, section, settings.tracker)
            cos_aoi = section.cos_aoi(rotation)
            shade = real.shade(sky.sun, section, rotation, chosen, circuits)

            rotation = Rotation(*(np.asarray(each)[chosen] for each in rotation))
            cos_axis_tilt, leans_plus = np.asarray(section.cos_axis_tilt)[chosen], np.asarray(rotation.sin) >= 0
            pitch = np.where(leans_plus, distance_m[0], distance_m[1]) / mount.width_m
            rise = pitch * np.where(leans_plus, slope[0], slope[1]) * cos_axis_tilt
            x, y, z = (each[chosen] for each in section[:3])
            section = CrossSection(x, y, z, pitch, rise, cos_axis_tilt)
            obstructions = Obstructions(shade, 1 - np.where(leans_plus, covered[0], covered[1]))
            if horizon_deg is not None and sky_loss is not None:
                hidden = hidden_share(horizon_deg, *(each[some] for each in bins[3:]))
                shade = Shade(*(1 - (1 - share) * (1 - hidden) for share in shade))
                obstructions = Obstructions(shade, obstructions.front_share, *sky_loss.at(rotation))
            poa = poa_irradiance(sky, section, rotation, obstructions, mount, settings.module, settings.energy)
            yield some, sky, poa, np.maximum(cos_aoi[chosen], 0) * sky.dni, shade
