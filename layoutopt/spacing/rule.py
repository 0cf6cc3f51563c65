"""A mount's pitch: by its rule, with the walkway and the cap, or as the user gave it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from layoutopt.arrays import Array
from layoutopt.errors import SettingsError
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note, note
from layoutopt.settings.land import LayoutSettings
from layoutopt.spacing.fixed import plan_pitch_ratio, window_suns
from layoutopt.spacing.tracker import tracker_rule


def stated_angles(mount: Mount, lat: float, layout: LayoutSettings) -> tuple[float, float]:
    """The tilt and azimuth that the settings give as numbers, or else their defaults."""
    tilt = mount.default_tilt_deg(lat) if mount.is_tracker or isinstance(layout.tilt, str) else layout.tilt
    return tilt, mount.default_azimuth_deg(lat) if isinstance(layout.azimuth, str) else layout.azimuth % 360


def facing_notes(rows: Rows, lat: float) -> list[Note]:
    """Other tools count the azimuth from the south, so their 0 is an easy slip."""
    toward = rows.mount.default_azimuth_deg(lat)
    is_away = math.cos(math.radians(rows.azimuth_deg - toward)) < -0.1
    if rows.mount.type == "fixed" and rows.tilt_deg and abs(lat) > 10 and is_away:
        return [note("facing-away", equator_deg=toward)]
    return []


def shade_free_pitch_m(
    mount: Mount,
    lat: float,
    tilt_deg: float,
    azimuth_deg: float,
    hours: float,
    along: ArrayLike = 0,
    across: ArrayLike = 0,
) -> Array:
    """The rule's own pitch on the plan, for each ground slope given. Trackers meet a slope by backtracking."""
    if mount.is_tracker:
        rule = tracker_rule(lat, mount.width_m, mount.max_angle_deg, mount.walkway_m, azimuth_deg, hours)
        return np.full(np.shape(along), rule.pitch_m)
    faces = [(azimuth_deg, 1), (azimuth_deg + 180, -1)][: mount.sides]
    ratios = [
        plan_pitch_ratio(
            tilt_deg, face, np.multiply(along, sign), np.multiply(across, sign), window_suns(lat, hours, face)
        )
        for face, sign in faces
    ]
    return mount.width_m * np.max(ratios, axis=0) + mount.ridge_gap_m


def bounded(shade_free_m: float, walkway_pitch_m: float, cap_m: float) -> tuple[float, list[Note]]:
    """The rule's pitch after the cap and the walkway, with a note if it was capped."""
    pitch_m = max(min(shade_free_m, cap_m), walkway_pitch_m)
    if shade_free_m <= pitch_m + 1e-9:
        return pitch_m, []
    if math.isfinite(shade_free_m):
        return pitch_m, [note("pitch-capped", pitch_m=pitch_m, rule_m=shade_free_m)]
    return pitch_m, [note("pitch-capped-in-shade", pitch_m=pitch_m)]


def least_rule_pitch_m(mount: Mount, layout: LayoutSettings) -> float:
    """Plants are built with more room than shade alone asks for."""
    gcr = {"tracker": layout.rule_max_tracker_gcr, "fixed": layout.rule_max_fixed_gcr}.get(mount.type)
    return mount.row_width_m / gcr if gcr else 0.0


def given_pitch_m(mount: Mount, layout: LayoutSettings) -> float | None:
    if layout.gcr is not None:
        return mount.row_width_m / layout.gcr
    return None if isinstance(layout.pitch, str) else layout.pitch


def check_pitch(mount: Mount, tilt_deg: float, pitch_m: float) -> list[Note]:
    """Refuse rows that overlap, and warn of rows that leave less than the walkway."""
    footprint_m, roomy_m = mount.footprint_m(tilt_deg), mount.walkway_pitch_m(tilt_deg)
    if pitch_m < footprint_m - 1e-9:
        raise SettingsError(
            f"Rows of {mount.name} are {footprint_m:.3f} m wide and would overlap at a pitch of {pitch_m:.3f} m. "
            "Give a larger --pitch or a smaller --gcr."
        )
    if pitch_m < roomy_m - 1e-3:
        left_m = mount.walkway_m - (roomy_m - pitch_m)
        return [note("walkway-narrow", pitch_m=pitch_m, left_m=left_m, walkway_m=mount.walkway_m)]
    return []


def space_rows(
    mount: Mount,
    lat: float,
    tilt_deg: float,
    azimuth_deg: float,
    layout: LayoutSettings,
    shade_free_m: float | None = None,
) -> tuple[Rows, list[Note]]:
    """Rows at the given pitch, or else at the rule's, which is that of flat land unless `shade_free_m` is known."""
    if (pitch_m := given_pitch_m(mount, layout)) is not None:
        notes = check_pitch(mount, tilt_deg, pitch_m)
    else:
        if shade_free_m is None:
            shade_free_m = float(shade_free_pitch_m(mount, lat, tilt_deg, azimuth_deg, layout.shade_free_h))
        pitch_m, notes = bounded(shade_free_m, mount.walkway_pitch_m(tilt_deg), mount.row_width_m / layout.rule_min_gcr)
        pitch_m = max(pitch_m, least_rule_pitch_m(mount, layout))
    return Rows(mount, tilt_deg, azimuth_deg, pitch_m), notes
