"""One candidate on real land: packed, with quick estimates of its yield and its money."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from layoutopt.arrays import Array
from layoutopt.designs.evaluate import SHADE_TOLERANCE_M
from layoutopt.designs.search.level import level_geometry
from layoutopt.designs.search.packers import plant_of
from layoutopt.designs.search.plot import Plot
from layoutopt.designs.shading import level_poses, real_array, rule_pitches_m
from layoutopt.designs.site import Site
from layoutopt.designs.worth import appraise
from layoutopt.energy import ArrayGeometry, Yield, annual
from layoutopt.energy.real_rows import TablePoses
from layoutopt.finance.figures import Appraisal
from layoutopt.finance.market import Sales
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note
from layoutopt.model.plant import Plant
from layoutopt.packing.placement import Placement
from layoutopt.spacing.rule import given_pitch_m, space_rows

_GROUND_SAMPLES = 3000
_WIDENINGS = 12
_STEPS = 150  # about how many candidates one mount's search lays out


@dataclass(frozen=True, eq=False)
class Candidate:
    """Tables at one pitch, tilt and azimuth."""

    plot: "OrientedSite"
    rows: Rows
    placed: Placement
    room_modules: int
    """How many modules the land holds, whatever the target."""
    notes: tuple[Note, ...] = ()

    @cached_property
    def plant(self) -> Plant:
        return plant_of(self.placed, self.rows)

    @cached_property
    def poses(self) -> TablePoses:
        """With each table on the least-squares line through its ground."""
        poses, ground, tables = level_poses(self.plant), self.plot.ground, self.plant.tables
        if ground is None:
            return poses
        (x, y), found = (tables.centre @ self.plot.turn).T, np.zeros((3, len(self.plant)))
        for kind in np.unique(tables.kind):
            own = tables.kind == kind
            found[:, own] = ground.fit(x[own], y[own], kind)[:3]
        sense = np.where(self.plant.is_backward, -1, 1)
        return poses._replace(along=found[0] * sense, across=found[1] * sense, axis_m=found[2] + poses.axis_m)

    @property
    def needs_m(self) -> Array:
        """The pitch that the rule asks for at each table."""
        sense = np.where(self.plant.is_backward, -1, 1)
        return rule_pitches_m(self.plot.site, self.rows, self.poses.along * sense, self.poses.across * sense)

    @cached_property
    def geometry(self) -> ArrayGeometry:
        if self.plot.site.surroundings is None or not len(self.placed):
            return level_geometry(self.placed)
        return real_array(self.plot.site, self.rows, self.poses, quick=True).geometry

    @cached_property
    def energy(self) -> Yield:
        site, modules = self.plot.site, int(self.placed.counts @ self.placed.stock.modules)
        return annual(
            site.sky, self.rows, site.settings, self.geometry, dc_kwp=modules * site.settings.module.power_w / 1000
        )

    @cached_property
    def sales(self) -> Sales:
        return self.plot.site.market.sales(self.energy)

    @cached_property
    def money(self) -> Appraisal:
        mount, pitch_m = self.rows.mount, np.array([self.rows.pitch_m])
        return appraise(self.plot.site, mount, self.placed.counts[None] * mount.sides, pitch_m, self.sales)

    @cached_property
    def score(self) -> float:
        """The objective, as something to make greatest."""
        return float(self.money.score(self.plot.site.settings.layout.objective)[0]) if len(self.placed) else -math.inf


class OrientedSite(Plot):
    """A plot under its site's sun."""

    def __init__(self, site: Site, mount: Mount, tilt_deg: float, azimuth_deg: float) -> None:
        super().__init__(site.land, mount, tilt_deg, azimuth_deg, site.settings, site.relief)
        self.site = site

    def _rows(self, pitch_m: float) -> Rows:
        return Rows(self.mount, self.tilt_deg, self.azimuth_deg, pitch_m)

    def _spaced(self, needs_m: Array | None) -> tuple[Rows, list[Note]]:
        settings, need_m = self.site.settings, None
        if needs_m is not None and len(needs_m):
            need_m = float(np.sort(needs_m)[math.ceil(settings.terrain.shade_free_share * len(needs_m) - 1e-9) - 1])
        return space_rows(self.mount, self.site.lat, self.tilt_deg, self.azimuth_deg, settings.layout, need_m)

    @property
    def _follows_ground(self) -> bool:
        """Whether the pitch depends on the slopes."""
        is_ruled = not given_pitch_m(self.mount, self.site.settings.layout)
        return is_ruled and self.ground is not None and not self.mount.is_tracker and not self.land.is_empty

    def usual_rows(self) -> tuple[Rows, list[Note]]:
        """Rows at the given pitch, or else at the rule's for the slopes that the land has."""
        if self.ground is None or not self._follows_ground:
            return self._spaced(None)
        return self._spaced(rule_pitches_m(self.site, self._rows(1), *self.ground.sample(self.land, _GROUND_SAMPLES)))

    def usual(self, *, roughly: bool = False) -> Candidate:
        """The design at the given pitch, or at one that keeps the rule for the set share of the tables as placed."""
        rows, notes = self.usual_rows()
        design = self.at(rows.pitch_m, roughly=roughly)
        for _ in range(_WIDENINGS if self._follows_ground and not roughly else 0):
            if not len(design.placed):
                break
            wider, its_notes = self._spaced(design.needs_m)
            if wider.pitch_m <= design.rows.pitch_m + SHADE_TOLERANCE_M:
                break
            design, notes = self.at(wider.pitch_m), its_notes
        return replace(design, notes=tuple(notes))

    def at(self, pitch_m: float, *, roughly: bool = False) -> Candidate:
        """On terrain, `roughly` gives about the tables of a full design, in a tenth of the time."""
        self.site.progress.creep(_STEPS)
        return Candidate(self, self._rows(pitch_m), *self.place(pitch_m, effort="rough" if roughly else None))
