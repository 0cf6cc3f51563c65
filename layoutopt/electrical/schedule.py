"""A wiring as the columns of the layout file's layers, with geometry in the site frame."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array, many_objects
from layoutopt.civil.axes import table_axes
from layoutopt.civil.routing import Paths
from layoutopt.civil.ways import segments
from layoutopt.electrical.wiring import Wiring
from layoutopt.geo.shapes import rectangles
from layoutopt.model.plant import Plant

Columns = dict[str, Any]
_STRAIGHT_M = 0.002


class _Names(NamedTuple):
    strings: Array
    boxes: Array
    stations: Array
    grid: str


def _texts(texts: Any) -> Array:
    return np.array(list(texts), object)


def _ranks(group: Array) -> Array:
    """Each member's place in its group, from 1."""
    order, ranks = np.argsort(group, kind="stable"), np.empty(len(group), np.intp)
    ranks[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order]) + 1
    return ranks


def _names(wiring: Wiring, plant: Plant) -> _Names:
    """A name tells the way to the grid: string 03-07-12 is on inverter INV-03-07, at station ST-03."""
    station, box = wiring.box_station, wiring.strings.box
    stations = _texts(plant.pads[pad].name for pad in wiring.station_pads)
    numbers = [name.removeprefix("ST-") for name in stations]
    stems = [f"{numbers[own]}-{rank:02}" for own, rank in zip(station.tolist(), _ranks(station).tolist(), strict=True)]
    strings = _texts(f"S-{stems[own]}-{rank:02}" for own, rank in zip(box.tolist(), _ranks(box).tolist(), strict=True))
    prefix = "CB" if wiring.rules.is_central else "INV"
    return _Names(strings, _texts(f"{prefix}-{stem}" for stem in stems), stations, plant.pads[wiring.root_pad].name)


@many_objects()
def _lines(points: Array, routes: Paths, before: Array, after: Array) -> Array:
    """The routes as lines, with further points, (routes, n, 2), before and after each."""
    if not len(before):
        return np.array([], object)
    each = np.arange(len(before))
    route = np.concatenate([each.repeat(before.shape[1]), routes.route, each.repeat(after.shape[1])])
    order = np.argsort(route, kind="stable")
    route, places = route[order], np.vstack([before.reshape(-1, 2), points[routes.node], after.reshape(-1, 2)])[order]
    is_inner = np.zeros(len(route), bool)
    is_inner[1:-1] = route[:-2] == route[2:]
    is_new = ~is_inner | np.append(True, np.abs(np.diff(places, axis=0)).sum(axis=1) > _STRAIGHT_M)
    route, places, is_inner = route[is_new], places[is_new], is_inner[is_new]
    into, onward = np.diff(places, axis=0)[:-1], np.diff(places, axis=0)[1:]
    off_m2 = np.abs(into[:, 0] * onward[:, 1] - into[:, 1] * onward[:, 0])
    is_inner[1:-1] &= (off_m2 < 1e-4 * np.hypot(*(into + onward).T)) & ((into * onward).sum(axis=1) > 0)
    return shapely.linestrings(places[~is_inner], indices=route[~is_inner])


def _strings(wiring: Wiring, plant: Plant, names: _Names) -> Columns:
    table, box, lines = wiring.strings
    return {
        "string_id": names.strings,
        "table_id": plant.tables.ids[table],
        "modules": np.full(len(table), wiring.rules.string_modules),
        "feeds": names.boxes[box],
        "geometry": segments(lines),
    }


def _fed(wiring: Wiring, names: _Names) -> Array:
    """What each station feeds."""
    return np.where(
        wiring.station_pads == wiring.root_pad, "", np.append(names.stations, names.grid)[wiring.station_feeds]
    )


def _equipment(wiring: Wiring, plant: Plant, names: _Names) -> Columns:
    is_central, boxes, stations = wiring.rules.is_central, len(names.boxes), len(names.stations)
    box_kwp, last = wiring.box_strings * wiring.rules.string_kwp, None if wiring.has_substation else -1
    pads = [plant.pads[pad].area for pad in (*wiring.station_pads, wiring.root_pad)]
    box_kva = np.full(boxes, np.nan) if is_central else wiring.inverter_kva
    columns = {
        "equip_id": np.concatenate([names.boxes, names.stations, _texts([names.grid])]),
        "kind": _texts(["combiner" if is_central else "inverter"] * boxes + ["station"] * stations + ["substation"]),
        "feeds": np.concatenate([names.stations[wiring.box_station], _fed(wiring, names), _texts([""])]),
        "dc_kwp": np.concatenate([box_kwp, np.bincount(wiring.box_station, box_kwp), [box_kwp.sum()]]),
        "ac_kva": np.concatenate([box_kva, wiring.station_kva, [wiring.inverter_kva.sum()]]),
        "geometry": np.append(rectangles(wiring.box_outlines), pads),
    }
    return {name: column[:last] for name, column in columns.items()}


def _cables(wiring: Wiring, plant: Plant, names: _Names) -> Columns:
    table, box, lines = wiring.strings
    axes, middles = table_axes(plant), wiring.box_outlines[:, :4].mean(axis=1)
    off_axis_m = np.einsum("sc,sc->s", lines[:, 0] - axes.middle[table], axes.across[table])
    terminals = np.stack([lines[:, 0], lines[:, 0] - off_axis_m[:, None] * axes.across[table]], axis=1)
    is_fed = wiring.station_pads != wiring.root_pad
    none = np.zeros((max(len(box), len(names.stations)), 0, 2))
    ends = [
        (names.strings, names.boxes[box], terminals, middles[box, None]),
        (names.boxes, names.stations[wiring.box_station], middles[:, None], none[: len(middles)]),
        (names.stations[is_fed], _fed(wiring, names)[is_fed], none[: is_fed.sum()], none[: is_fed.sum()]),
    ]
    kinds = [
        {
            "cable_id": _texts(f"C-{name}" for name in start),
            "kind": _texts([kind] * len(start)),
            "from_id": start,
            "to_id": goal,
            "length_m": cables.length_m,
            "material": cables.sizes.material[cables.size],
            "size_mm2": cables.sizes.size_mm2[cables.size],
            "runs": cables.runs,
            "volts": np.full(len(start), cables.volts),
            "current_a": cables.current_a,
            "drop_pct": cables.drop_pct,
            "loss_kw": cables.loss_kw,
            "cost": cables.cost,
            "geometry": _lines(wiring.ways.points, routes, before, after),
        }
        for (kind, (cables, routes)), (start, goal, before, after) in zip(wiring.runs.items(), ends, strict=True)
    ]
    return {name: np.concatenate([own[name] for own in kinds]) for name in kinds[0]}


def _trenches(wiring: Wiring) -> Columns:
    """A line for each stretch in which the cables stay the same."""
    edges, cables, is_mv = wiring.trenches
    keys, key = np.unique(2 * cables + is_mv, return_inverse=True)
    order, lines = np.argsort(key, kind="stable"), np.array([], object)
    if len(edges):
        merged = shapely.line_merge(shapely.multilinestrings(wiring.ways.lines(edges[order]), indices=key[order]))
        lines, key = shapely.get_parts(merged, return_index=True)
    kind = _texts(["lv", "mv"])[keys[key] % 2]
    return {
        "kind": kind,
        "length_m": shapely.length(lines),
        "cables": keys[key] // 2,
        "geometry": shapely.simplify(lines, 1e-4),
    }


def schedule(wiring: Wiring, plant: Plant) -> dict[str, Columns]:
    names = _names(wiring, plant)
    return {
        "strings": _strings(wiring, plant, names),
        "equipment": _equipment(wiring, plant, names),
        "cables": _cables(wiring, plant, names),
        "trenches": _trenches(wiring),
    }
