"""The medium-voltage network: the grid, the busbar, and under it a column of stations for each feeder."""

from typing import NamedTuple

from layoutopt.export.diagram import symbols as s
from layoutopt.export.diagram.circuit import AC, DC, MV, SingleLine, cable_words
from layoutopt.export.paper.marks import PALE, Paper
from layoutopt.report.electrical import counted, span

_HEAD_MM, _BAY_MM, _STATION_MM, _LANE_MM, _GAP_MM = 42, 13, 37, 3, 8
_INSET_MM = 9
_LEAST_WIDTH_MM = 110


class Stop(NamedTuple):
    """A station's place in its feeder's column."""

    name: str
    parent: int
    """The place of the station that it feeds, or -1."""
    lane: int
    """How far its cable swings out to pass the stations between them."""


def column_of(plant: SingleLine, first: str) -> list[Stop]:
    """Depth first, so that the cables of branches nest and none crosses another."""
    stops, waiting = list[Stop](), [(first, -1)]
    while waiting:
        name, parent = waiting.pop()
        passed = [stop.lane for stop in stops[parent + 1 :]]
        stops.append(Stop(name, parent, max(passed) + 1 if passed else 0))
        waiting += [(each, len(stops) - 1) for each in reversed(plant.behind(name))]
    return stops


def _swing_mm(column: list[Stop]) -> float:
    return _LANE_MM * max(stop.lane for stop in column)


def _band_height_mm(band: list[list[Stop]]) -> float:
    return _BAY_MM + _STATION_MM * max(map(len, band)) + _GAP_MM


class NetworkDiagram:
    """The busbar folds into bands where it is longer than the room."""

    def __init__(self, plant: SingleLine, room_mm: float) -> None:
        self._plant, self._column_mm = plant, 94 if plant.is_central else 76
        self._bands: list[list[list[Stop]]] = [[]]
        self.width_mm, used_mm = float(_LEAST_WIDTH_MM), 0.0
        for column in (column_of(plant, first) for first in plant.feeders):
            own_mm = self._column_mm + _swing_mm(column)
            if used_mm and _INSET_MM + used_mm + own_mm > room_mm:
                self._bands.append([])
                used_mm = 0
            self._bands[-1].append(column)
            used_mm += own_mm
            self.width_mm = max(self.width_mm, _INSET_MM + used_mm)
        self.height_mm = _HEAD_MM + sum(map(_band_height_mm, self._bands))

    def _grid(self, paper: Paper, x: float, top: float) -> None:
        plant = self._plant
        s.grid(s.Spot(paper, x, top - 5))
        s.chain(paper, x, top - 8, [(9, s.meter, MV), (21, s.breaker, MV), (_HEAD_MM - 8, None, MV)], is_down=True)
        paper.text(x + 6, top - 4.5, f"Grid, {plant.mv}", 2.8, is_bold=True)
        paper.text(x + 6, top - 8, "Point of interconnection")
        if plant.substation:
            own = plant.equipment.loc[plant.substation]
            paper.text(x + 6, top - _HEAD_MM + 6.5, f"Substation {plant.substation}", 2.8, is_bold=True, room_mm=80)
            words = f"{plant.mv} busbar, {own['ac_kva']:,.0f} kVA, {own['dc_kwp']:,.0f} kWp"
            paper.text(x + 6, top - _HEAD_MM + 2.5, words)

    def _station(self, paper: Paper, x: float, top: float, name: str) -> None:
        plant, y = self._plant, top - 22
        boxes, own = plant.boxes(name), plant.stations.loc[name]
        if (cable := plant.cable(name)) is not None:
            paper.text(x + 2, top - 3.6, cable_words(cable), 2.3, colour=MV)
            words = f"{cable['cable_id']}: {cable['current_a']:,.0f} A, drop {cable['drop_pct']:.2f} %"
            paper.text(x + 2, top - 6.8, words, 2.1, colour=PALE, room_mm=60)
        s.chain(paper, x, top, [(13.5, s.switch, MV), (18, None, MV)], is_down=True)
        paper.line((x, y + 4), (x, y - 4), colour=MV, width_mm=1)
        fed = [counted(boxes["strings"].sum(), "string"), f"{own['dc_kwp']:,.0f} kWp"]
        parts: list[tuple[float, s.Symbol, str, list[str]]] = [
            (7, s.breaker, MV, []),
            (19, s.transformer, MV, plant.transformer(name)),
        ]
        if plant.is_central:
            parts += [
                (38, s.inverter, AC, ["1 inverter", f"{own['ac_kva']:,.0f} kVA"]),
                (59, s.combiner, DC, [counted(len(boxes), "box", "boxes")]),
                (78, s.strings, DC, fed),
            ]
        else:
            inverters = [counted(len(boxes), "inverter"), f"{span(boxes['ac_kva'])} kVA"]
            parts += [(42, s.inverter, AC, inverters), (61, s.strings, DC, fed)]
        s.chain(paper, x, y, [part[:3] for part in parts])
        for distance_mm, _, _, lines in parts:
            for index, line in enumerate(lines):
                paper.text(x + distance_mm, y - 6.8 - 3 * index, line, 2.3, align="center", room_mm=19)
        right = x + (48 if plant.is_central else 30)
        paper.box(x - 4, top - 34.5, right, top - 9, colour=PALE, width_mm=0.18, is_dashed=True)
        paper.text(x + 4, top - 14, name, 3, is_bold=True, room_mm=right - x - 5)

    def _feeder(self, paper: Paper, x: float, busbar: float, column: list[Stop], number: int) -> None:
        if self._plant.substation:
            paper.ring(x, busbar, 0.9, MV, is_filled=True)
            s.chain(paper, x, busbar, [(7, s.breaker, MV), (_BAY_MM, None, MV)], is_down=True)
            paper.text(x + 3, busbar - 7.5, f"Feeder {number}", is_bold=True)
        else:
            paper.line((x, busbar), (x, busbar - _BAY_MM), colour=MV, width_mm=0.35)
        for place, (name, parent, lane) in enumerate(column):
            top, start = (busbar - _BAY_MM - _STATION_MM * each for each in (place, parent))
            if lane:
                side, tap = x - 4 - _LANE_MM * lane, start - max(26.5 - 1.5 * lane, 18.5)
                paper.line((x, tap), (side, tap), (side, top), (x, top), colour=MV, width_mm=0.35)
            elif parent >= 0:
                paper.line((x, start - 26), (x, top), colour=MV, width_mm=0.35)
            self._station(paper, x, top, name)

    def draw(self, paper: Paper, left: float, top: float) -> None:
        paper.layer = "NETWORK"
        self._grid(paper, left + _INSET_MM + _swing_mm(self._bands[0][0]), top)
        y, number = top - _HEAD_MM, 0
        for index, band in enumerate(self._bands):
            x = left + _INSET_MM - self._column_mm
            for column in band:
                x, number = x + self._column_mm + _swing_mm(column), number + 1
                self._feeder(paper, x, y, column, number)
            if self._plant.substation or len(self._plant.feeders) > 1:
                onward = [(left, y - _band_height_mm(band))] * (index + 1 < len(self._bands))
                paper.line((x + _INSET_MM, y), (left, y), *onward, colour=MV, width_mm=1)
            y -= _band_height_mm(band)
