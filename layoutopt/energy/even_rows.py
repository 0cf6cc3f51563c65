"""The irradiance on even rows that stand on one plane."""

import math

from layoutopt.arrays import Array
from layoutopt.energy.cross_section import Rotation, cross_section
from layoutopt.energy.geometry import ArrayGeometry
from layoutopt.energy.irradiance import Irradiance, Obstructions, poa_irradiance
from layoutopt.energy.shading import cell_rows, row_shade, whole_strings
from layoutopt.energy.sky import Sky
from layoutopt.energy.tracking import Tracking, track
from layoutopt.model.mount import Rows
from layoutopt.settings import Settings
from layoutopt.settings.hardware import TrackerSettings


def plane_tracking(sun: Array, rows: Rows, geometry: ArrayGeometry, tracker: TrackerSettings) -> Tracking:
    """Trackers on a plane, whose controller knows its slope unless `tracker.control` is flat."""
    slopes = (0.0, 0.0) if tracker.control == "flat" else (geometry.along, geometry.across)
    section = cross_section(sun, rows, *slopes)
    return track(section, sun[2] > 0, rows.mount.max_angle_deg, backtrack=tracker.backtrack)


def face_irradiances(sky: Sky, rows: Rows, settings: Settings, geometry: ArrayGeometry) -> list[Irradiance]:
    """One for each way that the modules face: a dome has two, with equal shares."""
    mount, tilt = rows.mount, math.radians(rows.tilt_deg)
    section = cross_section(sky.sun, rows, geometry.along, geometry.across)
    rotation = Rotation(math.sin(tilt), math.cos(tilt))
    if mount.is_tracker:
        rotation = plane_tracking(sky.sun, rows, geometry, settings.tracker).rotation
    # What shade is left to trackers that backtrack on a slope is thin, and the worst case would overstate it.
    is_thin = mount.is_tracker and settings.tracker.backtrack and section.is_sloping
    by_cells = is_thin or settings.energy.row_shading == "cells"
    circuits = cell_rows(mount, settings.module) if by_cells else whole_strings(mount)
    faces = []
    for own in (section, section.mirrored()) if mount.sides == 2 else (section,):
        shade = row_shade(own, rotation, mount, circuits, geometry.row_length_m, geometry.front_share)
        obstructions = Obstructions(shade, geometry.front_share)
        face = poa_irradiance(sky, own, rotation, obstructions, mount, settings.module, settings.energy)
        if geometry.ratios is not None:
            face = Irradiance(*(values * ratio for values, ratio in zip(face, geometry.ratios, strict=True)))
        faces.append(face)
    return faces
