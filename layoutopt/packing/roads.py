"""Straight service roads across the rows, placed where they cost the fewest modules."""

import math

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.packing.stock import MODULE_WORTH, Stock
from layoutopt.packing.strips import Stretches, Strips
from layoutopt.packing.tidy import CLEAR_M

_STEP_M = 0.1
_MAX_PLACES = 20_000
_MAX_BANDS = 8
_BUDGET = 400_000  # stretches times places, for each length of band


def _road_places(
    sample: Stretches, stock: Stock, bottom: float, top: float, spacing_m: float, width_m: float
) -> list[float]:
    """The y of each road's centre: the best path through places on a fine scale, by bands that hold whole tables."""
    mixes = stock.mixes(spacing_m)
    parts = math.ceil(spacing_m / max(_STEP_M, (top - bottom) / _MAX_PLACES))
    step_m = spacing_m / parts  # so that the greatest spacing is itself on the scale
    y = bottom + width_m / 2 + CLEAR_M + np.arange(math.ceil((top - bottom) / step_m)) * step_m
    periods = np.ceil((mixes.length_m[1:] + width_m + 2 * CLEAR_M) / step_m).astype(np.int64)
    periods = np.unique(np.append(periods[periods <= parts][-_MAX_BANDS:], parts))[::-1]

    def worth(low: Array, high: Array) -> Array:
        total = np.zeros(len(low), np.int64)
        starts, stops = np.searchsorted(high, sample.low), np.searchsorted(low, sample.high)
        for start, stop, floor, ceiling in zip(starts, stops, sample.low, sample.high, strict=True):
            room_m = np.minimum(high[start:stop], ceiling) - np.maximum(low[start:stop], floor)
            total[start:stop] += mixes.worth[mixes.best(room_m)]
        return total

    toll = MODULE_WORTH // 2  # between equals, fewer roads
    reach_m, never = spacing_m - width_m / 2, -(2**60)
    opening, closing = y - bottom <= reach_m, top - y <= reach_m
    best, before = np.full(len(y), never), np.full(len(y), -1)
    best[opening] = worth(np.full(opening.sum(), bottom), y[opening] - width_m / 2)
    bands = [worth(y - period * step_m + width_m / 2, y - width_m / 2) - toll for period in periods]
    for start in range(0, len(y), periods[-1]):
        here = np.arange(start, min(start + periods[-1], len(y)))
        for period, band in zip(periods, bands, strict=True):
            value = np.where(here >= period, best[np.maximum(here - period, 0)] + band[here], never)
            better = here[value > best[here]]
            best[better], before[better] = value[better - start], better - period
    ends = np.flatnonzero(closing)
    place = ends[(best[ends] + worth(y[ends] + width_m / 2, np.full(len(ends), top))).argmax()]
    places = []
    while place >= 0:
        places.append(float(y[place]))
        place = before[place]
    return places[::-1]


def _detour(ring: shapely.Geometry, y: float) -> shapely.Geometry:
    """The shorter way round an obstacle. One with a bay gets the whole way round, which also reaches the bay."""
    left, bottom, right, top = shapely.bounds(ring)
    sides = shapely.intersection(ring, shapely.box(left - 1, [bottom - 1, y], right + 1, [y, top + 1]))
    shorter = shapely.line_merge(sides[shapely.length(sides).argmin()])
    return shorter if shapely.get_num_geometries(shorter) == 1 else ring


def service_roads(
    land: shapely.Geometry, track: shapely.Geometry, stock: Stock, spacing_m: float, width_m: float
) -> list[shapely.Geometry]:
    """Centre lines at most `spacing_m` apart. `track` is where a centre line may run; each part has its own roads."""
    lines = []
    parts = shapely.get_parts(land)
    tree = shapely.STRtree(parts)
    for area in shapely.get_parts(track):
        pieces = shapely.get_parts(shapely.intersection(parts[tree.query(area, "intersects")], area.envelope))
        if not shapely.area(pieces).any():
            continue
        own = shapely.multipolygons(pieces[shapely.area(pieces) > 0])
        left, bottom, right, top = shapely.bounds(own)
        if top - bottom <= spacing_m - width_m:
            continue
        rows = int(np.clip(_BUDGET / min((top - bottom) / _STEP_M, _MAX_PLACES), 24, 100))
        apart_m = (right - left) / rows
        sample = Strips(own, stock.width_m).stretches(left + apart_m / 2, apart_m, min(stock.lengths_m))
        if not len(sample.row):
            continue
        holes = shapely.get_rings(area)[1:]
        for y in _road_places(sample, stock, bottom, top, spacing_m, width_m):
            line = shapely.LineString([(area.bounds[0] - 1, y), (area.bounds[2] + 1, y)])
            pieces = [
                shapely.intersection(area, line),
                *(_detour(ring, y) for ring in holes[shapely.crosses(holes, line)]),
            ]
            lines += [piece for piece in shapely.get_parts(pieces) if piece.length > 0]
    return lines
