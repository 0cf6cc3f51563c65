"""The best pitch at one tilt and azimuth. The count of tables is jagged in the pitch, so every pitch is packed."""

from collections.abc import Mapping

import numpy as np

from layoutopt.arrays import Array
from layoutopt.economics.figures import Appraisal
from layoutopt.economics.market import Sales
from layoutopt.search.blend import Blend
from layoutopt.search.limits import pitch_range_m
from layoutopt.search.trial import Course, Design

_SWEEP_M = 0.01
_MAX_SWEEP = 4000
_PEAKS = 30
_KNOTS = 7
_AT_ONCE, _ON_RELIEF = 8, 4
_ROUNDS, _SCOUTING_ROUNDS = 8, 2
_DOUBT = 0.002  # what an interpolated yield may be off by
_ALIKE_M = 0.015  # pitches this near, with the same tables, are one finalist


def survival(design: Design) -> float:
    """The share of the modules of level land that a design keeps, after the ground and the stray groups."""
    level = int(design.course.packer.count(design.rows.pitch_m) @ design.placed.stock.modules)
    return design.room_modules / level if level else 1.0


def level_counts(course: Course, pitches_m: Array) -> Array:
    return np.array([course.packer.count(pitch_m) for pitch_m in pitches_m.tolist()])


def estimate(
    course: Course, pitches_m: Array, counts: Array, known: Mapping[float, Sales], lift: float = 1
) -> Appraisal:
    """Plants with these counts, cut down to the target if there is one, and with yields from the `known` pitches."""
    if target := course.site.target_modules:
        counts = counts * (target / np.maximum(counts @ course.packer.stock.modules, target))[:, None]
    blend = Blend(known, pitches_m)
    blend.kwh_kwp *= lift
    return course.site.appraise(course.mount, counts, pitches_m, blend)


def best_pitch(course: Course) -> Design:
    """Count the tables at each centimetre, and at each millimetre near the peaks. Then lay out the most promising."""
    objective = course.site.settings.layout.objective
    least_m, most_m = pitch_range_m(course.mount, course.tilt_deg, course.site.settings)
    tried = {float(pitch_m): course.at(pitch_m) for pitch_m in np.unique(np.geomspace(least_m, most_m, _KNOTS))}
    kept = [survival(design) for design in tried.values()]
    knots_m = list(tried)

    def counted(pitches_m: Array) -> Array:
        return level_counts(course, pitches_m) * np.interp(pitches_m, knots_m, kept)[:, None]

    def scores(lift: float = 1) -> Array:
        known = {pitch_m: design.sales for pitch_m, design in tried.items()}
        return estimate(course, pitches_m, counts, known, lift).score(objective)

    step_m = max(_SWEEP_M, (most_m - least_m) / _MAX_SWEEP)
    pitches_m = np.arange(np.ceil(least_m / step_m), most_m / step_m) * step_m
    pitches_m = np.unique(np.concatenate([pitches_m.round(3).clip(least_m, most_m), knots_m]))
    counts = counted(pitches_m)
    peaks_m = pitches_m[np.argsort(-scores(), kind="stable")[:_PEAKS], None] + np.arange(-9, 10) * step_m / 10
    finer_m = np.setdiff1d(peaks_m.round(3).clip(least_m, most_m), pitches_m)
    if len(finer_m):
        pitches_m, counts = np.concatenate([pitches_m, finer_m]), np.concatenate([counts, counted(finer_m)])

    untried = ~np.isin(pitches_m, knots_m)
    for round_number in range(1 if course.ground else _ROUNDS):
        best, likely = max(design.score for design in tried.values()), scores()
        untried |= (likely > best) & ~np.isin(pitches_m, list(tried))
        hopeful = untried & (scores(1 + _DOUBT) > best)
        if not hopeful.any():
            break
        # The first finalists are spread out, as they also sharpen the yield between the knots.
        is_scouting = round_number < _SCOUTING_ROUNDS and not course.ground
        apart_m = np.ptp(pitches_m[hopeful]) / _AT_ONCE / 2 if is_scouting else 0
        for _ in range(_ON_RELIEF if course.ground else _AT_ONCE):
            if hopeful.any():
                choice = np.flatnonzero(hopeful)[likely[hopeful].argmax()]
                pitch_m = float(pitches_m[choice])
                tried[pitch_m] = course.at(pitch_m)
                away_m = np.abs(pitches_m - pitch_m)
                untried &= (away_m > _ALIKE_M) | (counts != counts[choice]).any(axis=1)
                hopeful &= untried & (away_m > apart_m)
    return max(tried.values(), key=lambda design: design.score)
