"""Using each row's slack to line its tables up with their neighbours'."""

import numpy as np

from layoutopt.arrays import Array
from layoutopt.packing.stock import Stock
from layoutopt.packing.strips import Stretches

CLEAR_M = 1e-3
"""Kept between a table and the end of its stretch where there is room, so that no rounding puts it outside."""
_PHASES = 64  # as many as a machine word has bits


def _shared_phases(possible: Array) -> Array:
    """For each stretch in turn, the phases that suit its whole run of neighbours. A run lasts while one does."""
    masks = np.packbits(possible, axis=1).view(np.uint64).ravel().tolist()
    shared: list[int] = []
    common = 0
    for i, mask in enumerate(masks):
        if not common & mask:
            shared += [common] * (i - len(shared))
            common = mask
        common &= mask
    shared += [common] * (len(masks) - len(shared))
    return np.unpackbits(np.array(shared, np.uint64).view(np.uint8)).reshape(-1, _PHASES)


def tidy_starts(stock: Stock, stretches: Stretches, counts: Array, on_road: tuple[Array, Array]) -> tuple[Array, Array]:
    """Where each stretch's tables begin, and whether its short ones come first.

    The long tables of a stretch have a phase: their place within the length of one of them. Equal phases line up.
    """
    row, low, high = stretches
    cells_m = np.array(stock.lengths_m) + stock.gap_m
    slack_m = high - low - (counts @ cells_m - stock.gap_m)
    clear_m = np.minimum(slack_m / 2, CLEAR_M)
    low, slack_m = low + clear_m, slack_m - 2 * clear_m
    shorts_m = counts[:, 1:] @ cells_m[1:]
    phases_m = low.min(initial=np.inf) + np.arange(_PHASES) * (cells_m[0] / _PHASES)

    def shifts_m(first_long: Array) -> Array:
        ahead_m = phases_m - first_long[:, None] + 1e-9
        return ahead_m - np.floor(ahead_m / cells_m[0]) * cells_m[0] - 1e-9

    rising_m, falling_m = shifts_m(low), shifts_m(low + shorts_m)
    can_rise = rising_m <= slack_m[:, None]
    possible = can_rise | (falling_m <= slack_m[:, None])
    each = np.arange(len(row))
    order = np.argsort(each - np.searchsorted(row, row), kind="stable")  # all first stretches, then all second ones
    suited = np.empty(possible.shape, np.uint8)
    suited[order] = _shared_phases(possible[order])
    phase = (suited * (1 + counts[:, 0] @ possible)).argmax(axis=1)

    aligned, falling = possible[each, phase], ~can_rise[each, phase]
    shift_m = np.where(aligned, np.where(falling, falling_m[each, phase], rising_m[each, phase]), slack_m / 2)
    road_below, road_above = on_road
    shift_m = np.where(road_below, 0, np.where(road_above, slack_m, shift_m))
    return low + shift_m, (falling & aligned & ~road_below) | road_above
