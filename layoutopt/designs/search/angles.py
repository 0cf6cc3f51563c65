"""The most promising tilts and azimuths. Each pair is packed, at many pitches if the pitch is sought too."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from layoutopt.designs.search.limits import free_in, pitch_range_m, turn_deg
from layoutopt.designs.search.pitch import estimate, level_counts, survival
from layoutopt.designs.search.plot import facing
from layoutopt.designs.search.trial import OrientedSite
from layoutopt.designs.site import Site
from layoutopt.energy import ArrayGeometry, annual
from layoutopt.model.mount import Mount, Rows
from layoutopt.site.usable import edge_bearings_deg
from layoutopt.spacing.rule import given_pitch_m

_PITCHES = 48
_KNOTS = 5
_EDGES = 8
_SECTOR_DEG = 15


def _spaced(low: float, high: float, step: float) -> list[float]:
    return np.linspace(low, high, math.ceil((high - low) / step) + 1).tolist()


class AngleSearch:
    """Scores by tilt, and by turn from the azimuth at the start."""

    def __init__(self, site: Site, mount: Mount, tilt_deg: float, azimuth_deg: float) -> None:
        self._site, self._mount, self._tilt_deg, self._azimuth_deg = site, mount, tilt_deg, azimuth_deg
        self._free, limits = free_in(mount, site.settings), site.settings.search
        self._tilts = (limits.min_tilt_deg, limits.max_tilt_deg) if self._free.tilt else (tilt_deg, tilt_deg)
        self._most_turn = limits.max_turn_deg * self._free.azimuth
        self._scores: dict[tuple[float, float], float] = {}
        self._sectors: dict[int, tuple[ArrayGeometry, float]] = {}

    def _like(self, turn: float) -> tuple[ArrayGeometry, float]:
        """The geometry, and the share of modules that survive, of a full design in about this direction."""
        sector = round(turn / _SECTOR_DEG)
        if sector not in self._sectors:
            design = OrientedSite(
                self._site, self._mount, self._tilt_deg, self._azimuth_deg + sector * _SECTOR_DEG
            ).usual(roughly=True)
            self._sectors[sector] = design.geometry, survival(design)
        return self._sectors[sector]

    def _score(self, tilt_deg: float, turn: float) -> float:
        site, mount, settings = self._site, self._mount, self._site.settings
        site.progress.creep(400)
        if (given_pitch_m(mount, settings.layout) or math.inf) < mount.footprint_m(tilt_deg):
            return -math.inf
        plot = OrientedSite(site, mount, tilt_deg, self._azimuth_deg + turn)
        if self._free.pitch:
            limits_m = pitch_range_m(mount, tilt_deg, settings)
            pitches_m, knots_m = (np.unique(np.geomspace(*limits_m, count)) for count in (_PITCHES, _KNOTS))
        else:
            pitches_m = knots_m = np.array([plot.usual_rows()[0].pitch_m])
        geometry, kept = self._like(turn)
        known = {
            pitch_m: site.market.sales(
                annual(site.sky, Rows(mount, tilt_deg, plot.azimuth_deg, pitch_m), settings, geometry)
            )
            for pitch_m in knots_m.tolist()
        }
        plants = estimate(plot, pitches_m, level_counts(plot, pitches_m) * kept, known)
        return float(plants.score(settings.layout.objective).max())

    def _try(self, tilts: Iterable[float], turns: Iterable[float]) -> None:
        for tilt_deg, turn in itertools.product(tilts, turns):
            key = (
                min(max(round(tilt_deg, 2), self._tilts[0]), self._tilts[1]),
                min(max(turn, -self._most_turn), self._most_turn),
            )
            if key not in self._scores:
                self._scores[key] = self._score(*key)

    def _leaders(self, count: int) -> list[tuple[float, float]]:
        return sorted(self._scores, key=lambda key: (-self._scores[key], abs(key[1])))[:count]

    def run(self, count: int) -> list[tuple[float, float]]:
        """The best few tilts and azimuths: from a coarse grid, then whole lines through its best, then close by."""
        edges = [
            facing(self._mount, self._site.lat, edge) for edge in edge_bearings_deg(self._site.land.outline, _EDGES)
        ]
        edge_turns = [turn_deg(azimuth_deg, self._azimuth_deg) for azimuth_deg in edges]
        self._try([self._tilt_deg, *_spaced(*self._tilts, 5)], [0.0, *_spaced(-self._most_turn, self._most_turn, 25)])
        self._try([self._leaders(1)[0][0]], [*edge_turns, *_spaced(-self._most_turn, self._most_turn, 2)])
        self._try(_spaced(*self._tilts, 1), [self._leaders(1)[0][1]])
        for tilt_deg, turn in self._leaders(3):
            self._try([tilt_deg], [turn + nudge for nudge in (-1, -0.5, 0.5, 1)])
            self._try([tilt_deg + nudge for nudge in (-1, -0.5, 0.5, 1)], [turn])
        possible = [key for key in self._leaders(count) if self._scores[key] > -math.inf]
        return [(tilt_deg, self._azimuth_deg + turn) for tilt_deg, turn in possible]
