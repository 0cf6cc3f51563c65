"""A plant's tables as the yield model sees them: in three dimensions, under their horizons."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.designs.site import Site
from layoutopt.energy.real_rows import SHADOW_PITCHES, TablePoses
from layoutopt.energy.tables import RealArray
from layoutopt.model.mount import Rows
from layoutopt.model.plant import Plant, own_axes
from layoutopt.spacing.rule import shade_free_pitch_m


def level_poses(plant: Plant) -> TablePoses:
    """On flat land, which is at height 0."""
    tables, level, post_m = plant.tables, np.zeros(len(plant)), plant.rows.mount.post_height_m(plant.rows.tilt_deg)
    return TablePoses(tables.centre, tables.bearing_deg, plant.length_m, plant.modules, level + post_m, level, level)


def real_array(site: Site, rows: Rows, poses: TablePoses, *, quick: bool = False) -> RealArray:
    horizon_deg, post_m = None, rows.mount.post_height_m(rows.tilt_deg)
    if site.surroundings and quick:
        horizon_deg = site.surroundings.quick_horizon_deg(poses.centre, post_m)
    elif site.surroundings:
        plan_m = poses.length_m / np.hypot(1, poses.along)
        spans = np.column_stack([own_axes(poses.bearing_deg)[1], poses.along]) * plan_m[:, None]
        middles = np.column_stack([poses.centre, poses.axis_m])
        horizon_deg = site.surroundings.horizon_deg(middles, spans, post_m, SHADOW_PITCHES * rows.pitch_m)
    return RealArray(site.sky, rows, poses, site.settings, horizon_deg, quick=quick, progress=site.progress)


def rule_pitches_m(site: Site, rows: Rows, along: Array, across: Array) -> Array:
    """The pitch that the rule asks for on each of these slopes, which are taken in the rows' frame."""
    hours = site.settings.layout.shade_free_h
    return shade_free_pitch_m(rows.mount, site.lat, rows.tilt_deg, rows.azimuth_deg, hours, along, across)
