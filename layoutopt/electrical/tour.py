"""A first cut of the field into boxes' shares: bands along the roads, walked from end to end."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import turning
from layoutopt.model.plant import Plant

BAND_M = 200.0
"""Strings come from up to half of this on each side of the trench that gathers them."""
_GAP_M = 60.0


class Shares(NamedTuple):
    """The strings of a plant, cut into a share for each box. Successive shares are neighbours where they can be."""

    table: Array
    share: Array
    """The table and the share of each string, by share."""
    group: Array
    """Of each share."""


def road_levels(plant: Plant) -> Array:
    """The roads that run straight across the rows: the y of each in the rows' frame, and its least and most x."""
    turn, found = turning(plant.rows.bearing_deg), []
    for road in (road for road in plant.roads if road.kind in ("service", "own")):
        points = shapely.get_coordinates(road.area) @ turn
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        if right - left > 3 * (top - bottom) and top - bottom < 2 * road.area.area / (right - left):
            found.append(((bottom + top) / 2, left, right))
    return np.array(found).reshape(-1, 3).round(2)


def _band_edges(low: float, high: float, roads_y: Array) -> Array:
    """The limits between bands. Each road has one, and land that is far from the roads has more."""
    roads_y = np.unique(roads_y[(roads_y > low) & (roads_y < high)])
    roads_y = roads_y[np.diff(roads_y, prepend=-np.inf) > BAND_M / 4]
    if not len(roads_y):
        return np.linspace(low, high, max(math.ceil((high - low) / BAND_M - 0.2), 1) + 1)[1:-1]
    marks = [*[low] * int(roads_y[0] - low > 0.7 * BAND_M), *roads_y, *[high] * int(high - roads_y[-1] > 0.7 * BAND_M)]
    steps = [math.ceil(apart / BAND_M - 0.3) or 1 for apart in np.diff(marks)]
    levels = np.interp(np.arange(sum(steps) + 1), np.cumsum([0, *steps]), marks)
    return (levels[1:] + levels[:-1]) / 2


def _walk(places: Array, group: Array, roads: Array) -> Array:
    """The tables in the order of a walk along each stretch of each band, and on to the nearest stretch that is left."""
    band = np.zeros(len(group), np.intp)
    by_group = np.argsort(group, kind="stable")
    for own in np.split(by_group, np.flatnonzero(np.diff(group[by_group])) + 1):
        (left, low), (right, high) = places[own].min(axis=0), places[own].max(axis=0)
        levels = roads[(roads[:, 1] < right) & (roads[:, 2] > left), 0]
        band[own] = np.searchsorted(_band_edges(low - 15, high + 15, levels), places[own, 1] + 1.7e-3)
    order = np.lexsort((places[:, 1], places[:, 0].round(1), band, group))
    breaks = (np.diff(places[order, 0]) > _GAP_M) | (np.diff(band[order]) != 0) | (np.diff(group[order]) != 0)
    stretches = np.split(order, np.flatnonzero(breaks) + 1)
    ends = np.array([[(places[own[end], 0], places[own, 1].mean()) for end in (0, -1)] for own in stretches])
    owner = group[[own[0] for own in stretches]]
    walked, left_over, here, last = [], np.zeros(len(ends)), ends[:, :, :].min(axis=(0, 1)) - [0, 1e4], -1
    for _ in stretches:
        way_m = np.abs(ends - here).sum(axis=2) + (left_over + 1e6 * (owner != last))[:, None]
        index, end = divmod(int(way_m.argmin()), 2)
        walked.append(stretches[index][:: 1 - 2 * end])
        left_over[index], here, last = np.inf, ends[index, 1 - end], owner[index]
    return np.concatenate(walked)


def shares(plant: Plant, places: Array, strings: Array, group: Array, counts: Array) -> Shares:
    """Each group's strings in `counts` equal shares. `places` are the tables' middles in the rows' frame."""
    order = _walk(places, group, road_levels(plant))
    table = order.repeat(strings[order])
    starts = np.flatnonzero(np.diff(group[table], prepend=-1))
    walked, sizes = group[table[starts]], np.diff(starts, append=len(table))
    run = np.arange(len(starts)).repeat(sizes)
    first = np.cumsum(counts[walked]) - counts[walked]
    share = first[run] + (np.arange(len(table)) - starts[run]) * counts[walked][run] // sizes[run]
    return Shares(table, share, walked.repeat(counts[walked]))


def medians(values: Array, group: Array) -> Array:
    """The median of each column, for each group from 0 up."""
    sizes = np.bincount(group)
    low, high = (np.cumsum(sizes) - sizes + (sizes - less) // 2 for less in (1, 0))
    ordered = np.column_stack([column[np.lexsort((column, group))] for column in values.T])
    return (ordered[low] + ordered[high]) / 2
