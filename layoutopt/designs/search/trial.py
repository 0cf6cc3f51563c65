"""One design on real land: packed, with its yield and its money."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.civil.standing import Ground
from layoutopt.designs.search.field import field_of, slope_groups
from layoutopt.designs.search.packers import Tables, single_tables
from layoutopt.designs.search.plot import Plot, target_modules
from layoutopt.energy import ArrayGeometry, Sky, Yield, annual
from layoutopt.finance.figures import Appraisal, Earner
from layoutopt.finance.market import Market, Sales
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note
from layoutopt.packing.placement import Placement
from layoutopt.settings import Settings
from layoutopt.site.relief import Relief
from layoutopt.site.usable import Land
from layoutopt.spacing.rule import given_pitch_m, shade_free_pitch_m, space_rows

_GROUND_SAMPLES = 3000
_WIDENINGS = 12
_SHADE_TOLERANCE_M = 2e-3


@dataclass(frozen=True)
class Site:
    """All that a design depends on, but for the design."""

    land: Land
    lat: float
    sky: Sky
    market: Market
    settings: Settings
    relief: Relief | None = None
    grid_north_deg: float = 0.0

    @property
    def target_modules(self) -> int | None:
        return target_modules(self.settings)

    def appraise(self, mount: Mount, counts: Array, pitch_m: Array, sales: Earner) -> Appraisal:
        """Plants with these counts of each kind of row's table. At fixed power they pay for length × pitch."""
        basis = self.settings.costs.basis or ("fixed-power" if self.target_modules else "fixed-area")
        if basis == "fixed-area":
            land_m2 = np.full(len(counts), self.land.outline.area)
        else:
            land_m2 = counts @ np.array([table.length_m for table in mount.tables]) * pitch_m
        return Appraisal(mount, counts * mount.sides, land_m2, sales, self.settings)


class Stance(NamedTuple):
    """How each single table stands on the ground."""

    along: Array
    across: Array
    level_m: Array
    grounds_m: list[Array]
    needs_m: Array
    """The pitch that the rule asks for there."""


@dataclass(frozen=True, eq=False)
class Candidate:
    course: "OrientedSite"
    rows: Rows
    placed: Placement
    room_modules: int
    """How many modules the land holds, whatever the target."""
    stance: Stance | None
    notes: tuple[Note, ...] = ()

    @cached_property
    def tables(self) -> Tables:
        return single_tables(self.placed, self.rows.mount, self.rows.tilt_deg)

    @cached_property
    def field(self) -> ArrayGeometry:
        if self.stance is None or not len(self.placed):
            return field_of(self.placed)
        return field_of(self.placed, slope_groups(self.stance.along, self.stance.across, self.tables.length_m))

    @cached_property
    def energy(self) -> Yield:
        return annual(self.course.site.sky, self.rows, self.course.site.settings, self.field)

    @cached_property
    def sales(self) -> Sales:
        return self.course.site.market.sales(self.energy)

    @cached_property
    def money(self) -> Appraisal:
        rows = self.rows
        return self.course.site.appraise(rows.mount, self.placed.counts[None], np.array([rows.pitch_m]), self.sales)

    @cached_property
    def score(self) -> float:
        """The objective, as something to make greatest."""
        return float(self.money.score(self.course.site.settings.layout.objective)[0]) if len(self.placed) else -math.inf

    def figure(self, name: str) -> float:
        return float(self.money.figure(name)[0])

    @property
    def shaded(self) -> Array:
        """The tables for which the pitch rule does not hold on their own ground."""
        if self.stance is None or self.rows.mount.is_tracker:
            return np.zeros(len(self.tables.row), bool)
        return self.stance.needs_m > self.rows.pitch_m + _SHADE_TOLERANCE_M


class OrientedSite(Plot):
    """A plot under its site's sun."""

    def __init__(self, site: Site, mount: Mount, tilt_deg: float, azimuth_deg: float) -> None:
        super().__init__(site.land, mount, tilt_deg, azimuth_deg, site.settings, site.relief)
        self.site = site

    def _needs_m(self, along: Array, across: Array) -> Array:
        hours = self.site.settings.layout.shade_free_h
        return shade_free_pitch_m(self.mount, self.site.lat, self.tilt_deg, self.azimuth_deg, hours, along, across)

    def _spaced(self, needs_m: Array | None) -> tuple[Rows, list[Note]]:
        settings, need_m = self.site.settings, None
        if needs_m is not None and len(needs_m):
            need_m = float(np.sort(needs_m)[math.ceil(settings.terrain.shade_free_share * len(needs_m) - 1e-9) - 1])
        return space_rows(self.mount, self.site.lat, self.tilt_deg, self.azimuth_deg, settings.layout, need_m)

    def usual_rows(self) -> tuple[Rows, list[Note]]:
        """Rows at the given pitch, or else at the rule's for the slopes that the land has."""
        if self.ground is None or self.mount.is_tracker or self.land.is_empty:
            return self._spaced(None)
        return self._spaced(self._needs_m(*self.ground.sample(self.land, _GROUND_SAMPLES)))

    def usual(self) -> Candidate:
        """The design at the given pitch, or at one that keeps the rule for the set share of the tables as placed."""
        rows, notes = self.usual_rows()
        design = self.at(rows.pitch_m)
        for _ in range(_WIDENINGS):
            if design.stance is None or self.mount.is_tracker or given_pitch_m(self.mount, self.site.settings.layout):
                break
            wider, its_notes = self._spaced(design.stance.needs_m)
            if not len(design.placed) or wider.pitch_m <= design.rows.pitch_m + _SHADE_TOLERANCE_M:
                break
            design, notes = self.at(wider.pitch_m), its_notes
        return replace(design, notes=tuple(notes))

    def at(self, pitch_m: float) -> Candidate:
        placed, room_modules = self.place(pitch_m)
        rows = Rows(self.mount, self.tilt_deg, self.azimuth_deg, pitch_m)
        return Candidate(self, rows, placed, room_modules, self._stance(self.ground, placed) if self.ground else None)

    def _stance(self, ground: Ground, placed: Placement) -> Stance:
        tables = single_tables(placed, self.mount, self.tilt_deg)
        along, across, level_m = np.zeros((3, len(tables.row)))
        grounds_m: dict[int, Array] = {}
        for kind in np.unique(tables.kind):
            own = np.flatnonzero(tables.kind == kind)
            along[own], across[own], level_m[own], at_piles, _ = ground.stand(tables.x[own], tables.y[own], kind)
            grounds_m.update(zip(own, at_piles, strict=True))
        return Stance(along, across, level_m, [grounds_m[i] for i in range(len(along))], self._needs_m(along, across))
