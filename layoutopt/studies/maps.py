"""Every figure over a grid of row geometries, cut through the optimum."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from layoutopt.designs.search.limits import pitch_range_m, turn_deg
from layoutopt.model.mount import Rows
from layoutopt.studies.plant import StudyCase, has_pitch, overlap
from layoutopt.studies.points import table

_LOWEST_GCR = 0.1
_STEEPEST_DEG = 50.0
_WIDEST_TURN_DEG = 90.0
_ROTATIONS_DEG = (5.0, 85.0)
_CURVE_DETAIL = 4  # a curve has one side, and so can afford more points along it


def _spaced(low: float, high: float, steps: int) -> list[float]:
    return np.linspace(low, high, steps).round(9).tolist()


def grids(plant: StudyCase, best: Rows) -> dict[str, list[Rows]]:
    """The rows at each point of each map. They reach past the limits of the search, to show what those cost."""
    settings, mount, limits = plant.settings, plant.mount, plant.settings.search
    steps = (settings.study.steps - 1) * (_CURVE_DETAIL if mount.is_tracker else 1) + 1
    closest_gcr = max(mount.row_width_m / mount.footprint_m(0), best.gcr)
    gcrs = np.linspace(min(_LOWEST_GCR, limits.min_gcr, best.gcr), closest_gcr, steps)
    spaced = [replace(best, pitch_m=mount.row_width_m / gcr) for gcr in gcrs.tolist()]
    default_deg = mount.default_azimuth_deg(plant.lat)
    widest_deg = max(_WIDEST_TURN_DEG, limits.max_turn_deg, abs(turn_deg(best.azimuth_deg, default_deg)))
    turned = [replace(best, azimuth_deg=default_deg + turn) for turn in _spaced(-widest_deg, widest_deg, steps)]
    if mount.is_tracker:
        rotated = [replace(best, mount=replace(mount, max_angle_deg=deg)) for deg in _spaced(*_ROTATIONS_DEG, steps)]
        found = {"gcr": spaced, "rotation": rotated, "azimuth": turned}
    else:
        tilts = _spaced(0, max(_STEEPEST_DEG, limits.max_tilt_deg, best.tilt_deg), steps)
        found = {
            "tilt_gcr": [replace(rows, tilt_deg=tilt) for tilt in tilts for rows in spaced],
            "tilt_azimuth": [
                replace(rows, tilt_deg=tilt, pitch_m=max(best.pitch_m, mount.footprint_m(tilt)))
                for tilt in tilts
                for rows in turned
            ],
        }
    return {
        name: [rows for rows in grid if not overlap(rows)]
        for name, grid in found.items()
        if has_pitch(settings) or "gcr" not in name
    }


def within_limits(rows: Rows, plant: StudyCase) -> bool:
    """Whether the walkway and the limits of the search allow these rows."""
    settings, limits = plant.settings, plant.settings.search
    least_m, most_m = pitch_range_m(rows.mount, rows.tilt_deg, settings)
    return (
        (not has_pitch(settings) or least_m - 1e-6 <= rows.pitch_m <= most_m + 1e-6)
        and (rows.mount.is_tracker or limits.min_tilt_deg <= rows.tilt_deg <= limits.max_tilt_deg)
        and abs(turn_deg(rows.azimuth_deg, rows.mount.default_azimuth_deg(plant.lat))) <= limits.max_turn_deg + 1e-6
    )


def survey_map(plant: StudyCase, grid: Sequence[Rows], advance: Callable[[int], None]) -> pd.DataFrame:
    trials, rule_m = [], []
    for rows in grid:
        trials.append(plant.trial(rows))
        rule_m.append(plant.rule_pitch_m(rows) if has_pitch(plant.settings) else np.nan)
        advance(1)
    frame, default_deg = table(trials, plant.settings), plant.mount.default_azimuth_deg(plant.lat)
    frame.insert(2, "turn_deg", [round(rows.azimuth_deg - default_deg, 9) for rows in grid])
    if plant.mount.is_tracker:
        frame.insert(0, "max_angle_deg", [rows.mount.max_angle_deg for rows in grid])
    return frame.assign(rule_pitch_m=rule_m, allowed=[within_limits(rows, plant) for rows in grid])
