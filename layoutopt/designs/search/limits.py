"""The limits within which the best design is sought."""

import math
from typing import NamedTuple

from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings

_NEAR = 0.02


class Free(NamedTuple):
    """What is sought."""

    pitch: bool
    tilt: bool
    azimuth: bool


def free_in(mount: Mount, settings: Settings) -> Free:
    layout = settings.layout
    return Free(layout.pitch == "best", layout.tilt == "best" and not mount.is_tracker, layout.azimuth == "best")


def pitch_range_m(mount: Mount, tilt_deg: float, settings: Settings) -> tuple[float, float]:
    """The least and the greatest pitch. The walkway holds even against the lowest GCR."""
    least_m = max(mount.walkway_pitch_m(tilt_deg), mount.row_width_m / settings.search.max_gcr)
    return least_m, max(mount.row_width_m / settings.search.min_gcr, least_m)


def turn_deg(azimuth_deg: float, default_deg: float) -> float:
    return (azimuth_deg - default_deg + 180) % 360 - 180


def limit_notes(rows: Rows, lat: float, settings: Settings) -> list[Note]:
    """Which of the things sought ended on a limit, so that a wider limit might do better."""
    mount, search, free = rows.mount, settings.search, free_in(rows.mount, settings)
    notes: list[Note] = []
    least_m, most_m = pitch_range_m(mount, rows.tilt_deg, settings)
    by_walkway = math.isclose(least_m, mount.walkway_pitch_m(rows.tilt_deg))
    walkway = f"the walkway, {'tracker' if mount.is_tracker else 'fixed'}.walkway_m"
    for limit_m, name in ((least_m, walkway if by_walkway else "search.max_gcr"), (most_m, "search.min_gcr")):
        if free.pitch and not notes and (off_m := abs(rows.pitch_m - limit_m)) <= _NEAR * limit_m:
            notes.append(note("pitch-at-limit", how="on" if off_m < 0.011 else "near", limit=name))
    if free.pitch and rows.gcr < search.min_gcr - 1e-9:
        notes.append(note("min-gcr-unmet", gcr=rows.gcr))
    for name in ("min_tilt_deg", "max_tilt_deg"):
        if free.tilt and abs(rows.tilt_deg - getattr(search, name)) < 0.3:
            notes.append(note("angle-at-limit", angle="tilt", limit=f"search.{name}"))
    turned_deg = abs(turn_deg(rows.azimuth_deg, mount.default_azimuth_deg(lat)))
    if free.azimuth and search.max_turn_deg - 0.3 < turned_deg and search.max_turn_deg < 180:
        notes.append(note("angle-at-limit", angle="azimuth", limit="search.max_turn_deg"))
    return notes
