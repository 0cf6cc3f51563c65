"""How a straight table stands on the ground, and whether its mount allows that."""

import math
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.civil.axis import nearest_axis
from layoutopt.model.ground import LIMITS, Standing, Surface
from layoutopt.model.mount import Mount, TableType
from layoutopt.model.plant import Plant, own_axes

EDGE_STEP_M = 0.5
EDGE_MARGIN_M = 0.015
"""Kept under the edges, for the ground between two samples."""
_REVEAL_MARGIN_M = 0.002
_HOPELESS_M = 0.05
_BATCH = 256  # tables at a time: larger arrays leave the cache, and are mapped afresh each time


class Places(NamedTuple):
    """Tables of one kind, each with its own frame."""

    surface: Surface
    centre: Array
    x: Array
    y: Array
    """The unit vectors of their axes: one for all, or one each."""

    def points(self, x_m: Array | float, y_m: Array) -> tuple[Array, Array]:
        """East and north of places in each table's frame, with a row for each table."""
        east, north = (
            self.centre[:, i, None] + x_m * self.x[..., i, None] + y_m * self.y[..., i, None] for i in (0, 1)
        )
        return east, north

    def ground_m(self, x_m: Array | float, y_m: Array) -> Array:
        return self.surface.height_m(*self.points(x_m, y_m))


class Fit(NamedTuple):
    """The least-squares line through the ground at each table's piles, and the ground about that line."""

    along: Array
    across: Array
    level_m: Array
    """The line's height at the table's centre."""
    piles_y: Array
    grounds_m: Array
    steepest_across: Array
    faults: Array
    """Whether the line itself breaks each of `LIMITS` but the clearance."""


class GroundDemand(NamedTuple):
    """What a mount needs of the ground under one table."""

    mount: Mount
    width_m: float
    """On the plan."""
    post_m: float
    edges: tuple[tuple[float, float], ...]
    """The x of each long edge where it is lowest, and how far it is then below the axis."""
    clearance_m: float
    """The least that is allowed: the mount's, less the reveal tolerance."""

    @classmethod
    def of(cls, mount: Mount, tilt_deg: float) -> "GroundDemand":
        angle = math.radians(mount.max_angle_deg if mount.is_tracker else tilt_deg)
        x_m, drop_m = mount.width_m / 2 * math.cos(angle), mount.width_m / 2 * math.sin(angle)
        return cls(
            mount,
            mount.width_m * math.cos(math.radians(tilt_deg)),
            mount.post_height_m(tilt_deg),
            ((x_m, drop_m), (-x_m, drop_m if mount.is_tracker else -drop_m)),
            max(mount.clearance_m - mount.pile_tolerance_m, 0),
        )

    def short_of_limit_m(self, across: Array) -> Array:
        """On a steep cross slope a tracker's edge is nearest the ground before its limit. It is nearer by this much."""
        if not self.mount.is_tracker:
            return np.zeros(len(across))
        x_m, drop_m = self.edges[0]
        nearer_m = self.mount.width_m / 2 * np.hypot(1, across) - drop_m - across * x_m
        return np.where(across * drop_m > x_m, nearer_m, 0)

    def touching_m(self, places: Places, y_m: Array, along: Array) -> Array:
        """The height of the axis at each y at which an edge would touch the ground. The edges lean with the axis."""
        cos = 1 / np.hypot(1, along)[:, None]
        heights = [places.ground_m(x, y_m + drop * along[:, None] * cos) + drop * cos for x, drop in self.edges]
        return np.max(heights, axis=0)


def pile_offsets_m(table: TableType) -> Array:
    return (np.array(table.pile_places) - 0.5) * table.length_m


def edge_offsets_m(table: TableType, step_m: float = EDGE_STEP_M) -> Array:
    return np.linspace(-table.length_m / 2, table.length_m / 2, math.ceil(table.length_m / step_m) + 1)


def fit(places: Places, profile: GroundDemand, piles_m: Array, length_m: float) -> Fit:
    """The line through the ground, for piles at these distances from the centre."""
    mount, apart_m = profile.mount, piles_m - piles_m.mean()
    along = ((places.ground_m(0, piles_m) * apart_m).sum(axis=1, keepdims=True) / (apart_m @ apart_m)).round(7)
    # A sloping table is shorter on the plan, which moves its piles.
    places_m = np.append(piles_m, [-length_m / 2, length_m / 2]) / np.hypot(1, np.nan_to_num(along))
    heights_m = places.ground_m(0, places_m)
    offsets_m = heights_m[:, :-2] - along * places_m[:, :-2]
    level_m = offsets_m.mean(axis=1)
    end_to_end = (heights_m[:, -1] - heights_m[:, -2]) / (places_m[:, -1] - places_m[:, -2])
    left_m, right_m = (places.ground_m(side * profile.width_m / 2, places_m) for side in (-1, 1))
    across = (right_m - left_m) / profile.width_m
    steepest = np.abs(across).max(axis=1)
    # The piles' true places give a slightly different line, and the limits hold for both.
    deviations_m = offsets_m - level_m[:, None]
    refitted_m = deviations_m - (deviations_m * apart_m).sum(axis=1, keepdims=True) / (apart_m @ apart_m) * apart_m
    within = [
        ~np.isnan(along + heights_m + across).any(axis=1),
        np.maximum(np.abs(along[:, 0]), np.abs(end_to_end)) <= mount.max_slope_pct / 100,
        steepest <= mount.max_cross_slope_pct / 100,
        np.maximum(np.abs(deviations_m), np.abs(refitted_m)).max(axis=1) <= mount.pile_tolerance_m,
    ]
    mean_across = across.mean(axis=1).round(7)
    return Fit(
        along[:, 0], mean_across, level_m, places_m[:, :-2], heights_m[:, :-2], steepest, ~np.column_stack(within)
    )


def _stand(places: Places, profile: GroundDemand, piles_m: Array, table: TableType) -> Standing:
    mount, line, edges_m = profile.mount, fit(places, profile, piles_m, table.length_m), edge_offsets_m(table)
    tolerance_m, most = mount.pile_tolerance_m, mount.max_slope_pct / 100
    along, axis_m = np.nan_to_num(line.along), line.level_m + profile.post_m
    nearer_m = profile.short_of_limit_m(line.steepest_across)

    def gaps_m(own: Array | slice) -> tuple[Array, Array, Array, Array]:
        """For the axis as it now is: the piles' places and ground, their reveals less nominal, and the clearances."""
        here, slope = places._replace(centre=places.centre[own], x=places.x[own], y=places.y[own]), along[own, None]
        piles_y, edges_y = piles_m / np.hypot(1, slope), edges_m / np.hypot(1, slope)
        grounds_m, touching_m = here.ground_m(0, piles_y), profile.touching_m(here, edges_y, along[own])
        extra_m = axis_m[own, None] + slope * piles_y - grounds_m - profile.post_m
        return piles_y, grounds_m, extra_m, axis_m[own, None] + slope * edges_y - touching_m - nearer_m[own, None]

    piles_y, grounds_m, extra_m, clear_m = gaps_m(slice(None))
    is_known = ~(line.faults[:, 0] | np.isnan(clear_m).any(axis=1))
    wanted_m = profile.clearance_m + EDGE_MARGIN_M * (mount.clearance_m >= profile.clearance_m + 2 * EDGE_MARGIN_M)
    is_low = clear_m.min(axis=1) < wanted_m - 1e-6
    own = np.flatnonzero(is_known & (is_low | (np.abs(extra_m).max(axis=1) > tolerance_m) | (np.abs(along) > most)))
    reveal_breach_m = np.zeros(len(along))
    if len(own):
        play_m = tolerance_m - _REVEAL_MARGIN_M
        if len(rough := own[np.abs(extra_m[own]).max(axis=1) > play_m]):
            ceiling, slopes = (play_m - extra_m[rough], piles_y[rough]), (-most - along[rough], most - along[rough])
            reveal_breach_m[rough] = nearest_axis(-play_m - extra_m[rough], piles_y[rough], *ceiling, slopes, 12)[2]
        for _ in range(2):  # a change of slope moves the piles on the plan
            floor_m = np.hstack([-play_m - extra_m[own], wanted_m - clear_m[own]])
            floor_y = np.hstack([piles_y[own], edges_m / np.hypot(1, along[own, None])])
            slopes = -most - along[own], most - along[own]
            lift_m, tilt, breach_m = nearest_axis(floor_m, floor_y, play_m - extra_m[own], piles_y[own], slopes)
            axis_m[own] += lift_m
            along[own] += tilt
            piles_y[own], grounds_m[own], extra_m[own], clear_m[own] = gaps_m(own)
            if not len(own := own[breach_m < _HOPELESS_M]):
                break
    least_m = clear_m.min(axis=1)
    fails = is_known & ((least_m < profile.clearance_m - 1e-3) | (np.abs(extra_m).max(axis=1) > tolerance_m + 1e-3))
    is_steep, is_rough = fails & line.faults[:, 1], fails & (reveal_breach_m > 0)
    faults = [~is_known, is_steep, is_known & line.faults[:, 2], is_rough & ~is_steep, fails & ~is_steep & ~is_rough]
    return Standing(along, np.nan_to_num(line.across), axis_m, least_m, grounds_m, np.column_stack(faults))


def like_tables(
    plant: Plant, surface: Surface, chosen: Array | None = None
) -> list[tuple[Array, Places, Array, TableType]]:
    """A plant's tables in batches of one kind: their indices, their places, their piles' offsets, and their kind.

    A dome's two tables have their piles side by side, though one of them runs the other way.
    """
    tables, batches = plant.tables, []
    group = np.where(True if chosen is None else chosen, 2 * tables.kind + plant.is_backward, -1)
    for key in np.unique(group[group >= 0]).tolist():
        table, members = plant.rows.mount.tables[key // 2], np.flatnonzero(group == key)
        for own in np.array_split(members, math.ceil(len(members) / _BATCH)):
            places = Places(surface, tables.centre[own], *own_axes(tables.bearing_deg[own]))
            batches.append((own, places, pile_offsets_m(table) * (-1 if key % 2 else 1), table))
    return batches


def stand(plant: Plant, surface: Surface) -> Standing:
    """Each table's axis: the line through the ground at the nominal reveal, or the nearest lawful line to that.

    A line is lawful if each pile's reveal is within its tolerance, each edge keeps its clearance, and its slope is
    within the limit. A table with no such line gets the least unlawful one, and a fault.
    """
    mount, count = plant.rows.mount, len(plant)
    profile = GroundDemand.of(mount, plant.rows.tilt_deg)
    grounds_m = np.full((count, max(len(table.pile_places) for table in mount.tables)), np.nan)
    columns, faults = np.zeros((4, count)), np.zeros((count, len(LIMITS)), bool)
    for own, places, piles_m, table in like_tables(plant, surface):
        found = _stand(places, profile, piles_m, table)
        columns[:, own], grounds_m[own, : len(piles_m)], faults[own] = found[:4], found.grounds_m, found.faults
    along, across, axis_m, clear_m = columns
    return Standing(along, across, axis_m, clear_m, grounds_m, faults)
