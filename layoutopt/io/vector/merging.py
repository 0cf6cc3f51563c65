"""Sites of several parcels: which parcels touch, and one outline for them all."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.geo.shapes import areas, made_valid
from layoutopt.io.vector.checks import metres_per_unit, middles
from layoutopt.io.vector.columns import plain_columns
from layoutopt.io.vector.layer import Layer, listed, only
from layoutopt.io.vector.overlaps import containers
from layoutopt.io.vector.placement import x_period
from layoutopt.io.vector.repair import parts_of
from layoutopt.model.note import note

_CHUNK = 2000
_PINHOLE_GAPS = 4
"""A hole between parcels is a pinhole if it is smaller than a square of this many gaps a side."""
_LONGEST_ID = 40


def side_by_side(outlines: Array, crs: pyproj.CRS) -> Array:
    """The outlines, with those just east of the antimeridian moved to lie beside those just west of it."""
    west, period = shapely.bounds(outlines)[:, 0], x_period(crs)
    if not period or not (west > 0.49 * period).any():
        return outlines
    moved, is_beyond = outlines.copy(), west < -0.49 * period
    moved[is_beyond] = shapely.transform(outlines[is_beyond], lambda points: points + np.array([period, 0]))
    return moved


def _touching(outlines: Array, metres: Array, gap_m: float, settled: Array | None = None) -> Iterator[Array]:
    """Rows of two outlines that are within the gap of each other. Pairs that are both `settled` may be left out."""
    tree, bounds, reach = shapely.STRtree(outlines), shapely.bounds(outlines), gap_m / metres
    for start in range(0, len(outlines), _CHUNK):
        rows = slice(start, start + _CHUNK)
        one, other = tree.query(shapely.box(*(bounds[rows] + np.hstack([-reach[rows], reach[rows]])).T))
        pairs = np.column_stack([one + start, other])[one + start < other]
        # In several turns, so that a parcel that is known to touch one neighbour is not tried against the rest.
        for turn in (pairs[i::4] for i in range(4)):
            turn = turn if settled is None else turn[~settled[turn].all(axis=1)]
            near = turn[shapely.dwithin(*outlines[turn.T], reach[turn[:, 0]].max(axis=1))]
            yield _within_on_ground(outlines, metres, gap_m, near)


def _within_on_ground(outlines: Array, metres: Array, gap_m: float, pairs: Array) -> Array:
    """A degree of longitude is shorter than one of latitude, so what is near in degrees may not be so in metres."""
    scale = metres[pairs[:, 0]]
    doubtful = np.flatnonzero(scale.max(axis=1) > 1.01 * scale.min(axis=1))
    doubtful = doubtful[~shapely.dwithin(*outlines[pairs[doubtful].T], gap_m / scale[doubtful].max(axis=1))]
    is_near = np.ones(len(pairs), bool)
    for i in doubtful:
        is_near[i] = shapely.distance(*_scaled(outlines[pairs[i]], np.zeros(2), scale[i])) <= gap_m
    return pairs[is_near]


def _scaled(shapes: Array, origin: Array, metres: Array) -> Array:
    return shapely.transform(shapes, lambda points: (points - origin) * metres)


def has_neighbour(outlines: Array, metres: Array, gap_m: float) -> Array:
    """Whether each outline touches another. `metres` is the length of a unit of x and of y at each."""
    found = np.zeros(len(outlines), bool)
    for pairs in _touching(outlines, metres, gap_m, found):
        found[pairs] = True
    return found


def site_rows(outlines: Array, crs: pyproj.CRS, sites: list[str] | None, gap_m: float | None) -> list[list[int]]:
    """The rows of each site, in the input's order.

    Parcels with one name in `sites` are a site. With `gap_m`, so are those without a name that touch.
    """
    keys: list[str | int] = list(range(len(outlines)))
    is_named = np.array([bool(name) for name in sites or [""] * len(outlines)]) & ~shapely.is_missing(outlines)
    if gap_m:
        from scipy.sparse import coo_array, csgraph

        rest = side_by_side(only(outlines, ~is_named), crs)
        pairs = np.vstack(list(_touching(rest, metres_per_unit(middles(outlines), crs), gap_m)))
        links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(outlines),) * 2)
        keys = csgraph.connected_components(links, directed=False)[1].tolist()
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        groups[sites[row] if sites and is_named[row] else key].append(row)
    return list(groups.values())


def site_id(ids: list[str]) -> str:
    """
    >>> site_id(["7", "8", "12"]), site_id([f"parcel {i}" for i in range(9)])
    ('7+8+12', 'parcel 0+8 more')
    """
    whole = "+".join(ids)
    return whole if len(whole) <= _LONGEST_ID or len(ids) == 1 else f"{ids[0]}+{len(ids) - 1} more"


def fused(outlines: Array, metres: Array, gap_m: float) -> tuple[shapely.MultiPolygon, float]:
    """One outline with no sliver narrower than the gap and no pinhole, and the land that this adds, m²."""
    origin = shapely.get_coordinates(outlines[0])[0]
    members = np.array([made_valid(each) for each in _scaled(outlines, origin, metres)])
    union = shapely.union_all(members)
    # Out and in again with sharp corners gives the same edges back, but for those that have met in between.
    closed = union.buffer(gap_m / 2, join_style="mitre").buffer(-gap_m / 2, join_style="mitre") | union
    shells = shapely.STRtree(shapely.polygons(shapely.get_exterior_ring(parts_of(members, 2))))
    parts = []
    for part in parts_of(closed, 2):
        holes = shapely.polygons(shapely.get_rings(part)[1:])
        # A hole within one parcel, such as a pylon's plot, is meant however small it is.
        is_meant = shapely.area(holes) >= (_PINHOLE_GAPS * gap_m) ** 2
        is_meant[shells.query(holes, "within")[0]] = True
        is_meant &= ~shapely.is_empty(shapely.buffer(holes, -gap_m / 4))
        parts.append(shapely.Polygon(part.exterior, list(shapely.get_exterior_ring(holes[is_meant]))))
    site = made_valid(shapely.MultiPolygon(parts))
    back = made_valid(shapely.transform(site, lambda points: points / metres + origin))
    return areas(back), max(site.area - union.area, 0.0)


def merged(layer: Layer, ids: list[str], groups: list[list[int]], crs: pyproj.CRS, gap_m: float) -> Layer:
    """A row for each group of rows. A column keeps the values on which a site's parcels agree."""
    sites = layer.where(rows[0] for rows in groups)
    sites.attributes = _agreed(plain_columns(layer.attributes), groups).set_axis(layer.attributes.columns, axis=1)
    scales = metres_per_unit(middles(sites.shapes), crs)
    outlines = side_by_side(layer.shapes, crs)
    inside = containers(outlines, exact=False)
    for site, rows in enumerate(groups):
        if len(rows) == 1:
            continue
        sites.shapes[site], closed_m2 = fused(outlines[rows], scales[site], gap_m)
        names = listed([ids[row] for row in rows])
        sites.notes[site] = [note("parcels-merged", count=len(rows), names=names, closed_m2=closed_m2)]
        sites.notes[site] += dict.fromkeys(each for row in rows for each in layer.notes.get(row, ()))
        own = set(rows)
        if swallowed := [ids[row] for row in rows if inside.get(row) in own]:
            sites.notes[site].append(note("inner-merged", names=listed(swallowed)))
    return sites


def _agreed(attributes: pd.DataFrame, groups: list[list[int]]) -> pd.DataFrame:
    site = np.empty(len(attributes), int)
    site[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    firsts = attributes.iloc[[rows[0] for rows in groups]].reset_index(drop=True).astype(object)
    return firsts.where(attributes.groupby(site).nunique(dropna=False) == 1, None) if attributes.shape[1] else firsts
