"""The piles under the tables."""

import numpy as np

from layoutopt.arrays import Array, spread
from layoutopt.civil.standing import pile_offsets_m
from layoutopt.equipment.loads import pile_shares
from layoutopt.model.ground import Piles, Standing
from layoutopt.model.mount import Mount


def piles_under(
    mount: Mount, tilt_deg: float, kind: Array, is_backward: Array, standing: Standing | None = None
) -> Piles:
    """The piles of tables of these kinds, on flat land or as they stand on the ground.

    A dome's two tables have their piles side by side, though the one that `is_backward` runs the other way.
    """
    sizes = np.array([len(table.pile_places) for table in mount.tables])
    table, number = spread(sizes[kind])
    entry = (np.cumsum(sizes) - sizes)[kind[table]] + number
    offsets_m = [pile_offsets_m(each) for each in mount.tables]
    is_drive = np.concatenate([np.arange(len(own)) == np.abs(own).round(6).argmin() for own in offsets_m])[entry]
    share = np.concatenate([pile_shares(each) for each in mount.tables])[entry]
    offset_m = np.concatenate(offsets_m)[entry] * np.where(is_backward, -1, 1)[table]
    ground_m, top_m = np.zeros(len(table)), np.full(len(table), mount.post_height_m(tilt_deg))
    if standing is not None:
        offset_m = offset_m / np.hypot(1, standing.along[table])
        ground_m, top_m = standing.grounds_m[table, number], standing.axis_m[table] + standing.along[table] * offset_m
    return Piles(table, number + 1, is_drive & mount.is_tracker, offset_m, share, ground_m, top_m)
