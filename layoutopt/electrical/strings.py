"""Strings on their tables, and the sizes of the cables from them to a central inverter."""

from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array, spread
from layoutopt.civil.axes import TableAxes
from layoutopt.electrical.rules import WiringRules
from layoutopt.electrical.sizing import SizedCables, sized
from layoutopt.model.plant import Plant

_STRING_SHARES = np.arange(0.2, 0.95, 0.1)


class Strings(NamedTuple):
    """By table."""

    table: Array
    box: Array
    lines: Array
    """(n, 2, 2): along its modules, from the end at which its cable leaves."""


def string_lines(axes: TableAxes, counts: Array, plant: Plant) -> tuple[Array, Array, Array]:
    """Each string's table, its line along the modules, and how far each of its ends is from that end of the table.

    A string keeps to one row of modules where those are whole strings, and else takes a length of the table.
    """
    table, place = spread(counts)
    up = plant.rows.mount.strings_up
    lanes = np.where(counts % up == 0, up, 1)[table]
    (step, lane), steps = np.divmod(place, lanes), counts[table] // lanes
    length_m = axes.length_m[table] / steps
    inset_m = np.minimum(0.5, length_m / 4)  # so that successive strings are seen apart
    before_m = np.column_stack([step, steps - 1 - step]) * length_m[:, None] + inset_m[:, None]
    offsets_m = (before_m - axes.length_m[table, None] / 2) * [1, -1]
    middle = plant.tables.centre[table] + axes.across[table] * (((lane + 0.5) / lanes - 0.5) * plant.width_m)[:, None]
    return table, middle[:, None] + offsets_m[..., None] * axes.along[table, None], before_m


def dc_cables(rules: WiringRules, box: Array, string_m: Array, box_m: Array) -> tuple[SizedCables, SizedCables]:
    """Strings and combiner cables share one limit on the drop. Each box splits it as is cheapest."""
    module, most_pct, each = rules.module, rules.limits.dc_drop_pct, np.full(len(box), rules.module.imp_a)

    def both(share: Array) -> tuple[SizedCables, SizedCables]:
        peak, used_pct = module.isc_a / module.imp_a, np.zeros(len(box_m))
        strings = sized(rules.cables["string"], string_m, rules.string_v, each, most_pct * share[box], peak)
        np.maximum.at(used_pct, box, strings.drop_pct)
        return strings, sized(
            rules.cables["dc"], box_m, rules.string_v, np.bincount(box, each), most_pct - used_pct, peak
        )

    tried = [both(np.full(len(box_m), share)) for share in _STRING_SHARES]
    return both(
        _STRING_SHARES[np.argmin([np.bincount(box, strings.cost) + own.cost for strings, own in tried], axis=0)]
    )
