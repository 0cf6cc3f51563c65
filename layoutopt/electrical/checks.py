"""What a user should know of a plant's pads and wiring."""

import numpy as np
import shapely

from layoutopt.civil.clearing import Clearing
from layoutopt.civil.premises import Premises, crossings, prepared
from layoutopt.civil.roads import PAD_GAP_M
from layoutopt.electrical.blocks import KIOSK_M, STATION_M
from layoutopt.electrical.wiring import Wiring
from layoutopt.model.note import Note, note
from layoutopt.model.plant import Pad, Plant


def _middle(pad: Pad) -> np.ndarray:
    return shapely.get_coordinates(pad.area.centroid)[0]


def pad_notes(plant: Plant, premises: Premises) -> list[Note]:
    """Pads that a user has moved may stand anywhere."""
    notes, clearing = [], Clearing(plant)
    roads = prepared(shapely.multipolygons(shapely.get_parts([road.area for road in plant.roads])) or shapely.Polygon())
    for pad in plant.pads:
        core = pad.area.buffer(-0.05, join_style="mitre")
        if count := len(clearing.tables_under(core)):
            notes.append(note("pad-on-table", _middle(pad), name=pad.name, count=count))
        if not premises.reach.covers(core):
            notes.append(note("pad-off-land", _middle(pad), name=pad.name))
        if not roads.dwithin(pad.area, PAD_GAP_M):
            notes.append(note("station-without-road", _middle(pad), name=pad.name))
        if pad.area.area < 0.9 * np.prod(STATION_M[False] if len(plant.pads) > 1 else KIOSK_M):
            notes.append(note("pad-small", _middle(pad), name=pad.name, area_m2=pad.area.area))
    return notes


def wiring_notes(wiring: Wiring, plant: Plant, premises: Premises) -> list[Note]:
    rules, ratings_kva, ways, notes = wiring.rules, wiring.inverter_kva, wiring.ways, []
    if count := (ratings_kva < rules.inverter_kva).sum():
        values = {"count": count, "inverters": len(ratings_kva), "kva": rules.inverter_kva}
        notes.append(note("smaller-inverters", **values, least_kva=ratings_kva.min()))
    most_kva = rules.inverter_kva if rules.is_central else max(*rules.limits.station_kva, rules.inverter_kva)
    for index, kva in zip(wiring.station_pads, wiring.station_load_kva, strict=True):
        if kva > most_kva:
            notes.append(note("station-overloaded", _middle(pad := plant.pads[index]), name=pad.name, kva=kva))
    used = {*wiring.station_pads.tolist(), wiring.root_pad}
    notes += [note("station-idle", _middle(pad), name=pad.name) for i, pad in enumerate(plant.pads) if i not in used]
    dug = wiring.trenches[0]
    for place, length_m in crossings(ways.lines(dug[ways.is_crossing[dug]]), premises.reach):
        what = "excluded land" if shapely.intersects_xy(premises.outline, *place) else "other people's land"
        notes.append(note("cable-crossing", place, length_m=max(length_m, 1), what=what))
    return notes
