"""The best pitch at one tilt and azimuth. The count of tables is jagged in the pitch, so every pitch is packed."""

from collections.abc import Mapping

import numpy as np

from layoutopt.arrays import Array
from layoutopt.designs.search.blend import Blend
from layoutopt.designs.search.limits import pitch_range_m
from layoutopt.designs.search.trial import Candidate, OrientedSite
from layoutopt.designs.worth import appraise
from layoutopt.finance.figures import Appraisal
from layoutopt.finance.market import Sales

_SWEEP_M = 0.01
_MAX_SWEEP = 4000
_PEAKS = 30
_KNOTS = 7
_AT_ONCE, _ON_RELIEF = 8, 4
_ROUNDS, _SCOUTING_ROUNDS = 6, 2
_DOUBT = 0.002  # what an interpolated yield may be off by
_ALIKE_M = 0.015  # pitches this near, with the same tables, are one finalist


def survival(design: Candidate) -> float:
    """The share of the modules of level land that a design keeps, after the ground and the stray groups."""
    level = int(design.plot.packer.count(design.rows.pitch_m) @ design.placed.stock.modules)
    return design.room_modules / level if level else 1.0


def level_counts(plot: OrientedSite, pitches_m: Array) -> Array:
    return np.array([plot.packer.count(pitch_m) for pitch_m in pitches_m.tolist()])


def estimate(
    plot: OrientedSite, pitches_m: Array, counts: Array, known: Mapping[float, Sales], lift: float = 1
) -> Appraisal:
    """Plants with these counts, cut down to the target if there is one, and with yields from the `known` pitches."""
    if target := plot.site.target_modules:
        counts = counts * (target / np.maximum(counts @ plot.packer.stock.modules, target))[:, None]
    blend = Blend(known, pitches_m)
    blend.kwh_kwp *= lift
    return appraise(plot.site, plot.mount, counts * plot.mount.sides, pitches_m, blend)


class _Sweep:
    """Pitches whose tables are counted, and the few of them that are laid out in full."""

    def __init__(self, plot: OrientedSite) -> None:
        self._plot = plot
        self._least_m, self._most_m = pitch_range_m(plot.mount, plot.tilt_deg, plot.site.settings)
        self._knots_m = np.unique(np.geomspace(self._least_m, self._most_m, _KNOTS))
        self.tried = {pitch_m: plot.at(pitch_m, roughly=True) for pitch_m in self._knots_m.tolist()}
        self._kept = [survival(design) for design in self.tried.values()]
        self._step_m = max(_SWEEP_M, (self._most_m - self._least_m) / _MAX_SWEEP)
        self._pitches_m, self._counts = self._knots_m, self._counted(self._knots_m)
        self._add(np.arange(np.ceil(self._least_m / self._step_m), self._most_m / self._step_m) * self._step_m)

    def _counted(self, pitches_m: Array) -> Array:
        return level_counts(self._plot, pitches_m) * np.interp(pitches_m, self._knots_m, self._kept)[:, None]

    def _add(self, pitches_m: Array) -> None:
        if len(new_m := np.setdiff1d(pitches_m.round(3).clip(self._least_m, self._most_m), self._pitches_m)):
            self._pitches_m = np.concatenate([self._pitches_m, new_m])
            self._counts = np.concatenate([self._counts, self._counted(new_m)])

    def _scores(self, lift: float = 1) -> Array:
        known = {pitch_m: design.sales for pitch_m, design in self.tried.items()}
        plants = estimate(self._plot, self._pitches_m, self._counts, known, lift)
        return plants.score(self._plot.site.settings.layout.objective)

    def _alike(self, pitch_m: float) -> Array:
        counts = self._counts[self._pitches_m == pitch_m]
        return (np.abs(self._pitches_m - pitch_m) < _ALIKE_M) & (self._counts == counts).all(axis=1)

    def refine(self) -> None:
        """Count at a tenth of the step, round the highest points."""
        peaks_m = self._pitches_m[np.argsort(-self._scores(), kind="stable")[:_PEAKS]]
        self._add(peaks_m[:, None] + np.arange(-9, 10) * self._step_m / 10)

    def lay_out(self, count: int, *, spread_out: bool = False) -> bool:
        """Lay out the likeliest pitches that could still win. False if there was none."""
        best, likely = max(design.score for design in self.tried.values()), self._scores()
        doubtful = (self._scores(1 + _DOUBT) > best) & ~np.any([self._alike(each) for each in self.tried], axis=0)
        hopeful = ((likely > best) | doubtful) & ~np.isin(self._pitches_m, list(self.tried))
        if not hopeful.any():
            return False
        apart_m = np.ptp(self._pitches_m[hopeful]) / count / 2 * spread_out
        for _ in range(count):
            if hopeful.any():
                pitch_m = float(self._pitches_m[hopeful][likely[hopeful].argmax()])
                self.tried[pitch_m] = self._plot.at(pitch_m, roughly=True)
                hopeful &= ~self._alike(pitch_m) & (np.abs(self._pitches_m - pitch_m) > apart_m)
        return True


def best_pitch(plot: OrientedSite) -> Candidate:
    """Count the tables at each centimetre, and at each millimetre near the peaks. Lay out the most promising.

    On terrain the result is only roughly fitted to the ground.
    """
    sweep = _Sweep(plot)
    if plot.ground:  # where a full design is slow, and the counts are only a guide
        sweep.lay_out(_ON_RELIEF)
    else:
        for _ in range(_SCOUTING_ROUNDS):  # these also sharpen the yield between the knots
            sweep.lay_out(_AT_ONCE, spread_out=True)
        for _ in range(_ROUNDS):
            sweep.refine()
            if not sweep.lay_out(_AT_ONCE):
                break
    return max(sweep.tried.values(), key=lambda design: design.score)
