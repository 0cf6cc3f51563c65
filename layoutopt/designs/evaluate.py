"""The only way from a plant to its piles, works, yield, money and notes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.grading import grade
from layoutopt.civil.piles import piles_under
from layoutopt.civil.standing import stand
from layoutopt.designs.shading import level_poses, real_array, rule_pitches_m
from layoutopt.designs.site import Site
from layoutopt.designs.works import Works, is_wired, works_of
from layoutopt.energy import Yield, annual
from layoutopt.energy.losses import loss_notes
from layoutopt.energy.tables import RealArray
from layoutopt.finance.figures import Appraisal, missing_notes
from layoutopt.geo.shapes import areas
from layoutopt.model.costs import CostLine
from layoutopt.model.ground import Earthworks, Piles, Standing
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Plant
from layoutopt.spacing.rule import facing_notes

SHADE_TOLERANCE_M = 2e-3
_NEAR_GROUND_M = 0.1


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A plant on its site. Each part is worked out once, when it is first asked for."""

    site: Site
    plant: Plant
    is_quick: bool = False
    """Whether the cables are estimated, and not routed."""

    def in_full(self) -> "Evaluation":
        """With the cables routed. What does not depend on them is kept."""
        full = Evaluation(self.site, self.plant)
        vars(full).update({name: own for name, own in vars(self).items() if name in ("_ground", "array")})
        return full if self.is_quick else self

    @cached_property
    def _ground(self) -> tuple[Earthworks | None, Standing | None]:
        site = self.site
        if site.relief is None:
            return None, None
        standing = stand(self.plant, site.relief)
        if not site.settings.terrain.grading:
            return None, standing
        allowed = areas(site.land.outline - site.excluded - site.without_height)
        return grade(self.plant, site.relief, standing, allowed, site.settings.terrain)

    @property
    def earthworks(self) -> Earthworks | None:
        return self._ground[0]

    @property
    def standing(self) -> Standing | None:
        """On the finished ground. None on flat land."""
        return self._ground[1]

    @cached_property
    def piles(self) -> Piles:
        plant = self.plant
        return piles_under(plant.rows.mount, plant.rows.tilt_deg, plant.tables.kind, plant.is_backward, self.standing)

    @cached_property
    def outlines(self) -> Array:
        """The tables' closed plan views."""
        return self.plant.outlines(self.standing.along if self.standing else 0.0)

    @cached_property
    def usable(self) -> shapely.Geometry:
        """The land that the setback, the exclusions and the roads leave."""
        free, roads = self.site.land.free, [road.area for road in self.plant.roads]
        return areas(free - shapely.union_all(roads)) if roads else free

    @cached_property
    def works(self) -> Works:
        return works_of(self.site, self.plant, is_quick=self.is_quick) if len(self.plant) else Works()

    @cached_property
    def array(self) -> RealArray:
        poses = level_poses(self.plant)
        if standing := self.standing:
            known = ~np.isnan(
                standing.axis_m
            )  # a table with no height is a fault, and is taken to stand among the rest
            axis_m = np.where(known, standing.axis_m, np.median(standing.axis_m[known]) if known.any() else 0)
            poses = poses._replace(axis_m=axis_m, along=standing.along, across=standing.across)
        return real_array(self.site, self.plant.rows, poses)

    @property
    def dc_kwp(self) -> float:
        return float(self.plant.modules.sum()) * self.site.settings.module.power_w / 1000

    @cached_property
    def energy(self) -> Yield:
        site = self.site
        return annual(site.sky, self.plant.rows, site.settings, self.array.geometry, self.works.wiring, self.dc_kwp)

    @cached_property
    def table_kwh_kwp(self) -> Array:
        """Each table's own yield."""
        return self.array.relative_yields() * self.energy.kwh_kwp

    @cached_property
    def money(self) -> Appraisal:
        site, rows, counts, costs = self.site, self.plant.rows, self.plant.counts[None], self.site.settings.costs
        lines = list(self.works.lines)
        if moved := self.earthworks:
            lines.append(CostLine("Earthwork", "Cut", moved.cut_m3, "m3", costs.cut_per_m3))
            lines.append(CostLine("Earthwork", "Fill", moved.fill_m3, "m3", costs.fill_per_m3))
        land_m2 = site.land_paid_m2(rows.mount, counts, np.array([rows.pitch_m]))
        return Appraisal(rows.mount, counts, land_m2, site.market.sales(self.energy), site.settings, lines)

    def figure(self, name: str) -> float:
        return float(self.money.figure(name)[0])

    @cached_property
    def score(self) -> float:
        """The objective, as something to make greatest."""
        return float(self.money.score(self.site.settings.layout.objective)[0]) if len(self.plant) else -math.inf

    @cached_property
    def shaded(self) -> Array:
        """The tables for which the pitch rule does not hold on their own ground."""
        plant, standing = self.plant, self.standing
        if standing is None or plant.rows.mount.is_tracker:
            return np.zeros(len(plant), bool)
        sense = np.where(plant.is_backward, -1, 1)
        needs_m = rule_pitches_m(self.site, plant.rows, standing.along * sense, standing.across * sense)
        return needs_m > plant.rows.pitch_m + SHADE_TOLERANCE_M

    @cached_property
    def notes(self) -> list[Note]:
        notes = facing_notes(self.plant.rows, self.site.lat)
        if not len(self.plant):
            return notes
        if self.shaded.any():
            notes.append(note("tables-shaded", count=self.shaded.sum(), tables=len(self.plant)))
        if self.standing and (near := self.standing.clear_m < _NEAR_GROUND_M).any():
            place = self.plant.tables.centre[np.nanargmin(self.standing.clear_m)]
            notes.append(note("edges-near-ground", place, count=near.sum(), within_m=_NEAR_GROUND_M))
        if (moved := self.earthworks) and moved.areas:
            kwp = self.plant.modules[moved.is_graded].sum() * self.site.settings.module.power_w / 1000
            notes.append(note("graded", cut_m3=moved.cut_m3, fill_m3=moved.fill_m3, kwp=kwp))
        notes += loss_notes(self.site.sky, self.energy)
        return [*notes, *self.works.notes, *missing_notes(self.figure, self.site.settings.finance.life_years)]


def evaluate(site: Site, plant: Plant, *, is_quick: bool = False) -> Evaluation:
    """Piles, works, yield, money and notes of a plant, whoever placed its tables."""
    return Evaluation(site, plant, is_quick and is_wired(site.settings))
